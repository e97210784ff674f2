"""A table of results, for the terminal and the page alike."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from critwin.support.values import percent, plain

__all__ = ["Column", "Table", "count_column", "number_column", "setting_column", "share_column"]


@dataclass(frozen=True)
class Column:
    label: str
    show: Callable[[Any], str] = str
    numeric: bool = False


def share_column(label: str) -> Column:
    """Fractions, shown as percentages."""
    return Column(label, percent, numeric=True)


def setting_column(label: str) -> Column:
    """Fractions that the user chose, shown as percentages with no digit added or lost."""
    return Column(label, lambda share: f"{plain(share * 100)}%", numeric=True)


def count_column(label: str) -> Column:
    return Column(label, "{:,}".format, numeric=True)


def number_column(label: str, decimals: int) -> Column:
    return Column(
        label,
        lambda value: "" if math.isnan(value) else f"{value:,.{decimals}f}".replace("-", "−"),
        numeric=True,
    )


@dataclass(frozen=True)
class Table:
    """Rows of raw values. An empty text leaves a cell blank in any column."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    colours: Sequence[str] = ()
    """Where given, the colour that stands for each row in the figures."""
    keys: Sequence[str] = ()
    """Where given, what stands for each row in a link."""

    def cells(self) -> list[list[str]]:
        """The rows as the reader sees them."""
        return [
            ["" if value == "" else column.show(value) for column, value in zip(self.columns, row, strict=True)]
            for row in self.rows
        ]

    def __str__(self) -> str:
        lines = [[column.label for column in self.columns], *self.cells()]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        aligns = [str.rjust if column.numeric else str.ljust for column in self.columns]
        lines.insert(1, ["-" * width for width in widths])
        return "\n".join(
            "  ".join(align(cell, width) for align, cell, width in zip(aligns, line, widths, strict=True)).rstrip()
            for line in lines
        )
