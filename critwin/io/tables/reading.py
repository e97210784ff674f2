"""How one table is read: all that detection found or the options said, and the same in words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal

import pandas as pd

from critwin.io.prepare.time_axis import duration
from critwin.io.tables.rows import Row
from critwin.support.values import listing

__all__ = ["CONVENTIONS", "OWN_ZONE", "PREAMBLE", "Header", "Reading", "SiteColumns", "TimeColumns", "ValueColumn"]

OWN_ZONE, PREAMBLE = "given with each time", "the lines above the header"
"""Two of the sources of a zone."""
CONVENTIONS = {
    "clock": "as written",
    "hour-ending": "hours 1 to 24, each at its end",
    "period": "periods numbered from midnight",
    "end": "ends of intervals, moved to their starts",
    "rows": "rows counted from the first time",
}


@dataclass(frozen=True)
class Header:
    """What stands above the data. Each list has an entry per column."""

    names: list[str]
    rows: list[Row]
    preamble: list[Row]
    first_row: int
    """The position in the table's head at which data starts."""
    units: list[str]
    """From a row of units."""
    words: list[str]
    """All that the header's rows say of the column."""
    about: dict[str, list[str]] = field(default_factory=dict)
    """Rows that describe each column's site, such as its height, by their names in a site table."""
    has_margin: bool = False
    """Whether remarks stand to the right of the columns."""


@dataclass(frozen=True)
class TimeColumns:
    parts: dict[str, int]
    """The column of each part: date (perhaps with its time of day), year, month, day, day_of_year, hour (or time of
    day), minute, period, zone, or count (of steps)."""
    convention: str | None = None
    """One of the choices of --time-convention. None leaves it to the cells."""
    across: str = ""
    """The part that runs across the columns, if any: year, hour or period."""
    across_columns: dict[int, str] = field(default_factory=dict)
    spare: frozenset[int] = frozenset()
    """Other columns that only repeat the time."""
    zone: str | None = None
    """Of the times that name none."""
    zone_source: str = ""
    start: datetime | None = None
    step: timedelta | None = None
    says_end: bool = False
    """Whether the header says that the times end their intervals."""
    marks: Literal["start", "end", ""] = ""
    """Which end of its interval a time is once it is read, if that is known."""
    has_year: bool = True


@dataclass(frozen=True)
class SiteColumns:
    """The columns that tell a table's rows apart. Without any, each row has all sites."""

    ids: tuple[int, ...] = ()
    labels: tuple[int, ...] = ()
    """Text that becomes part of the id only if rows of one time differ in nothing else."""
    about: dict[str, int] = field(default_factory=dict)
    """By their names in a site table, and "unit"."""
    where: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """The values or patterns, one of which a row must have to be read."""

    @property
    def keys(self) -> list[int]:
        return list(dict.fromkeys([*self.ids, *self.labels, *self.about.values()]))


@dataclass(frozen=True)
class ValueColumn:
    position: int
    name: str
    """Without its unit."""
    unit: str = ""
    scale: float = 1
    quantity: str = ""
    """For weather, its name among a grid's variables, such as wind_speed_80m or ghi."""
    technology: str = ""
    height_m: float | None = None
    part: int | None = None
    """Where a cell packs several numbers, which of them."""


@dataclass(frozen=True)
class Reading:
    label: str
    header: Header
    times: TimeColumns
    sites: SiteColumns = field(default_factory=SiteColumns)
    values: tuple[ValueColumn, ...] = ()
    values_are: Literal["sites", "one quantity", "weather", "demand"] = "sites"
    """Whether each column is a site (of each row's place), the only one needs no name, they make one weather, or they
    are parts of a demand, whose every digit is kept."""
    place: dict[str, str] = field(default_factory=dict)
    """What the preamble says of the site, by the names in a site table."""
    decimal: str | None = None
    """The decimal mark, where the other one parts thousands."""
    missing: tuple[str, ...] = ()
    """Words for no value. The usual ones need not be listed, and are added once they are met."""
    notes: tuple[str, ...] = ()
    refusal: str = ""
    """Why it cannot be carried out. The rest then shows how far detection came."""

    @property
    def value_positions(self) -> list[int]:
        return list(self.times.across_columns) or [value.position for value in self.values]

    @property
    def roles(self) -> dict[int, str]:
        """By column: time, site, values, filter or a site table's name. The others are not read."""
        roles = {at: name for name, at in self.sites.about.items()}
        roles |= dict.fromkeys(self.sites.where, "filter") | dict.fromkeys(self.sites.ids, "site")
        roles |= dict.fromkeys(self.value_positions, "values")
        return roles | dict.fromkeys(self.times.parts.values(), "time")

    def in_words(self) -> dict[str, str]:
        lines = [str(row.line) for row in self.header.rows if row.line]
        roles = self.roles
        unread = [name or f"#{at + 1}" for at, name in enumerate(self.header.names) if at not in roles]
        words = {
            "header": f"line{'s' if len(lines) > 1 else ''} {listing(lines, 8)}" if lines else "",
            "time": self._time_in_words(),
            "zone": self._zone_in_words(),
            "sites": self._sites_in_words(),
            "rows": listing(
                f"{self.header.names[at]} is {' or '.join(texts)}" for at, texts in self.sites.where.items()
            ),
            "values": listing(value.name for value in self.values),
            "unit": listing(dict.fromkeys(map(_unit_in_words, self.values))),
            "numbers": f"decimal mark {self.decimal!r}, with thousands separators" if self.decimal else "",
            "missing": listing(map(repr, self.missing)),
            "not read": listing(unread, 10),
        }
        return {part: text for part, text in words.items() if text}

    def _time_in_words(self) -> str:
        times = self.times
        columns = listing(self.header.names[at] or f"#{at + 1}" for part, at in times.parts.items() if part != "zone")
        step = f"steps of {duration(pd.Timedelta(times.step))}" if times.step else ""
        if times.convention == "rows":
            start = f"from {times.start:%Y-%m-%d %H:%M}" if times.start else "with no first time"
            return ", ".join(filter(None, [f"rows numbered by {columns}" if columns else "rows counted", start, step]))
        across = f"a column for each {times.across}" if times.across else ""
        convention = CONVENTIONS[times.convention or "clock"]
        return ", ".join(filter(None, [columns, across, convention, step if times.convention == "period" else ""]))

    def _zone_in_words(self) -> str:
        times = self.times
        if times.zone and not times.zone_source.startswith(OWN_ZONE):
            return f"{times.zone}, from {times.zone_source}"
        if "zone" in times.parts:
            return f"from the column {self.header.names[times.parts['zone']]}"
        return times.zone_source or "not stated, so UTC"

    def _sites_in_words(self) -> str:
        ids = listing(self.header.names[at] for at in self.sites.ids)
        if not ids and {"lat", "lon"} <= set(self.sites.about):
            ids = "latitude and longitude"
        if self.values_are == "sites":
            return f"each column of values, for each {ids}" if ids else "one for each column of values"
        return f"one for each {ids}" if ids else f"one{_place_in_words(self.place)}"


def _place_in_words(place: Mapping[str, str]) -> str:
    return f", at {place['lat']}, {place['lon']}" if "lat" in place else ""


def _unit_in_words(value: ValueColumn) -> str:
    unit = "capacity factor" if value.unit == "1" else value.unit or "not stated"
    return unit if value.scale == 1 else f"{unit} (× {value.scale:g})"
