"""The cap on running jobs, shared fairly between users and across workers.

A slot is a file lock, so the cap outlives a crash. Each job also keeps an empty file as its ticket, whose name says
whose it is, since when it waits or runs, and which of the two.
"""

import hashlib
import os
import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import NamedTuple

import filelock

from critwin.support.folders import cache_folder, remove_abandoned

__all__ = ["Ticket"]

_STALE_SECONDS = 5
_KEPT_SECONDS = 3600
_LOOK_SECONDS = 0.05


class _Entry(NamedTuple):
    since: int
    user: str
    token: str
    state: str
    """`waiting` or `running`."""


class Ticket:
    """One job's place in the queue. It lapses unless it is renewed every second or so."""

    def __init__(self, slots: int, user: str) -> None:
        self._slots, self._folder = slots, cache_folder() / "slots"
        self._user, self._token = hashlib.sha256(user.encode(errors="replace")).hexdigest()[:16], secrets.token_hex(8)
        self._entry: _Entry | None = None
        self._lock = Lock()

    @contextmanager
    def slot(self, check_wanted: Callable[[], None]) -> Iterator[None]:
        """Wait for the job's turn, and hold a slot. `check_wanted` may raise, to stop waiting."""
        locks = [filelock.FileLock(self._folder / f"{number}.lock") for number in range(self._slots)]
        held = None
        try:
            with suppress(OSError):  # Without a cache folder there is no cap, rather than no answer.
                self._become("waiting")
                while not (held := self._is_next() and next(filter(_acquired, locks), None)):
                    check_wanted()
                    time.sleep(_LOOK_SECONDS)
                self._become("running")
            yield
        finally:
            with suppress(OSError):
                if held:
                    self._note_served()
                self._become(None)
            if held:
                held.release()

    def renew(self) -> None:
        with self._lock, suppress(OSError):
            if self._entry:
                self._path(self._entry).touch()

    def must_give_way(self) -> bool:
        """Whether this is the newest job of a user who has two slots more than one who waits."""
        entries = self._entries()
        running = [entry for entry in entries if entry.state == "running"]
        held = Counter(entry.user for entry in running)
        is_newest = self._entry == max((entry for entry in running if entry.user == self._user), default=None)
        is_owed = any(held[entry.user] + 2 <= held[self._user] for entry in entries if entry.state == "waiting")
        return is_newest and is_owed and len(running) >= self._slots

    def _is_next(self) -> bool:
        """Those with the fewest slots go first. Among them, a user who has just been served goes to the back."""
        entries = self._entries()
        held = Counter(entry.user for entry in entries if entry.state == "running")
        return self._entry == min(
            (entry for entry in entries if entry.state == "waiting"),
            key=lambda entry: (held[entry.user], max(entry.since, self._last_served(entry.user)), entry),
            default=self._entry,
        )

    def _last_served(self, user: str) -> int:
        with suppress(OSError):
            return (self._folder / "served" / user).stat().st_mtime_ns
        return 0

    def _note_served(self) -> None:
        (folder := self._folder / "served").mkdir(exist_ok=True)
        remove_abandoned(folder, _KEPT_SECONDS)
        (folder / self._user).touch()
        os.utime(folder / self._user, ns=(now := time.time_ns(), now))  # The file system's own clock is coarser.

    def _become(self, state: str | None) -> None:
        with self._lock:
            before, self._entry = self._entry, _Entry(time.time_ns(), self._user, self._token, state) if state else None
            if self._entry:
                self._path(self._entry).parent.mkdir(parents=True, exist_ok=True)
                self._path(self._entry).touch()
            if before:
                self._path(before).unlink(missing_ok=True)

    def _entries(self) -> list[_Entry]:
        """Those of live jobs."""
        entries = []
        for path in (self._folder / "tickets").glob("*"):
            with suppress(OSError, ValueError):
                since, user, token, state = path.name.split("-")
                if time.time() - path.stat().st_mtime < _STALE_SECONDS:
                    entries.append(_Entry(int(since), user, token, state))
                else:
                    path.unlink()
        return entries

    def _path(self, entry: _Entry) -> Path:
        return self._folder / "tickets" / "-".join(map(str, entry))


def _acquired(lock: filelock.BaseFileLock) -> bool:
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        return False
    return True
