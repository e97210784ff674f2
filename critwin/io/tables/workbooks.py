"""Rows of cells from a workbook: .xlsx, .xls or .ods."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path

from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.tables.row_limits import check_empty_rows, head_of
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row, clean, padded
from critwin.io.tables.sheets import OLE_SIGNATURE, Cell, Sheet, open_sheets
from critwin.support.progress import Progress
from critwin.support.values import listing

__all__ = ["is_workbook", "open_workbook"]

_LITERALS = re.compile(r'"[^"]*"|\\.')
_DAY_ONE = datetime(1900, 1, 1)


def is_workbook(head: bytes) -> bool:
    """Other zip files are unpacked before they get here."""
    return head[:4] in (b"PK\x03\x04", OLE_SIGNATURE)


@contextmanager
def open_workbook(
    path: Path, options: ReadOptions, progress: Progress, suits: Callable[[RawTable], bool]
) -> Iterator[RawTable]:
    """The sheet that the options name, or else the only one that `suits`."""
    with ExitStack() as stack:
        with _in_words(path):
            sheets = open_sheets(path, stack)
        tables = {sheet.name: _table(sheet, path, options, progress) for sheet in sheets}
        yield _chosen({name: table for name, table in tables.items() if table.head}, path, options.sheet, suits)


def _chosen(sheets: dict[str, RawTable], path: Path, wanted: str | None, suits: Callable[[RawTable], bool]) -> RawTable:
    if not sheets:
        raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
    if wanted:
        names = [name for name in sheets if name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            raise InputError(
                f"{path.name} has no sheet {wanted!r} with data. Set --sheet to one of: {listing(sheets, 20)}."
            )
    else:
        names = [name for name, table in sheets.items() if suits(table)] or list(sheets)[:1]
    if len(names) > 1:
        raise InputError(
            f"{path.name} has the sheets {listing(map(repr, names), 20)}. "
            "Name the one with the time series with --sheet, or save each as a file of its own."
        )
    if len(sheets) > 1:
        sheets[names[0]].notes.append(f"Read the sheet {names[0]!r} of {path.name}.")
    return sheets[names[0]]


def _table(sheet: Sheet, path: Path, options: ReadOptions, progress: Progress) -> RawTable:
    def rows() -> Iterator[Row]:
        line, width, first_empty = 0, 0, 1
        while True:
            with _in_words(path):
                batch = [_texts(row, options.decimal) for row in islice(sheet.rows, HEAD_ROWS)]
            if not batch:
                return
            width = max(width, *map(len, batch))
            for cells in batch:
                line += 1
                if any(cells):
                    yield Row(line, padded(cells, width))
                    first_empty = line + 1
            check_empty_rows(first_empty, line, path.name)
            progress(f"Reading {path.name}", line / max(sheet.length, line + 1))

    remaining = rows()
    return RawTable(path.name, sheet.origin, path, head_of(remaining), remaining, [])


def _texts(row: list[Cell], decimal: str | None) -> list[str]:
    """A row up to its last value. A cell that is only formatted may lie thousands of columns further."""
    texts = [""] * (row[-1].column + 1 if row else 0)
    for cell in row:
        texts[cell.column] = _text(cell, decimal)
    return texts


def _text(cell: Cell, decimal: str | None) -> str:
    """A cell as it would stand in a CSV file, with all its digits."""
    value = cell.value
    if isinstance(value, str | bool):
        return clean(str(value))
    if value == _DAY_ONE:  # Excel keeps a time of day as a share of a day, so this is how it keeps 24:00.
        return "24:00"
    if isinstance(value, datetime):
        # Filling down by adding 1/24 leaves times a few milliseconds off.
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, time | timedelta):
        seconds = (
            value.total_seconds()
            if isinstance(value, timedelta)
            else value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
        )
        minutes = round(seconds / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if not isinstance(value, int | float):
        return str(value)
    shown = cell.number_format
    if "%" in shown and "%" in _LITERALS.sub("", shown):
        return f"{value * 100:.15g}%".replace(".", decimal or ".")
    text = f"{value:.15g}".replace(".", decimal or ".")
    return text.zfill(len(shown)) if text.isdigit() and set(shown) == {"0"} else text


@contextmanager
def _in_words(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception:  # The three libraries raise errors of a dozen types, by where the damage is.
        raise InputError(
            f"{path.name} is damaged, protected by a password, or not a workbook in the format .xlsx, .xls or .ods. "
            "Save it again as .xlsx or CSV."
        ) from None
