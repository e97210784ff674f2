"""Long work on threads. A page is known by its secret token, and has at most one job of each kind.

A job's state is also written to the disk cache, so that whichever worker gets the next request can report
on it or stop it. A job that gives way to another user's queues again and starts anew, so work must bear repeating.
"""

import logging
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from threading import Lock, Thread
from typing import Any, Literal

import filelock
import orjson
from cachetools import TTLCache

from critwin.dashboard.slots import Ticket
from critwin.dashboard.traffic import Courtesy, shared_notes
from critwin.errors import InputError
from critwin.support.folders import cache_folder
from critwin.support.progress import Progress
from critwin.support.workload import overseen

__all__ = ["UNEXPECTED", "JobState", "Jobs", "Publish", "as_progress"]

UNEXPECTED = "critwin could not finish this. The server’s log has the cause; other settings may work."

Publish = Callable[[str, float, Any], None]
"""Takes what is being done, the share that is finished, and the JSON result so far (or None). Raises to stop."""

_FORGOTTEN_SECONDS = 90  # A browser may look at a background tab's timers only once a minute.
_PULSE_SECONDS = 1
_PUBLISH_SECONDS = 0.2
_DEAD_SECONDS = 15
_LOOK_SECONDS = 0.04
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class JobState:
    status: Literal["queued", "running", "done", "stopped", "failed"] = "queued"
    message: str = ""
    share: float = 0
    value: Any = None
    version: int = 0
    """Rises whenever `value` changes."""

    @property
    def pending(self) -> bool:
        return self.status in ("queued", "running")


class _StoppedError(Exception):
    pass


class _GivingWayError(Exception):
    pass


