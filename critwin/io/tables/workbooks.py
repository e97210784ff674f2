"""Rows of cells from an Excel workbook."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from critwin.errors import InputError
from critwin.io.files.opening import check_held_whole, check_unpacked
from critwin.io.options import ReadOptions
from critwin.io.tables.bounds import check_empty_rows, head_of
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row, clean
from critwin.support.progress import Progress
from critwin.support.values import listing

__all__ = ["is_workbook", "open_workbook"]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_STREAMED_OR_UNREAD = re.compile(r"(worksheets|pivotCache|media|externalLinks)/|calcChain")
_LITERALS = re.compile(r'"[^"]*"|\\.')


def is_workbook(head: bytes) -> bool:
    """Other zip files are unpacked before they get here."""
    return head[:4] in (b"PK\x03\x04", _OLD_EXCEL)


@contextmanager
def open_workbook(
    path: Path, options: ReadOptions, progress: Progress, suits: Callable[[RawTable], bool]
) -> Iterator[RawTable]:
    """The sheet that the options name, or else the only one that `suits`."""
    import openpyxl

    # Given a path, openpyxl would go by its extension.
    with path.open("rb") as file:
        with _in_words(path):
            _check_members(zipfile.ZipFile(file).infolist(), path)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            sheets = {sheet.title: _table(sheet, path, options, progress) for sheet in book.worksheets}
            yield _chosen({name: table for name, table in sheets.items() if table.head}, path, options.sheet, suits)


def _check_members(members: list[zipfile.ZipInfo], path: Path) -> None:
    """Sheets are read as a stream, but styles, shared texts and the rest are held whole."""
    check_unpacked(sum(member.file_size for member in members), path.name)
    held = sum(member.file_size for member in members if not _STREAMED_OR_UNREAD.search(member.filename))
    check_held_whole(held, path, "Its styles or texts are bloated: save the sheet as CSV")


def _chosen(sheets: dict[str, RawTable], path: Path, wanted: str | None, suits: Callable[[RawTable], bool]) -> RawTable:
    if not sheets:
        raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
    if wanted:
        names = [name for name in sheets if name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            raise InputError(f"{path.name} has no sheet {wanted!r} with data. Set --sheet to {listing(sheets, 20)}.")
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


def _table(sheet: Any, path: Path, options: ReadOptions, progress: Progress) -> RawTable:
    length = sheet.max_row or 0
    sheet.reset_dimensions()  # Some programs state too small a size, and the rest would be lost.

    def rows() -> Iterator[Row]:
        cells_of_rows, line, width, first_empty = sheet.iter_rows(), 0, 0, 1
        while True:
            with _in_words(path):
                batch = [_texts(row, options.decimal) for row in islice(cells_of_rows, HEAD_ROWS)]
            if not batch:
                return
            width = max(width, *map(len, batch))
            for cells in batch:
                line += 1
                if any(cells):
                    yield Row(line, cells + [""] * (width - len(cells)))
                    first_empty = line + 1
            check_empty_rows(first_empty, line, path.name)
            progress(f"Reading {path.name}", line / max(length, line + 1))

    remaining = rows()
    return RawTable(path.name, "Excel workbook", path, head_of(remaining), remaining, [])


def _texts(row: Sequence[Any], decimal: str | None) -> list[str]:
    """A row up to its last value. A cell that is only formatted may lie thousands of columns further."""
    filled = [cell for cell in row if cell.value is not None]
    texts = [""] * (filled[-1].column if filled else 0)
    for cell in filled:
        texts[cell.column - 1] = _text(cell, decimal)
    return texts


def _text(cell: Any, decimal: str | None) -> str:
    """A cell as it would stand in a CSV file, with all its digits."""
    value = cell.value
    if isinstance(value, str | bool):
        return clean(str(value))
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
    shown = cell.number_format or ""
    if "%" in shown and "%" in _LITERALS.sub("", shown):
        return f"{value * 100:.15g}%".replace(".", decimal or ".")
    text = f"{value:.15g}".replace(".", decimal or ".")
    return text.zfill(len(shown)) if text.isdigit() and set(shown) == {"0"} else text


@contextmanager
def _in_words(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, SyntaxError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path.name} is damaged, protected by a password, or not in Excel's .xlsx format. "
            "Save it again as .xlsx or CSV."
        ) from None
