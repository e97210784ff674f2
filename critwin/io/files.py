"""Opening users' files, with every failure put in words."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from critwin.errors import InputError

__all__ = ["first_bytes", "opened"]


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """A file's content, unpacked if it is gzipped."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or a device. Save the data as a file first.")
        with path.open("rb") as file:
            yield cast(IO[bytes], gzip.GzipFile(fileobj=file)) if file.peek(2)[:2] == b"\x1f\x8b" else file
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the path.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path.name} is cut short or damaged. Copy or download it again.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Check the path, its permissions and the disk."
        ) from None


def first_bytes(path: Path) -> bytes:
    """Enough of a file's content to tell what it is."""
    with opened(path) as file:
        head = file.read(4096)
    if not head:
        raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
    return head
