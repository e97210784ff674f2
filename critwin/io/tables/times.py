"""The times of a table: which columns hold them, how people spell them, and what they are in UTC."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd
from dateutil import parser
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.options import ReadOptions, find_zone
from critwin.io.source import moment
from critwin.io.tables.rows import clean, column_key

__all__ = ["TimeColumns", "find_time_columns", "has_clock", "index_times", "is_time", "names_time", "parse_times"]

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
_LONGEST_STAMP = 100  # Parsing takes time by the square of the length.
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

_CLOCK_NAMES = re.compile(r"(time|hour|heure|uhrzeit|zeit|hora|stunde)(_of_day)?(_(utc|gmt|ces?t|local)\w*)?")
# Each part's names. The short ones are country codes too, so they count only next to the part before.
_CALENDAR_PARTS = tuple(
    map(
        re.compile,
        (
            r"year|y{2,4}|yr|jahr|ann[eé]e|a[nñ]o",
            r"month|mm|mo|mon|monat|mois|mes",
            r"day|dd|dy|tag|jour|d[ií]a",
            r"(hour|hh|hr|stunde|heure|hora)(_utc)?",
            r"minute|min|mi|mn",
        ),
    )
)

_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.年]\s?(\d{1,2})[-/.月]\s?(\d{1,4})[.日]?")
_COMPACT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")
_UNLIKE_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 3))
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Stamps:
    """Times as a table has them. Those that named their zone are in UTC already."""

    time: pd.DatetimeIndex
    is_bare: NDArray[np.bool_]
    zone: str | None
    """Of the bare times."""
    notes: list[str]
    place: Callable[[int], str]
    """Words a position for messages."""

    @property
    def may_repeat(self) -> bool:
        """Whether daylight saving may give two times one label."""
        return bool(self.is_bare.any() and self.zone and find_zone(self.zone).utcoffset(None) is None)

    def is_unclear(self) -> NDArray[np.bool_]:
        """Which times the zone's clocks show twice, or skip."""
        local = self.time.tz_localize(find_zone(self.zone or "UTC"), ambiguous="NaT", nonexistent="NaT")
        return self.is_bare & local.isna()

    def take(self, rows: NDArray[np.int32], place: Callable[[int], str]) -> "Stamps":
        return replace(self, time=self.time[rows], is_bare=self.is_bare[rows], place=place)

    def in_utc(self) -> tuple[pd.DatetimeIndex, list[str]]:
        if not len(bare := np.flatnonzero(self.is_bare)):
            return self.time, self.notes
        values = self.time.to_numpy().copy()
        values[bare], notes = _to_utc(self.time[bare], self.zone, lambda row: self.place(bare[row]))
        return pd.DatetimeIndex(values), self.notes + notes


def names_time(header: object) -> bool:
    """Whether a header is a usual name for the time."""
    return bool(_NAMES.fullmatch(column_key(header)))


def is_time(text: str) -> bool:
    """Whether a cell holds a date, with or without a time of day."""
    return len(text) >= 6 and any(_read_date(_split(text)[0], order) for order in ("dmy", "mdy"))


def has_clock(text: str) -> bool:
    """Whether a cell holds a time of day after its date."""
    return bool(_split(text)[1])


def index_times(
    index: pd.Index, options: ReadOptions, label: str, stated: str | None = None
) -> tuple[pd.DatetimeIndex, list[str]]:
    """An index of times, periods or texts in UTC, and notes. `stated` is the zone that the format implies."""

    def place(row: int) -> str:
        return f"{label}, row {row + 1}"

    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return _to_utc(index, options.timezone, place, stated)
    return parse_times([str(value).strip() for value in index], str(index.name), options, place).in_utc()


def parse_times(texts: Sequence[str], header: str, options: ReadOptions, place: Callable[[int], str]) -> Stamps:
    zone = options.timezone or next(iter(_HEADER_ZONE.findall(header)), None)
    for pattern, seconds, origin, name in _COUNTS:
        if all(map(pattern.fullmatch, texts)):
            counts = np.array([float(text.replace(",", ".")) for text in texts])
            time = pd.Timestamp(origin) + pd.to_timedelta(np.rint(counts * seconds), unit="s")
            # Day numbers are local, and often saved with only five decimals.
            is_bare = np.full(len(time), seconds > 1)
            return Stamps(
                time.round("min") if seconds > 1 else time, is_bare, zone, [f"The times were read as {name}."], place
            )

    def quoted(row: int) -> str:
        return f"{place(row)}: {texts[row][:40]!r}"

    parts = np.array([_split(text) for text in texts], object)
    codes, distinct = pd.factorize(parts[:, 0])
    dates, notes = _read_dates(list(distinct), options.date_order, lambda code: quoted(int(np.argmax(codes == code))))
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
    return Stamps(time, ~zoned, zone, notes, place)


