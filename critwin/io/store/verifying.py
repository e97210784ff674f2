"""Checking a stored data set against its checksum."""

import os

from critwin.errors import InputError
from critwin.io.demo.europe import europe_path, names_europe
from critwin.io.files.opening import user_path
from critwin.io.store import datasets
from critwin.io.store.netcdf import is_stored, verify_stored

__all__ = ["verify"]


def verify(source: str | os.PathLike[str]) -> str | None:
    """Read every value of a stored data set, and check them against its checksum.

    Parameters
    ----------
    source
        The data set's path, or its id on the dashboard.

    Returns
    -------
    str or None
        The checksum; None for a file of format version 1, which has none. A mismatch raises `InputError`.

    Examples
    --------
    >>> len(critwin.verify("europe"))
    32
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a stored data set's path or id, not a {type(source).__name__}.")
    path = user_path(source)
    if isinstance(source, str) and not path.exists() and (stored := datasets.find(source)):
        path = datasets.path_of(stored)
    if isinstance(source, str) and not path.exists() and names_europe(source):
        path = europe_path()
    if not path.exists():
        raise InputError(f"There is no file or stored data set {str(source)!r}. Check the name.")
    if not is_stored(path):
        raise InputError(f"{source} is not a stored data set. Name a file that critwin import wrote, or its id.")
    return verify_stored(path)
