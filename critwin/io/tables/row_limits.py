"""Limits on a table's rows as they are read, before anything is known of what they mean."""

from collections.abc import Iterator
from itertools import chain

from critwin.errors import InputError
from critwin.io.limits import most_sites_in_a_file
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row

__all__ = [
    "check_columns",
    "check_empty_rows",
    "check_line",
    "check_side_table",
    "head_of",
    "longest_line",
    "side_rows",
]

_CHARACTERS_PER_SITE = 64
_HEAD_CELLS = 4_000_000
_MOST_EMPTY_ROWS = 2**20  # A whole sheet of Excel, which may export them all.
# A site table may list more sites than the data has.
_SIDE_ROWS_PER_SITE = 4
_SIDE_CELLS_PER_SITE = 50
_MOST_SIDE_COLUMNS = 20_000


def longest_line() -> int:
    """In characters."""
    return _CHARACTERS_PER_SITE * most_sites_in_a_file()


def check_line(length: int, line: int, label: str) -> None:
    if length > (most := longest_line()):
        raise InputError(
            f"{label}, line {line} has over {most:,} characters: too many columns, or its line breaks were lost. "
            "Save it with a line for each time, or raise the limit with the environment variable CRITWIN_MAX_SITES."
        )


def check_columns(n_columns: int, label: str) -> None:
    """One column is allowed for the time."""
    if n_columns - 1 > (most := most_sites_in_a_file()):
        raise InputError(
            f"{label} has {n_columns:,} columns, over the limit of {most:,} sites. Do its times run across, or were "
            "its line breaks lost? Give it a row for each time and fewer sites, "
            "or raise the limit with the environment variable CRITWIN_MAX_SITES."
        )


def check_empty_rows(first: int, last: int, label: str) -> None:
    """All lines from `first` to `last` are empty."""
    if last - first >= _MOST_EMPTY_ROWS:
        raise InputError(f"{label} has over {_MOST_EMPTY_ROWS:,} empty rows from line {first} on. Delete them.")


def head_of(rows: Iterator[Row]) -> list[Row]:
    """The first rows. A very wide table gives fewer, since telling the layout looks at each of their cells."""
    head, width, n_cells = [], 0, 0
    for row in rows:
        head.append(row)
        width = max(width, len(row.cells))  # Short rows are padded to the header.
        n_cells += width
        if len(head) == HEAD_ROWS or (n_cells > _HEAD_CELLS and len(head) > 2):
            break
    return head


def check_side_table(n_rows: int, n_columns: int, label: str) -> None:
    """A site table, a power curve or the like is held whole, and is small."""
    sites = most_sites_in_a_file()
    if (
        n_rows > _SIDE_ROWS_PER_SITE * sites
        or n_columns > _MOST_SIDE_COLUMNS
        or n_rows * n_columns > _SIDE_CELLS_PER_SITE * sites
    ):
        raise InputError(
            f"{label} has at least {n_rows:,} × {n_columns:,} cells, too many for a table of sites or power curves. "
            "Is it the time series? If not, keep only the rows and columns that are needed."
        )


def side_rows(table: RawTable) -> list[Row]:
    """All rows of a site table, a power curve or the like."""
    rows, width = [], 0
    for row in chain(table.head, table.rest):
        rows.append(row)
        if len(row.cells) > width or len(rows) % 1000 == 0:
            width = max(width, len(row.cells))
            check_side_table(len(rows), width, table.label)
    return rows