def _split(text: str) -> tuple[str, str, str]:
    """Date, time of day and zone; the last two may be empty."""
    if match := _COMPACT.fullmatch(text):
        return match[1], ":".join(filter(None, match.group(2, 3, 4))), match[5] or ""
    match = _STAMP.fullmatch(text) if len(text) <= _LONGEST_STAMP else None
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


@dataclass(frozen=True)
class TimeColumns:
    """One column, a date and a time of day, or year, month, day and hour."""

    columns: tuple[int, ...]
    in_parts: bool
    spare: frozenset[int]
    """Other columns that only repeat the time."""

    def text(self, cells: Sequence[object]) -> str:
        """The time of a row, from its cells in `columns`."""
        first, *others = (clean(str(cell)).removeprefix("'") for cell in cells)
        if self.in_parts:
            year, month, day, hour, minute = (part.removesuffix(".0") for part in [first, *others, "0", "0"][:5])
            return (
                f"{''.join(filter(str.isdigit, year))}-{month}-{day} {hour if ':' in hour else f'{hour}:{minute:0>2}'}"
            )
        if not others:
            return first
        date = re.sub(r"[ T]0?0:00(:00)?$", "", first)
        return f"{date} {others[0]}:00" if others[0].isdigit() else f"{date} {others[0]}"


def find_time_columns(header: list[str], sample: list[list[str]]) -> TimeColumns | None:
    """`sample` is some rows, each at least as long as the header."""
    timed = [at for at in range(len(header)) if sum(is_time(cells[at]) for cells in sample) > len(sample) / 2]
    # A site id such as 20200101 looks like a date.
    timed = [at for at in timed if names_time(header[at]) or not sample[-1][at].isdigit()] or timed
    parts = _calendar_parts([column_key(name) for name in header], sample[-1])
    named = [at for at, name in enumerate(header) if names_time(name)]
    spare = frozenset([*timed, *parts])
    if not timed and parts:
        return TimeColumns(parts, True, spare)
    if not timed and not named:
        return None
    time = min(timed or named, key=lambda at: "utc" not in header[at].lower())
    # Spreadsheets may write a bare date as its midnight.
    if any(has_clock(cells[time]) and not re.search(r"[ T]0?0:00(:00)?$", cells[time]) for cells in sample):
        return TimeColumns((time,), False, spare)
    if len(parts) > 3:
        return TimeColumns(parts, True, spare)
    clocks = [
        at
        for at, name in enumerate(header)
        if _CLOCK_NAMES.fullmatch(column_key(name)) and at != time and at not in timed
    ]
    return TimeColumns((time, *clocks[:1]), False, spare)


def _calendar_parts(keys: list[str], cells: list[str]) -> tuple[int, ...]:
    """The columns of year, month, day and, as far as there are any, hour and minute."""
    found: list[int] = []
    for names in _CALENDAR_PARTS:
        fitting = [
            at
            for at, key in enumerate(keys)
            if names.fullmatch(key)
            and re.fullmatch(r"\d+(\.0|(:\d\d)+|[., ]\d{3})?", cells[at])
            and (len(key) > 2 or not found or abs(at - found[-1]) == 1)
        ]
        if not fitting:
            break
        found.append(fitting[0])
    return tuple(found) if len(found) >= 3 else ()


def _read_date(text: str, order: str) -> datetime | None:
    """A date, or None if the text is none. `order` matters only where the text leaves it open."""
    try:
        if match := _NUMERIC_DATE.fullmatch(text) or _COMPACT_DATE.fullmatch(text):
            part = dict(zip("ymd" if len(match[1]) == 4 else order, match.groups(), strict=True))
            year = "%Y" if len(part["y"]) == 4 else "%y"
            return datetime.strptime("{y} {m} {d}".format_map(part), f"{year} %m %d")
        if len(text) > _LONGEST_STAMP or not re.search(r"[A-Za-z]{3}", text):
            return None
        # dateutil fills in what a text lacks, which two different defaults bring to light.
        first, second = (
            parser.parse(text, default=default, ignoretz=True, yearfirst=order == "ymd") for default in _UNLIKE_DEFAULTS
        )
    except (ValueError, OverflowError):
        return None
    return first if first == second else None


