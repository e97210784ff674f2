"""Twenty signed-in users move sliders for a minute, while a site search and an export run. On loopback, on the demo."""

import os
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests
from measuring import empty_home, verdict

import critwin
from critwin.hosting import accounts

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from dashboard_driver import running

USERS, SECONDS, PASSWORD = 20, 60, "a benchmark's password"
STOPS = {
    "delta": [1, 6, 12, 24, 48, 72, 120, 168, 336],
    "alpha": np.arange(5, 70) / 100,
    "beta": np.arange(50, 101) / 100,
}


def signed_in(address: str) -> requests.Session:
    session = requests.Session()
    session.post(f"{address}sign-in", {"username": "planner", "password": PASSWORD}).raise_for_status()
    return session


def move_sliders(address: str, session: requests.Session, seed: int, until: float) -> list[tuple[float, dict, list]]:
    """About a move a second, each of one slider to anywhere: its seconds, its settings, and the regions' Γ."""
    rng, settings, moves = random.Random(seed), {"delta": 24, "alpha": 0.35, "beta": 0.8}, []
    while time.monotonic() < until:
        time.sleep(rng.uniform(0.5, 1.5))
        name = rng.choice(list(STOPS))
        settings = settings | {name: float(rng.choice(STOPS[name]))}
        start = time.perf_counter()
        reply = session.post(
            f"{address}api/panel/curves", json={"link": "?delta={delta}&alpha={alpha}&beta={beta}".format_map(settings)}
        ).json()
        moves.append((time.perf_counter() - start, settings, reply["parts"]["curves-chart"]["figure"]["data"][-1]["y"]))
    return moves


def follow(address: str, session: requests.Session, route: str, asked: dict) -> str:
    start = time.monotonic()
    while True:
        reply = session.post(f"{address}api/{route}", json=asked).json()
        if (status := reply.get("job", reply)["status"]) not in ("queued", "running"):
            assert status == "done", reply
            return f"{route} was done after {time.monotonic() - start:.0f} s"
        time.sleep(0.25)


def main(home: Path) -> None:
    data = critwin.load("demo")
    accounts.set_password("planner", PASSWORD)
    with running("--workers", 2, quiet=True) as address, ThreadPoolExecutor(USERS + 2) as pool:
        sessions = [signed_in(address) for _ in range(USERS + 2)]
        search = {"token": "1" * 20, "link": f"?n=60&beta=0.5&region=all&method=exact&time_limit={SECONDS}"}
        export = {"token": "2" * 20, "link": "?delta=168&beta=1", "kind": "zip"}
        jobs = [
            pool.submit(follow, address, sessions.pop(), *job) for job in (("panel/choice", search), ("report", export))
        ]
        until = time.monotonic() + SECONDS
        moves = [
            move
            for own in pool.map(lambda user: move_sliders(address, sessions[user], user, until), range(USERS))
            for move in own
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
