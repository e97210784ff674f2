"""Tables with a row per time and a column per site."""

from contextlib import ExitStack

import numpy as np

from critwin.dataset import site_table
from critwin.io.limits import check_size
from critwin.io.options import ReadOptions
from critwin.io.source import Source, site_ids
from critwin.io.tables.batches import batches
from critwin.io.tables.layout import Layout
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.rows import Table
from critwin.io.tables.times import read_times
from critwin.support.scratch import scratch_folder, writing_to_cache

__all__ = ["wide_source"]


def wide_source(table: Table, layout: Layout, options: ReadOptions, stack: ExitStack) -> Source:
    """A table can be read only from its start, so its numbers wait in a file for as long as `stack` lasts."""
    ids = site_ids(layout.names, table.label)
    numbers = NumberReader(options.decimal, options.unit)
    lines: list[int] = []
    times: list[str] = []
    # A named file needs no handle, of which a thousand tables would take too many.
    path = scratch_folder(stack) / "values"
    with writing_to_cache(), path.open("wb") as spool:
        for batch in batches(table, layout):
            lines += batch.lines.tolist()
            check_size(len(ids), len(lines), table.label)
            times += map(layout.times.text, batch.cells.iloc[:, list(layout.times.columns)].to_numpy(object))
            values = batch.numbers(
                layout.value_columns, numbers, lambda line, site: f"{table.label}, line {line}, site {ids[site]}"
            )
            spool.write(values.tobytes())
    time, notes = read_times(times, layout.time_header, options, lambda row: f"{table.label}, line {lines[row]}")
    shape = (len(time), len(ids))
    unused = [f"{table.label} has no column {options.variable!r}, so --variable had no effect on it."]
    return Source(
        label=table.label,
        origin=table.origin,
        time=time,
        sites=site_table(ids),
        units=tuple(layout.units),
        # Mapped anew for each block, so that the pages of earlier blocks are let go.
        read=lambda rows: np.array(np.memmap(path, np.float64, "r", shape=shape)[rows]),
        description=layout.title,
        notes=(*table.notes, *layout.notes, *notes, *(unused if options.variable else [])),
    )
