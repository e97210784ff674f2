"""A column of times, as text, to UTC."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.options import ReadOptions, find_zone
from critwin.io.tables.dates import read_date, read_dates
from critwin.io.tables.rows import column_key
from critwin.io.tables.zones import to_utc

__all__ = ["Stamps", "has_clock", "is_time", "names_time", "parse_times", "read_times"]

_NAMES = re.compile(
    r"((utc|local|valid|start)_?)?"
    r"(time|times|date|date_?time|time_?stamp|snapshots?|datum|zeit|zeitstempel|fecha)"
    r"(_(utc|gmt|local|ces?t|europe|america|asia|africa|australia)\w*)?"
)
_STAMP = re.compile(
    r"(.+?)(?:(?:T|,? +|_)(\d\d?(?:[:h.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?)(?: ?[ap]\.?m\.?)?"
    r"|\d\d? ?[ap]m|(?<=\dT)\d\d|(?<=\d{4}-\d\d-\d\d )\d\d)"
    r" ?(Z|UTC|GMT|CES?T|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T :_]?(\d\d):?(\d\d)?:?(\d\d)?(Z|[+-][\d:]+)?")
_CLOCK = re.compile(r"(\d+)[:h.]?(\d\d)?[:.]?(\d\d(?:\.\d+)?)? ?([ap])?[.m]*")
_HEADER_ZONE = re.compile(
    r"(?:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?|(?<![a-z])CET|(?:Europe|America|Asia|Africa|Australia)/[\w/-]+",
    re.IGNORECASE,
)
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2}
# How programs count time: a pattern for present-day counts, their unit, their origin and their name.
_COUNTS = (
    (re.compile(r"[1-7]\d{4}([.,]\d+)?"), 86400, "1899-12-30", "a spreadsheet's day numbers"),
    (re.compile(r"(\d|1[0-8])\d{8}(\.0*)?"), 1, "1970-01-01", "seconds since 1970"),
    (re.compile(r"([3-9]|1[0-8])\d{11}"), 0.001, "1970-01-01", "milliseconds since 1970"),
)


@dataclass(frozen=True)
class Stamps:
    """Times as a table has them. Those that named their zone are in UTC already."""

    time: pd.DatetimeIndex
    is_bare: NDArray[np.bool_]
    zone: str | None
    """Of the bare times."""
    notes: list[str]

    @property
    def may_repeat(self) -> bool:
        """Whether daylight saving may give two times one label."""
        return bool(self.is_bare.any() and self.zone and find_zone(self.zone).utcoffset(None) is None)

    def take(self, rows: NDArray[np.int32]) -> "Stamps":
        return replace(self, time=self.time[rows], is_bare=self.is_bare[rows])

    def in_utc(self, place: Callable[[int], str]) -> tuple[pd.DatetimeIndex, list[str]]:
        if not len(bare := np.flatnonzero(self.is_bare)):
            return self.time, self.notes
        values = self.time.to_numpy().copy()
        values[bare], notes = to_utc(self.time[bare], self.zone, lambda row: place(bare[row]))
        return pd.DatetimeIndex(values), self.notes + notes


def names_time(header: object) -> bool:
    """Whether a header is a usual name for the time."""
    return bool(_NAMES.fullmatch(column_key(header)))


def is_time(text: str) -> bool:
    """Whether a cell holds a date, with or without a time of day."""
    return len(text) >= 6 and any(read_date(_split(text)[0], order) for order in ("dmy", "mdy"))


def has_clock(text: str) -> bool:
    """Whether a cell holds a time of day after its date."""
    return bool(_split(text)[1])


def read_times(
    texts: Sequence[str], header: str, options: ReadOptions, place: Callable[[int], str]
) -> tuple[pd.DatetimeIndex, list[str]]:
    """Times in UTC, and notes. `place` words a position for messages."""
    return parse_times(texts, header, options, place).in_utc(place)


def parse_times(texts: Sequence[str], header: str, options: ReadOptions, place: Callable[[int], str]) -> Stamps:
    zone = options.timezone or next(iter(_HEADER_ZONE.findall(header)), None)
    for pattern, seconds, origin, name in _COUNTS:
        if all(map(pattern.fullmatch, texts)):
            counts = np.array([float(text.replace(",", ".")) for text in texts])
            time = pd.Timestamp(origin) + pd.to_timedelta(np.rint(counts * seconds), unit="s")
            # Day numbers are local, and often saved with only five decimals.
            is_bare = np.full(len(time), seconds > 1)
            return Stamps(
                time.round("min") if seconds > 1 else time, is_bare, zone, [f"The times were read as {name}."]
            )

    def quoted(row: int) -> str:
        return f"{place(row)}: {texts[row][:40]!r}"

    parts = np.array([_split(text) for text in texts], object)
    codes, distinct = pd.factorize(parts[:, 0])
    dates, notes = read_dates(list(distinct), options.date_order, lambda code: quoted(int(np.argmax(codes == code))))
    clock, offset = (
        pd.Series(parts[:, at]).map({text: read(text) for text in set(parts[:, at])}).to_numpy(float)
        for at, read in ((1, _clock_seconds), (2, _offset_seconds))
    )
    zoned = parts[:, 2] != ""
    if (wrong := np.isnan(clock + offset)).any():
        raise InputError(f"{quoted(int(np.argmax(wrong)))} is not a time. Write it as in 2024-01-31 18:00.")
    time = pd.DatetimeIndex(dates).as_unit("s")[codes] + (clock - offset).round().astype("timedelta64[s]")
    if not zoned.all() and not zone and offset.any():
        raise InputError(
            f"{quoted(int(np.argmin(zoned)))} names no zone, while other times do. Add it, or set --timezone."
        )
    return Stamps(time, ~zoned, zone, notes)


def _split(text: str) -> tuple[str, str, str]:
    """Date, time of day and zone; the last two may be empty."""
    if match := _COMPACT.fullmatch(text):
        return match[1], ":".join(filter(None, match.group(2, 3, 4))), match[5] or ""
    match = _STAMP.fullmatch(text)
    return (match[1], match[2] or "", match[3] or "") if match else (text, "", "")


def _clock_seconds(text: str) -> float:
    match = _CLOCK.fullmatch(text.lower().replace(",", ".") or "0")
    if match is None:
        return np.nan
    hours, minutes, seconds = (float(part or 0) for part in match.group(1, 2, 3))
    if minutes >= 60 or seconds >= 60 or hours > (12 if match[4] else 24):
        return np.nan
    if match[4]:
        hours = hours % 12 + (12 if match[4] == "p" else 0)
    return hours * 3600 + minutes * 60 + seconds


def _offset_seconds(text: str) -> float:
    if not text or text.upper() in _ZONE_HOURS:
        return _ZONE_HOURS.get(text.upper(), 0) * 3600
    try:
        return (find_zone(text).utcoffset(None) or pd.Timedelta(0)).total_seconds()
    except InputError:
        return np.nan
