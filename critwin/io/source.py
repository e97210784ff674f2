"""What every reader returns: a description of the data, and a way to read some of its rows."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import site_index
from critwin.errors import InputError
from critwin.support.values import counted, listing

__all__ = [
    "Block",
    "Rows",
    "Source",
    "moment",
    "place_id",
    "site_ids",
    "site_of_file",
    "some_sites",
    "without_extension",
]

_EXTENSION = r"(\.[a-zA-Z]\w{0,6})?(\.gz)?$"
_DATES_AND_EXTENSION = re.compile(r"[\W_]*(?<!\d)(19|20)\d\d([-_]?\d\d){0,2}(?!\d)|" + _EXTENSION)

Rows = slice | NDArray[np.intp]
Block = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class Source:
    """Values as their origin has them, not yet checked or converted."""

    label: str
    """What messages call it."""
    origin: str
    time: pd.DatetimeIndex
    """UTC without a zone, in the order of the rows."""
    sites: pd.DataFrame
    """As `Dataset.sites`, with `height_m`, `technology` and `sun_offset_h` where the origin states them."""
    units: tuple[str, ...]
    """For each site, as the origin spells it; empty where it states none."""
    read: Callable[[Rows], Block]
    """Rows by site, with NaN for no data. The block may be the user's own array: never write to it."""
    description: str = ""
    """Titles and variable names, which may hint at what the values are."""
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    synthetic: bool = False
    paths: tuple[Path, ...] = ()
    """Where its files are, which tells groups of files apart and names their regions."""
    tolerance: float = 0.0
    """How far two files may differ on one value, as packed files do."""
    lacks_leap_days: bool = False
    """Whether its calendar has no 29 February, which is then no gap to bridge."""
    times_end_steps: bool = False
    """Whether it says that each time is the end of its step, as with hours 1 to 24."""
    companions: Mapping[str, Callable[[Rows], Block]] = field(default_factory=dict)
    """What is known beside global irradiance, each read like `read`, with NaN at the sites that lack it:
    "direct_normal", and "direct" and "diffuse" on the horizontal, in W/m²; the air's "temperature", in °C."""

    readings: Mapping[str, dict[str, str]] = field(default_factory=dict)
    """How each table was read, in words, by its file's name."""

    def companion(self, name: str) -> "Source":
        """One of the companions as a source of its own, which has only gaps if there is no such companion."""

        def nothing(rows: Rows) -> Block:
            return np.full((len(self.time[rows]), len(self.sites)), np.nan, np.float32)

        return replace(self, read=self.companions.get(name, nothing), companions={})

    def take(self, positions: NDArray[np.intp]) -> Block:
        """The rows at `positions`, as a slice where possible, since files and arrays read those fastest."""
        is_run = (np.diff(positions) == 1).all()
        return self.read(slice(int(positions[0]), int(positions[-1]) + 1) if is_run else positions)

    def on_axis(self, time: pd.DatetimeIndex, positions: NDArray[np.intp]) -> "Source":
        """The rows at `positions` under the times `time`. Position -1 gives an empty row."""

        def read(rows: Rows) -> Block:
            wanted = positions[rows]
            present = wanted >= 0
            if present.all():
                return self.take(wanted)
            block = np.full((len(wanted), len(self.sites)), np.nan)
            if present.any():
                block[present] = self.take(wanted[present])
            return block

        companions = {name: self.companion(name).on_axis(time, positions).read for name in self.companions}
        return replace(self, time=time, read=read, companions=companions)

    def keeping(self, kept: NDArray[np.bool_]) -> "Source":
        """Only the sites whose flag is set."""
        if kept.all():
            return self
        return replace(
            self,
            sites=self.sites[kept],
            units=tuple(compress(self.units, kept)),
            read=lambda rows: self.read(rows)[:, kept],
            companions={name: self.companion(name).keeping(kept).read for name in self.companions},
        )

    def with_ids(self, ids: Iterable[str]) -> "Source":
        """Its sites under other ids. A name that was only the id changes with it."""
        sites, index = self.sites, site_index(ids)
        names = sites["name"].where(sites["name"] != sites.index, index)
        return replace(self, sites=sites.assign(name=names).set_axis(index))

    def noting(self, *notes: str) -> "Source":
        return replace(self, notes=(*self.notes, *notes))


def without_extension(file_name: str) -> str:
    return re.sub(_EXTENSION, "", file_name, count=1)


def site_of_file(path: Path | None) -> str:
    """The id of a file's only site. The files of one site's years differ only in their dates."""
    return _DATES_AND_EXTENSION.sub("", path.name if path else "").strip("_- ") or "site"


def moment(time: pd.Timestamp) -> str:
    """A time as messages show it."""
    return time.isoformat(" ", "seconds" if time.second else "minutes")


def some_sites(ids: pd.Index) -> str:
    """Sites as messages name them: "2 sites (A and B)"."""
    return f"{counted(len(ids), 'site')} ({listing(ids, 4)})"


def place_id(lat: float, lon: float) -> str:
    """An id such as "48.25N_4.50W": two decimals, or up to four, so that it does not depend on other sites."""
    north, east = (text[:-2] + text[-2:].rstrip("0") for text in (f"{abs(lat):.4f}", f"{abs(lon):.4f}"))
    return f"{north}{'S' if lat < 0 else 'N'}_{east}{'W' if lon < 0 else 'E'}"


def site_ids(names: Iterable[object], label: str) -> list[str]:
    """Names as site ids: text, trimmed and distinct."""
    texts = (name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in names)
    # macOS may store an accent apart from its letter, which looks the same but compares unequal.
    ids = pd.Index([unicodedata.normalize("NFC", text).strip() for text in texts])
    if ids.empty:
        raise InputError(f"{label} has no sites. It needs a series of values for each site.")
    if "" in ids:
        raise InputError(f"{label} has a site without an id. Give each site one.")
    if ids.has_duplicates:
        repeated = listing(map(repr, ids[ids.duplicated()].unique()))
        raise InputError(f"{label} has the site {repeated} more than once. Give each site an id of its own.")
    return list(ids)
