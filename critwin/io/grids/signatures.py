"""Telling array formats by their content, without importing their libraries."""

import re
from pathlib import Path

from critwin.io.files.opening import first_bytes

__all__ = ["holds_arrays", "is_grib", "is_netcdf", "is_zarr"]

_ZARR_FILES = ("zarr.json", ".zgroup", ".zmetadata")
_GRIB = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)


def is_netcdf(head: bytes) -> bool:
    return head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def is_grib(head: bytes) -> bool:
    """A bulletin's header may come before the first message."""
    return not head.startswith(b"PK\x03\x04") and bool(_GRIB.search(head[:128]))


def is_zarr(path: Path) -> bool:
    return path.is_dir() and any((path / name).is_file() for name in _ZARR_FILES)


def holds_arrays(path: Path) -> bool:
    """Whether it is NetCDF, GRIB or Zarr."""
    if is_zarr(path):
        return True
    head = first_bytes(path)
    return is_netcdf(head) or is_grib(head)
