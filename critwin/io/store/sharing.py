"""One copy of a data set's values for all the processes on a machine."""

from contextlib import suppress
from dataclasses import replace

import filelock

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.store.netcdf import read_stored, write_stored
from critwin.support.folders import cache_folder
from critwin.support.watched_files import watch_of

__all__ = ["shared_copy"]


def shared_copy(data: Dataset) -> Dataset:
    """The data set on a file's pages, which the system holds once. As it is, if it is mapped already or cannot be."""
    if watch_of(data.levels):
        return data
    path = cache_folder() / "shared" / f"{data.fingerprint}.nc"
    with suppress(InputError, OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(path.with_name(".lock")):
            for earlier in set(path.parent.glob("*.nc")) - {path}:
                with suppress(OSError):  # Windows refuses while it is mapped.
                    earlier.unlink()  # Elsewhere, whoever has it mapped keeps it.
            if not path.exists():
                write_stored(data, path)
            if (copy := read_stored(path)).fingerprint == data.fingerprint:
                return replace(data, levels=copy.levels)
            path.unlink()
    return data
