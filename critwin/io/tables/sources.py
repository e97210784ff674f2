"""The way in for every kind of table."""

from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path

import pandas as pd

from critwin.io.files.opening import first_bytes
from critwin.io.options import ReadOptions
from critwin.io.source import Source
from critwin.io.tables.layout import find_layout, has_times
from critwin.io.tables.long import long_source
from critwin.io.tables.opening import open_rows
from critwin.io.tables.pypsa import with_generators, with_snapshots
from critwin.io.tables.service_exports import is_json, json_table, without_service_header
from critwin.io.tables.typed import typed_table
from critwin.io.tables.wide import wide_frame_source, wide_source
from critwin.support.progress import Progress

__all__ = ["frame_source", "table_source"]

_MOST_QUANTITIES = 60  # A frame with more columns is wide, and is not even sampled.


def table_source(path: Path, options: ReadOptions, progress: Progress, stack: ExitStack) -> Source:
    """A file's table, which can be read for as long as `stack` lasts."""
    opening = (
        nullcontext(json_table(path)) if is_json(first_bytes(path)) else open_rows(path, options, progress, has_times)
    )
    with opening as raw:
        table = with_snapshots(without_service_header(raw), options)
        layout = find_layout(table, options)
        if layout.site_columns is None:
            source = with_generators(wide_source(table, layout, options, stack), path, options)
        else:
            source = long_source(table, layout, options)
    return replace(source, files=(path.name,), paths=(path,))


def frame_source(frame: pd.DataFrame, options: ReadOptions) -> Source:
    if frame.columns.nlevels == 1 and not frame.empty and len(frame.columns) <= _MOST_QUANTITIES:
        table = typed_table(iter([frame]), "The DataFrame", "pandas DataFrame")
        if has_times(table) and (layout := find_layout(table, options)).site_columns is not None:
            return long_source(table, layout, options)
    return wide_frame_source(frame, options)
