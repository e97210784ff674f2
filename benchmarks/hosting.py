"""Twenty signed-in users move sliders for a minute, while a site search and an export run. On loopback, on the demo."""

import os
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import requests
from measuring import empty_home, verdict

import critwin
from critwin.hosting import accounts

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from callback_driver import Callbacks
from dashboard_driver import running

USERS, SECONDS, PASSWORD = 20, 60, "a benchmark's password"
STOPS = {
    "delta": [1, 6, 12, 24, 48, 72, 120, 168, 336],
    "alpha": np.arange(5, 70) / 100,
    "beta": np.arange(50, 101) / 100,
}


def signed_in(address: str) -> Callbacks:
    session = requests.Session()
    session.post(f"{address}sign-in", {"username": "planner", "password": PASSWORD}).raise_for_status()
    return Callbacks(session, address)


def move_sliders(page: Callbacks, seed: int, until: float) -> list[tuple[float, dict, list]]:
    """About a move a second, each of one slider to anywhere: its seconds, its settings, and the regions' Γ."""
    rng, settings, moves = random.Random(seed), {"delta": 24, "alpha": 0.35, "beta": 0.8}, []
    while time.monotonic() < until:
        time.sleep(rng.uniform(0.5, 1.5))
        name = rng.choice(list(STOPS))
        settings = settings | {name: float(rng.choice(STOPS[name]))}
        start = time.perf_counter()
        drawn = page.draw("curves", urlencode(settings))
        moves.append((time.perf_counter() - start, settings, drawn["curves-chart"]["figure"]["data"][-1]["y"]))
    return moves


def follow(page: Callbacks, store: str, asked: object, result: str) -> str:
    start = time.monotonic()
    assert result in page.finish(f"{store}.data", **{store: asked})
    return f"{result} was done after {time.monotonic() - start:.0f} s"


def main(home: Path) -> None:
    data = critwin.load("demo")
    accounts.set_password("planner", PASSWORD)
    with running("--workers", 2, quiet=True) as address, ThreadPoolExecutor(USERS + 2) as pool:
        pages = [signed_in(address) for _ in range(USERS + 2)]
        search = "choice-settings", f"?n=60&beta=0.5&region=all&method=exact&time_limit={SECONDS}", "choice-answer"
        export = "report-asked", {"key": "once", "link": "?delta=168&beta=1", "kind": "zip"}, "report-file"
        jobs = [pool.submit(follow, pages.pop(), *job) for job in (search, export)]
        until = time.monotonic() + SECONDS
        moves = [
            move for own in pool.map(lambda user: move_sliders(pages[user], user, until), range(USERS)) for move in own
        ]
        print(*(job.result() for job in jobs), sep="; ")
    os.environ["CRITWIN_HOME"] = str(home / "check")  # So that no answer is checked against the server's own cache.
    wrong = sum(
        critwin.criticality(data, **settings).to_numpy().ravel().tolist() != gammas for _, settings, gammas in moves
    )
    median, slow = np.percentile([1000 * seconds for seconds, *_ in moves], [50, 95])
    print(f"{len(moves):,} moves without an error: median {median:.0f} ms, 95th percentile {slow:.0f} ms")
    verdict("Wrong answers", wrong, most=0)


if __name__ == "__main__":
    with empty_home() as home:
        main(home)
