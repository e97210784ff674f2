"""Jobs: capped, stoppable from any worker, and apart from each other."""

import time
from threading import Event

import pytest

from critwin.dashboard.jobs import Jobs
from critwin.errors import InputError


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))


def until(release):
    def work(publish):
        while not release.wait(0.01):
            publish("Working", 0.5, "so far")
        return "final"

    return work


def reaching(status, jobs, page, work=None):
    for _ in range(3000):
        if (state := jobs.follow(page, "search", "key", work, patience=0)).status == status:
            return state
        time.sleep(0.01)
    pytest.fail(f"The job is {state.status}")


def test_workers_share_the_cap_and_stopping_one_job_leaves_the_other():
    first, second, release = Jobs(1, 60), Jobs(1, 60), Event()
    reaching("running", first, "a", until(release))
    assert second.follow("b", "search", "key", until(release)).status == "queued"
    second.stop("a", "search")
    assert reaching("stopped", second, "a").value == "so far"
    reaching("running", first, "b")
    release.set()
    assert reaching("done", first, "b").value == "final"


def test_a_job_is_stopped_at_the_time_cap():
    assert "limit of 0.05 s" in reaching("stopped", Jobs(1, 0.05), "a", until(Event())).message


def test_a_mistake_is_passed_on_and_frees_the_slot():
    def work(publish):
        raise InputError("Lower the floor.")

    jobs = Jobs(1, 60)
    assert reaching("failed", jobs, "a", work).message == "Lower the floor."
    assert reaching("done", jobs, "b", lambda publish: 1).value == 1


def test_a_new_key_replaces_a_pages_job_and_leaves_its_other_kinds():
    jobs, release = Jobs(2, 60), Event()
    reaching("running", jobs, "a", until(release))
    jobs.follow("a", "report", "key", until(release), patience=0)
    assert jobs.follow("a", "search", "other", lambda publish: "new", patience=30).value == "new"
    assert jobs.follow("a", "report", "key", None).pending
    release.set()


def test_a_forgotten_job_frees_its_slot_and_starts_anew():
    jobs = Jobs(1, 60)
    reaching("running", jobs, "a", until(Event()))
    Jobs(1, 60).forget("a")
    assert reaching("done", jobs, "a", lambda publish: "again").value == "again"


def test_a_job_that_nobody_asks_after_is_stopped(monkeypatch):
    monkeypatch.setattr("critwin.dashboard.jobs._FORGOTTEN_SECONDS", 0.2)
    jobs = Jobs(1, 600)
    reaching("running", jobs, "a", until(Event()))
    assert reaching("done", jobs, "b", lambda publish: 1).value == 1
