"""Which of the rows above a table's data are its header, and what they say of each column."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from critwin.errors import InputError
from critwin.io.tables.data_rows import NO_DATA, SURE_RUN, Shape, first_data, is_figure, leading, usual_shape
from critwin.io.tables.numbers import is_blank, is_number
from critwin.io.tables.reading import Header
from critwin.io.tables.rows import RawTable, Row, filled_width, padded
from critwin.io.tables.site_tables import standard_name
from critwin.io.tables.time_columns import names_part_of_time
from critwin.io.tables.times import is_time, names_time
from critwin.io.units import find_unit, is_unit
from critwin.support.column_names import column_key

__all__ = ["find_header"]

_MOST_HEADER_ROWS = 10
_SOURCE_ROWS = re.compile(r"source|web|url|link|licen[cs]e|(remark|comment|note)s?")
_SITE_ROWS = ("lat", "lon", "height_m", "hub_height_m", "capacity_kw", "capacity_mw")
_NOT_A_TABLE = (
    "is not a table of times and sites. It needs a header row such as time,site_a,site_b and then a row for each "
    "time, such as 2024-01-31 18:00,0.42,0.37. Give the header's line with --header-row, or 0 if there is none."
)


def find_header(table: RawTable, lines: range | None) -> Header:
    """`lines` are those that --header-row gave."""
    rows = table.head
    if table.frames:
        return _header(rows, [0], 0, 1)
    if lines is not None:
        return _stated_header(table, lines)
    if (shape := usual_shape(rows)) is None:
        raise InputError(f"{table.label} {NO_DATA if len(rows) == 1 else _NOT_A_TABLE}")
    _refuse_times_across(table)
    first = first_data(rows, shape)
    if (main := _main_row(rows, first, shape)) is None:
        # Numbers that cannot be ids are data.
        if not shape.times and not _may_be_ids(rows[first].cells):
            return _without_header(rows, first)
        raise InputError(f"{table.label} {_NOT_A_TABLE}")
    return _around(rows, main, shape)


def _main_row(rows: list[Row], first: int, shape: Shape) -> int | None:
    """The row with the columns' names: the last above the data that names the time, or else that holds names."""
    above = [at for at in range(first) if _may_be_header(rows, at, shape)]
    # pandas writes the time's name in a row of its own, under several rows of names.
    if above and shape.width > 1 and filled_width(rows[above[-1]].cells) == 1 and names_time(rows[above[-1]].cells[0]):
        return next(iter(_stacked_above(rows, above[-1], shape.width)), None)
    full = [at for at in above if sum(map(bool, rows[at].cells)) >= max(shape.n_filled - 1, 1)]
    if not full:
        return first if not shape.times and _is_row_of_ids(rows, first) else None
    near = [at for at in full if at >= full[-1] - _MOST_HEADER_ROWS]
    naming_time = [at for at in near if _names_a_time_column(rows[at], shape)]
    holding_names = [at for at in near if _holds_names(rows[at]) and _row_label(rows[at], shape) == "name"]
    return (naming_time or holding_names or full)[-1]


def _may_be_header(rows: list[Row], at: int, shape: Shape) -> bool:
    row = rows[at]
    if len(row.cells) < shape.width - 1 or shape.fits(row):
        return False
    is_faulty_data = at > 0 and shape.fits(rows[at - 1]) and not _holds_names(row)
    return at == 0 or not (is_faulty_data or _is_unit_row(row))


def _names_a_time_column(row: Row, shape: Shape) -> bool:
    """Unlike a line of the preamble such as "Date: 2024-01-31"."""
    cells = leading(row.cells)
    has_date = any(is_time(cell) and not cell.isdecimal() for cell in cells)
    return any(map(names_part_of_time, cells)) and filled_width(cells) >= min(shape.width, 2) and not has_date


def _stacked_above(rows: list[Row], at: int, width: int) -> list[int]:
    """The rows of that width directly above, from the top."""
    top = at
    while top > 0 and at - top < _MOST_HEADER_ROWS and rows[top - 1].line == rows[top].line - 1:
        if len(rows[top - 1].cells) < width or not rows[top - 1].cells[0] + rows[top - 1].cells[1]:
            break
        top -= 1
    return list(range(top, at))


def _holds_names(row: Row) -> bool:
    cells = leading(row.cells)
    return any(cell and not is_figure(cell) and not is_blank(cell) for cell in cells[1:] or cells)


