"""The data of a table in parts of a convenient size."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.tables.layout import Layout
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.rows import RawTable, Row, clean, fitted
from critwin.io.tables.times import is_time

__all__ = ["Batch", "batches"]

_SUMMARY = re.compile(r"(grand )?(total|sum|summe|mean|average|mittelwert|moyenne|min|max):?", re.IGNORECASE)
_BATCH_CELLS = 500_000


@dataclass(frozen=True)
class Batch:
    lines: NDArray[np.int64]
    cells: pd.DataFrame

    def distinct(self, columns: Sequence[int]) -> tuple[NDArray[np.intp], NDArray[Any]]:
        """A code for each row, in order of first appearance, and the cells that each code stands for."""
        codes = np.zeros(len(self.lines), np.intp)
        for column in columns:
            own, values = pd.factorize(self.cells.iloc[:, column], use_na_sentinel=False)
            codes = pd.factorize(codes * len(values) + own)[0]
        cells = self.cells.iloc[np.unique(codes, return_index=True)[1], list(columns)].astype(object)
        return codes, cells.where(cells.notna(), "").to_numpy(object)

    def numbers(
        self, columns: list[int], reader: NumberReader, place: Callable[[int, int], str]
    ) -> NDArray[np.float64]:
        """`place` words a line and a position among `columns` for messages."""
        part = self.cells.iloc[:, columns]
        if all(kind.kind in "fiu" for kind in set(part.dtypes)):
            return part.to_numpy(np.float64, na_value=np.nan)
        return reader.read(part.to_numpy(object), lambda row, column: place(self.lines[row], column))


def batches(table: RawTable, layout: Layout) -> Iterator[Batch]:
    done = 0
    for frame in table.frames or ():
        yield Batch(np.arange(len(frame)) + done + 1, frame)
        done += len(frame)
    rows = iter(()) if table.frames else _data_rows(table, layout)
    while part := list(islice(rows, _BATCH_CELLS // len(layout.header) + 1)):
        cells = pd.DataFrame(np.array([row.cells for row in part], object), dtype=object)
        yield Batch(np.array([row.line for row in part]), cells)
        done += len(part)
    if not done:
        raise InputError(f"{table.label} has a header but no data. Check that it was saved or copied in full.")


def _data_rows(table: RawTable, layout: Layout) -> Iterator[Row]:
    """The rows under the header, less remarks and the repeated headers of files pasted together."""
    width, time = len(layout.header), layout.times.columns[0]
    remarks = []
    for row in chain(table.head[layout.first_row :], table.rest):
        if len(row.cells) != width or not row.cells[time][:1].isdigit() or row.cells[0].startswith("#"):
            cells = list(map(clean, row.cells))
            if cells[:width] == layout.header:
                continue
            is_dated = time > 0 and len(cells) == width and is_time(cells[time])
            is_lone_text = not (cells[0][:1].isdigit() or any(cells[1:]) or is_time(cells[0]))
            if (
                (cells[0].startswith("#") and not is_dated)
                or is_lone_text
                or _SUMMARY.fullmatch(cells[min(time, len(cells) - 1)])
            ):
                remarks.append(row.line)
                continue
            row = Row(row.line, fitted(row, width, table.label))
        yield row
    if remarks:
        table.notes.append(f"Remarks or totals were skipped in {table.label}, first line {remarks[0]}.")
