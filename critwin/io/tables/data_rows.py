"""Which of a table's first rows are data: those that look like most."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from critwin.errors import InputError
from critwin.io.tables.numbers import is_blank, is_number
from critwin.io.tables.reading import Header
from critwin.io.tables.rows import RawTable, Row, padded
from critwin.io.tables.times import is_clock, is_time

__all__ = ["NO_DATA", "SURE_RUN", "Shape", "body_of", "first_data", "is_figure", "leading", "usual_shape"]

NO_DATA = "has a header but no data. Check that it was saved or copied in full."
_LEADING_COLUMNS = 30  # These and the last tell a row's kind, however wide the table.
_ROWS_WEIGHED = 60
SURE_RUN = 3
"""So many rows in a row that look like data are the start of it."""
_TIME_WEIGHT = 5

Item = TypeVar("Item")


@dataclass(frozen=True)
class Shape:
    """What the rows of data have in common."""

    anchor: int
    """The first column of times, or else of numbers."""
    times: tuple[int, ...]
    width: int
    figures: tuple[int, ...]
    n_filled: int

    def fits(self, row: Row) -> bool:
        cells = row.cells
        if len(cells) <= max(self.figures) or not is_figure(cells[self.anchor]):
            return False
        if self.times and _time_positions(cells)[:1] != self.times[:1]:
            return False
        n_texts = sum(not (is_figure(cells[at]) or is_blank(cells[at])) for at in self.figures)
        return 2 * n_texts <= len(self.figures)


def body_of(table: RawTable, header: Header) -> list[list[str]]:
    """The first rows of data, each as wide as the header, without remarks."""
    width, above = len(header.names), [row.cells for row in header.rows]
    rows = [row.cells for row in table.head[header.first_row :] if row.cells not in above]
    like_data = [cells for cells in rows if any(map(is_figure, leading(cells)))] or rows
    whole = [cells for cells in like_data if len(cells) >= width and not cells[0].startswith("#")] or like_data
    first = _most_common([_first_figure(cells) for cells in _spread_out(whole)], 0)
    if not (body := [cells for cells in whole if len(cells) > first and cells[first]] or whole):
        raise InputError(f"{table.label} {NO_DATA}")
    return [padded(cells, width) for cells in body]


def _spread_out(rows: list[Item]) -> list[Item]:
    """An even sample of the rows, enough to tell what most are like."""
    return rows[:: max(1, len(rows) // _ROWS_WEIGHED)]


def leading(cells: list[str]) -> list[str]:
    """The first cells, by which a row of any width is judged."""
    return cells[:_LEADING_COLUMNS]


def is_figure(cell: str) -> bool:
    """Whether it is a number, a date or a time of day, and so no name."""
    return bool(cell) and (is_time(cell) or is_number(cell) or is_clock(cell))


def _first_figure(cells: list[str]) -> int:
    return next((at for at, cell in enumerate(leading(cells)) if is_figure(cell)), 0)


def _time_positions(cells: list[str]) -> tuple[int, ...]:
    """A number such as 20200101 counts only near the start of a row with no other time."""
    found = [at for at in dict.fromkeys([*range(len(leading(cells))), len(cells) - 1]) if is_time(cells[at])]
    return tuple(at for at in found if not cells[at].isdecimal()) or tuple(at for at in found[:1] if at < 4)


def _most_common(values: list[int], default: int) -> int:
    return Counter(values).most_common(1)[0][0] if values else default


def usual_shape(rows: list[Row]) -> Shape | None:
    """The shape of the rows that hold most figures, with times counting extra; None if none holds any."""
    groups: dict[tuple[tuple[int, ...], int], list[Row]] = {}
    weights: Counter[tuple[tuple[int, ...], int]] = Counter()
    for row in _spread_out(rows):
        times, n_figures = _time_positions(row.cells), sum(map(is_figure, leading(row.cells)))
        if times or n_figures:
            key = times, (times[0] if times else _first_figure(row.cells))
            groups.setdefault(key, []).append(row)
            weights[key] += n_figures + (_TIME_WEIGHT if times else 0)
    if not weights:
        return None
    (times, anchor), _ = weights.most_common(1)[0]
    group = groups[times, anchor]
    width = _most_common([len(row.cells) for row in group], 0)
    whole = [row.cells for row in group if len(row.cells) == width][-50:]
    figures = [
        at
        for at in range(min(width, _LEADING_COLUMNS))
        if 2 * sum(is_figure(cells[at]) for cells in whole) > len(whole)
    ]
    n_filled = _most_common([sum(map(bool, cells)) for cells in whole], 0)
    return Shape(anchor, times, width, tuple(sorted({anchor, *figures})), n_filled)


def first_data(rows: list[Row], shape: Shape) -> int:
    """The start of the first run of data. A preamble may hold a line or a small table that looks like it."""

    @cache
    def is_data(at: int) -> bool:
        return shape.fits(rows[at]) and _time_positions(rows[at].cells) == shape.times

    for length in range(SURE_RUN, 0, -1):
        for at in range(len(rows) - length + 1):
            if all(map(is_data, range(at, at + length))):
                return at
    return len(rows) - 1
