"""Opening users' files and telling their formats without their libraries, with every failure put in words."""

import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from critwin.errors import InputError
from critwin.io.limits import most_unpacked_bytes, size_text

__all__ = [
    "check_held_whole",
    "check_unpacked",
    "damaged",
    "first_bytes",
    "holds_arrays",
    "is_gzip",
    "is_netcdf",
    "is_zarr",
    "opened",
    "read_whole",
    "user_path",
]

_GZIP = b"\x1f\x8b"

_PIECE_BYTES = 2**22
# Real text packs about tenfold. Parsed, it takes many times its size in memory.
_MOST_PACKING = 100
_HELD_AT_ANY_PACKING = 16_000_000

_ZARR_FILES = ("zarr.json", ".zgroup", ".zmetadata")
_GRIB = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)


class _LimitedGzip(gzip.GzipFile):
    """Counts what it unpacks, since a gzip file declares its size only modulo 4 GB."""

    def _counted(self, data: bytes) -> bytes:
        check_unpacked(self.tell(), Path(self.name).name)
        return data

    def read(self, size: int | None = -1) -> bytes:
        return self._counted(super().read(size))

    def read1(self, size: int = -1) -> bytes:
        return self._counted(super().read1(size))


def check_unpacked(n_bytes: int, label: str) -> None:
    if n_bytes > (most := most_unpacked_bytes()):
        raise InputError(
            f"{label} unpacks to more than the limit of {size_text(most)}. Unpack it yourself, "
            "or raise the limit with the environment variable CRITWIN_MAX_UNPACKED_GB."
        )


def check_held_whole(n_bytes: int, path: Path, advice: str) -> None:
    """Refuse to hold `n_bytes` of a file's content in memory, if that is out of all proportion to the file."""
    if n_bytes > _HELD_AT_ANY_PACKING and n_bytes > _MOST_PACKING * path.stat().st_size:
        raise InputError(
            f"{path.name} unpacks to over {_MOST_PACKING} times its size, at least {size_text(n_bytes)}, "
            f"which would be held in memory. {advice}."
        )


def damaged(label: str) -> InputError:
    return InputError(f"{label} is cut short or damaged. Copy or download it again.")


def is_gzip(path: Path) -> bool:
    with opened(path) as file:
        return isinstance(file, gzip.GzipFile)


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """A file's content, unpacked if it is gzipped."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or a device. Save the data as a file first.")
        with path.open("rb") as file:
            yield cast(IO[bytes], _LimitedGzip(fileobj=file)) if file.peek(2)[:2] == _GZIP else file
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the path.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise damaged(path.name) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Check the path, its permissions and the disk."
        ) from None


def read_whole(path: Path) -> bytes:
    content = bytearray()
    with opened(path) as file:
        while piece := file.read(_PIECE_BYTES):
            content += piece
            check_held_whole(len(content), path, "Check that it is the right file; if so, unpack it yourself")
    return bytes(content)


def user_path(text: str | os.PathLike[str]) -> Path:
    """With ~ expanded. `Path.expanduser` would raise for an unknown user."""
    path = Path(os.path.expanduser(text))  # noqa: PTH111
    try:
        path.exists()
    except OSError as fault:
        raise InputError(f"{str(text)[:60]!r} cannot be opened ({fault.strerror}). Check the path.") from None
    return path


def first_bytes(path: Path) -> bytes:
    """Enough of a file's content to tell what it is."""
    with opened(path) as file:
        head = file.read(4096)
    if not head:
        raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
    return head


def is_netcdf(head: bytes) -> bool:
    return head[:4] in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def _is_grib(head: bytes) -> bool:
    """A bulletin's header may come before the first message."""
    return not head.startswith(b"PK\x03\x04") and bool(_GRIB.search(head[:128]))


def is_zarr(path: Path) -> bool:
    return path.is_dir() and any((path / name).is_file() for name in _ZARR_FILES)


def holds_arrays(path: Path) -> bool:
    """Whether it is NetCDF, GRIB or Zarr."""
    if is_zarr(path):
        return True
    head = first_bytes(path)
    return is_netcdf(head) or _is_grib(head)
