"""Files that a kill, a full disk or another writer leaves whole: any file, and small versioned JSON records."""

import errno
import json
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import filelock

from critwin.errors import InputError

__all__ = ["changing", "patiently", "read_record", "replacing", "write_bytes"]

_DRAFT = ".critwin-{}.part"
_TRIES, _PAUSE_SECONDS = 10, 0.05
_RENAMED_WITHIN_SECONDS = 60

Result = TypeVar("Result")


def patiently(action: Callable[[], Result]) -> Result:
    """Windows refuses to rename a file in the moment that a reader or a virus scanner has it, and the reverse."""
    for _ in range(_TRIES):
        with suppress(PermissionError):
            return action()
        time.sleep(_PAUSE_SECONDS)
    return action()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` once the block has ended without an error."""
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device. Give a file name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        _sweep(target.parent)
        draft, file = _locked_draft(target.parent)
        try:
            with file:
                with suppress(OSError):
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
                if sys.platform == "win32":  # Windows cannot rename an open file.
                    file.close()
                try:
                    patiently(lambda: draft.replace(target))
                except PermissionError as error:
                    raise InputError(
                        f"Cannot replace {path}: it is in use or protected. Close whatever has it open, such as "
                        "Excel, a dashboard or a data set loaded from it, or choose another name."
                    ) from error
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space or choose another disk" if full else "Choose a place that you can write to"
        raise InputError(f"Cannot write {path}: {error.strerror or error}. {remedy}.") from error


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def _locked_draft(folder: Path) -> tuple[Path, BinaryIO]:
    """A new file that no sweep will take. Another writer's sweep may take one in the moment before it is locked."""
    while True:
        draft = folder / _DRAFT.format(secrets.token_hex(8))
        file = draft.open("xb")
        with suppress(OSError):  # Some file systems have no locks; nothing is swept there.
            _lock(file, wait=True)
        if draft.exists():
            return draft, file
        file.close()


def _sweep(folder: Path) -> None:
    """Remove the drafts of killed writers: a live writer holds a lock on its own."""
    for draft in folder.glob(_DRAFT.format("*")):
        with suppress(OSError):
            if sys.platform != "win32":
                with draft.open("r+b") as file:
                    _lock(file, wait=False)
                    draft.unlink()  # Under the lock, so that a writer who waits for it finds the draft gone.
            elif time.time() - draft.stat().st_mtime > _RENAMED_WITHIN_SECONDS:  # It is closed before it is renamed.
                draft.unlink()


def _lock(file: BinaryIO, wait: bool) -> None:
    """Hold the file until it is closed. Windows needs no lock: it refuses to remove an open file."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)


def read_record(path: Path, version: int) -> dict[str, Any]:
    """Empty if there is no file. `version` is the newest that the caller understands."""
    try:
        record = json.loads(patiently(path.read_bytes))
        is_newer = record["format_version"] > version
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(
            f"{path.name} in critwin’s folder cannot be read. Restore it from a backup, or delete it."
        ) from None
    if is_newer:
        raise InputError(f"{path.name} in critwin’s folder was written by a newer critwin. Upgrade critwin.")
    return record


@contextmanager
def changing(path: Path, version: int) -> Iterator[dict[str, Any]]:
    """The record, locked, and written whole if the block ends well. Only its owner can open the folder."""
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with filelock.FileLock(path.parent / ".lock"):
            record = read_record(path, version)
            yield record
            write_bytes(path, json.dumps(record | {"format_version": version}, indent=1).encode())
            path.chmod(0o600)
    except OSError as error:
        raise InputError(
            f"Cannot write {path.name}: {error.strerror}. Set CRITWIN_HOME to a folder of yours."
        ) from error
