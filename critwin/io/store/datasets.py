"""The stored data sets that the dashboard offers: a file each, named by an id that can never be a path."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from threading import Condition

import filelock
from cachetools import LRUCache, cached

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.store.deleted import Bin, is_marked
from critwin.io.store.netcdf import read_stored, write_stored
from critwin.support.folders import datasets_folder, team_folder
from critwin.support.safe_writing import changing, read_record

__all__ = [
    "close_file",
    "delete",
    "deleted",
    "find",
    "keep",
    "open_file",
    "open_stored",
    "owner_of",
    "path_of",
    "restore",
    "stored_ids",
]

_OWNERS_VERSION = 1
_ID = re.compile(r"[a-z0-9][a-z0-9-]{0,63}")
# Links and the command line give the first two a meaning; Windows forbids the others as file names.
_RESERVED = re.compile(r"demo|start|con|prn|aux|nul|com\d|lpt\d")
_opened: LRUCache[tuple[Path, tuple[int, ...]], Dataset] = LRUCache(64)
_opening = Condition()


def stored_ids() -> list[str]:
    files = datasets_folder().glob("*.nc")
    return sorted(path.stem for path in files if _ID.fullmatch(path.stem) and not is_marked(path))


def find(name: str) -> str | None:
    """The id of the stored data set with this id, in any letter case."""
    return name.lower() if name.lower() in stored_ids() else None


def open_stored(stored_id: str) -> Dataset:
    with suppress(FileNotFoundError):
        if not is_marked(path := path_of(stored_id)):
            return open_file(path)
    raise InputError(f"There is no stored data set {stored_id!r}. Choose another on the Data tab.")


def open_file(path: Path) -> Dataset:
    """The same object for as long as the file is the same, so that what it has worked out is kept."""
    status = path.stat()
    return _read(path, (status.st_ino, status.st_ctime_ns, status.st_mtime_ns, status.st_size))


def close_file(path: Path) -> None:
    """Let go of what `open_file` keeps. The file is closed once nothing else uses its values."""
    with _opening:
        for key in [key for key in _opened if key[0] == path]:
            del _opened[key]


def keep(data: Dataset, owner: str = "") -> str:
    """Store a data set under a new id made from its name. No other is ever replaced."""
    letters = unicodedata.normalize("NFKD", data.provenance.name).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9]+", letters))[:56].rstrip("-") or "data"
    return _add(stem, owner, lambda path: write_stored(data, path))


def owner_of(stored_id: str) -> str:
    """Who imported it on the dashboard; empty if that is unknown."""
    return read_record(_owners(), _OWNERS_VERSION).get("owners", {}).get(stored_id, "")


def delete(stored_id: str, by: str = "") -> None:
    """It can be restored for a while."""
    name = stored_id
    with suppress(InputError):
        name = open_stored(stored_id).provenance.name
    close_file(path_of(stored_id))
    deleted().put(path_of(stored_id), stored_id, name, owner_of(stored_id), by)
    _set_owner(stored_id, "")


def deleted() -> Bin:
    return Bin(datasets_folder(), marks=True)


def restore(key: str) -> str:
    """Its id: the old one, unless another data set has taken that."""
    entry = deleted().entry(key)
    if deleted().unmark(path_of(entry.id), key):
        stored_id = entry.id
        _set_owner(stored_id, entry.owner)
    else:
        stored_id = _add(entry.id, entry.owner, deleted().content(key).rename)
    deleted().forget(key)
    return stored_id


def _add(stem: str, owner: str, write: Callable[[Path], object]) -> str:
    ids = chain([stem], (f"{stem[:56]}-{number}" for number in count(2)))
    deleted().collect()  # Frees the ids of marked files.
    try:
        datasets_folder().mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(datasets_folder() / ".lock"):
            stored_id = next(each for each in ids if not (_RESERVED.fullmatch(each) or path_of(each).exists()))
            write(path_of(stored_id))
    except OSError as error:
        raise InputError(
            f"Cannot write to {datasets_folder()}: {error.strerror}. Set CRITWIN_HOME to a folder of yours."
        ) from error
    _set_owner(stored_id, owner)
    return stored_id


def _set_owner(stored_id: str, owner: str) -> None:
    if owner != owner_of(stored_id):
        with changing(_owners(), _OWNERS_VERSION) as record:
            record.setdefault("owners", {})[stored_id] = owner


def _owners() -> Path:
    return team_folder() / "owners.json"


def path_of(stored_id: str) -> Path:
    if not _ID.fullmatch(stored_id):
        raise InputError(f"There is no stored data set {stored_id[:40]!r}. Choose another on the Data tab.")
    return datasets_folder() / f"{stored_id}.nc"


@cached(_opened, condition=_opening)
def _read(path: Path, version: tuple[int, ...]) -> Dataset:
    return replace(read_stored(path), follows_edits=False)
