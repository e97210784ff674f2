"""Rows of cells from a text file, whatever its encoding and separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from critwin.errors import InputError
from critwin.io.files import opened
from critwin.io.options import ReadOptions
from critwin.io.tables.encoding import find_encoding
from critwin.progress import Progress, silent

__all__ = ["Row", "TextTable", "clean", "column_key", "fitted", "open_table"]

_SEPARATORS = "\t;|, "  # In order of preference: commas and spaces also occur inside cells.
_SAMPLE_LINES = 200
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class TextTable:
    label: str
    head: list[Row]
    """The first rows, cleaned, from which to tell the layout."""
    rest: Iterator[Row]
    notes: list[str]


def clean(cell: str) -> str:
    """A cell without padding, and without the ="007" that keeps a spreadsheet from dropping zeros."""
    text = _INVISIBLE.sub("", cell).replace("\xa0", " ").replace("\u202f", " ").strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def column_key(header: object) -> str:
    """A header in one spelling: "Height (m)" is "height_m"."""
    return re.sub(r"[\W_]+", "_", str(header).lower()).strip("_")


def fitted(row: Row, width: int, label: str) -> list[str]:
    """A row's `width` cells. Any other count may mean that values sit under the wrong header."""
    if len(row.cells) < width or any(map(clean, row.cells[width:])):
        raise InputError(
            f"{label}, line {row.line}: there are {len(row.cells)} cells where the header has {width}. "
            "Check whether the file is cut short, or a separator is missing or stray."
        )
    return row.cells[:width]


@contextmanager
def open_table(path: Path, options: ReadOptions, progress: Progress = silent) -> Iterator[TextTable]:
    """The rows of a file that are not empty."""
    encoding, notes = find_encoding(path, options.encoding)
    size = path.stat().st_size
    with opened(path) as file:
        stream = io.TextIOWrapper(file, encoding)
        on_disk = getattr(file, "fileobj", file)

        def lines() -> Iterator[str]:
            while batch := stream.readlines(1 << 22):
                progress(f"Reading {path.name}", on_disk.tell() / size)
                yield from batch

        try:
            remaining = lines()
            sample = list(islice(remaining, _SAMPLE_LINES))
            rows = _rows(chain(sample, remaining), _separator(sample), path.name)
            head = [Row(line, list(map(clean, cells))) for line, cells in islice(rows, _SAMPLE_LINES)]
            if not head:
                raise InputError(f"{path.name} is empty. Check that it was saved or copied in full.")
            yield TextTable(path.name, head, rows, notes)
        except UnicodeError:
            raise InputError(
                f"{path.name} is damaged or not in {encoding}. Save it as UTF-8, or set --encoding."
            ) from None


def _rows(lines: Iterable[str], separator: str, label: str) -> Iterator[Row]:
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator, skipinitialspace=True
    )
    start = 1
    try:
        for cells in reader:
            if any(map(clean, cells)):
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{label}, line {start}: a cell never ends. Check for an unclosed quote.") from None


def _separator(sample: list[str]) -> str:
    """The first separator that cuts the most lines into the same number of cells."""

    def agreement(separator: str) -> int:
        widths = Counter(len(row.cells) for row in _rows(sample, separator, "") if len(row.cells) > 1)
        return max(widths.values(), default=0)

    scores = {}
    for separator in _SEPARATORS:
        try:
            scores[separator] = agreement(separator)
        except InputError:  # With the wrong separator, a wide row is one overlong cell.
            scores[separator] = 0
    # Titles and faulty rows must not tip the balance towards the spaces in times.
    enough = max(scores.values()) / 2
    return next((separator for separator, score in scores.items() if score > enough), ",")
