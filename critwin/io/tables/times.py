"""How people spell times and their zones."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

import numpy as np
import pandas as pd
from dateutil import parser

from critwin.errors import InputError
from critwin.io.options import ReadOptions, find_zone
from critwin.io.tables.local_time import Stamps, to_utc
from critwin.support.column_names import column_key

__all__ = [
    "has_clock",
    "index_times",
    "is_clock",
    "is_count",
    "is_time",
    "names_time",
    "offset_text",
    "parse_times",
    "range_start",
    "stated_zone",
    "zone_of",
]

_NAMES = re.compile(
    r"((utc|local|valid|start)_?)?"
    r"(time|times|date|date_?time|time_?stamp|snapshots?|datum|zeit|zeitstempel|fecha)"
    r"(_(utc|gmt|local|ces?t|europe|america|asia|africa|australia)\w*)?"
)
_ZONE_HOURS = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT", "WET"), 0),
    **{"BST": 1, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3},
    **{"JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
_CHANGING_ZONES = {
    **{"CET/CEST": "CET", "MEZ/MESZ": "CET", "EET/EEST": "EET", "WET/WEST": "WET", "GMT/BST": "Europe/London"},
    **{"EPT": "America/New_York", "CPT": "America/Chicago", "MPT": "America/Denver", "PPT": "America/Los_Angeles"},
    # Over a whole column, these stand for the zone with its daylight saving.
    **{"CET": "CET", "EET": "EET", "WET": "WET"},
}
_OFFSET = r"(?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?"
_NAMED_ZONE = r"(?:Europe|America|Asia|Africa|Australia|Atlantic|Pacific|Etc|US)/[\w/+-]+"
_ZONE_WORDS = "|".join(sorted({*_CHANGING_ZONES, *_ZONE_HOURS}, key=len, reverse=True))
_STAMP = re.compile(
    r"(.+?)(?:(?:T|,? +|_)(\d\d?(?:[:h.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)?)(?: ?[ap]\.?m\.?)?"
    r"|\d\d? ?[ap]m|(?<=\dT)\d\d|(?<=\d{4}-\d\d-\d\d )\d\d)"
    rf"(?: ?(\(?(?:{_OFFSET}|{_ZONE_WORDS})\)?))?)?",
    re.IGNORECASE,
)
_ZONE_IN_TEXT = re.compile(
    rf"{_NAMED_ZONE}|(?:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?|(?<![a-z])CET(?![a-z])"
    # In lower case, "est" is a word, except at the end of a name such as time_est. Summer time alone is no zone.
    rf"|(?<![a-z])(?!(?:z|west|wet|cest|mesz|bst)(?![a-z]))(?:(?-i:{_ZONE_WORDS})|(?<=_)(?:{_ZONE_WORDS}))(?![a-z])",
    re.IGNORECASE,
)
_REPEATED_HOUR = re.compile(r"(?<=\d)[AB](?=:\d\d)")  # As in 2A:00 and 2B:00.
_LONGEST_STAMP = 100  # Parsing takes time by the square of the length.
_PLAIN_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?", re.ASCII)
_ISO_IN_UTC = re.compile(_PLAIN_ISO.pattern + r"(Z|\+00:00)", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T :_]?(\d\d):?(\d\d)?:?(\d\d)?(Z|[+-][\d:]+)?")
_CLOCK = re.compile(r"(\d+)[:h.]?(\d\d)?[:.]?(\d\d(?:\.\d+)?)? ?([ap])?[.m]*")
_LONE_CLOCK = re.compile(r"\d\d?[:h]\d\d(:\d\d(\.\d+)?)?( ?[ap]\.?m\.?)?( ?[A-Z+-][\w:+-]{0,8})?", re.IGNORECASE)
_RANGE = re.compile(
    r"(.*?\d[:h]\d\d(?:[:.]\d+)*(?:Z|[+-]\d\d:\d\d| ?\([^()]+\)| ?[AP]M)?)(?: [-–] | to | bis |[–~/])"
    r"\d[^()]*\d[:h]\d\d[^()]*?( ?\([^()]+\))?",
    re.IGNORECASE,
)
_CLOCK_RANGE = re.compile(
    r"(\d\d?(?:[:h.]\d\d)?)(?::00)? ?(?:[-–~]|to|bis) ?\d\d?(?:[:h.]\d\d){0,2}(?: ?(?:h|uhr))?", re.IGNORECASE
)
# How programs count time: a pattern for present-day counts, their unit, their origin and their name.
_COUNTS = (
    (re.compile(r"[1-7]\d{4}([.,]\d+)?"), 86400, "1899-12-30", "a spreadsheet's day numbers"),
    (re.compile(r"(\d|1[0-8])\d{8}(\.0*)?"), 1, "1970-01-01", "seconds since 1970"),
    (re.compile(r"([3-9]|1[0-8])\d{11}"), 0.001, "1970-01-01", "milliseconds since 1970"),
)

_NUMERIC_DATE = re.compile(r"(\d{1,4})(?:[-/.年]\s?| )(\d{1,2})(?:[-/.月]\s?| )(\d{1,4})[.日]?")
_COMPACT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")
# In French, German, Spanish, Italian, Portuguese and Dutch, where English does not begin alike.
_MONTHS = {
    "Jan": r"janv\w*|januari?|j[aä]n(ner|eiro)?|ene(ro)?|gen(naio)?",
    "Feb": r"f[eé]v\w*|febr(uari?|ero)?|febbraio",
    "Mar": r"mars|m[aä]rz?|mrz|mar[zç]o|maart|mrt",
    "Apr": r"avr(il)?|abr(il)?|aprile",
    "May": r"mai|ma[yi]o|mag(gio)?|mei",
    "Jun": r"juin|juni|jun[ih]o|giu(gno)?",
    "Jul": r"juil\w*|juli|jul[ih]o|lug(lio)?",
    "Aug": r"ao[uû]t|ago(sto)?|augustus",
    "Sep": r"sept[ei]\w+|set(t?embr[eo])?",
    "Oct": r"okt(ober)?|oct[ou]bre|ott(obre)?|out(ubro)?",
    "Nov": r"novi?embr[eo]",
    "Dec": r"d[eé]c(embre)?|dez\w*|dic\w*",
}
_WORD = re.compile(r"[^\W\d_]{3,}\.?")
_UNLIKE_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 3))
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def names_time(header: object) -> bool:
    """Whether a header is a usual name for the time."""
    return bool(_NAMES.fullmatch(column_key(header)))


@lru_cache(4096)
def is_time(text: str) -> bool:
    """Whether a cell holds a date, with or without a time of day, or a range of two."""
    date = _split(text)[0] if len(text) >= 6 and re.search(r"\d\d", text) else ""
    return bool(date) and any(_read_date(date, order) for order in ("dmy", "mdy"))


def is_clock(text: str) -> bool:
    """Whether a cell holds a time of day alone, or a range of two."""
    return bool(_LONE_CLOCK.fullmatch(text) or _CLOCK_RANGE.fullmatch(text))


def is_count(text: str) -> bool:
    """Whether a number may be a time, as programs count it."""
    return any(pattern.fullmatch(text) for pattern, *_ in _COUNTS)


def has_clock(text: str) -> bool:
    """Whether a cell holds a time of day after its date."""
    return bool(_split(text)[1])


def zone_of(text: str) -> str:
    """The zone or offset at the end of a cell's time, if it has one."""
    return _split(text)[2]


