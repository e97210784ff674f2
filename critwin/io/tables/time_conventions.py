"""From the cells of a table's time columns to times, by the convention that they follow."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.prepare.time_axis import duration, usual_spacing
from critwin.io.tables.local_time import Stamps
from critwin.io.tables.reading import TimeColumns
from critwin.io.tables.rows import clean
from critwin.io.tables.times import is_count, offset_text, parse_times, range_start, stated_zone

__all__ = ["PERIODS_IN_A_DAY", "Context", "TimeCells", "settled", "stamps_of", "time_cells"]

TimeCells = dict[str, list[str]]
"""For each part of the time, its cell in each of some rows."""
Place = Callable[[int], str]
Found = tuple[Stamps, NDArray[np.bool_]]
"""Times, and which of them are periods beyond the end of their day."""

_HOUR, _DAY = np.timedelta64(3600, "s"), np.timedelta64(86_400, "s")
PERIODS_IN_A_DAY = (24, 48, 96, 144, 288, 1440)
_NUMBERED = re.compile(r"(?:HE ?|H)?(\d{1,4})(?:\.0)? ?[*abx]?", re.IGNORECASE)
"""The repeated autumn hour may be marked, as in 2A or 02*."""


@dataclass(frozen=True)
class Context:
    """What it takes, beside the cells, to read them."""

    date_order: str | None
    place: Place
    """Words a position for messages."""
    counts: NDArray[np.int64]
    """How many rows with values have each time."""


def time_cells(times: TimeColumns, rows: list[tuple[object, ...]]) -> TimeCells:
    """`rows` have a cell for each of the parts. Where columns run across, each gives a row for each of them."""
    copies = len(times.across_columns) or 1
    cells = {
        part: [text for row in rows for text in [clean(str(row[at])).removeprefix("'")] * copies]
        for at, part in enumerate(times.parts)
    }
    if times.across:
        cells[times.across] = list(times.across_columns.values()) * len(rows)
    return cells


def settled(times: TimeColumns, cells: TimeCells) -> TimeColumns:
    """The time columns with the convention, the step and the zone that the cells show, unless these were given."""
    if times.convention == "rows":
        return replace(times, step=times.step or timedelta(hours=1))
    hours = _numbers(cells.get("hour", []))
    convention = times.convention
    if convention is None and ("period" in cells or (hours.max(initial=0) > 25 and not _are_hhmm(hours))):
        convention = "period"
    elif convention is None:
        is_ending = _counts_hours_from_one(cells) and (hours.max() >= 24 or times.says_end)
        convention = "hour-ending" if is_ending else "clock"
    times = replace(times, convention=convention)
    if convention == "period" and times.step is None:
        times = replace(times, step=_period_length(cells))
    zones = set(cells.get("zone", ()))
    if len(zones) == 1 and "/" in min(zones) and times.zone_source != "--timezone":
        times = replace(times, zone=stated_zone(min(zones)), zone_source="its zone column")
    texts = cells.get("hour") or cells.get("date") or [""]
    if convention in ("period", "end") or range_start(texts[-1]):
        return replace(times, marks="start")
    is_end = convention == "hour-ending" or times.says_end or any("24:00" in text for text in texts)
    return replace(times, marks="end" if is_end else "")


def stamps_of(times: TimeColumns, cells: TimeCells, context: Context) -> Found:
    """The times of a settled reading."""
    if times.convention == "rows":
        stamps = _counted(times, cells["count"], context.place)
        return stamps, np.zeros(len(stamps.time), bool)
    if times.convention == "period":
        return _periods(times, cells, context)
    if times.convention == "hour-ending" or (times.convention == "end" and _counts_hours_from_one(cells)):
        return _hours_ending(times, cells, context)
    stamps = _as_whole_days(parse_times(_texts(cells, _clocks(cells)), times.zone, context.date_order, context.place))
    if times.marks == "end" or times.convention == "end":
        step = _usual_step(stamps.time)
        stamps = _by_the_right_clock(stamps, step, context.counts)
        stamps = _moved_back(stamps, step) if times.convention == "end" else stamps
    return stamps, np.zeros(len(stamps.time), bool)


def _as_whole_days(stamps: Stamps) -> Stamps:
    """Local days last 23 to 25 hours, so daily values keep one offset all year."""
    if not (stamps.zone and stamps.is_bare.all() and stamps.time.is_normalized):
        return stamps
    offsets = (stamps.time - stamps.first_in_utc()).dropna()
    if offsets.nunique() < 2:
        return stamps
    return replace(stamps, zone=f"UTC{_offset(str(offsets.min() / pd.Timedelta(hours=1)))}")


def _counted(times: TimeColumns, counts: list[str], place: Place) -> Stamps:
    numbers, start = _checked_numbers(counts, re.compile(r"(\d{1,9})"), "row number", place), pd.Timestamp(times.start)
    first = pd.DatetimeIndex([start.tz_convert(None) if start.tz else start]).as_unit("s").repeat(len(numbers))
    step = pd.Timedelta(times.step)
    note = f"The rows were given times from {start:%Y-%m-%d %H:%M} on, in steps of {duration(step)}."
    elapsed = (numbers - numbers.min()) * step.as_unit("s").to_timedelta64()
    return Stamps(first, np.full(len(numbers), start.tz is None), times.zone or "UTC", [note], place, elapsed)


def _periods(times: TimeColumns, cells: TimeCells, context: Context) -> Found:
    """Numbered from local midnight or, beside a column of hours, within each hour."""
    if "period" not in cells and "hour" not in cells:
        raise InputError(
            f"{context.place(0)} has no numbered period. Name its column with --time-column, as in Date,Period."
        )
    if times.step is None:
        raise InputError(f"{context.place(0)}: the periods do not fill a day, so their length is unknown. Set --step.")
    step = np.timedelta64(times.step, "s")
    numbers = _checked_numbers(cells.get("period") or cells["hour"], _NUMBERED, "numbered period", context.place)
    elapsed = (numbers - min(numbers.min(), 1)) * step
    note = f"Each time is the start of a period of {duration(pd.Timedelta(step))}, counted from midnight."
    if "period" in cells and "hour" in cells:
        hourly = replace(times, convention=None, says_end=times.says_end or _numbers(cells["hour"]).min(initial=1) > 0)
        whole_hours = {part: texts for part, texts in cells.items() if part != "period"}
        hourly = settled(hourly, whole_hours)
        stamps, beyond = stamps_of(hourly, whole_hours, context)
        back = _HOUR if hourly.marks == "end" else 0 * _HOUR
        return replace(stamps, time=stamps.time + elapsed, elapsed=stamps.elapsed - back, notes=[note]), beyond
    midnights = _midnights(times, cells, context)
    return replace(midnights, elapsed=elapsed, notes=[*midnights.notes, note]), elapsed >= _day_lengths(midnights)


def _hours_ending(times: TimeColumns, cells: TimeCells, context: Context) -> Found:
    """Hours 1 to 24. Where clocks change, some count on to 23 or 25; others skip or repeat a number."""
    if "hour" not in cells:
        raise InputError(
            f"{context.place(0)} has no hour of its own. Name its column with --time-column, as in Date,Hour."
        )
    hours = _checked_numbers([text.removesuffix(":00") for text in cells["hour"]], _NUMBERED, "hour", context.place)
    # Without a 2B, the hour 2A comes after hour 2, and so ends at 3 for the first time.
    if not any(text[-1:] in "bB" for text in cells["hour"]):
        hours += [text[-1:] in "aA" for text in cells["hour"]]
    midnights = _midnights(times, cells, context)
    lengths, is_beyond = _day_lengths(midnights), np.zeros(len(hours), bool)
    if hours.max() > 24 or hours[lengths < _DAY].max(initial=0) == 23:
        ends, is_beyond = replace(midnights, elapsed=hours * _HOUR), hours * _HOUR > lengths
    else:
        ends = _by_the_right_clock(replace(midnights, time=midnights.time + hours * _HOUR), _HOUR, context.counts)
    if times.convention == "end":
        return _moved_back(ends, _HOUR), is_beyond
    note = "Hours run from 1 to 24, so each time is the end of its hour; for its start, set --time-convention end."
    return replace(ends, notes=[*ends.notes, note]), is_beyond


def _by_the_right_clock(ends: Stamps, step: np.timedelta64, counts: NDArray[np.int64]) -> Stamps:
    """Most tables label an interval's end by the clock that ran at its start, some by the clock that runs then.

    With the right one, the steps are even, the skipped hour has no rows, and the repeated hour has the most.
    """

    def fit(stamps: Stamps) -> tuple[int, int]:
        sure = stamps.first_in_utc()[~stamps.is_unclear()].dropna()
        phases = ((sure - sure.min()) % step).nunique()
        return -phases, int(counts[stamps.is_unclear()].sum() - counts[stamps.is_skipped()].sum())

    return max(replace(ends, time=ends.time - step, elapsed=step), ends, key=fit)


def _moved_back(ends: Stamps, step: np.timedelta64) -> Stamps:
    note = f"The times were moved back by {duration(pd.Timedelta(step))}, to the starts of their intervals."
    return replace(ends, elapsed=ends.elapsed - step, notes=[*ends.notes, note])


def _usual_step(time: pd.DatetimeIndex) -> np.timedelta64:
    distinct = time.as_unit("s").unique().sort_values()
    return usual_spacing(distinct).to_timedelta64() if len(distinct) > 1 else _HOUR


def _midnights(times: TimeColumns, cells: TimeCells, context: Context) -> Stamps:
    return parse_times(
        _texts(cells, ["00:00"] * len(next(iter(cells.values())))), times.zone, context.date_order, context.place
    )


def _day_lengths(midnights: Stamps) -> NDArray[np.timedelta64]:
    following = replace(midnights, time=midnights.time + _DAY)
    return (following.first_in_utc() - midnights.first_in_utc()).fillna(pd.Timedelta(_DAY)).to_numpy()


def _texts(cells: TimeCells, clocks: list[str] | None) -> list[str]:
    """Each row's time as one text."""
    texts = _dates(cells)
    if clocks is not None:
        texts = [f"{_day_alone(text)} {clock}" for text, clock in zip(texts, clocks, strict=True)]
    if "zone" in cells:
        texts = [f"{text} {_offset(zone)}".rstrip() for text, zone in zip(texts, cells["zone"], strict=True)]
    return texts


