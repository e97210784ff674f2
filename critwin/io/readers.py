"""Which reader takes which input."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from critwin.dataset import FULL_OUTPUT, MISSING, Dataset, site_index
from critwin.errors import InputError
from critwin.io.files.opening import first_bytes, holds_arrays
from critwin.io.options import TABLE_OPTIONS, ReadOptions
from critwin.io.prepare.building import TIMES_END_STEPS
from critwin.io.prepare.regions import SiteFilter
from critwin.io.source import Block, Rows, Source, site_of_file
from critwin.io.tables.frames import frame_source
from critwin.io.tables.opening import is_table
from critwin.io.tables.sources import table_source
from critwin.io.units import CAPACITY_FACTOR
from critwin.support.column_names import column_key
from critwin.support.options import flag
from critwin.support.progress import Progress
from critwin.support.values import listing
from critwin.support.watched_files import reading

__all__ = ["DATA_SET", "open_sources"]

DATA_SET = "data set"
"""The origin of a source that is a `Dataset` already."""


def open_sources(
    items: list[object], options: ReadOptions, site_filter: SiteFilter, progress: Progress, stack: ExitStack
) -> list[Source]:
    """Paths and objects in memory as sources, in their order. They can be read for as long as `stack` lasts."""
    sources, arrays = [], {}
    for position, item in enumerate(items):
        if isinstance(item, Dataset):
            sources.append((position, _dataset_source(item)))
        elif isinstance(item, pd.DataFrame | pd.Series):
            source = frame_source(pd.DataFrame(item), options, progress, stack)
            sources.append((position, replace(source, synthetic=bool(item.attrs.get("synthetic")))))
        elif not isinstance(item, Path) or holds_arrays(item):
            arrays[position] = item
        elif is_table(first_bytes(item)):
            sources.append((position, table_source(item, options, progress, stack)))
        else:
            raise InputError(f"{item.name} is not a table, NetCDF, GRIB or Zarr. Save it as CSV or NetCDF.")
    if arrays:
        sources += _array_sources(arrays, options, site_filter, progress)
    ordered = [source for _, source in sorted(sources, key=lambda pair: pair[0])]
    return _apart_by_files(ordered, options.variable) if options.variable else ordered


def _apart_by_files(sources: list[Source], variable: str) -> list[Source]:
    """Files that give the named column for the same times are of different sites, which are named after them."""
    if not all(
        source.paths and list(map(column_key, source.sites.index)) == [column_key(variable)] for source in sources
    ):
        return sources
    stems = [site_of_file(source.paths[0]) for source in sources]
    times = np.concatenate([source.time.to_numpy() for source in sources])
    if len(set(stems)) == 1 or len(np.unique(times)) > 0.9 * len(times):
        return sources
    return [
        replace(source, sites=source.sites.set_axis(site_index([stem])).assign(name=stem))
        for source, stem in zip(sources, stems, strict=True)
    ]


def _array_sources(
    items: dict[int, object], options: ReadOptions, site_filter: SiteFilter, progress: Progress
) -> list[tuple[int, Source]]:
    import xarray as xr

    from critwin.io.grids.opening import Arrays, in_memory, open_arrays
    from critwin.io.grids.sources import array_sources

    positions: dict[Arrays, int] = {}
    for done, (position, item) in enumerate(items.items()):
        if isinstance(item, Path):
            progress("Opening the files", done / len(items))
            positions |= dict.fromkeys(open_arrays(item, item.absolute().name), position)
        elif isinstance(item, xr.DataArray | xr.Dataset):
            positions[in_memory(item)] = position
        else:
            raise InputError(
                f"critwin cannot load an object of type {type(item).__name__}. "
                "Give a path, a list of paths, 'demo', 'europe', a pandas DataFrame or an xarray object."
            )
    idle = listing(flag(name) for name in options.changed() if name in TABLE_OPTIONS)
    notes = [f"{idle} applies only to tables, and had no effect on the other files."] if idle else []
    found = array_sources(list(positions), options, site_filter)
    return [(positions[file], source.noting(*notes)) for file, source in found]


def _dataset_source(data: Dataset) -> Source:
    def read(rows: Rows) -> Block:
        with reading(data.levels[:1]):
            levels = data.levels[rows].copy()
        return np.where(levels == MISSING, np.nan, levels / FULL_OUTPUT)

    about = data.provenance
    source = Source(about.name, DATA_SET, data.time, data.sites, (CAPACITY_FACTOR.name,) * data.n_sites, read)
    return replace(
        source,
        files=tuple(about.details.get("sources", ())),
        notes=about.notes,
        synthetic=about.synthetic,
        times_end_steps=TIMES_END_STEPS in about.details,
    )
