"""The data of a table in parts of a convenient size."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.tables.numbers import NumberReader, is_number
from critwin.io.tables.reading import Reading
from critwin.io.tables.rows import RawTable, Row, TextBlock, clean, fitted
from critwin.io.tables.times import is_time, names_time

__all__ = ["Batch", "batches"]

_SUMMARY = re.compile(
    r"(grand )?(total|sum|summe|mean|average|mittelwert|moyenne|min(imum)?|max(imum)?):?", re.IGNORECASE
)
_PROSE = re.compile(r"[^\W\d_]{4}")
_BATCH_CELLS = 500_000
_MOST_COLUMNS_AT_ONCE = 1000  # Each column costs pandas more than a wider table's few rows save.


@dataclass(frozen=True)
class Batch:
    lines: NDArray[np.int64]
    cells: pd.DataFrame
    """Its columns are labelled by their positions in the table."""

    def only(self, kept: NDArray[np.bool_]) -> "Batch":
        return Batch(self.lines[kept], self.cells[kept])

    def distinct(self, columns: Sequence[int]) -> tuple[NDArray[np.intp], list[tuple[Any, ...]]]:
        """A code for each row, in order of first appearance, and the cells that each code stands for."""
        codes = np.zeros(len(self.lines), np.intp)
        for position, column in enumerate(columns):
            own, values = pd.factorize(self.cells[column], use_na_sentinel=False)
            codes = pd.factorize(codes * len(values) + own)[0] if position else own
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        cells = [self.cells[column].iloc[firsts].to_numpy(object) for column in columns]
        return codes, list(zip(*(np.where(pd.isna(each), "", each) for each in cells), strict=True)) or [()]

    def numbers(
        self, columns: list[int], reader: NumberReader, place: Callable[[int, int], str]
    ) -> NDArray[np.float64]:
        """`place` words a line and a position among `columns` for messages."""
        part = self.cells[columns]
        if all(kind.kind in "fiu" for kind in set(part.dtypes)):
            return reader.without_missing(part.to_numpy(np.float64, na_value=np.nan))
        return reader.read(part.to_numpy(object), lambda row, column: place(self.lines[row], column))


def batches(table: RawTable, reading: Reading, numbers: NumberReader) -> Iterator[Batch]:
    """`numbers` has read each batch by the time that the next is asked for, and so knows the decimal mark."""
    if table.frames:
        done = 0
        for frame in table.frames:
            yield Batch(np.arange(len(frame)) + done + 1, frame.set_axis(range(frame.shape[1]), axis=1))
            done += len(frame)
        return
    rows = _RowFilter(table, reading)
    yield from rows.batches(iter(table.head[reading.header.first_row :]))
    if table.blocks is None:
        yield from rows.batches(table.rest)
    for block in table.blocks or ():
        if (batch := _as_columns(block, table.separator, reading, numbers)) is not None:
            rows.date = str(batch.cells[_anchor(reading)].iloc[-1])
            yield batch
        else:
            yield from rows.batches(block.rows)
    if rows.remarks:
        table.notes.append(f"Remarks or totals were skipped in {table.label}, first line {rows.remarks[0]}.")


def _anchor(reading: Reading) -> int:
    """The column in which a row of data starts with a figure."""
    parts = [at for part, at in reading.times.parts.items() if part != "zone"]
    return (parts or reading.value_positions)[0]


class _RowFilter:
    """Passes the rows of data, and not remarks, footers, or the repeated headers of files pasted together."""

    def __init__(self, table: RawTable, reading: Reading) -> None:
        self._label, self._header = table.label, reading.header
        self._width, self._anchor, self._values = len(reading.header.names), _anchor(reading), reading.value_positions
        self._has_times = bool(reading.times.parts)
        parts = reading.times.parts
        self._clock = parts.get("hour", parts.get("period")) if parts.get("date") == self._anchor else None
        self.date = ""
        """Of the latest row that had one."""
        self.remarks: list[int] = []
        """The first line that was one."""

    def batches(self, rows: Iterator[Row]) -> Iterator[Batch]:
        data = self._data(rows)
        while part := list(islice(data, _BATCH_CELLS // self._width + 1)):
            cells = pd.DataFrame(np.array([row.cells for row in part], object), dtype=object)
            yield Batch(np.array([row.line for row in part]), cells)

    def _data(self, rows: Iterator[Row]) -> Iterator[Row]:
        width, anchor = self._width, self._anchor
        for row in rows:
            cells = row.cells
            # Nearly every row passes this quick test, and is spared the cleaning.
            if (
                len(cells) == width
                and cells[anchor][:1].isdigit()
                and (cells[-1] or cells[anchor][-1].isdigit())
                and not cells[0].startswith("#")
            ):
                self.date = cells[anchor]
                yield row
                continue
            cells = list(map(clean, cells))
            is_undated = len(cells) >= width and not cells[anchor]
            if is_undated and self._clock is not None and cells[self._clock][:1].isdigit():
                cells[anchor] = self.date  # It was written only in the day's first row.
                row = Row(row.line, cells)
            if any(cells[:width] == above.cells[:width] for above in self._header.rows):
                continue
            if self._is_remark(cells, row.line):
                self.remarks = self.remarks or [row.line]
            else:
                within_margin = Row(row.line, row.cells[:width]) if self._header.has_margin else row
                yield Row(row.line, fitted(within_margin, width, self._label))

    def _is_remark(self, cells: list[str], line: int) -> bool:
        """A row with a time or with values is data, and is refused if it is faulty."""
        time = cells[self._anchor] if len(cells) > self._anchor else ""
        if is_time(time):
            return cells[0].startswith("#") and len(cells) != self._width
        if cells[0].startswith("#") or _SUMMARY.fullmatch(time) or _SUMMARY.fullmatch(cells[0]):
            return True
        is_header = len(cells) >= self._width > 1 and all(cells[: self._width]) and not any(map(is_number, cells))
        if is_header and self._has_times and names_time(time):
            raise InputError(
                f"{self._label}, line {line}: another table starts, with other columns. Save each as a file of its own."
            )
        if len(cells) >= self._width and any(is_number(cells[at]) for at in self._values):
            return False
        if not self._has_times and len(cells) == self._width and not any(map(_PROSE.search, cells)):
            return False
        return not time[:1].isdigit() or bool(_PROSE.search(time))


def _as_columns(block: TextBlock, separator: str, reading: Reading, numbers: NumberReader) -> Batch | None:
    """The block through pandas' parser, which is many times as fast; or None if anything in it is unusual."""
    width, values = len(reading.header.names), reading.value_positions
    if separator == " " or width > _MOST_COLUMNS_AT_ONCE or reading.header.has_margin:
        return None
    content = (block.text if block.text.endswith("\n") else block.text + "\n").encode(errors="replace")
    n_rows, n_cells = _rectangle(content, separator)
    has_remarks = content.startswith(b"#") or b"\n#" in content
    if not width <= n_cells <= _MOST_COLUMNS_AT_ONCE or has_remarks or b"\0" in content:
        return None
    extra = range(width, n_cells)
    # As categories, "007" would become 7.
    texts = dict.fromkeys([*reading.times.parts.values(), *reading.sites.keys, *reading.sites.where, *extra], "object")

    def parsed(kind: str) -> pd.DataFrame:
        types = dict.fromkeys(values, kind) | texts
        blanks = {at: ["", *numbers.words_seen] for at in values if types[at] == "float64"}
        return pd.read_csv(
            io.BytesIO(content),
            sep=separator,
            header=None,
            usecols=list(types),
            dtype=types,
            na_values=blanks,
            keep_default_na=False,
            decimal=numbers.mark if numbers.mark and numbers.mark != separator else ".",
            skipinitialspace=True,
            low_memory=False,
        )

    has_known_mark = numbers.is_sure and numbers.mark != separator
    are_plain = has_known_mark and all(value.part is None for value in reading.values)
    is_exact = reading.values_are == "demand"  # Some versions of pandas get the last of 17 digits wrong.
    try:
        cells = _with_plain_numbers(parsed, values) if are_plain and not is_exact else parsed("object")
    except ValueError:
        return None
    first_characters = cells[_anchor(reading)].to_numpy().astype("U1")
    if len(cells) != n_rows or not np.strings.isdigit(first_characters).all():
        return None
    is_empty = (cells[values].isna() | (cells[values] == "")).all(axis=1)
    if any(_PROSE.search(text) for text in map(str, cells.loc[is_empty, _anchor(reading)].unique())):
        return None
    if any(clean(text) for at in extra for text in cells[at].unique()):
        return None
    return Batch(np.arange(n_rows) + block.first_line, cells)


def _with_plain_numbers(parsed: Callable[[str], pd.DataFrame], values: list[int]) -> pd.DataFrame:
    """With the values as numbers, unless some need more care than pandas takes."""
    try:
        cells = parsed("float64")
    except ValueError:
        return parsed("object")
    has_infinite = any(cells[at].dtype.kind == "f" and np.isinf(cells[at]).any() for at in values)
    return parsed("object") if has_infinite else cells


def _rectangle(content: bytes, separator: str) -> tuple[int, int]:
    """The number of lines and of cells in each, or zeros unless all have as many. pandas would pad short rows."""
    codes = np.frombuffer(content, np.uint8)
    is_mark = (codes == ord("\n")) | (codes == ord(separator))
    if b'"' in content:
        is_mark &= ~np.logical_xor.accumulate(codes == ord('"'))
    ends_line = codes[np.flatnonzero(is_mark)] == ord("\n")
    n_rows = content.count(b"\n")
    n_cells, rest = divmod(len(ends_line), n_rows)
    is_even = n_cells and not rest and ends_line[n_cells - 1 :: n_cells].all()
    return (n_rows, n_cells) if is_even else (0, 0)
