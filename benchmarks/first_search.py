"""The wait for the first choice of sites after installing, when no kernel has been compiled, against a later one."""

import os
import sys
import time
from pathlib import Path

import requests
from measuring import ROOT, empty_home, seconds, verdict

sys.path.append(str(ROOT / "tests"))
from callback_driver import Callbacks
from dashboard_driver import running

LOOKING_SECONDS = 10  # At the first view, before the Deployment tab is opened.


def main(home: Path) -> None:
    start = time.perf_counter()
    with running(quiet=True, env=os.environ | {"NUMBA_CACHE_DIR": str(home / "kernels")}) as address:
        print(f"The server was ready after {time.perf_counter() - start:.0f} s, with the demo generated")
        page = Callbacks(requests, address)
        page.draw("curves", "")
        time.sleep(LOOKING_SECONDS)
        first, later = (seconds(lambda link=link: page.draw("choice", link)) for link in ("?alpha=0.35", "?alpha=0.36"))
    verdict(f"The first search, {first:.1f} s, over the next, {later:.1f} s", first / later, most=3)


if __name__ == "__main__":
    with empty_home() as home:
        main(home)
