"""What has been deleted, kept for 30 days in a folder `deleted` beside where it was.

Windows does not let a file be moved while any process has it mapped. Such a file stays, with a mark beside it that
hides it, and is moved later.
"""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import filelock

from critwin.errors import InputError
from critwin.support.safe_writing import changing, patiently, read_record

__all__ = ["KEPT_DAYS", "Bin", "Deleted", "is_marked"]

KEPT_DAYS = 30
_VERSION, _MARK_VERSION = 1, 1
_MARK_ENDING = ".deleted"


@dataclass(frozen=True)
class Deleted:
    key: str
    id: str
    """What it was known by: a data set's id, or a scenario's name."""
    name: str
    owner: str
    by: str
    at: datetime

    @property
    def until(self) -> datetime:
        return self.at + timedelta(days=KEPT_DAYS)


class Bin:
    """Each entry is the file itself, renamed, and a record of it. With `marks`, its user must heed `is_marked`."""

    def __init__(self, parent: Path, marks: bool = False) -> None:
        self._parent, self._folder, self._marks = parent, parent / "deleted", marks

    def put(self, path: Path, id: str, name: str, owner: str, by: str) -> None:
        """Nothing happens if the file has gone already."""
        if is_marked(path):
            return
        key, now = secrets.token_hex(8), datetime.now(UTC).isoformat()
        with changing(self._record(key), _VERSION) as record:
            record.update(id=id, name=name, owner=owner, by=by, at=now)
        try:
            self._move_or_mark(path, key)
        except FileNotFoundError:
            self.forget(key)
        except OSError as error:
            self.forget(key)
            raise InputError(
                f"Cannot delete {name!r}: {error.strerror}. Close whatever uses it, and try again."
            ) from error
        self.entries()  # Removes what has lapsed.

    def entries(self) -> list[Deleted]:
        """The newest first. Those that have lapsed are removed for good."""
        found, marked = [], self.collect()
        for path in self._folder.glob("*.json"):
            with suppress(InputError, OSError, LookupError, ValueError):
                record = read_record(path, _VERSION)
                at = datetime.fromisoformat(record["at"])
                entry = Deleted(path.stem, record["id"], record["name"], record["owner"], record["by"], at)
                if entry.until < datetime.now(UTC):
                    self.forget(entry.key)
                elif entry.key in marked or self.content(entry.key).exists():
                    found.append(entry)
        return sorted(found, key=lambda entry: entry.at, reverse=True)

    def entry(self, key: str) -> Deleted:
        for entry in self.entries():
            if entry.key == key:
                return entry
        raise InputError(f"That has been restored already, or was deleted over {KEPT_DAYS} days ago.")

    def collect(self) -> set[str]:
        """Move in the marked files that have been let go of. Returns the keys of the others."""
        still_marked = set()
        for mark in self._parent.glob(f"*{_MARK_ENDING}"):
            with suppress(InputError, OSError), self._lock():
                path = mark.with_suffix("")
                if key := _marked_key(path):
                    still_marked.add(key)
                    if self._record(key).exists():
                        path.rename(self.content(key))
                    else:  # It has lapsed.
                        path.unlink()
                    still_marked.remove(key)
                mark.unlink()
        return still_marked

    def unmark(self, path: Path, key: str) -> bool:
        """Bring back the entry's file if it has not been moved yet. Whether that was so."""
        if not is_marked(path):
            return False
        with self._lock():
            if is_in_place := _marked_key(path) == key:
                patiently(_mark_of(path).unlink)
            return is_in_place

    def content(self, key: str) -> Path:
        return self._folder / f"{key}.kept"

    def forget(self, key: str) -> None:
        self.content(key).unlink(missing_ok=True)
        self._record(key).unlink(missing_ok=True)

    def _move_or_mark(self, path: Path, key: str) -> None:
        try:
            patiently(lambda: path.rename(self.content(key)))
        except PermissionError:
            if not self._marks:
                raise
            with changing(_mark_of(path), _MARK_VERSION) as mark:
                mark.update(key=key, file=_identity(path))

    def _lock(self) -> filelock.BaseFileLock:
        """The one under which marks are written."""
        return filelock.FileLock(self._parent / ".lock")

    def _record(self, key: str) -> Path:
        return self._folder / f"{key}.json"


def is_marked(path: Path) -> bool:
    """Whether the file has been deleted, and only waits to be moved."""
    with suppress(InputError, OSError):
        return _marked_key(path) is not None
    return False


def _marked_key(path: Path) -> str | None:
    """A mark does not hold for another file that has taken the name."""
    mark = read_record(_mark_of(path), _MARK_VERSION)
    return mark.get("key") if mark and path.exists() and mark.get("file") == _identity(path) else None


def _mark_of(path: Path) -> Path:
    return path.with_name(path.name + _MARK_ENDING)


def _identity(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]
