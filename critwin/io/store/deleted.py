"""What has been deleted, kept for 30 days in a folder `deleted` beside where it was."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from critwin.errors import InputError
from critwin.support.safe_writing import changing, read_record

__all__ = ["KEPT_DAYS", "Bin", "Deleted"]

KEPT_DAYS = 30
_VERSION = 1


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
    """Each entry is the file itself, renamed, and a record of it."""

    def __init__(self, parent: Path) -> None:
        self._folder = parent / "deleted"

    def put(self, path: Path, id: str, name: str, owner: str, by: str) -> None:
        """Nothing happens if the file has gone already."""
        key, now = secrets.token_hex(8), datetime.now(UTC).isoformat()
        with changing(self._record(key), _VERSION) as record:
            record.update(id=id, name=name, owner=owner, by=by, at=now)
        try:
            path.rename(self.content(key))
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
        found = []
        for path in self._folder.glob("*.json"):
            with suppress(InputError, OSError, LookupError, ValueError):
                record = read_record(path, _VERSION)
                at = datetime.fromisoformat(record["at"])
                entry = Deleted(path.stem, record["id"], record["name"], record["owner"], record["by"], at)
                if entry.until < datetime.now(UTC):
                    self.forget(entry.key)
                elif self.content(entry.key).exists():
                    found.append(entry)
        return sorted(found, key=lambda entry: entry.at, reverse=True)

    def entry(self, key: str) -> Deleted:
        for entry in self.entries():
            if entry.key == key:
                return entry
        raise InputError(f"That has been restored already, or was deleted over {KEPT_DAYS} days ago.")

    def content(self, key: str) -> Path:
        return self._folder / f"{key}.kept"

    def forget(self, key: str) -> None:
        self.content(key).unlink(missing_ok=True)
        self._record(key).unlink(missing_ok=True)

    def _record(self, key: str) -> Path:
        return self._folder / f"{key}.json"
