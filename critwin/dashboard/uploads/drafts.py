"""Uploaded files on their way to becoming a data set. A draft is a folder, named by its page's secret token."""

import re
import shutil
import time
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.form_words import in_form_words
from critwin.io.limits import check_room, most_upload_bytes, size_text
from critwin.io.loading import load
from critwin.io.source import without_extension
from critwin.io.store import write_stored
from critwin.io.store.datasets import close_file, open_file
from critwin.support.folders import cache_folder, remove_abandoned
from critwin.support.progress import Progress
from critwin.support.values import counted, listing

__all__ = ["PREVIEW_ID", "ROLES", "Draft"]

ROLES = {
    "data": "Time series",
    "demand": "Demand",
    "sites": "Site table",
    "power_curve": "Power curve",
    "geojson": "Region outlines",
}
_TOKEN = re.compile(r"[0-9a-f]{32}")
PREVIEW_ID = re.compile(rf"draft\.({_TOKEN.pattern})\.(\d{{1,20}})")
_GONE = "These files are no longer on the server. Discard them, and drop them again."
_KEPT_SECONDS = 86_400
_MOST_FILES = 5000


@dataclass(frozen=True)
class Draft:
    token: str

    @property
    def _folder(self) -> Path:
        if not _TOKEN.fullmatch(self.token):
            raise InputError(_GONE)
        return cache_folder() / "drafts" / self.token

    def path(self, name: str) -> Path:
        """Where a file of this name goes: always directly within the draft, whatever the name holds."""
        plain = re.sub(r'[\x00-\x1f/\\:*?"<>|]|[\ud800-\udfff]', "_", unicodedata.normalize("NFC", name)).strip(" .")
        plain = plain.encode()[-200:].decode(errors="ignore") or "file"
        is_device = re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", plain.split(".")[0].lower())
        return self._folder / "files" / (f"_{plain}" if is_device else plain)

    def files(self) -> list[Path]:
        """Those that have arrived whole, in that order."""
        return sorted((self._folder / "files").glob("*"), key=lambda path: (path.stat().st_mtime_ns, path.name))

    def receive(self, name: str, size: int, offset: int, piece: bytes) -> None:
        """Write a piece of a file of `size` bytes. A file that is too large is refused at its first piece."""
        path, arriving = self.path(name), self._folder / "arriving"
        try:
            if offset == 0:
                remove_abandoned(self._folder.parent, _KEPT_SECONDS, "files")
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                path.unlink(missing_ok=True)
                arriving.write_bytes(b"")
            sizes = [other.stat().st_size for other in path.parent.iterdir()]
            if (total := sum(sizes) + size) > most_upload_bytes() or len(sizes) >= _MOST_FILES:
                raise InputError(
                    f"With {name}, the upload is {size_text(total)} in {counted(len(sizes) + 1, 'file')}; the limit is "
                    f"{size_text(most_upload_bytes())} in {_MOST_FILES:,}. Upload less, or use critwin import."
                )
            if not 0 <= offset <= arriving.stat().st_size or offset + len(piece) > size:
                raise InputError(f"{name} arrived incomplete. Drop it again.")
            check_room(path.parent, size - offset, name)
            with arriving.open("r+b") as file:
                file.seek(offset)
                file.write(piece)
            if offset + len(piece) == size:
                arriving.replace(path)
        except OSError as error:
            raise InputError(
                f"The server cannot keep {name}: {error.strerror}. Check its disk, and drop it again."
            ) from error

    def read(
        self, roles: Mapping[str, str], options: Mapping[str, Any], progress: Progress, showing: Dataset | None = None
    ) -> str:
        """Convert the files, each in its role, and return the id of the preview. No option may name a path.

        If none is a time series, they are added to a copy of the data set that is `showing`.
        """
        paths = {role: [self.path(name) for name in roles if roles[name] == role] for role in ROLES}
        if not all(self.path(name).is_file() for name in roles):
            raise InputError(_GONE)
        series, demand = paths.pop("data"), paths.pop("demand")
        if not series and (showing is None or paths["power_curve"]):
            raise InputError("None of these files is a time series. Drop one too, or change what a file is.")
        for role, several in paths.items():
            if len(several) > 1:
                names = listing(path.name for path in several)
                raise InputError(
                    f"{names} are each marked “{ROLES[role]}”. Only one can be: remove or merge the others."
                )
        number = time.time_ns()
        for earlier in self._folder.glob("*.nc"):
            with suppress(OSError):
                if int(earlier.stem) < number:
                    close_file(earlier)
                    earlier.unlink()
        try:
            others = {role: one[0] for role, one in paths.items() if one}
            data = load(series or showing, demand=demand or None, progress=progress, **others, **options)
            if not series:
                added = listing((without_extension(self.path(name).name) for name in roles), 2)
                data = replace(data, provenance=replace(data.provenance, name=f"{data.provenance.name}, with {added}"))
            progress("Storing", 0.99)
            write_stored(data, self._folder / f"{number}.nc")
        except InputError as mistake:
            message = re.sub(re.escape(str(self._folder / "files")) + r"[/\\]?", "", str(mistake))
            if not (series or demand):
                message += " If these files are not for the data set that is showing, drop their time series too."
            raise InputError(in_form_words(message)) from None
        return f"draft.{self.token}.{number}"

    def preview(self, number: int) -> Dataset:
        try:
            return open_file(self._folder / f"{number}.nc")
        except FileNotFoundError:
            raise InputError(_GONE) from None

    def remove(self, name: str) -> None:
        with suppress(OSError):
            self.path(name).unlink()

    def discard(self) -> None:
        with suppress(InputError):
            for preview in self._folder.glob("*.nc"):
                close_file(preview)
            shutil.rmtree(self._folder, ignore_errors=True)
