"""From what a user names (files, folders, patterns, archives) to the files to read."""

import glob
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from critwin.errors import InputError
from critwin.io.files.archives import Unpacker, is_archive
from critwin.io.files.opening import first_bytes, holds_arrays, is_gzip, is_zarr
from critwin.io.source import Source
from critwin.io.tables.opening import is_table
from critwin.io.tables.pypsa import without_companions
from critwin.support.values import listing

__all__ = ["Finder"]

_CLUTTER = re.compile(r"[.~].*|__MACOSX|Thumbs\.db|desktop\.ini|.*\.idx")
_PAPERWORK = re.compile(r"(readme|licen[cs]e|notice|source)(\.\w+)?|.*\.(md|pdf|html?|geojson)", re.IGNORECASE)
_DEEPEST_ARCHIVE = 3


@dataclass
class Finder:
    unpacker: Unpacker
    settings: Collection[Path]
    """Files that serve another purpose, such as the site table."""
    notes: list[str] = field(default_factory=list)
    archive_of: dict[Path, Path] = field(default_factory=dict)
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
            path = self.unpacker.gunzip(path)
        if not is_archive(path, head):
            return [path]
        if depth == _DEEPEST_ARCHIVE:
            raise InputError(f"{path.name} lies within several zip files. Unpack them yourself.")
        members = self._data_in(self.unpacker.unzip(path), path.name, depth + 1)
        self.archive_of |= dict.fromkeys(members, path)
        return members

    def credited(self, source: Source) -> Source:
        """The source with the names of the zip files that the user knows, in place of their members'."""
        if not any(path in self.archive_of for path in source.paths):
            return source
        return replace(
            source, files=tuple(dict.fromkeys(self.archive_of.get(path, path).name for path in source.paths))
        )

    def _data_in(self, folder: Path, label: str, depth: int) -> list[Path]:
        """A folder's grids or, if it has none, its tables."""
        entries = self._entries(folder) if folder.is_dir() else []
        found = [file for entry in entries for file in ([entry] if is_zarr(entry) else self.files(entry, depth))]
        if data := [path for path in found if holds_arrays(path)]:
            others = [path for path in found if path not in data]
        else:
            others = [path for path in found if not is_table(first_bytes(path))]
            data = without_companions([path for path in found if path not in others])
        if not data:
            raise InputError(f"{label} holds no tables, NetCDF, GRIB or Zarr. Check that it is the right one.")
        if others:
            self.notes.append(f"Left out {listing(path.name for path in others)} in {label}.")
        return data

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
        return not is_other and path.resolve() not in self.settings
