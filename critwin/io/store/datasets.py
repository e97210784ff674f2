"""The stored data sets that the dashboard offers: a file each, named by an id that can never be a path."""

import re
import unicodedata
from itertools import chain, count
from pathlib import Path
from threading import Condition

import filelock
from cachetools import LRUCache, cached

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.store.netcdf import read_stored, write_stored
from critwin.support.folders import datasets_folder

__all__ = ["delete", "find", "keep", "open_file", "open_stored", "path_of", "stored_ids"]

_ID = re.compile(r"[a-z0-9][a-z0-9-]{0,63}")
# Links and the command line give the first two a meaning; Windows forbids the others as file names.
_RESERVED = re.compile(r"demo|start|con|prn|aux|nul|com\d|lpt\d")


def stored_ids() -> list[str]:
    return sorted(path.stem for path in datasets_folder().glob("*.nc") if _ID.fullmatch(path.stem))


def find(name: str) -> str | None:
    """The id of the stored data set with this id, in any letter case."""
    return name.lower() if name.lower() in stored_ids() else None


def open_stored(stored_id: str) -> Dataset:
    try:
        return open_file(path_of(stored_id))
    except FileNotFoundError:
        raise InputError(f"There is no stored data set {stored_id!r}. Choose another on the Data tab.") from None


def open_file(path: Path) -> Dataset:
    """The same object for as long as the file is the same, so that what it has worked out is kept."""
    status = path.stat()
    return _read(path, (status.st_ino, status.st_ctime_ns, status.st_mtime_ns, status.st_size))


def keep(data: Dataset) -> str:
    """Store a data set under a new id made from its name. No other is ever replaced."""
    letters = unicodedata.normalize("NFKD", data.provenance.name).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9]+", letters))[:56].rstrip("-") or "data"
    ids = chain([stem], (f"{stem}-{number}" for number in count(2)))
    try:
        datasets_folder().mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(datasets_folder() / ".lock"):
            stored_id = next(each for each in ids if not (_RESERVED.fullmatch(each) or path_of(each).exists()))
            write_stored(data, path_of(stored_id))
    except OSError as error:
        raise InputError(
            f"Cannot write to {datasets_folder()}: {error.strerror}. Set CRITWIN_HOME to a folder of yours."
        ) from error
    return stored_id


def delete(stored_id: str) -> None:
    try:
        path_of(stored_id).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot delete {stored_id!r}: {error.strerror}. Close whatever uses it, and try again."
        ) from error


def path_of(stored_id: str) -> Path:
    if not _ID.fullmatch(stored_id):
        raise InputError(f"There is no stored data set {stored_id[:40]!r}. Choose another on the Data tab.")
    return datasets_folder() / f"{stored_id}.nc"


@cached(LRUCache(64), condition=Condition())
def _read(path: Path, version: tuple[int, ...]) -> Dataset:
    return read_stored(path)