def _read_dates(
    texts: Sequence[str], order: str | None, place: Callable[[int], str]
) -> tuple[list[datetime], list[str]]:
    """Dates in the one order of day, month and year that fits them all, and notes."""
    readings = {each: [_read_date(text, each) for text in texts] for each in ([order] if order else _ORDER_WORDS)}
    whole = {each: list(filter(None, dates)) for each, dates in readings.items() if None not in dates}
    if not whole:
        wrong = min(readings.values(), key=lambda dates: dates.count(None)).index(None)
        remedy = f"Check --date-order {order}, or write" if order else "Write"
        raise InputError(f"{place(wrong)} is not a date and time. {remedy} it as in 2024-01-31 18:00.")
    span = {each: max(dates) - min(dates) for each, dates in whole.items()}
    # Few write 24/01/31, so it is in question only if it gives a shorter record than another order.
    if len(whole) > 1 and "ymd" in whole and span["ymd"] >= max(span[each] for each in span if each != "ymd"):
        del whole["ymd"]
    (first, dates), *others = whole.items()
    rivals = {each: other for each, other in others if other != dates}
    if not rivals:
        return dates, []
    if list(rivals) == ["mdy"] and all("." in text for text in texts):
        return dates, [f"Dates such as {texts[-1]} were read day first; if they are not, set --date-order mdy."]
    rival, other = next(iter(rivals.items()))
    at = next(index for index, date in enumerate(dates) if date != other[index])
    raise InputError(
        f"{place(at)} may be {dates[at]:%d %B %Y} ({_ORDER_WORDS[first]}) or {other[at]:%d %B %Y} "
        f"({_ORDER_WORDS[rival]}). Set --date-order {first} or --date-order {rival}."
    )


def _to_utc(
    time: pd.DatetimeIndex, option: str | None, place: Callable[[int], str], stated: str | None = None
) -> tuple[pd.DatetimeIndex, list[str]]:
    """Times in UTC without a zone, and notes. Their own zone counts first, then the option, then `stated`."""
    if time.hasnans:
        raise InputError(f"{place(int(np.argmax(time.isna())))}: the time is missing. Fill it in, or drop the row.")
    if time.tz is not None:
        return time.tz_convert(None), []
    name = option or stated
    if name is None:
        return time, ["The times name no zone and were taken as UTC; if they are local, set --timezone."]
    if name.upper() in ("UTC", "GMT"):
        return time, []
    zone = find_zone(name)
    summer, winter = (
        time.tz_localize(zone, ambiguous=np.full(len(time), saving), nonexistent="NaT").tz_convert(None)
        for saving in (True, False)
    )
    if summer.hasnans:
        row = int(np.argmax(summer.isna()))
        raise InputError(
            f"{place(row)}: clocks in {name} skip {moment(time[row])}. "
            "If the times ignore daylight saving, give --timezone an offset such as UTC+1."
        )
    early, late = (
        np.minimum(summer.to_numpy(), winter.to_numpy()),
        np.maximum(summer.to_numpy(), winter.to_numpy()),
    )
    twice = early != late
    second_pass = time.duplicated() & twice
    if second_pass.any() and not time[~twice].is_monotonic_increasing:
        if not time[~twice].is_monotonic_decreasing:
            row = int(np.argmax(second_pass))
            raise InputError(
                f"{place(row)}: clocks in {name} show {moment(time[row])} twice, and the rows do not "
                "tell which is which. Put them in order, or write the times with their offsets."
            )
        second_pass = time.duplicated(keep="last") & twice
    notes = [f"The times were converted from {name} to UTC."]
    lone = twice & ~time.duplicated(keep=False)
    if lone.any() and len(sure := np.unique(early[~twice])) > 1:
        step = pd.Series(np.diff(sure)).mode()[0].to_timedelta64()
        second_pass |= lone & ((early - sure[0]) % step != np.timedelta64(0))
        notes.append(
            f"Clocks show {moment(time[lone][0])} twice but the data has it once; "
            "it was taken as the first that fits the time step."
        )
    return pd.DatetimeIndex(np.where(second_pass, late, early)), notes
