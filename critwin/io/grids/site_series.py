"""xarray objects with a time and a site dimension."""

import re
from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd
import xarray as xr

from critwin.dataset import site_table
from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.source import Block, Rows, Source, is_marked_synthetic, site_ids
from critwin.io.tables.site_tables import checked_sites, standard_name
from critwin.io.tables.times import index_times, names_time
from critwin.support.values import listing

__all__ = ["array_source", "array_times", "id_variable", "listed_sites", "time_coordinate"]

_WANTED = re.compile(r"capacity.?factor|wind.?speed|^(cf|ws|wspd|sfcwind|si)_?\d*m?$", re.IGNORECASE)
_NOT_A_SPEED = re.compile(r"eastward|northward|component|gust|^[uv]\d*m?$", re.IGNORECASE)
_KEPT_VALUES = 32_000_000
_ID_NAMES = ("site", "site_id", "station", "station_id", "station_name", "id", "name")


def array_source(dataset: xr.Dataset, options: ReadOptions, label: str) -> Source:
    """One variable of `dataset`, with what its coordinates and attributes say of the sites."""
    array = _variable(dataset, options.variable, label)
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
    if not others:
        array, others = (
            array.expand_dims("site").assign_coords(
                site=[str(array.coords["site"].item() if "site" in array.coords else array.name)]
            ),
            ["site"],
        )
    site_dim = (wide or [dim for dim in others if dim in _ID_NAMES] or others)[0]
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
        read=_by_chunks(read, _chunk_depth(variable, time_dim), len(time), array.sizes[site_dim]),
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


def array_times(times: xr.Variable, options: ReadOptions, label: str) -> tuple[pd.DatetimeIndex, list[str]]:
    """A time coordinate in UTC, and notes."""
    index = times.to_index_variable().to_index()
    if isinstance(index, pd.DatetimeIndex) and times.encoding.get("dtype") == np.float32:
        # Days counted in single precision miss the hour by minutes.
        rounded = index.round("30min")
        if rounded.is_unique and abs(rounded - index).max() < pd.Timedelta(minutes=5):
            index = rounded
    # Times that a CF file counts from a date are in UTC by that convention.
    return index_times(index, options, label, "UTC" if "since" in str(times.encoding.get("units")) else None)


def _names(array: xr.DataArray) -> list[str]:
    return [str(array.name), *(str(array.attrs.get(key, "")) for key in ("standard_name", "long_name"))]


def time_coordinate(array: xr.DataArray) -> str | None:
    if "valid_time" in array.coords and array["valid_time"].ndim == 1:
        return "valid_time"  # A forecast's `time` is when it was made.
    along = [str(name) for name, values in array.coords.items() if values.ndim == 1]
    dated = [name for name in along if array[name].dtype.kind == "M"]
    candidates = sorted(dated, key=lambda name: not names_time(name)) or list(filter(names_time, along))
    return candidates[0] if candidates else None


def _variable(dataset: xr.Dataset, wanted: str | None, label: str) -> xr.DataArray:
    numeric = {str(name): array for name, array in dataset.data_vars.items() if array.dtype.kind in "fiu"}
    if not numeric:
        raise InputError(f"{label} has no numeric variable. It needs capacity factors or wind speeds.")
    if wanted is not None:
        if wanted not in numeric:
            raise InputError(f"{label} has no variable {wanted!r}. Set --variable to one of: {', '.join(numeric)}.")
        return numeric[wanted]
    series = [name for name, array in numeric.items() if time_coordinate(array)] or list(numeric)
    usable = [name for name in series if not any(map(_NOT_A_SPEED.search, _names(numeric[name])))]
    named = [name for name in usable if any(map(_WANTED.search, _names(numeric[name])))]
    choice = named or usable
    if len(choice) != 1:
        raise InputError(
            f"{label} has {listing(choice or series, 12)}, but not one clear variable of capacity factors "
            "or wind speeds. Name it with --variable."
        )
    return numeric[choice[0]]


def id_variable(dataset: xr.Dataset, dim: str) -> str | None:
    """The variable that names the sites along a dimension."""
    along = {str(name): values for name, values in dataset.variables.items() if values.dims == (dim,)}
    roles = [name for name, values in along.items() if values.attrs.get("cf_role") == "timeseries_id"]
    return next((name for name in (*roles, dim, *_ID_NAMES) if name in along), None)


def listed_sites(dataset: xr.Dataset, array: xr.DataArray, dim: str, label: str) -> pd.DataFrame:
    """What the coordinates and attributes say of the sites along a dimension."""
    per_site = {
        str(name): values
        for name, values in (dict(dataset.variables) | dict(array.coords.variables)).items()
        if values.dims == (dim,)
    }
    key = id_variable(dataset, dim) or (dim if dim in per_site else None)
    ids = site_ids(per_site[key].to_numpy() if key else range(array.sizes[dim]), label)
    columns = {}
    for name, values in per_site.items():
        if name not in (key, dim) and standard_name(name) != "site":
            cells = values.to_numpy()
            is_height = name == "height" or values.attrs.get("standard_name") == "height"
            columns["height_m" if is_height else standard_name(name)] = [
                cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in cells
            ]
    stated = (
        dataset.attrs | array.attrs | {name: values.item() for name, values in array.coords.items() if values.ndim == 0}
    )
    if (height := stated.get("height_m", stated.get("height"))) is not None:
        columns.setdefault("height_m", [str(height).removesuffix("m")] * len(ids))
    return checked_sites(site_table(ids, **columns), label)
