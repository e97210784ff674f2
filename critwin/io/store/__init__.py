"""The stored data set: one CF NetCDF file whose values are memory-mapped. See docs/stored-format.md."""

from pathlib import Path

import h5py
import numpy as np

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.files.self_contained import check_hdf5
from critwin.io.limits import check_room
from critwin.io.store.decoding import decode
from critwin.io.store.encoding import FORMAT_VERSION, LEVEL_TYPE, VERSION_ATTRIBUTE, encode_header
from critwin.support.safe_writing import replacing

__all__ = ["is_stored", "read_stored", "write_stored"]

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HEAD_BYTES = 65_536
# What HDF5 raises on a damaged file depends on where the damage is.
_DAMAGE = (OSError, LookupError, RuntimeError, TypeError, ValueError, OverflowError)


def is_stored(path: Path) -> bool:
    """Whether the file's content says that it is a stored data set, even a damaged one."""
    head = b""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            if not head.startswith(_HDF5_SIGNATURE):
                return False
            with h5py.File(file) as content:
                return VERSION_ATTRIBUTE in content.attrs
    except _DAMAGE:
        return VERSION_ATTRIBUTE.encode() in head


def read_stored(path: Path) -> Dataset:
    """Open a stored data set. Its values stay on disk until they are used."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path and its permissions.") from error
    try:
        # One handle serves the header and the values, so they match even if the file is being replaced.
        with file, h5py.File(file) as content:
            check_hdf5(content, "it")
            version = int(np.asarray(content.attrs[VERSION_ATTRIBUTE]).item())
            if version <= FORMAT_VERSION:
                return decode(content, file)
    except InputError as error:
        raise InputError(
            f"{path} was changed after critwin stored it: {error}. Import the source again, or delete "
            f"the global attribute {VERSION_ATTRIBUTE} to have it read as ordinary NetCDF."
        ) from error
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, cut short or not a stored data set. Copy it or import its source again."
        ) from error
    raise InputError(
        f"{path} is in format version {version}, and this critwin reads up to version {FORMAT_VERSION}. "
        "Upgrade critwin, or import the source again."
    )


def write_stored(data: Dataset, path: Path) -> None:
    """Store a data set. A file already at `path` stays whole until the new one is complete."""
    header, offset = encode_header(data)
    check_room(path.parent, offset + data.levels.nbytes, path.name)
    with replacing(path) as file:
        file.write(header)
        file.seek(offset)
        for _, block in data.blocks():
            file.write(np.ascontiguousarray(block, LEVEL_TYPE).data)
