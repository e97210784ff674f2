"""Where a user may have a data set stored."""

import os
from pathlib import Path

from critwin.errors import InputError
from critwin.io.store.netcdf import is_stored

__all__ = ["check_target"]


def check_target(target: Path, given_to: str) -> None:
    """The place must be writable, and only an earlier data set may be replaced. `given_to` is a flag or a function."""
    folder = next(filter(os.path.exists, target.absolute().parents), target)
    if not (folder.is_dir() and os.access(folder, os.W_OK)) or target.is_dir():
        raise InputError(f"Cannot write {target}. Give {given_to} a file name in a folder that you can write to.")
    if target.is_file() and target.stat().st_size and not is_stored(target):
        raise InputError(
            f"{target} exists and is not a stored data set. Give {given_to} another name, or delete it first."
        )
