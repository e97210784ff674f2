"""Arrays that are mapped from a file, which another program may damage or overwrite while they are in use.

A map shows whatever its file holds now, and reading past a shortened file's end kills the process.
"""

import os
import signal
import sys
import time
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import Any, BinaryIO

import numpy as np
import xxhash
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.support.memory_maps import release
from critwin.support.workload import announce

__all__ = ["WatchedFile", "checksum_of", "reading", "watch_of"]

_HASHED_AT_ONCE = 2**22
_LEASE_TRIES, _LEASE_PAUSE_SECONDS = 10, 0.05


class _Map(np.memmap):
    watch: "WatchedFile"


class WatchedFile:
    """Make it before anything is read from the file."""

    def __init__(self, file: BinaryIO) -> None:
        self._name, self._descriptor = file.name, os.dup(file.fileno())
        weakref.finalize(self, os.close, self._descriptor)
        self.opened_as = self._version()
        self._checked_as: tuple[int, int, int] | None = None
        self.stored_checksum: str | None = None
        self._checksum: str | None = None
        self._fault, self._lock = "", Lock()

    def mapped(self, dtype: np.dtype, offset: int, shape: tuple[int, ...], checksum: str | None) -> NDArray[Any]:
        """The array, read-only. If it has a `checksum`, that is checked when it is first read."""
        with open(self._descriptor, "rb", closefd=False) as file:
            values = _Map(file, dtype, "r", offset, shape)
        values.filename, values.watch, self._checksum = os.path.abspath(self._name), self, checksum  # noqa: PTH100
        self.stored_checksum = checksum
        return np.asarray(values)

    def is_at(self, path: Path) -> bool:
        return path.exists() and os.path.samestat(path.stat(), os.fstat(self._descriptor))

    @property
    def is_overwritten(self) -> bool:
        """Whether it is worth opening again. A file that is renamed, replaced by renaming or deleted stays whole."""
        now = self._version()
        return now[:2] != self.opened_as[:2] or (bool(self._fault) and now != self.opened_as)

    @contextmanager
    def held(self, values: NDArray[Any]) -> Iterator[None]:
        """`values` is the whole array."""
        with ExitStack() as stack:
            self._hold_off_writers(stack)
            self._check(values)
            yield
            self._check(values)

    def _version(self) -> tuple[int, int, int]:
        status = os.fstat(self._descriptor)
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def _check(self, values: NDArray[Any]) -> None:
        with self._lock:
            now = self._version()
            if not self._fault and now != self._checked_as:
                self._fault = self._fault_in(values, now)
                self._checked_as = now
            if self._fault:
                raise InputError(self._fault)

    def _fault_in(self, values: NDArray[Any], now: tuple[int, int, int]) -> str:
        """Times also change when a file is only touched or renamed, so the values decide where they can."""
        changed = f"{self._name} was overwritten while it was open. Load it again."
        if now[0] != self.opened_as[0] or (self._checksum is None and now[1] != self.opened_as[1]):
            return changed
        found = _hashed(values)
        self._checksum = self._checksum or found
        if found == self._checksum:
            return ""
        damaged = f"The values in {self._name} do not match their checksum. Copy it or import its source again."
        return damaged if now == self.opened_as else changed

    def _hold_off_writers(self, stack: ExitStack) -> None:
        """Linux makes a writer wait for the holder of a lease. Windows does not let a mapped file be shortened."""
        if sys.platform != "linux":
            return
        import fcntl

        with suppress(OSError):  # Only the file's owner gets one, and not on every file system.
            lease = os.open(f"/proc/self/fd/{self._descriptor}", os.O_RDONLY)
            stack.callback(os.close, lease)
            fcntl.fcntl(lease, fcntl.F_SETSIG, signal.SIGURG)  # Unlike the usual signal, it is ignored.
            for _ in range(_LEASE_TRIES):
                try:
                    fcntl.fcntl(lease, fcntl.F_SETLEASE, fcntl.F_RDLCK)
                    return
                except BlockingIOError:
                    time.sleep(_LEASE_PAUSE_SECONDS)
            raise InputError(f"Another program has {self._name} open for writing. Try again once it has finished.")


def watch_of(values: NDArray[Any]) -> WatchedFile | None:
    """Of the file under an array or a part of one; None if there is none."""
    mapped = _map_under(values)
    return None if mapped is None else mapped.watch


@contextmanager
def reading(values: NDArray[Any], passes: float = 1) -> Iterator[None]:
    """Around every use of a data set's values. Nothing that is made of a changed file gets out of the block.

    The work is announced as taking as long as so many `passes` over the values.
    """
    announce(passes * values.size)
    if (mapped := _map_under(values)) is None:
        yield
    else:
        with mapped.watch.held(np.asarray(mapped)):
            yield


def checksum_of(values: NDArray[Any]) -> str:
    """XXH3, of 128 bits, of a table's values row by row."""
    with reading(values):
        return _hashed(values)


def _hashed(values: NDArray[Any]) -> str:
    digest, rows = xxhash.xxh3_128(), max(1, _HASHED_AT_ONCE // values.shape[1])
    for start in range(0, len(values), rows):
        digest.update(np.ascontiguousarray(values[start : start + rows]).data)
        release(values[start : start + rows])
    return digest.hexdigest()


def _map_under(values: Any) -> _Map | None:
    while isinstance(values, np.ndarray):
        if hasattr(values, "watch"):
            return values  # type: ignore[return-value]
        values = values.base
    return None