def _day_alone(text: str) -> str:
    if is_count(text) and len(text) == 5:  # A spreadsheet's day number.
        return str(date(1899, 12, 30) + timedelta(int(text)))
    return re.sub(r"(?<=\d)(,? |T)(0?0:00(:00(\.0+)?)?Z?|12:00(:00)? AM)$", "", text)


def _dates(cells: TimeCells) -> list[str]:
    if "year" not in cells:
        return cells["date"]
    years = ["".join(filter(str.isdecimal, text.removesuffix(".0"))) for text in cells["year"]]
    if "date" in cells:
        return [
            f"{text.rstrip('.')}{re.sub(r'[0-9]', '', text)[:1]}{year}"
            for text, year in zip(cells["date"], years, strict=True)
        ]
    if "day_of_year" in cells:
        return [_numbered_day(year, day) for year, day in zip(years, cells["day_of_year"], strict=True)]
    parts = zip(years, cells["month"], cells["day"], strict=True)
    return [f"{year}-{month.removesuffix('.0')}-{day.removesuffix('.0')}" for year, month, day in parts]


def _numbered_day(year: str, day: str) -> str:
    is_valid = re.fullmatch(r"[12]\d{3}", year) and day.isdecimal() and 1 <= int(day) <= 366
    return str(date(int(year), 1, 1) + timedelta(int(day) - 1)) if is_valid else f"{year}, day {day}"


