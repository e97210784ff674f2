"""Cells of text as numbers."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.tables.rows import clean
from critwin.io.units import PERCENT

__all__ = ["NumberReader", "is_blank"]

_BLANKS = {
    "",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "#na",
    "<na>",
    "nan",
    "-nan",
    "null",
    "none",
    "missing",
    "mq",
    "\\n",
    "-",
    "--",
    "–",
    "—",
    ".",
}
_NUMBER = re.compile(r"[+-]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][+-]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def is_blank(cell: str) -> bool:
    """Whether a cleaned cell is one of the usual ways to say that there is no value."""
    return cell.lower() in _BLANKS


class NumberReader:
    """Reads the cells of one table, which must agree on a decimal mark."""

    def __init__(self, decimal: str | None, unit: str | None = None) -> None:
        """Where `unit` is percent, all values are scaled later, so "35%" must stay 35."""
        self._per_cent = 1 if unit == PERCENT.name else 100
        self._stated = decimal
        self._mark = decimal

    def read(self, cells: NDArray[Any], place: Callable[[int, int], str]) -> NDArray[np.float64]:
        """Rows of cells as floats; "35%" is 0.35. `place` words a row and a column for messages."""
        codes, distinct = pd.factorize(cells.ravel())
        values = np.full(len(distinct) + 1, np.nan)  # Cells that pandas takes for missing have code -1.
        for code, cell in enumerate(distinct):
            try:
                values[code] = self._number(str(cell))
            except InputError as error:
                row, column = divmod(int(np.argmax(codes == code)), cells.shape[1])
                raise InputError(f"{place(row, column)}: {str(cell)[:40]!r} {error}") from None
        return values[codes].reshape(cells.shape)

    def _number(self, cell: str) -> float:
        match = _NUMBER.fullmatch(cell)
        if match is None:
            return self._decorated(cell)
        mark = match[1] or match[2]
        self._mark = self._mark or mark
        if mark and mark != self._mark:
            if self._stated and _GROUPED[self._stated].fullmatch(cell):
                return float(cell.replace(mark, ""))
            raise InputError(
                f"does not have the decimal mark {self._mark!r}. Use one mark throughout, or set --decimal."
            )
        return float(cell.replace(",", "."))

    def _decorated(self, cell: str) -> float:
        text = clean(cell).removeprefix("'").replace("−", "-")
        if is_blank(text):
            return math.nan
        if text != cell:
            return self._number(text)
        if text.endswith("%") and _NUMBER.fullmatch(bare := text[:-1].strip()):
            return self._number(bare) / self._per_cent
        for mark, grouped in _GROUPED.items():
            if grouped.fullmatch(text):
                return self._number(re.sub(rf"[^\d+\-{mark}]", "", text))
        raise InputError("is not a number. Correct it, or leave the cell empty if there is no value.")
