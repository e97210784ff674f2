"""A table as rows of cells, whatever file it came from."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from critwin.errors import InputError

__all__ = ["HEAD_ROWS", "RawTable", "Row", "TextBlock", "clean", "filled_width", "fitted", "padded"]

HEAD_ROWS = 1000
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")


class Row(NamedTuple):
    line: int
    cells: list[str]


class TextBlock(NamedTuple):
    """Whole lines of a text file."""

    first_line: int
    text: str
    rows: Iterator[Row]
    """The same, cut into cells when asked for."""


@dataclass(frozen=True)
class RawTable:
    label: str
    origin: str
    path: Path | None
    head: list[Row]
    """The first rows, cleaned, from which to tell the layout."""
    rest: Iterator[Row]
    notes: list[str]
    frames: Iterator[pd.DataFrame] | None = None
    """Where the columns have types: all the data in parts, and `head` is only a sample of it."""
    count_rows: Callable[[], int] = lambda: 0
    """How many rows it has at least under its first, as far as that can be told without parsing them."""
    blocks: Iterator[TextBlock] | None = None
    """Of a text file: `rest` before it is cut into cells. Only one of the two can be read."""
    separator: str = ""


def clean(cell: str) -> str:
    """A cell without padding, and without the ="007" that keeps a spreadsheet from dropping zeros."""
    text = _INVISIBLE.sub("", cell).replace("\xa0", " ").replace("\u202f", " ").strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def filled_width(cells: list[str]) -> int:
    """How many cells there are up to the last that is not empty."""
    return next((width for width in range(len(cells), 0, -1) if cells[width - 1]), 0)


def padded(cells: list[str], width: int) -> list[str]:
    """Cut to `width`, or filled up to it with empty cells."""
    return cells[:width] + [""] * (width - len(cells))


def fitted(row: Row, width: int, label: str) -> list[str]:
    """A row's `width` cells. Any other count may mean that values sit under the wrong header."""
    if len(row.cells) < width or any(map(clean, row.cells[width:])):
        raise InputError(
            f"{label}, line {row.line}: there are {len(row.cells)} cells where the header has {width}. "
            "Check whether the file is cut short, or a separator is missing or stray."
        )
    return row.cells[:width]
