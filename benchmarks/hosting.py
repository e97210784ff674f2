"""A lone user, then 20 and 100 while a search and a report run. Two workers, the demo, and an empty cache for each."""

import os
import shutil
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import psutil
import requests
from measuring import ROOT, empty_home, verdict
from team_members import Callback, Member, recorded_callbacks

import critwin
from critwin.dashboard.controls.sliders import slider_stops
from critwin.hosting import accounts

sys.path.append(str(ROOT / "tests"))
from callback_driver import Callbacks
from dashboard_driver import Dashboard, chromium, running, serving

SECONDS, PASSWORD = 40, "a benchmark's password"
JOBS = [
    ("choice-settings", f"?n=10&beta=0.6&region=all&method=exact&time_limit={SECONDS}", "choice-answer"),
    ("report-asked", {"key": "once", "link": "?delta=168&beta=1", "kind": "zip"}, "report-file"),
]


class Load(NamedTuple):
    curves: float
    tab: float
    """Median seconds, as is `curves`."""
    gigabytes: float
    members: list[Member]


def signed_in(address: str) -> requests.Session:
    session = requests.Session()
    session.post(f"{address}sign-in", {"username": "planner", "password": PASSWORD}).raise_for_status()
    return session


def follow(address: str, store: str, asked: object, result: str) -> str:
    start = time.monotonic()
    assert result in Callbacks(signed_in(address), address).finish(f"{store}.data", **{store: asked})
    return f"{result} was done after {time.monotonic() - start:.0f} s"


def gigabytes(server: psutil.Process) -> float:
    """Of the server and its workers, beyond what they map from files."""
    sizes = [process.memory_info() for process in (server, *server.children())]
    return sum(size.rss - size.shared for size in sizes) / 1e9


def load_of(users: int, home: Path, callbacks: list[Callback]) -> Load:
    for kept in ("masks", "choices", "plans"):
        shutil.rmtree(home / "cache" / kept, ignore_errors=True)
    stops, peak = slider_stops(critwin.load("demo")), 0.0
    with serving("--workers", 2, quiet=True) as (address, server), ThreadPoolExecutor(users + len(JOBS)) as pool:
        cookie = "; ".join(map("=".join, signed_in(address).cookies.items()))
        members = [Member(address, cookie, callbacks, stops, seed) for seed in range(users)]
        jobs = [pool.submit(follow, address, *job) for job in JOBS if users > 1]
        working = [pool.submit(member.work, SECONDS) for member in members]
        while not all(each.done() for each in working + jobs):
            peak = max(peak, gigabytes(psutil.Process(server.pid)))
            time.sleep(0.5)
        notes = [note for each in working + jobs if (note := each.result())]
    curves = [wait for member in members for wait in member.waits([member.curves])]
    tab = [wait for member in members for wait in member.waits(member.answers)]
    print(f"{users} users, {len(tab):,} moves without an error, {peak:.2f} GB", *notes, sep="; ")
    for name, waits in {"curves": curves, "tab": tab}.items():
        slow = statistics.quantiles(waits, n=20)[-1]
        print(f"  {name}: median {1000 * statistics.median(waits):,.0f} ms, 95th percentile {1000 * slow:,.0f} ms")
    return Load(statistics.median(curves), statistics.median(tab), peak, members)


def wrong_answers(members: list[Member]) -> int:
    """Curves that differ from the library's, and any answers that differ from another user's to the same request."""
    data, first, wrong = critwin.load("demo"), {}, 0
    for member in members:
        for callback, answers in member.answers:
            for move, _, outputs in answers[1:]:
                settings = member.moves[move][1]
                wrong += first.setdefault(callback.request(settings, "", None), outputs) != outputs
                if "gammas" in outputs:
                    wrong += critwin.criticality(data, **settings).to_numpy().ravel().tolist() != outputs["gammas"]
    return wrong


def main(home: Path) -> None:
    with running(quiet=True) as address, chromium() as browser:
        callbacks = recorded_callbacks(Dashboard(browser, address).open())
    print("A move sets off:", *(f"{each.name} ({', '.join(sorted(each.sliders))})" for each in callbacks), sep="\n  ")
    accounts.set_password("planner", PASSWORD)
    lone, team, crowd = (load_of(users, home, callbacks) for users in (1, 20, 100))
    verdict("With 20 users, the curves over a lone user's", team.curves / lone.curves, most=3)
    verdict("With 20 users, the tab over a lone user's", team.tab / lone.tab, most=5)
    verdict("Memory with 100 users over that with 20", crowd.gigabytes / team.gigabytes, most=1.5)
    os.environ["CRITWIN_HOME"] = str(home / "check")  # So that no answer is checked against the server's own cache.
    verdict("Wrong answers", wrong_answers([*lone.members, *team.members, *crowd.members]), most=0)


if __name__ == "__main__":
    with empty_home() as home:
        main(home)
