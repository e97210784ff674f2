"""Text tables with a row per time and a column per site."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

import numpy as np

from critwin.dataset import site_table
from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.source import Block, Source, site_ids
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.text import Row, TextTable, clean, fitted, open_table
from critwin.io.tables.times import is_time, read_times
from critwin.io.tables.wide_layout import WideLayout, find_layout
from critwin.progress import Progress

__all__ = ["open_wide_csv"]

_BATCH_CELLS = 500_000


@contextmanager
def open_wide_csv(path: Path, options: ReadOptions, progress: Progress) -> Iterator[Source]:
    """Text can be read only from its start, so its numbers wait in a temporary file, not in memory."""
    with tempfile.TemporaryFile() as spool:
        with open_table(path, options, progress) as table:
            layout = find_layout(table, options.unit)
            ids = site_ids(layout.names, table.label)
            numbers = NumberReader(options.decimal, options.unit)
            rows = _data_rows(table, layout)
            lines: list[int] = []
            times: list[str] = []
            while batch := list(islice(rows, _BATCH_CELLS // len(ids) + 1)):
                lines += [row.line for row in batch]
                times += [layout.time_of(row.cells) for row in batch]
                spool.write(_values(batch, layout, numbers, table.label).tobytes())
            spool.flush()
        if not lines:
            raise InputError(f"{path.name} has a header but no data. Check that it was saved or copied in full.")
        header = " ".join(layout.header[at] for at in (layout.time_column, layout.clock_column) if at is not None)
        time, notes = read_times(times, header, options, lambda row: f"{path.name}, line {lines[row]}")
        shape = (len(time), len(ids))
        yield Source(
            label=path.name,
            origin="CSV file",
            time=time,
            sites=site_table(ids),
            units=tuple(layout.units),
            # Mapped anew for each block, so that the pages of earlier blocks are let go.
            read=lambda rows: np.array(np.memmap(spool, np.float64, "r", shape=shape)[rows]),
            description=layout.title,
            files=(path.name,),
            notes=(*table.notes, *layout.notes, *notes),
        )


def _values(batch: list[Row], layout: WideLayout, numbers: NumberReader, label: str) -> Block:
    cells = np.array([row.cells for row in batch], object)[:, layout.site_columns]
    return numbers.read(cells, lambda row, column: f"{label}, line {batch[row].line}, site {layout.names[column]}")


def _data_rows(table: TextTable, layout: WideLayout) -> Iterator[Row]:
    """The rows under the header, less remarks and the repeated headers of files pasted together."""
    width = len(layout.header)
    remarks = []
    for row in chain(table.head[layout.first_row :], table.rest):
        first = row.cells[0].lstrip()
        if not first[:1].isdigit():
            cells = list(map(clean, row.cells))
            if cells[:width] == layout.header:
                continue
            if first.startswith("#") or (first and not any(cells[1:]) and not is_time(cells[0])):
                remarks.append(row.line)
                continue
        yield row if len(row.cells) == width else Row(row.line, fitted(row, width, table.label))
    if remarks:
        table.notes.append(f"Lines of text without values were skipped in {table.label}, first line {remarks[0]}.")