def offset_text(minutes: int) -> str:
    """Such as "+05:30"."""
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def range_start(text: str) -> str | None:
    """The start of a range of times, or of times of day. A zone in brackets at its end stays with it."""
    if match := _CLOCK_RANGE.fullmatch(text):
        return match[1] if len(match[1]) > 2 else f"{match[1]}:00"
    if 20 < len(text) <= _LONGEST_STAMP and (match := _RANGE.fullmatch(text)):
        return match[1] if match[1].endswith(")") else match[1] + (match[2] or "")
    return None


def stated_zone(text: str) -> str | None:
    """The zone that a header or a remark names, as `find_zone` takes it."""
    match = _ZONE_IN_TEXT.search(text)
    if match is None:
        return None
    word = match[0].upper()
    if word in _CHANGING_ZONES:
        return _CHANGING_ZONES[word]
    if word in _ZONE_HOURS:
        hours = _ZONE_HOURS[word]
        return f"UTC{int(hours):+}{':30' if hours % 1 else ''}" if hours else "UTC"
    try:
        find_zone(match[0])
    except InputError:
        return None
    return match[0]


def index_times(
    index: pd.Index, options: ReadOptions, label: str, stated: str | None = None
) -> tuple[pd.DatetimeIndex, list[str]]:
    """An index of times, periods or texts in UTC, and notes. `stated` is the zone that the format implies."""

    def place(row: int) -> str:
        return f"{label}, row {row + 1}"

    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return to_utc(index, options.timezone, place, stated)
    zone = options.timezone or stated_zone(str(index.name))
    return parse_times([str(value).strip() for value in index], zone, options.date_order, place).in_utc()


