"""A column of times, as text, to UTC."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from critwin.errors import InputError
from critwin.io.options import ReadOptions, find_zone
from critwin.io.tables.dates import read_date, read_dates
from critwin.io.tables.text import column_key
from critwin.io.tables.zones import to_utc

__all__ = ["has_clock", "is_time", "names_time", "read_times"]

_NAMES = re.compile(
    r"((utc|local|valid|start)_?)?"
    r"(time|times|date|date_?time|time_?stamp|snapshots?|datum|zeit|zeitstempel|fecha)"
    r"(_(utc|gmt|local|cet)\w*)?"
)
_STAMP = re.compile(
    r"(.+?)(?:(?:T|,? +|_)(\d\d?(?:[:h.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?)(?: ?[ap]\.?m\.?)?"
    r"|\d\d? ?[ap]m|(?<=\dT)\d\d|(?<=\d{4}-\d\d-\d\d )\d\d)"
    r" ?(Z|UTC|GMT|CES?T|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T :_]?(\d\d):?(\d\d)?:?(\d\d)?(Z|[+-][\d:]+)?")
_CLOCK = re.compile(r"(\d+)[:h.]?(\d\d)?[:.]?(\d\d(?:\.\d+)?)? ?([ap])?[.m]*")
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2}
# How programs count time: a pattern for present-day counts, their unit, their origin and their name.
_COUNTS = (
    (re.compile(r"[1-7]\d{4}([.,]\d+)?"), 86400, "1899-12-30", "a spreadsheet's day numbers"),
    (re.compile(r"(\d|1[0-8])\d{8}(\.0*)?"), 1, "1970-01-01", "seconds since 1970"),
    (re.compile(r"([3-9]|1[0-8])\d{11}"), 0.001, "1970-01-01", "milliseconds since 1970"),
)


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
    zone = re.search(r"(?:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?", header, re.IGNORECASE)
    for pattern, seconds, origin, name in _COUNTS:
        if all(map(pattern.fullmatch, texts)):
            counts = np.array([float(text.replace(",", ".")) for text in texts])
            time = pd.Timestamp(origin) + pd.to_timedelta(np.rint(counts * seconds), unit="s")
            if seconds > 1:  # Day numbers are often saved with only five decimals.
                time, notes = to_utc(time.round("min"), options.timezone, place, zone[0] if zone else None)
                return time, [f"The times were read as {name}.", *notes]
            return time, [f"The times were read as {name}."]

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
    if zoned.all():
        return time, notes
    bare = np.flatnonzero(~zoned)
    if zoned.any() and not options.timezone and not zone and offset.any():
        raise InputError(f"{quoted(bare[0])} names no zone, while other times do. Add it, or set --timezone.")
    placed, zone_notes = to_utc(time[bare], options.timezone, lambda row: place(bare[row]), zone[0] if zone else None)
    values = time.to_numpy().copy()
    values[bare] = placed
    return pd.DatetimeIndex(values), notes + zone_notes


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