def _clocks(cells: TimeCells) -> list[str] | None:
    if "hour" not in cells:
        return None
    hours, minutes = cells["hour"], cells.get("minute") or ["0"] * len(cells["hour"])
    is_hhmm = _are_hhmm(_numbers(hours))
    spelt = {pair: _clock(*pair, is_hhmm) for pair in set(zip(hours, minutes, strict=True))}
    return [spelt[pair] for pair in zip(hours, minutes, strict=True)]


def _clock(hour: str, minute: str, is_hhmm: bool) -> str:
    if (match := _NUMBERED.fullmatch(hour)) is None:
        return range_start(hour) or re.sub(r"(?<=\d) ?(?:[*ABab]|Uhr)$|(?<=\d)[AB](?=:)", "", hour)
    number = int(match[1])
    if is_hhmm:
        return f"{number // 100}:{number % 100:02}"
    minute = minute.removesuffix(".0")
    return f"{number + 1}:00" if minute == "60" else f"{number}:{minute:0>2}"


def _offset(zone: str) -> str:
    """A zone column's cell as the end of a time. A named zone is the whole table's."""
    if re.fullmatch(r"[+-]?\d\d?([.,]\d+)?", zone):
        return offset_text(round(float(zone.replace(",", ".")) * 60))
    return "" if "/" in zone else zone


def _numbers(texts: list[str]) -> NDArray[np.int64]:
    """The cells as whole numbers, or none at all if any is something else."""
    matches = {text: _NUMBERED.fullmatch(text) for text in set(texts)}
    if not all(matches.values()):
        return np.empty(0, np.int64)
    return np.array([int(match[1]) for text in texts if (match := matches[text])], np.int64)


def _checked_numbers(texts: list[str], pattern: re.Pattern[str], noun: str, place: Place) -> NDArray[np.int64]:
    numbers = np.empty(len(texts), np.int64)
    for row, text in enumerate(texts):
        if (match := pattern.fullmatch(text)) is None:
            raise InputError(f"{place(row)}: {text[:40]!r} is no {noun}. Correct it, or check --time-convention.")
        numbers[row] = int(match[1])
    return numbers


def _are_hhmm(numbers: NDArray[np.int64]) -> bool:
    """Whether they are times of day written without a colon, such as 1430."""
    return bool(numbers.max(initial=0) >= 100 and (numbers % 100 < 60).all())


def _counts_hours_from_one(cells: TimeCells) -> bool:
    hours, has_minutes = _numbers(cells.get("hour", [])), set(cells.get("minute", ())) - {"0", "00"}
    return bool(len(hours) and hours.min() >= 1 and hours.max() <= 25 and not has_minutes)


def _period_length(cells: TimeCells) -> timedelta | None:
    """From the highest number: a day has one hour more where clocks go back."""
    numbers = _numbers(cells.get("period") or cells.get("hour", []))
    if len(numbers) == 0:
        return None
    count = int(numbers.max() - min(numbers.min(), 1) + 1)
    if "period" in cells and "hour" in cells:
        return timedelta(hours=1) / count if count in (1, 2, 4, 6, 12) else None
    fitting = [usual for usual in PERIODS_IN_A_DAY if count in (usual * 23 // 24, usual, usual * 25 // 24)]
    return timedelta(days=1) / fitting[0] if fitting else None