def parse_times(texts: Sequence[str], zone: str | None, date_order: str | None, place: Callable[[int], str]) -> Stamps:
    """`zone` is that of the times that name none."""
    if all(map(_PLAIN_ISO.fullmatch, texts)):
        with suppress(ValueError):  # The long way names the fault.
            time = pd.DatetimeIndex(np.array(texts, "datetime64[s]"))
            return Stamps(time, np.ones(len(time), bool), zone, [], place)
    if all(map(_ISO_IN_UTC.fullmatch, texts)):
        with suppress(ValueError):
            bare = [text.removesuffix("Z").removesuffix("+00:00") for text in texts]
            return Stamps(pd.DatetimeIndex(np.array(bare, "datetime64[s]")), np.zeros(len(bare), bool), zone, [], place)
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
    # In brackets after every time, "(CET)" names the zone. Beside "(CEST)", it gives the offset.
    endings = set(parts[:, 2])
    for ending in endings:
        name = ending.strip("()").upper()
        if name in _CHANGING_ZONES and (name not in _ZONE_HOURS or endings == {f"({name})"}):
            parts[parts[:, 2] == ending, 2], zone = "", zone or _CHANGING_ZONES[name]
    codes, distinct = pd.factorize(parts[:, 0])
    dates, notes = _read_dates(list(distinct), date_order, lambda code: quoted(int(np.argmax(codes == code))))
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
    if "CST" in endings:
        notes.append("CST was taken as the Central Standard Time of North America, UTC-6.")
    return Stamps(time, ~zoned, zone, notes, place)


def _split(text: str) -> tuple[str, str, str]:
    """Date, time of day and zone; the last two may be empty."""
    if match := _COMPACT.fullmatch(text):
        return match[1], ":".join(filter(None, match.group(2, 3, 4))), match[5] or ""
    if len(text) > _LONGEST_STAMP:
        return text, "", ""
    match = _STAMP.fullmatch(_REPEATED_HOUR.sub("", range_start(text) or text))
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
    name = text.strip("() ").upper()
    if not name or name in _ZONE_HOURS:
        return _ZONE_HOURS.get(name, 0) * 3600
    try:
        return (find_zone(name).utcoffset(None) or pd.Timedelta(0)).total_seconds()
    except InputError:
        return np.nan


def _read_date(text: str, order: str) -> datetime | None:
    """A date, or None if the text is none. `order` matters only where the text leaves it open."""
    try:
        if match := _NUMERIC_DATE.fullmatch(text) or _COMPACT_DATE.fullmatch(text):
            part = dict(zip("ymd" if len(match[1]) == 4 else order, match.groups(), strict=True))
            year = int(part["y"]) if len(part["y"]) == 4 else datetime.strptime(part["y"], "%y").year
            return datetime(year, int(part["m"]), int(part["d"]))
        if len(text) > _LONGEST_STAMP or not _WORD.search(text):
            return None
        text = _WORD.sub(_in_english, text)
        # dateutil fills in what a text lacks, which two different defaults bring to light.
        first, second = (
            parser.parse(text, default=default, ignoretz=True, yearfirst=order == "ymd") for default in _UNLIKE_DEFAULTS
        )
    except (ValueError, OverflowError):
        return None
    return first if first == second else None


def _in_english(word: re.Match[str]) -> str:
    plain = word[0].lower().rstrip(".")
    return next((month for month, names in _MONTHS.items() if re.fullmatch(names, plain)), word[0])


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
