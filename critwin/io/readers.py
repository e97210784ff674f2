"""Which reader takes which input. A new file format is a module and a line in `_FORMATS`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np
import pandas as pd

from critwin.dataset import FULL_OUTPUT, MISSING, Dataset
from critwin.errors import InputError
from critwin.io.files import first_bytes
from critwin.io.grids.netcdf import is_netcdf, open_netcdf
from critwin.io.options import ReadOptions
from critwin.io.source import Block, Rows, Source
from critwin.io.tables.encoding import is_text
from critwin.io.tables.frames import frame_source
from critwin.io.tables.wide_csv import open_wide_csv
from critwin.io.units import CAPACITY_FACTOR
from critwin.progress import Progress

__all__ = ["open_source"]

Reader = Callable[[Path, ReadOptions, Progress], AbstractContextManager[Source]]

# A test of a file's first bytes, and the reader for files that pass it. The first match counts.
_FORMATS: tuple[tuple[Callable[[bytes], bool], Reader], ...] = (
    (is_netcdf, open_netcdf),
    (is_text, open_wide_csv),
)


def open_source(item: object, options: ReadOptions, progress: Progress) -> AbstractContextManager[Source]:
    """A path or an object in memory as a source, which can be read while the context lasts."""
    if isinstance(item, Path):
        head = first_bytes(item)
        for recognises, reader in _FORMATS:
            if recognises(head):
                return reader(item, options, progress)
        raise InputError(f"{item.name} is neither a text table nor NetCDF. Save it as CSV or NetCDF.")
    if isinstance(item, Dataset):
        return nullcontext(_dataset_source(item))
    if isinstance(item, pd.DataFrame | pd.Series):
        return nullcontext(frame_source(pd.DataFrame(item), options))
    import xarray as xr

    from critwin.io.grids.arrays import array_source

    if isinstance(item, xr.DataArray | xr.Dataset):
        return nullcontext(array_source(item, options, "The xarray object"))
    raise InputError(
        f"critwin cannot load an object of type {type(item).__name__}. "
        "Give a path, a list of paths, 'demo', a pandas DataFrame or an xarray object."
    )


def _dataset_source(data: Dataset) -> Source:
    def read(rows: Rows) -> Block:
        levels = data.levels[rows]
        return np.where(levels == MISSING, np.nan, levels / FULL_OUTPUT)

    about = data.provenance
    return Source(
        label=about.name,
        origin="data set",
        time=data.time,
        sites=data.sites,
        units=(CAPACITY_FACTOR.name,) * data.n_sites,
        read=read,
        files=tuple(about.details.get("sources", ())),
        notes=about.notes,
        synthetic=about.synthetic,
    )
