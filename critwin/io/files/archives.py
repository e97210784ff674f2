"""Unpacking zip and gzip files into a temporary folder, within the limit on their size."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from critwin.errors import InputError
from critwin.io.files.opening import check_unpacked, opened
from critwin.io.limits import check_room
from critwin.support.folders import cache_folder
from critwin.support.progress import Progress
from critwin.support.scratch import scratch_folder

__all__ = ["Unpacker", "is_archive"]

_WORKBOOK_MEMBERS = {"[Content_Types].xml", "META-INF/manifest.xml"}
_PIECE_BYTES = 2**22


def is_archive(path: Path, head: bytes) -> bool:
    """Whether it is a zip file other than a workbook."""
    if head[:4] not in (b"PK\x03\x04", b"PK\x05\x06"):
        return False
    with _in_words(path), zipfile.ZipFile(path) as archive:
        return _WORKBOOK_MEMBERS.isdisjoint(archive.namelist())


class Unpacker:
    """What it unpacks lasts as long as `stack`, and counts towards one limit."""

    def __init__(self, stack: ExitStack, progress: Progress) -> None:
        self._stack, self._progress = stack, progress
        self._written = 0

    def unzip(self, path: Path) -> Path:
        """The folder of the archive's members."""
        with _in_words(path), zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            if any(member.flag_bits & 1 for member in members):
                raise InputError(f"{path.name} is protected by a password. Unpack it yourself.")
            size = sum(member.file_size for member in members)
            folder, before = self._folder(path, size), self._written
            for member in members:
                # No name may lead out of the folder.
                parts = [part for part in re.split(r"[\\/:]", member.filename) if part.strip(". ")]
                target = folder.joinpath(*parts or ["member"])
                if target.exists():
                    raise InputError(f"{path.name} holds {target.name} twice. Unpack it yourself, and keep one.")
                with archive.open(member) as content:
                    self._copy(content, target, path)
                self._progress(f"Unpacking {path.name}", (self._written - before) / size if size else 1)
        return folder

    def gunzip(self, path: Path) -> Path:
        """The content, under the same name."""
        with _in_words(path), path.open("rb") as file:
            file.seek(-4, 2)
            declared = int.from_bytes(file.read(), "little")
        # A file that is cut short ends in any four bytes, and deflate packs 1,032 to one at best.
        target = self._folder(path, min(declared, 1032 * path.stat().st_size)) / path.name
        with opened(path) as content, _in_words(path):
            self._copy(content, target, path)
        return target

    def _folder(self, path: Path, size: int) -> Path:
        check_unpacked(self._written + size, path.name)
        check_room(cache_folder(), size, f"Unpacking {path.name}")
        return scratch_folder(self._stack) / path.stem

    def _copy(self, content: IO[bytes], target: Path, archive: Path) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while piece := content.read(_PIECE_BYTES):
                self._written += len(piece)
                check_unpacked(self._written, archive.name)
                file.write(piece)


@contextmanager
def _in_words(path: Path) -> Iterator[None]:
    damaged = InputError(f"{path.name} is cut short or damaged. Copy or download it again.")
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise damaged from None
    except NotImplementedError:
        raise InputError(f"{path.name} is packed in a way that critwin cannot read. Unpack it yourself.") from None
    except OSError as error:
        if error.strerror is None:
            raise damaged from None
        raise InputError(
            f"{path.name} cannot be unpacked into {cache_folder()} ({error.strerror}). "
            "Unpack it yourself, or set CRITWIN_HOME to a folder with room."
        ) from None
