"""Long work shows where it stands to whoever watches, and an interrupt ends it."""

import _thread
import io
import re
import sys
import threading
import time

import pytest

import critwin
from critwin.support import progress

LOW = {"delta": 24, "alpha": 0.3, "beta": 1}
UNCACHED_MONTHS = iter([3, 4])
WORK = {
    "load": lambda data, **given: critwin.load(data.to_frame(), **given),
    "criticality": lambda data, **given: critwin.criticality(data, **LOW, **given),
    "events": lambda data, **given: critwin.events(data, **LOW, **given),
    "sensitivity": lambda data, **given: critwin.sensitivity(data, beta=1, months=next(UNCACHED_MONTHS), **given),
    "select_sites": lambda data, **given: critwin.select_sites(data, 2, **LOW, **given),
    "compare": lambda data, **given: critwin.compare(data, 2, **LOW, **given),
    "plan": critwin.plan,
    "worth": lambda data, **given: critwin.worth(data, 2, **LOW, **given),
}


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Cell(io.StringIO):
    """As a notebook's stream is known."""

    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize("name", WORK)
def test_a_function_hears_of_the_work_and_can_stop_it(data, name):
    heard = []
    WORK[name](data, progress=lambda task, share: heard.append(share))
    assert heard
    assert all(0 <= share <= 1 for share in heard)

    def refuse(task, share):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        WORK[name](data, progress=refuse)


@pytest.mark.parametrize(
    ("stream", "wanted", "shows"),
    [(Terminal, True, True), (Cell, True, True), (io.StringIO, True, False), (Cell, False, False)],
)
def test_the_line_shows_only_where_someone_watches(monkeypatch, stream, wanted, shows):
    written = stream()
    monkeypatch.setattr(sys, "stdout" if stream is Cell else "stderr", written)
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    with progress.showing(wanted, "Planning") as report:
        report("Costing", 0.375)
        while shows and "37%" not in written.getvalue():
            time.sleep(0.01)
    line = r".*\rCosting: 37% \(\d+ s\).*\rPlanning: done \(\d+ s\) *\n"
    assert re.fullmatch(line if shows else "", written.getvalue(), re.DOTALL)


@pytest.mark.parametrize("method", ["search", "exact"])
def test_an_interrupt_ends_a_search_and_keeps_the_best_so_far(method):
    data, threads = critwin.load("demo"), set(threading.enumerate())
    asked = {"delta": 24, "alpha": 0.35, "beta": 0.6, "region": "France"}
    reports = []

    def interrupt_soon(task, share):
        reports.append(share)
        if len(reports) == 6:  # From another thread, so that it falls anywhere, as a stop button's does.
            threading.Timer(0.05, _thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt) as stop:
        critwin.select_sites(data, 10, **asked, method=method, time_limit=3600, progress=interrupt_soon)
    best = stop.value.best
    assert [thread for thread in set(threading.enumerate()) - threads if "Executor" in thread.name] == []
    asked.pop("region")
    assert critwin.yearly(data, **asked, sites=best.sites).critical_windows.sum() == best.critical_windows
    assert best.status == "heuristic"