def _may_be_ids(cells: list[str]) -> bool:
    """Whether they are whole numbers that rise."""
    return len(cells) > 1 and all(map(str.isdecimal, cells)) and all(int(a) < int(b) for a, b in pairwise(cells))


def _is_row_of_ids(rows: list[Row], at: int) -> bool:
    """Rising whole numbers above numbers with decimals."""
    return _may_be_ids(rows[at].cells) and not all(
        cell.isdecimal() for row in rows[at + 1 : at + 2] for cell in row.cells
    )


def _is_unit_row(row: Row) -> bool:
    if column_key(row.cells[0]) in ("unit", "units"):
        return True
    cells = [cell.strip("[]()") for cell in leading(row.cells) if cell]
    units = [cell for cell in cells if is_unit(cell)]
    if any(map(names_time, cells)):  # Unlike "time,MW", which is a header.
        are_plain = len(set(units)) < len(units) or not any(map(str.isalpha, units))
        return len(units) == len(cells) - 1 > 0 and are_plain
    if not units:
        return False
    # CF, MW and MM are country codes too, but no table has a country twice.
    has_code_twice = len(set(units)) < len(units)
    return (
        len(units) == len(cells) or has_code_twice or any(not re.fullmatch(r"[A-Z]{2}|cf|mm", unit) for unit in units)
    )


def _row_label(row: Row, shape: Shape | None) -> str:
    """What a header row gives: unit, source, name, or something of the site such as height_m."""
    key = column_key(row.cells[0])
    if _is_unit_row(row):
        return "unit"
    if shape is None or shape.times[:1] == (0,):
        name = "height_m" if key == "height" else standard_name(re.sub(r"^(installed|rated)_", "", key))
        if name in _SITE_ROWS:
            return name
        if _SOURCE_ROWS.fullmatch(key):
            return "source"
    return "name"


def _around(rows: list[Row], main: int, shape: Shape) -> Header:
    """The header of the main row, with those below it and, while its names repeat, those above."""
    first = main + 1
    while first < len(rows) - 1 and first - main < _MOST_HEADER_ROWS and _is_subheader(rows[first], shape):
        first += 1
    has_repeats = _has_repeats(rows[main].cells)
    if has_repeats and not shape.times and _is_unit_row(rows[first - 1]) and all(map(str.isdecimal, rows[first].cells)):
        header = _header(rows, list(range(main, first)), main, first + 1)
        return _with_heights(replace(header, rows=rows[main : first + 1], about={"height_m": rows[first].cells}))
    header = _header(rows, list(range(main, first)), main, first)
    for top in reversed(_stacked_above(rows, main, shape.width) if shape.width > 2 else []):
        if not _has_repeats(header.names):
            break
        taller = _header(rows, list(range(top, first)), main, first)
        if len(set(taller.names)) <= len(set(header.names)) or sum(map(bool, rows[top].cells)) < 2:
            break
        header = taller
    return header


def _is_subheader(row: Row, shape: Shape) -> bool:
    """Whether a row under the main one belongs to the header. Faulty data does not, so that it is refused later."""
    cells = leading(row.cells)
    if shape.fits(row) or any(map(is_time, cells)):
        return False
    if not any(map(is_figure, cells)) or _is_unit_row(row):
        return True
    return _row_label(row, shape) != "name" or (shape.anchor == 0 and not re.search(r"\d", cells[0]) and bool(cells[0]))


def _has_repeats(names: list[str]) -> bool:
    filled = [name for name in names if name]
    return len(set(filled)) < len(filled)


def _stated_header(table: RawTable, lines: range) -> Header:
    rows = table.head
    if not lines:
        shape = usual_shape(rows)
        return _without_header(rows, first_data(rows, shape) if shape else 0)
    chosen = [at for at, row in enumerate(rows) if row.line in lines]
    if not chosen or chosen[-1] == len(rows) - 1:
        raise InputError(
            f"{table.label} has no header with data under it at line {lines[0]}. "
            f"Give --header-row a line that is not empty, from {rows[0].line} to {rows[max(len(rows) - 2, 0)].line}."
        )
    shape = usual_shape(rows[chosen[-1] + 1 :])
    if len(lines) == 1 and shape:
        return _around(rows, chosen[0], shape)
    return _header(rows, chosen, chosen[0], chosen[-1] + 1)


def _without_header(rows: list[Row], first: int) -> Header:
    width = max(filled_width(row.cells) for row in rows[first : first + 20])
    names = [f"column {number}" for number in range(1, width + 1)]
    return Header(names, [], rows[:first], first, [""] * width, [""] * width)


