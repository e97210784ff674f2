"""Jobs: capped, stoppable from any worker, and apart from each other."""

import os
import time
from threading import Event, Semaphore
from types import SimpleNamespace

import pytest

from critwin.dashboard.jobs import Jobs
from critwin.errors import InputError
from critwin.support.workload import announce


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))


def until(release):
    def work(publish):
        while not release.wait(0.01):
            publish("Working", 0.5, "so far")
        return "final"

    return work


def reaching(status, jobs, page, work=None, user=""):
    for _ in range(3000):
        if (state := jobs.follow(page, "search", "key", work, patience=0, user=user)).status == status:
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


@pytest.mark.parametrize(("unasked_seconds", "status"), [(65, "running"), (100, "stopped")])
def test_a_job_that_nobody_asks_after_is_stopped(monkeypatch, unasked_seconds, status):
    """A tab in the background still asks once a minute."""
    jobs, release, rounds, ended = Jobs(1, 3600), Event(), Semaphore(0), Event()

    def work(publish):
        try:
            while not release.wait(0.01):
                publish("Working", 0.5, "so far")
                rounds.release()
        finally:
            ended.set()

    with monkeypatch.context() as patch:
        jobs.follow("a", "search", "key", work, patience=0)
        assert rounds.acquire(timeout=30)
        later = SimpleNamespace(time=lambda: time.time() + unasked_seconds, monotonic=time.monotonic, sleep=time.sleep)
        patch.setattr("critwin.dashboard.jobs.time", later)
        for _ in range(20):
            while not (ended.is_set() or rounds.acquire(timeout=0.01)):
                pass
    assert ended.is_set() == (status == "stopped")
    release.set()


def test_one_user_may_use_every_slot_until_another_waits():
    first, second, release, others_release = Jobs(2, 60), Jobs(2, 60), Event(), Event()
    for page in ("a1", "a2"):
        reaching("running", first, page, until(release), user="a")
    first.follow("a3", "search", "key", until(release), patience=0, user="a")
    reaching("running", second, "b", until(others_release), user="b")
    assert reaching("queued", first, "a2").value == "so far"
    assert [first.follow(page, "search", "key", None).status for page in ("a1", "a3")] == ["running", "queued"]
    second.follow("c", "search", "key", until(release), patience=0.3, user="c")
    assert [first.follow(page, "search", "key", None).status for page in ("a1", "b", "c")] == [
        "running",
        "running",
        "queued",
    ]
    others_release.set()
    reaching("running", first, "c")
    release.set()
    assert [reaching("done", first, page).value for page in ("a1", "a2", "a3")] == ["final"] * 3


def test_users_take_turns_at_a_single_slot():
    jobs, release, order = Jobs(1, 60), Event(), []
    reaching("running", jobs, "a0", until(release), user="a")
    pages = ["a1", "a2", "a3", "b1", "b2"]
    for page in pages:
        jobs.follow(page, "search", "key", lambda publish, page=page: order.append(page), patience=0.1, user=page[0])
    release.set()
    for page in pages:
        reaching("done", jobs, page)
    assert order == ["b1", "a1", "b2", "a2", "a3"]


def test_a_killed_workers_ticket_does_not_hold_up_the_queue(tmp_path):
    (ticket := tmp_path / "cache/slots/tickets/1-someone-token-waiting").parent.mkdir(parents=True)
    ticket.touch()
    os.utime(ticket, (time.time() - 6,) * 2)
    assert reaching("done", Jobs(1, 60), "a", lambda publish: 1).value == 1


def test_a_job_stops_between_masks_though_it_reports_nothing():
    def work(publish):
        for _ in range(3000):
            announce(1)
            time.sleep(0.01)

    jobs = Jobs(1, 60)
    reaching("running", jobs, "a", work)
    jobs.stop("a", "search")
    assert reaching("stopped", jobs, "a").message == "Stopped early."
