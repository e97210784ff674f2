"""Small versioned JSON files that several processes read and change."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from critwin.errors import InputError
from critwin.support.safe_writing import write_bytes

__all__ = ["changing", "read_record"]


def read_record(path: Path, version: int) -> dict[str, Any]:
    """Empty if there is no file. `version` is the newest that the caller understands."""
    try:
        record = json.loads(path.read_bytes())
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
