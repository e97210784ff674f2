"""From what a user names (files, folders, patterns, archives) to the files to read."""

import glob
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import IO

from critwin.errors import InputError
from critwin.io.files.opening import check_unpacked, damaged, first_bytes, holds_arrays, is_gzip, is_zarr, opened
from critwin.io.files.series_or_not import may_be_series
from critwin.io.limits import check_room
from critwin.io.options import ReadOptions
from critwin.io.source import Source
from critwin.io.tables.opening import is_table
from critwin.io.tables.pypsa import without_companions
from critwin.support.folders import cache_folder, scratch_folder
from critwin.support.progress import Progress
from critwin.support.values import listing

__all__ = ["Finder"]

_CLUTTER = re.compile(r"[.~].*|__MACOSX|Thumbs\.db|desktop\.ini|.*\.idx")
_PAPERWORK = re.compile(r"(readme|licen[cs]e|notice|source)(\.\w+)?|.*\.(md|pdf|html?|geojson)", re.IGNORECASE)
_DEEPEST_ARCHIVE = 3

_WORKBOOK_MEMBERS = {"[Content_Types].xml", "META-INF/manifest.xml"}
_PIECE_BYTES = 2**22


class Finder:
    def __init__(
        self,
        stack: ExitStack,
        progress: Progress,
        side_files: Collection[Path] = (),
        options: ReadOptions | None = None,
    ) -> None:
        """`side_files` serve another purpose, such as the site table."""
        self._unpacker, self._side_files = _Unpacker(stack, progress), side_files
        self._may_be_series = cache(partial(may_be_series, options=options or ReadOptions()))
        self.notes: list[str] = []
        self._archive_of: dict[Path, Path] = {}
        """For each unpacked member, the zip file that the user named."""

    def files(self, path: Path, depth: int = 0) -> list[Path]:
        """The files and Zarr folders that a path stands for."""
        if not path.exists() and re.search(r"[*?\[]", str(path)):
            # The shells of Windows leave patterns to the program.
            matches = [Path(match) for match in sorted(glob.glob(str(path), recursive=True))]  # noqa: PTH207
            if not (matches := list(filter(self._is_wanted, matches))):
                raise InputError(f"No file matches {path}. Check the path.")
            return [file for match in matches for file in self.files(match)]
        if path.is_dir():
            return self._data_in(path, path.absolute().name, depth)
        head = first_bytes(path)
        if is_gzip(path):
            # Text is read as a stream; the rest needs to jump about in a file.
            if not (holds_arrays(path) or head.startswith(b"PK\x03\x04")):
                return [path]
            path = self._unpacker.gunzip(path)
        if not _is_archive(path, head):
            return [path]
        if depth == _DEEPEST_ARCHIVE:
            raise InputError(f"{path.name} lies within several zip files. Unpack them yourself.")
        members = self._data_in(self._unpacker.unzip(path), path.name, depth + 1)
        self._archive_of |= dict.fromkeys(members, path)
        return members

    def credited(self, source: Source) -> Source:
        """The source with the names of the zip files that the user knows, in place of their members'."""
        if not any(path in self._archive_of for path in source.paths):
            return source
        return replace(
            source, files=tuple(dict.fromkeys(self._archive_of.get(path, path).name for path in source.paths))
        )

    def _data_in(self, folder: Path, label: str, depth: int) -> list[Path]:
        """A folder's grids or, if it has none, its time series."""
        entries = self._entries(folder) if folder.is_dir() else []
        found = [file for entry in entries for file in ([entry] if is_zarr(entry) else self.files(entry, depth))]
        if data := [path for path in found if holds_arrays(path)]:
            others = _without(found, data)
        else:
            candidates = without_companions(found)
            data = [path for path in candidates if is_table(first_bytes(path))]
            if candidates == found:  # Else it is a PyPSA network, whose series has its times in another file.
                data = self._series_among(candidates, data)
            others = _without(candidates, data)
        if not data:
            raise InputError(f"{label} holds no tables, NetCDF, GRIB or Zarr. Check that it is the right one.")
        if others:
            self.notes.append(f"Left out {listing(path.name for path in others)} in {label}.")
        return data

    def _series_among(self, paths: list[Path], tables: list[Path]) -> list[Path]:
        """The time series, with any file that seems a damaged one, so that it is refused. If none is, all tables."""
        families: dict[str, list[Path]] = {}
        for path in tables:
            families.setdefault(_family(path), []).append(path)
        kept = set(families)
        if len(families) > 1:
            kept = {name for name, members in families.items() if any(map(self._may_be_series, members))} or kept
        suffixes = {path.suffix for name in kept for path in families[name]} - {"", ".gz"}
        garbled = {path for path in _without(paths, tables) if path.suffix in suffixes}
        return [path for path in paths if _family(path) in kept or path in garbled]

    def _entries(self, folder: Path) -> list[Path]:
        if is_zarr(folder):
            return [folder]
        try:
            entries = sorted(filter(self._is_wanted, folder.iterdir()))
        except OSError as error:
            raise InputError(f"{folder} cannot be read ({error.strerror}). Check its permissions.") from None
        # A link to a folder may lead round in a circle.
        entries = [entry for entry in entries if not (entry.is_symlink() and entry.is_dir()) or is_zarr(entry)]
        return [path for entry in entries for path in (self._entries(entry) if entry.is_dir() else [entry])]

    def _is_wanted(self, path: Path) -> bool:
        is_other = _CLUTTER.fullmatch(path.name) or (_PAPERWORK.fullmatch(path.name) and path.is_file())
        return not is_other and path.resolve() not in self._side_files


def _family(path: Path) -> str:
    """Files whose names differ only in their numbers, such as years, hold the same kind of thing."""
    return re.sub(r"\d+", "0", path.name)


def _without(paths: list[Path], unwanted: list[Path]) -> list[Path]:
    left_out = set(unwanted)
    return [path for path in paths if path not in left_out]


def _is_archive(path: Path, head: bytes) -> bool:
    """Whether it is a zip file other than a workbook."""
    if head[:4] not in (b"PK\x03\x04", b"PK\x05\x06"):
        return False
    with _in_words(path), zipfile.ZipFile(path) as archive:
        return _WORKBOOK_MEMBERS.isdisjoint(archive.namelist())


class _Unpacker:
    """Unpacks zip and gzip files into folders that last as long as `stack`, within one limit on their size."""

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
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise damaged(path.name) from None
    except NotImplementedError:
        raise InputError(f"{path.name} is packed in a way that critwin cannot read. Unpack it yourself.") from None
    except OSError as error:
        if error.strerror is None:
            raise damaged(path.name) from None
        raise InputError(
            f"{path.name} cannot be unpacked into {cache_folder()} ({error.strerror}). "
            "Unpack it yourself, or set CRITWIN_HOME to a folder with room."
        ) from None
