"""Tables with a row per time and a column per site, from files and from pandas DataFrames."""

from contextlib import ExitStack
from datetime import date

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_complex_dtype, is_numeric_dtype

from critwin.dataset import site_table
from critwin.errors import InputError
from critwin.io.limits import check_size
from critwin.io.options import ReadOptions
from critwin.io.source import Block, Rows, Source, moment, site_ids
from critwin.io.tables.batches import batches
from critwin.io.tables.layout import Layout
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.rows import RawTable
from critwin.io.tables.times import index_times, is_time, names_time, read_times
from critwin.io.units import split_unit
from critwin.support.scratch import scratch_folder, writing_to_cache

__all__ = ["wide_frame_source", "wide_source"]

_LABEL = "The DataFrame"


def wide_source(table: RawTable, layout: Layout, options: ReadOptions, stack: ExitStack) -> Source:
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


def wide_frame_source(frame: pd.DataFrame, options: ReadOptions) -> Source:
    """A frame whose times are its index or one of its columns."""
    if frame.empty:
        raise InputError(f"{_LABEL} is empty. It needs a row for each time and a column for each site.")
    if frame.columns.nlevels > 1 or frame.index.nlevels > 1:
        raise InputError(f"{_LABEL} has a MultiIndex. Give it a row for each time and a column for each site.")
    if not _holds_times(frame.index):
        frame = frame.set_index(_time_column(frame))
    time, notes = index_times(frame.index, options, _LABEL)
    headers = [split_unit(str(column).strip()) for column in frame.columns]
    ids = site_ids((name for name, _ in headers), _LABEL)
    numeric = all(
        is_numeric_dtype(kind) and not is_bool_dtype(kind) and not is_complex_dtype(kind) for kind in set(frame.dtypes)
    )
    precision = np.float32 if set(frame.dtypes) == {np.dtype(np.float32)} else np.float64
    numbers = NumberReader(options.decimal, options.unit)

    def read(rows: Rows) -> Block:
        part = frame.iloc[rows]
        if numeric:
            return part.to_numpy(precision)
        return numbers.read(
            part.to_numpy(object), lambda row, site: f"{_LABEL}, {moment(time[rows][row])}, site {ids[site]}"
        )

    units = tuple(unit or str(frame.attrs.get("units", "")) for _, unit in headers)
    return Source(_LABEL, "pandas DataFrame", time, site_table(ids), units, read, notes=tuple(notes))


def _holds_times(values: pd.Index) -> bool:
    first = values[0]
    return isinstance(first, date | pd.Period) or first is pd.NaT or (isinstance(first, str) and is_time(first.strip()))


def _time_column(frame: pd.DataFrame) -> object:
    for at, column in enumerate(frame.columns):
        if names_time(column) or _holds_times(pd.Index(frame.iloc[:1, at])):
            return column
    raise InputError(f"{_LABEL} has no times. Give it a DatetimeIndex or a column named time.")
