"""The Comparison tab in Chromium, from an empty cache, against release 2a079cf: its time, and its sets."""

import json
import os
import runpy
import sys
import time
from pathlib import Path

import diskcache
from measuring import ROOT, empty_home, released_code, synthetic, verdict, write_for_release

sys.path.append(str(ROOT / "tests"))
from dashboard_driver import chromium, running

SERIES = ("over_thresholds", "over_sizes", "along_front")
CHECKSUM_BYTES = 8
Sets = dict[str, list[dict]]


def open_tab(browser, code: Path, home: Path, data: object, link: str = "") -> float:
    """The seconds until all of the tab is drawn, for a visitor who has seen the first view."""
    own = os.environ | {"PYTHONPATH": str(code), "CRITWIN_HOME": str(home)}
    with running(data, quiet=True, env=own, cwd=code) as address:
        dashboard = runpy.run_path(str(code / "tests" / "dashboard_driver.py"))["Dashboard"](browser, address)
        dashboard.page.set_default_timeout(600_000)
        dashboard.open(link)
        start = time.perf_counter()
        dashboard.page.get_by_text("Comparison", exact=True).first.click()
        dashboard.settle()
        seconds = time.perf_counter() - start
        dashboard.page.close()
    return seconds


def sets_shown(home: Path) -> Sets:
    """The min-Γ sets of each of the tab's series, from the server's cache."""
    with diskcache.Cache(home / "cache" / "choices") as cache:
        kept = {name: cache[key] for key in cache for name in SERIES if name in key}
    return {name: [pair["min_gamma"] for pair in json.loads(kept[name][CHECKSUM_BYTES:])] for name in SERIES}


def count_beaten(ours: Sets, theirs: Sets) -> int:
    """Points on the front need not be at the same floors, so there a set must be beaten at no loss of yield."""
    same_problems = [pair for name in SERIES[:2] for pair in zip(ours[name], theirs[name], strict=True)]
    beaten = sum(other["critical_windows"] < own["critical_windows"] for own, other in same_problems)
    for own in ours["along_front"]:
        as_rich = [
            each for each in theirs["along_front"] if each["mean_capacity_factor"] >= own["mean_capacity_factor"]
        ]
        beaten += any(other["critical_windows"] < own["critical_windows"] for other in as_rich)
    return beaten


def main(home: Path) -> None:
    release = released_code(home)
    write_for_release(synthetic(30, 20_000), small := home / "small.nc")
    write_for_release(synthetic(20_000), large := home / "large.nc")
    with chromium() as browser:
        for code in (release, ROOT):  # Compiling is not timed.
            open_tab(browser, code, home / f"warm-{code.name}", small)
        for name, data in {"The demo": "demo", "20,000 sites": large}.items():
            homes = home / f"{name} then", home / f"{name} now"
            then, now = (open_tab(browser, code, own, data) for code, own in zip((release, ROOT), homes, strict=True))
            verdict(f"{name}: {now:.1f} s against {then:.1f} s, times as fast", then / now, least=3)
            theirs, ours = map(sets_shown, homes)
            verdict("  sets that the release's beat", count_beaten(ours, theirs), most=0)
            print(f"  the release's sets that ours beat: {count_beaten(theirs, ours)}")


if __name__ == "__main__":
    with empty_home() as home:
        main(home)
