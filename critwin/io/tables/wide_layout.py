"""Where a wide table has its header, its times and its sites."""

import re
from collections import Counter
from dataclasses import dataclass

from critwin.errors import InputError
from critwin.io.tables.numbers import is_blank
from critwin.io.tables.text import Row, TextTable, clean, column_key
from critwin.io.tables.times import has_clock, is_time, names_time
from critwin.io.units import PERCENT, find_unit, split_unit
from critwin.values import counted, listing

__all__ = ["WideLayout", "find_layout"]

_CLOCK_NAMES = {"time", "hour", "heure", "uhrzeit", "hora", "time_utc", "hour_utc"}
_CALENDAR_NAMES = {"year", "month", "week", "day", "weekday", "hour", "minute"}
_REMARK_NAMES = re.compile(r"(remark|comment|note)s?")
_LEADING_COLUMNS = 4


@dataclass(frozen=True)
class WideLayout:
    header: list[str]
    first_row: int
    """The position in the table's head at which data starts."""
    time_column: int
    clock_column: int | None
    """Where the time of day has a column of its own."""
    site_columns: list[int]
    names: list[str]
    units: list[str]
    title: str
    notes: list[str]

    def time_of(self, cells: list[str]) -> str:
        date = clean(cells[self.time_column]).removeprefix("'")
        if self.clock_column is None:
            return date
        clock = clean(cells[self.clock_column])
        return f"{date} {clock}:00" if clock.isdigit() else f"{date} {clock}"


def find_layout(table: TextTable, unit: str | None) -> WideLayout:
    """The layout of a table with a row per time and a column per site. `unit` is the option's."""
    rows = table.head
    at = _header_position(table)
    header = list(rows[at].cells)
    body = [row.cells for row in rows[at + 1 :]]
    if not body:
        raise InputError(f"{table.label} has a header but no data. Check that it was saved or copied in full.")
    if not names_time(header[0]) and all(len(cells) == len(header) + 1 and cells[-1] for cells in body):
        header.insert(0, "")  # R writes no header cell over its row names.
    while not header[-1] and not any(any(cells[len(header) - 1 :]) for cells in body):
        header.pop()
    sample = [cells + [""] * len(header) for cells in body[:20]]
    timed = [
        column for column in range(len(header)) if sum(is_time(cells[column]) for cells in sample) > len(sample) / 2
    ]
    named = [column for column, name in enumerate(header) if names_time(name)]
    if not timed and not named:
        raise _no_times(table)
    time = min(timed or named, key=lambda column: "utc" not in header[column].lower())
    # Spreadsheets may write a bare date as its midnight.
    dates_only = not any(
        has_clock(cells[time]) and not re.search(r"[ T]0?0:00(:00)?$", cells[time]) for cells in sample
    )
    clock = next(
        (
            column
            for column, name in enumerate(header)
            if column != time and column not in timed and column_key(name) in _CLOCK_NAMES and dates_only
        ),
        None,
    )
    sites, skipped = [], []
    for column, name in enumerate(header):
        if column in (time, clock) or column in timed:
            continue
        row_numbers = column < time and column_key(name) in ("", "index", "unnamed_0") and sample[-1][column].isdigit()
        if name and _is_aside(name, [cells[column] for cells in body if column < len(cells)]):
            skipped.append(name)
        elif name and not row_numbers:
            sites.append(column)
        elif not row_numbers and any(cells[column] for cells in sample):
            raise InputError(
                f"{table.label}, line {rows[at].line}: column {column + 1} has no header. Give it a site id."
            )
    if any(column_key(name) in ("site", "site_id", "station") for name in skipped):
        raise InputError(
            f"{table.label} has its sites in rows. Give it a row for each time and a column for each site."
        )
    names, units = ([split_unit(header[column])[part] for column in sites] for part in (0, 1))
    below = [sample[0][column].strip("[]()") for column in sites]
    unit_row = not re.search(r"\d", sample[0][time]) and all(map(find_unit, below))
    if unit_row:  # A dash there may stand for no unit or for an unknown one, so the values decide.
        units = [own if text == "-" else text for own, text in zip(units, below, strict=True)]
    # Cells such as "35%" are read as shares, whatever the header says, unless the option says percent.
    signed = "%" if unit == PERCENT.name else "1"
    units = [
        signed if any(cells[column].endswith("%") for cells in sample[unit_row:]) else own
        for column, own in zip(sites, units, strict=True)
    ]
    title = " ".join(cell for row in rows[:at] for cell in row.cells)
    note = f"Skipped {counted(len(skipped), 'column')} of text or calendar parts: {listing(skipped)}."
    notes = [note] if skipped else []
    return WideLayout(header, at + 1 + unit_row, time, clock, sites, names, units, title, notes)


def _is_aside(name: str, cells: list[str]) -> bool:
    """Whether a column holds remarks or a part of the date, and so is no site."""
    key = column_key(name)
    if key in _CALENDAR_NAMES or _REMARK_NAMES.fullmatch(key):
        return True
    # The first cell may be a unit, above a site whose record starts late.
    filled = [cell for cell in cells if not is_blank(cell) and not find_unit(cell.strip("[]()"))]
    return bool(filled) and all(cell[0].isalpha() for cell in filled)


def _has_time(row: Row) -> bool:
    return any(map(is_time, row.cells[:_LEADING_COLUMNS] + row.cells[-1:]))


def _header_position(table: TextTable) -> int:
    """The first row that is as full as the data and holds no time; better still if it names the time."""
    filled = [sum(map(bool, row.cells)) for row in table.head]
    usual = Counter(filled[len(filled) // 2 :]).most_common(1)[0][0]
    candidates = []
    for at, row in enumerate(table.head):
        if filled[at] > 1 and any(map(names_time, row.cells)) and not _has_time(row):
            return at
        # A site id such as 20200101 looks like a date.
        if names_time(row.cells[0]) and any(is_time(below.cells[0]) for below in table.head[at + 1 : at + 2]):
            return at
        if not _has_time(row) and filled[at] >= usual - 1 and len(row.cells) > 1:
            candidates.append(at)
        elif len(table.head) > at + 1 and _has_time(row) and _has_time(table.head[at + 1]) and filled[at] >= usual:
            break
    if not candidates:
        raise _no_times(table)
    return max(candidates, key=lambda at: filled[at] + (not table.head[at].cells[0]))


def _no_times(table: TextTable) -> InputError:
    return InputError(
        f"{table.label} is not a table of times and sites. It needs a header row such as "
        "time,site_a,site_b and then a row for each time, such as 2024-01-31 18:00,0.42,0.37."
    )