def _header(rows: list[Row], chosen: list[int], main: int, first: int) -> Header:
    body = [row.cells for row in rows[first:]]
    names = list(rows[main].cells)
    names[0] = names[0].lstrip("#% ") if not names[0].lstrip("#").isdecimal() else names[0]
    shift = 0
    if not names[0] and rows[main].cells[0] and all(len(cells) < len(names) for cells in body[:20]):
        shift = -1  # A comment sign stands alone where spaces part the cells.
    elif not names_time(names[0]) and body and all(len(cells) == len(names) + 1 and cells[-1] for cells in body):
        shift = 1  # R writes no header cell over its row names.
    names = [""] * shift + names[max(-shift, 0) :]
    width = min(len(names), max(map(filled_width, [names, *body])))
    margin = _margin(names[:width], body)
    width = margin or width

    def cells_of(at: int) -> list[str]:
        return padded(names if at == main else rows[at].cells, width)

    labelled = [(at, "name" if at == main else _row_label(rows[at], None)) for at in chosen]
    levels = [_spread(cells_of(at)) if at < main else cells_of(at) for at, label in labelled if label == "name"]
    if chosen[-1] > main and names_time(rows[chosen[-1]].cells[0]):
        for level in levels:
            level[0] = rows[chosen[-1]].cells[0] if level is levels[-1] else ""
    units = next((cells_of(at) for at, label in labelled if label == "unit"), None)
    if units is None and len(levels) > 1 and all(not cell or find_unit(cell.strip("[]()")) for cell in levels[-1]):
        units = levels.pop()
    header = Header(
        names=_joined(levels, sum(at < main for at, label in labelled if label == "name")),
        rows=[rows[at] for at in chosen],
        preamble=rows[: chosen[0]],
        first_row=first,
        # A dash may stand for no unit or for an unknown one, so the values decide.
        units=[cell.strip("[]()").removeprefix("-") for cell in units or [""] * width],
        words=[" ".join(filter(None, cells)) for cells in zip(*levels, strict=True)],
        about={label: cells_of(at) for at, label in labelled if label in _SITE_ROWS},
        has_margin=bool(margin),
    )
    return _with_heights(header)


def _margin(names: list[str], body: list[list[str]]) -> int:
    """The empty column without a name, to the right of which there are only remarks; or else 0."""
    for at in range(2, len(names)):
        if not names[at] and any(names[:at]) and not any(cells[at] for cells in body if len(cells) > at):
            beyond = [cell for cells in body for cell in cells[at:] if cell]
            is_ragged = any(len(cells) < len(names) for cells in body[:SURE_RUN] + body[-SURE_RUN:-1])
            return at if is_ragged and not any(map(is_number, beyond)) else 0
    return 0


def _spread(cells: list[str]) -> list[str]:
    """A merged cell has its text in its first column only."""
    spread = list(cells)
    for at in range(2, len(spread)):
        spread[at] = spread[at] or spread[at - 1]
    return spread


def _joined(levels: list[list[str]], main: int) -> list[str]:
    """Names from the main row and those above it, and from as many below as it takes to tell the columns apart."""
    names = [""] * len(levels[0])
    for depth in range(main + 1, len(levels) + 1):
        deeper = ["_".join(filter(None, cells)) for cells in zip(*levels[:depth], strict=True)]
        if depth == main + 1 or (_has_repeats(names) and len(set(deeper)) > len(set(names))):
            names = deeper
    for at in range(len(names)):
        own = [level[at] for level in levels if names_part_of_time(level[at]) or (level[at] and not names[at])]
        names[at] = own[0] if own else names[at]
    return names


def _with_heights(header: Header) -> Header:
    """Names that repeat are told apart by their heights."""
    if "height_m" not in header.about:
        return header
    counts = Counter(header.names)
    pairs = zip(header.names, header.about["height_m"], strict=False)
    return replace(header, names=[f"{name} ({height} m)" if counts[name] > 1 else name for name, height in pairs])


def _refuse_times_across(table: RawTable) -> None:
    for row in table.head[:_MOST_HEADER_ROWS]:
        cells = leading(row.cells)
        times = {cell for cell in cells if is_time(cell) and not cell.isdecimal()}
        if len(times) > 6 and 2 * len(times) > len(cells):
            raise InputError(
                f"{table.label}, line {row.line}: its times run across. "
                "Transpose it, so that it has a row for each time and a column for each site."
            )