class Jobs:
    def __init__(self, slots: int, most_seconds: float) -> None:
        self._slots, self._most_seconds = slots, most_seconds
        self._notes: TTLCache[str, tuple[float, Any]] = TTLCache(4096, 3600)
        self._lock, self._listing = Lock(), Lock()

    def follow(
        self, page: str, kind: str, key: str, work: Callable[[Publish], Any], patience: float = 0.3, user: str = ""
    ) -> JobState:
        """The job's state. A new `key` starts it in place of the last, and waits `patience` seconds for a quick end."""
        worker = None
        with self._jobs_of(page) as jobs:
            if jobs.get(kind, {}).get("key") != key or self._read("state", jobs[kind]["token"]) is None:
                if kind in jobs:
                    self._write("stop", jobs[kind]["token"])
                jobs[kind] = {"key": key, "token": (token := secrets.token_hex(16))}
                self._write("state", token, asdict(JobState()))
                self._write("pulse", token)
                worker = Thread(
                    target=self._run, args=(token, work, Ticket(self._slots, user), Courtesy(page)), daemon=True
                )
            token = jobs[kind]["token"]
        self._write("wanted", token)
        if worker:
            worker.start()
            worker.join(patience)
        state = JobState(**self._read("state", token)[1])
        if state.pending and self._age("pulse", token) > _DEAD_SECONDS:
            return replace(state, status="stopped", message="The server was restarted while this ran.")
        return state

    def wait_for_end(self, page: str, kind: str, seconds: float) -> None:
        """At most so long, and only while the job is running: those in the queue may be too many to wait for."""
        until, note = time.monotonic() + seconds, self._read("page", page)
        while note and kind in note[1] and time.monotonic() < until:
            state = self._read("state", note[1][kind]["token"])
            if state is None or state[1]["status"] != "running":
                return
            time.sleep(_LOOK_SECONDS)

    def keep_only(self, page: str, kind: str, key: str) -> JobState | None:
        """The state of this very job, if the page is following it. Any other of its kind is forgotten."""
        note = self._read("page", page)
        if not (note and kind in note[1]):
            return None
        job = note[1][kind]
        state = self._read("state", job["token"])
        if state and job["key"] == key and self._age("wanted", job["token"]) <= _FORGOTTEN_SECONDS:
            return JobState(**state[1])
        self.forget_kind(page, kind)
        return None

    def stop(self, page: str, kind: str) -> None:
        """Its best result so far stays."""
        with self._jobs_of(page) as jobs:
            if kind in jobs:
                self._write("stop", jobs[kind]["token"])

    def forget(self, page: str, is_unwanted: Callable[[str, str], bool] = lambda kind, key: True) -> None:
        """Stop the page's jobs, or those that are unwanted by their kind and key. Following one starts it anew."""
        if self._read("page", page) is None:  # Most pages have none, and are spared the lock that all share.
            return
        with self._jobs_of(page) as jobs:
            for kind in [kind for kind, job in jobs.items() if is_unwanted(kind, job["key"])]:
                self._write("stop", jobs.pop(kind)["token"])

    def forget_kind(self, page: str, kind: str) -> None:
        self.forget(page, lambda other, _: other == kind)

    @contextmanager
    def _jobs_of(self, page: str) -> Iterator[dict[str, dict[str, str]]]:
        """The key and token of a page's jobs, by kind. It is locked, so that two workers never start the same job."""
        with self._listing, ExitStack() as held:
            with suppress(OSError):
                held.enter_context(
                    filelock.FileLock(cache_folder() / "slots" / "pages.lock").acquire(poll_interval=0.002)
                )
            note = self._read("page", page)
            before = note[1] if note else {}
            yield (jobs := dict(before))
            if jobs != before:
                self._write("page", page, jobs)

    def _run(self, token: str, work: Callable[[Publish], Any], ticket: Ticket, courtesy: Courtesy) -> None:
        state, began = JobState(), time.monotonic()

        def update(value: Any = None, **changes: Any) -> None:
            nonlocal state
            if value is not None and value != state.value:
                changes |= {"value": value, "version": state.version + 1}
            state = replace(state, **changes)
            self._write("state", token, asdict(state))

        def check() -> None:
            courtesy.pause()
            self._check_wanted(token)
            if time.monotonic() - began > self._most_seconds:
                raise _StoppedError(f"Stopped at this server’s limit of {self._most_seconds:g} s.")
            if ticket.must_give_way():
                raise _GivingWayError

        def publish(task: str, share: float, value: Any) -> None:
            update(value, status="running", message=task, share=share)
            check()

        def pulse() -> None:
            while state.pending:
                self._write("pulse", token)
                ticket.renew()
                time.sleep(_PULSE_SECONDS)

        Thread(target=pulse, daemon=True).start()
        try:
            while state.pending:
                try:
                    with ticket.slot(lambda: self._check_wanted(token)), overseen(lambda size: check()):
                        began = time.monotonic()
                        publish("Starting", 0, None)
                        update(work(publish), status="done", message="", share=1)
                except _GivingWayError:
                    update(status="queued", message="it gave way to another user, and will start anew.")
        except _StoppedError as reason:
            update(status="stopped", message=str(reason))
        except InputError as mistake:
            update(status="failed", message=str(mistake))
        except Exception:
            _log.exception("A job failed")
            update(status="failed", message=UNEXPECTED)

    def _check_wanted(self, token: str) -> None:
        if self._read("stop", token) or self._age("wanted", token) > _FORGOTTEN_SECONDS:
            raise _StoppedError("Stopped early.")

    def _write(self, kind: str, token: str, value: Any = None) -> None:
        key, note = f"{kind} {token}", (time.time(), value)
        with self._lock:
            self._notes[key] = note
        shared_notes().put(key, orjson.dumps(note))

    def _read(self, kind: str, token: str) -> Any:
        """The newer of this process's note and the shared one, as (time, value); None if there is none."""
        key = f"{kind} {token}"
        with self._lock:
            own = self._notes.get(key)
        shared = shared_notes().get(key)
        return max(filter(None, [own, shared and orjson.loads(shared)]), key=lambda note: note[0], default=None)

    def _age(self, kind: str, token: str) -> float:
        note = self._read(kind, token)
        return time.time() - note[0] if note else 0


def as_progress(publish: Publish) -> Progress:
    """For work that has its result only at the end. It may report more often than is worth writing down."""
    last = ("", 0.0)

    def progress(task: str, share: float) -> None:
        nonlocal last
        if task != last[0] or time.monotonic() - last[1] > _PUBLISH_SECONDS:
            last = task, time.monotonic()
            publish(task, share, None)

    return progress
