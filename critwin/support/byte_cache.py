"""A disk cache of bytes, bounded in size, that never unpickles and never trusts what it reads."""

import logging
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
import filelock
import xxhash
from diskcache.core import MODE_BINARY, MODE_RAW

from critwin.support.code_version import CODE_VERSION
from critwin.support.folders import cache_folder
from critwin.support.values import as_count

__all__ = ["ByteCache", "byte_cache"]

_DEFAULT_MEGABYTES = 2000
_CHECKSUM_BYTES = 8
_WAIT_SECONDS, _LOOK_SECONDS = 0.2, 0.005
_log = logging.getLogger(__name__)


class _BytesOnly(diskcache.Disk):
    """diskcache's stock storage unpickles any row that asks for it (CVE-2025-69872)."""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def store(self, value: tuple[bytes | memoryview, ...], read: bool, key: Any = None) -> tuple[Any, ...]:
        size = sum(len(part) for part in value)
        if size < self.min_file_size:
            return 0, MODE_RAW, None, b"".join(value)
        filename, path = self.filename()
        try:
            self._write(path, value, "xb")
        except OSError:
            self.remove(filename)
            raise
        return size, MODE_BINARY, filename, None

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> bytes:
        if mode == MODE_BINARY and filename:
            return Path(self._directory, filename).read_bytes()
        return value if mode == MODE_RAW and isinstance(value, bytes) else b""


class ByteCache:
    """Any fault, from a flipped bit to a full disk, reads as a miss: the caller computes the value again."""

    def __init__(self, folder: Path, size_limit: int) -> None:
        self._folder = folder
        self._size_limit = size_limit
        self._opened: diskcache.Cache | None = None
        self._warned = False

    def get(self, key: str) -> memoryview | None:
        with self._faults_ignored():
            stored = memoryview(self._open().get(key, b""))
            if stored[:_CHECKSUM_BYTES] == _checksum(key, stored[_CHECKSUM_BYTES:]):
                return stored[_CHECKSUM_BYTES:]
        return None

    def put(self, key: str, value: bytes | memoryview) -> None:
        if len(value) < self._size_limit:
            with self._faults_ignored():
                entries = self._open()
                entries.set(key, (_checksum(key, value), value))
                while entries.volume() > self._size_limit and (oldest := next(iter(entries), None)):
                    entries.delete(oldest)

    def get_or_make(
        self, key: str, make: Callable[[], bytes], while_waiting: Callable[[], None] = lambda: None
    ) -> bytes | memoryview:
        """Of threads and processes that want a missing value at once, one makes it. The others' wait may raise."""
        if (stored := self.get(key)) is not None:
            return stored
        with self._alone(key, while_waiting):
            if (stored := self.get(key)) is not None:
                return stored
            self.put(key, made := make())
            return made

    @contextmanager
    def _alone(self, key: str, while_waiting: Callable[[], None]) -> Iterator[None]:
        """A lock ends with its process. Where it cannot be had at all, work is merely done twice."""
        path = self._folder / f"{xxhash.xxh3_128_hexdigest(key.encode())}.lock"
        lock = filelock.FileLock(path)
        with suppress(OSError, NotImplementedError):
            while not lock.is_locked:
                try:
                    lock.acquire(timeout=_WAIT_SECONDS, poll_interval=_LOOK_SECONDS)
                except filelock.Timeout:
                    while_waiting()
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()
            lock.release()

    def _open(self) -> diskcache.Cache:
        if self._opened is None:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Its own eviction takes ten entries at a time, which can be all the masks of a large data set.
            self._opened = diskcache.Cache(self._folder, timeout=5, disk=_BytesOnly, eviction_policy="none")
        return self._opened

    @contextmanager
    def _faults_ignored(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error, diskcache.Timeout) as fault:
            self._opened = None
            if type(fault) is sqlite3.DatabaseError:  # The index itself is damaged: start afresh.
                shutil.rmtree(self._folder, ignore_errors=True)
            elif not self._warned:
                self._warned = True
                _log.warning("The cache in %s cannot be used (%s). Results are computed afresh.", self._folder, fault)


def byte_cache(name: str, megabytes: int | None = None) -> ByteCache:
    """The cache of this name in the user's cache folder. Its size is `CRITWIN_CACHE_MB` unless given."""
    megabytes = megabytes or as_count(os.environ.get("CRITWIN_CACHE_MB", _DEFAULT_MEGABYTES), "CRITWIN_CACHE_MB")
    return _cache_in(cache_folder() / name, megabytes * 10**6)


_cache_in = cache(ByteCache)


def _checksum(key: str, value: bytes | memoryview) -> bytes:
    """What other code has stored fails it too, since its fields or their meaning may differ."""
    return xxhash.xxh3_64_digest(value, seed=xxhash.xxh3_64_intdigest(f"{CODE_VERSION} {key}".encode()))
