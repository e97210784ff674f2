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


def reaching(status, jobs, token, work=None):
    for _ in range(3000):
        if (state := jobs.follow(token, work, patience=0)).status == status:
            return state
        time.sleep(0.01)
    pytest.fail(f"The job is {state.status}")


def test_workers_share_the_cap_and_stopping_one_job_leaves_the_other():
    first, second, release = Jobs(1, 60), Jobs(1, 60), Event()
    reaching("running", first, "a", until(release))
    assert second.follow("b", until(release)).status == "queued"
    second.stop("a")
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
