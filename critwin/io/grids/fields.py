"""A file's variables as fields: one value for each time and cell, at one height."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from critwin.errors import InputError
from critwin.io.grids.cells import Cells, find_cells
from critwin.io.grids.meanings import SOLAR_ROLES, Meaning, meaning, stated_height
from critwin.io.grids.opening import Arrays
from critwin.io.grids.site_series import array_times, time_coordinate
from critwin.io.options import ReadOptions
from critwin.support.values import listing

__all__ = ["Field", "fields_of", "is_grid"]

_HEIGHT_AXIS = re.compile(r"zuv?lev.*|height(aboveground|_above_ground|_m)?\d*", re.IGNORECASE)
_NOT_ABOVE_GROUND = re.compile(r"alt|depth|sea", re.IGNORECASE)
_PRESSURE = ("hpa", "pa", "millibars", "mb", "mbar")
_LENGTHS = {"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "km": 1000}


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    meaning: Meaning
    file: Arrays
    cells: Cells
    values: xr.Variable
    time_dim: Hashable
    """Not among the dimensions of `values` if there is one time only."""
    time: pd.DatetimeIndex
    time_bounds: str
    """The name of the variable that holds the interval of each time, if there is one."""
    notes: tuple[str, ...]
    obstacle: str
    """Why it cannot be read as it is, which matters only if it is chosen."""


def is_grid(file: Arrays, options: ReadOptions) -> bool:
    """Whether it needs more than taking one variable of time by site."""
    for name, array in _series(file.dataset):
        if (cells := find_cells(file.dataset, array, file.label)) is not None and (
            len(cells.dims) > 1
            or meaning(name, array.attrs).role in ("u", "v", *SOLAR_ROLES)
            or (cells.listed is None and meaning(name, array.attrs).height)
            or any(_heights(array[dim]) is not None for dim in array.dims if dim in array.coords)
            or "GRIB_paramId" in array.attrs
            or "," in (options.variable or "")
            or options.pick
        ):
            return True
    return False


def fields_of(file: Arrays, options: ReadOptions, grids: dict[str, Cells]) -> Iterator[Field]:
    """Every field of the file. `grids` collects the cells, so that files on one grid share them."""
    by_dims: dict[tuple[Hashable, ...], Cells | None] = {}
    for name, whole in _series(file.dataset):
        if whole.dims not in by_dims:
            by_dims[whole.dims] = find_cells(file.dataset, whole, file.label)
        if (cells := by_dims[whole.dims]) is None:
            continue
        shared = grids.setdefault(cells.key, cells)
        cells = replace(shared, dims=cells.dims)
        sense = meaning(name, whole.attrs)
        if not sense.role:
            sense = replace(sense, height=stated_height(name, whole.attrs))
        picked, wrong = _picked(whole, options, file.label)
        for array, height, notes in _layers(picked, cells, file.label):
            clock = _clock(array)
            time, time_notes = array_times(clock if clock.ndim else clock.set_dims("time"), options, file.label)
            time_dim = clock.dims[0] if clock.ndim else ""
            others = [dim for dim in array.dims if dim != time_dim and dim not in cells.dims]
            array = array.squeeze([dim for dim in others if array.sizes[dim] == 1])
            yield Field(
                name=name,
                meaning=replace(sense, height=height or sense.height or _scalar_height(array)),
                file=file,
                cells=cells,
                values=_with_chunks(array.variable, whole.variable),
                time_dim=time_dim,
                time=time.round("s").as_unit("s"),
                time_bounds=str(clock.attrs.get("bounds", clock.encoding.get("bounds", ""))),
                notes=(*time_notes, *notes, *_pressure_notes(array)),
                obstacle=wrong or _open_choices(array, [dim for dim in others if dim in array.dims], file.label),
            )


def _series(dataset: xr.Dataset) -> Iterator[tuple[str, xr.DataArray]]:
    for name, array in dataset.data_vars.items():
        if array.dtype.kind in "fiu" and array.size and _clock_name(array):
            yield str(name), array


def _clock_name(array: xr.DataArray) -> str | None:
    if "valid_time" in array.coords:
        return "valid_time"
    single = (str(name) for name, values in array.coords.items() if values.dtype.kind == "M" and values.ndim == 0)
    return time_coordinate(array) or next(single, None)


def _clock(array: xr.DataArray) -> xr.Variable:
    return array[_clock_name(array)].variable


def _picked(array: xr.DataArray, options: ReadOptions, label: str) -> tuple[xr.DataArray, str]:
    """The array with `--pick` applied, and the fault in that, if any."""
    dims = {str(dim).lower(): dim for dim in array.dims}
    for text in options.pick:
        name, equals, wanted = (part.strip() for part in text.partition("="))
        if not (name and equals and wanted):
            raise InputError(f"--pick needs a dimension and a value, as in number=0, not {text!r}.")
        if (dim := dims.pop(name.lower(), None)) is not None:
            choices = _texts(array[dim])
            try:
                array = array.isel({dim: choices.index(_text(wanted))})
            except ValueError:
                return array, f"{label} has no {dim} {wanted}. Give --pick one of: {listing(choices, 40)}."
    return array, ""


def _texts(axis: xr.DataArray) -> list[str]:
    values = axis.to_numpy()
    return [_text(value) for value in (values / np.timedelta64(1, "h") if values.dtype.kind == "m" else values)]


def _text(value: Any) -> str:
    try:
        return f"{float(str(value)):g}"
    except ValueError:
        return str(value)


def _layers(array: xr.DataArray, cells: Cells, label: str) -> Iterator[tuple[xr.DataArray, float | None, list[str]]]:
    """An array for each height, ERA5 version and forecast step. Joining along time merges the last two."""
    clock = _clock(array)
    for dim in array.dims:
        if dim in cells.dims or clock.dims == (dim,):
            continue
        heights = _heights(array[dim])
        if heights is not None or dim == "expver" or clock.dims[1:] == (dim,):
            own = [f"{label} mixes final ERA5 with the preliminary ERA5T (expver); the two were merged."]
            for at in range(array.sizes[dim]):
                for layer, height, notes in _layers(array.isel({dim: at}), cells, label):
                    yield layer, height if heights is None else heights[at], notes + (own if dim == "expver" else [])
            return
    is_early = "expver" in array.coords and array["expver"].ndim == 1 and "5" in _texts(array["expver"])
    yield array, None, ["Some of the data is ERA5T (expver 5), the preliminary release of ERA5."] if is_early else []


def _heights(axis: xr.DataArray) -> list[float] | None:
    """The heights above ground in metres, if that is what the coordinate holds."""
    units, standard = str(axis.attrs.get("units", "")).lower().strip(), str(axis.attrs.get("standard_name", ""))
    is_named = _HEIGHT_AXIS.fullmatch(str(axis.name)) or standard == "height"
    is_level = re.match(r"z|lev", str(axis.name).lower()) and not _NOT_ABOVE_GROUND.search(standard)
    if axis.name not in axis.coords or axis.dtype.kind not in "fiu":
        return None
    if not ((is_named and (units in _LENGTHS or not units)) or (is_level and units in _LENGTHS)):
        return None
    values = np.atleast_1d(axis.to_numpy()).astype(float)
    # No wind is given below one metre, so such values are kilometres.
    scale = 1000 if values.max() < 1 else _LENGTHS.get(units, 1)
    return [round(value * scale, 2) for value in values.tolist()]


def _scalar_height(array: xr.DataArray) -> float | None:
    stated = (_heights(values) for values in array.coords.values() if values.ndim == 0)
    return next((heights[0] for heights in stated if heights and heights[0] > 0), None)


def _pressure_notes(array: xr.DataArray) -> list[str]:
    return [
        f"The data is on a pressure level ({_text(level.item())} {level.attrs['units']}), not at a height above ground."
        for level in array.coords.values()
        if level.ndim == 0 and str(level.attrs.get("units")).lower() in _PRESSURE
    ]


def _open_choices(array: xr.DataArray, dims: list[Hashable], label: str) -> str:
    if not dims:
        return ""
    each = "; ".join(f"{dim}: {listing(_texts(array[dim]))}" for dim in dims)
    example = " ".join(f"--pick {dim}={_texts(array[dim])[0]}" for dim in dims)
    return f"{label} has {array.name} for several levels or ensemble members ({each}). Choose one, as in {example}."


def _with_chunks(values: xr.Variable, whole: xr.Variable) -> xr.Variable:
    """The values with `preferred_chunks` by dimension, however the format states them."""
    sizes = whole.encoding.get("chunksizes") or whole.encoding.get("chunks") or ()
    if whole.chunks:
        sizes = tuple(each[0] for each in whole.chunks)
    values = values.copy(deep=False)
    values.encoding = {
        "preferred_chunks": dict(zip(whole.dims, sizes, strict=True)) if len(sizes) == whole.ndim else {}
    }
    return values
