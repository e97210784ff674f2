"""Array files and objects that have one variable of time by site, which needs no choice of cells or heights."""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np
import xarray as xr

from critwin.errors import InputError
from critwin.io.grids.coordinates import ID_NAMES, array_times, listed_sites, time_coordinate
from critwin.io.grids.declared import check_written
from critwin.io.grids.meanings import COMPANION_ROLES, meaning
from critwin.io.grids.opening import Arrays
from critwin.io.grids.series import credited, is_marked_synthetic
from critwin.io.limits import check_listed
from critwin.io.options import ReadOptions
from critwin.io.source import Block, Rows, Source
from critwin.support.values import listing

__all__ = ["listed_source"]

_WANTED = re.compile(r"capacity.?factor|wind.?speed|^(cf|ws|wspd|sfcwind|si)_?\d*m?$", re.IGNORECASE)
_NOT_A_SPEED = re.compile(r"eastward|northward|component|gust|^[uv]\d*m?$", re.IGNORECASE)
_KEPT_VALUES = 32_000_000


def listed_source(file: Arrays, name: str | None, options: ReadOptions) -> Source:
    """The variable of that name, or else the one that is clearly meant."""
    source = _site_series(file, name, options)

    def read(rows: Rows) -> Block:
        with file.reading():
            return source.read(rows)

    return credited(file, replace(source, read=read))


def _site_series(file: Arrays, name: str | None, options: ReadOptions) -> Source:
    """One variable of the file, with what its coordinates and attributes say of the sites."""
    dataset, label = file.dataset, file.label
    array = _variable(dataset, label) if name is None else dataset[name]
    time_name = time_coordinate(array)
    if time_name is None:
        raise InputError(f"{label}: {array.name} has no times. Give it a time coordinate with dates.")
    time_dim = array[time_name].dims[0]
    others = [dim for dim in array.dims if dim != time_dim]
    wide = [dim for dim in others if array.sizes[dim] > 1]
    if len(wide) > 1:
        raise InputError(
            f"{label}: {array.name} has the dimensions {listing(map(str, array.dims))}. "
            "Give it latitudes and longitudes, or select or stack them so that only time and site remain."
        )
    n_steps = array.sizes[time_dim]
    check_listed(array.sizes[wide[0]] if wide else 1, n_steps, label, options.drops_sites)
    check_written([(file.path, str(array.name))], array.size, label)
    if not others:
        name_of_site = str(array.coords["site"].item() if "site" in array.coords else array.name)
        array, others = array.expand_dims("site").assign_coords(site=[name_of_site]), ["site"]
    site_dim = (wide or [dim for dim in others if dim in ID_NAMES] or others)[0]
    array = array.squeeze([dim for dim in others if dim != site_dim])
    if array.size == 0:
        raise InputError(f"{label}: {array.name} is empty. It needs a value for each time and site.")
    time, notes = array_times(array[time_name].variable, options, label)
    variable = array.variable

    def read(rows: Rows) -> Block:
        block = variable.isel({time_dim: rows}).to_numpy()
        block = block if variable.dims[0] == time_dim else block.T
        return block if block.dtype == np.float32 else block.astype(np.float64, copy=False)

    attributes = dataset.attrs | array.attrs
    return Source(
        label=label,
        origin="xarray object",
        time=time,
        sites=listed_sites(dataset, array, str(site_dim), label),
        units=(str(array.attrs.get("units", "")).strip(),) * array.sizes[site_dim],
        read=_by_chunks(read, _chunk_depth(variable, time_dim), n_steps, array.sizes[site_dim]),
        description=" ".join(_names(array)),
        notes=tuple(notes),
        synthetic=is_marked_synthetic(attributes),
    )


def _chunk_depth(variable: xr.Variable, time_dim: Hashable) -> int:
    sizes = variable.chunksizes.get(time_dim)
    return sizes[0] if sizes else variable.encoding.get("preferred_chunks", {}).get(time_dim, 1)


def _by_chunks(read: Callable[[Rows], Block], depth: int, n_steps: int, n_sites: int) -> Callable[[Rows], Block]:
    """Reading on to the end of a chunk, as far as memory allows, so that it is not unpacked for every block."""
    span = range(0)
    kept: Block = np.empty((0, n_sites))

    def read_ahead(rows: Rows) -> Block:
        nonlocal span, kept
        if depth == 1 or not isinstance(rows, slice):
            return read(rows)
        start, stop, _ = rows.indices(n_steps)
        if start not in span:
            end = min(-(-stop // depth) * depth, max(stop, start + _KEPT_VALUES // n_sites), n_steps)
            span, kept = range(start, end), read(slice(start, end))
        known, rest = kept[start - span.start : stop - span.start], slice(span.stop, stop)
        return known if rest.start >= stop else np.concatenate([known, read_ahead(rest)])

    return read_ahead


def _names(array: xr.DataArray) -> list[str]:
    return [str(array.name), *(str(array.attrs.get(key, "")) for key in ("standard_name", "long_name"))]


def _variable(dataset: xr.Dataset, label: str) -> xr.DataArray:
    numeric = {str(name): array for name, array in dataset.data_vars.items() if array.dtype.kind in "fiu"}
    if not numeric:
        raise InputError(f"{label} has no numeric variable. It needs capacity factors or wind speeds.")
    series = [name for name, array in numeric.items() if time_coordinate(array)] or list(numeric)
    usable = [name for name in series if not any(map(_NOT_A_SPEED.search, _names(numeric[name])))]
    usable = [name for name in usable if meaning(name, numeric[name].attrs).role not in COMPANION_ROLES]
    named = [name for name in usable if any(map(_WANTED.search, _names(numeric[name])))]
    choice = named or usable
    if len(choice) != 1:
        raise InputError(
            f"{label} has {listing(choice or series, 12)}, but not one clear variable of capacity factors "
            "or wind speeds. Name it with --variable."
        )
    return numeric[choice[0]]
