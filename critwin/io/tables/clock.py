"""Which columns of a table hold its times: one, a date and a time of day, or year, month, day and hour."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from critwin.io.tables.rows import clean, column_key
from critwin.io.tables.times import has_clock, is_time, names_time

__all__ = ["Clock", "find_clock"]

_CLOCK_NAMES = re.compile(r"(time|hour|heure|uhrzeit|zeit|hora|stunde)(_of_day)?(_(utc|gmt|ces?t|local)\w*)?")
# Each part's names. The short ones are country codes too, so they count only next to the part before.
_PARTS = tuple(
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


@dataclass(frozen=True)
class Clock:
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


def find_clock(header: list[str], sample: list[list[str]]) -> Clock | None:
    """`sample` is some rows, each at least as long as the header."""
    timed = [at for at in range(len(header)) if sum(is_time(cells[at]) for cells in sample) > len(sample) / 2]
    # A site id such as 20200101 looks like a date.
    timed = [at for at in timed if names_time(header[at]) or not sample[-1][at].isdigit()] or timed
    parts = _parts([column_key(name) for name in header], sample[-1])
    named = [at for at, name in enumerate(header) if names_time(name)]
    spare = frozenset([*timed, *parts])
    if not timed and parts:
        return Clock(parts, True, spare)
    if not timed and not named:
        return None
    time = min(timed or named, key=lambda at: "utc" not in header[at].lower())
    # Spreadsheets may write a bare date as its midnight.
    if any(has_clock(cells[time]) and not re.search(r"[ T]0?0:00(:00)?$", cells[time]) for cells in sample):
        return Clock((time,), False, spare)
    if len(parts) > 3:
        return Clock(parts, True, spare)
    clocks = [
        at
        for at, name in enumerate(header)
        if at != time and at not in timed and _CLOCK_NAMES.fullmatch(column_key(name))
    ]
    return Clock((time, *clocks[:1]), False, spare)


def _parts(keys: list[str], cells: list[str]) -> tuple[int, ...]:
    """The columns of year, month, day and, as far as there are any, hour and minute."""
    found: list[int] = []
    for names in _PARTS:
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
