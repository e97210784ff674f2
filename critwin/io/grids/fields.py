"""A file's variables as fields, with one value for each time and cell, read in pieces that fit in memory."""

import math
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.grids.coordinates import Cells, array_times, find_cells, listed_sites, time_coordinate
from critwin.io.grids.meanings import COMPANION_ROLES, Meaning, are_components, meaning, stated_height
from critwin.io.grids.opening import Arrays
from critwin.io.limits import check_listed
from critwin.io.options import ReadOptions
from critwin.io.source import Block, Rows
from critwin.support.values import listing

__all__ = ["Field", "SlabReader", "fields_of", "is_grid", "series_names", "with_unknown_places"]

_HEIGHT_AXIS = re.compile(r"zuv?lev.*|height(aboveground|_above_ground|_m)?\d*", re.IGNORECASE)
_NOT_ABOVE_GROUND = re.compile(r"alt|depth|sea", re.IGNORECASE)
_PRESSURE = ("hpa", "pa", "millibars", "mb", "mbar")
_LENGTHS = {"m": 1, "meter": 1, "meters": 1, "metre": 1, "metres": 1, "km": 1000}

_MOST_LAYERS = 10_000  # All levels of a model, for all members of its ensemble.
_SLAB_VALUES = 8_000_000
_KEPT_VALUES = 48_000_000
_SKIPPED_CELLS = 32  # A narrower gap is quicker read than skipped.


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

    @property
    def unit(self) -> str:
        return str(self.values.attrs.get("units", "")).strip()


def is_grid(file: Arrays, names: list[str], options: ReadOptions) -> bool:
    """Whether it needs more than taking one variable of time by site. `names` are those of `--variable`."""
    present = {meaning(name, array.attrs).role for name, array in _series(file.dataset)}
    # Companions alone may be the parts of the irradiance, or accompany that of another file.
    has_parts_of_sun = present <= set(COMPANION_ROLES) or (
        "diffuse" in present and present & {"direct", "direct_normal"}
    )
    is_chosen_by_user = len(names) > 1 or options.pick
    for name, array in _series(file.dataset):
        if (cells := find_cells(file.dataset, array, options, file.label)) is None:
            continue
        if has_parts_of_sun or is_chosen_by_user or _is_field(name, array, cells):
            return True
    return False


def _is_field(name: str, array: xr.DataArray, cells: Cells) -> bool:
    """Whether the variable by itself shows that cells, heights or partners are to be chosen."""
    sense = meaning(name, array.attrs)
    if len(cells.dims) > 1 or "GRIB_paramId" in array.attrs or sense.role in ("u", "v", "global"):
        return True
    if cells.listed is None and sense.role == "speed" and sense.height:
        return True
    return any(_heights(array[dim]) is not None for dim in array.dims if dim in array.coords)


def series_names(file: Arrays) -> list[str]:
    return [name for name, _ in _series(file.dataset)]


def with_unknown_places(file: Arrays, names: list[str], options: ReadOptions) -> Arrays:
    """Fields need places. Sites whose variables belong together get empty ones, for a site table to fill."""
    series = dict(_series(file.dataset))
    roles = {name: meaning(name, array.attrs).role for name, array in series.items()}
    solar = [name for name, role in roles.items() if role in ("global", "diffuse")]
    is_pair = len(names) == 2 and set(names) <= set(series) and are_components(*names)
    if not (is_pair or (solar and len(series) > 1)):
        return file
    array = series[names[0] if is_pair else solar[0]]
    others = [dim for dim in array.dims if dim not in _times(array).dims]
    if len(others) > 1 or find_cells(file.dataset, array, options, file.label) is not None:
        return file
    dataset, dim = (file.dataset, others[0]) if others else (file.dataset.expand_dims("site", -1), "site")
    check_listed(dataset.sizes[dim], 1, file.label, options.drops_sites)
    ids = listed_sites(dataset, dataset[array.name], str(dim), file.label).index if others else [str(array.name)]
    nowhere = dim, np.full(len(ids), np.nan)
    return replace(file, dataset=dataset.assign_coords({dim: np.array(ids, object), "lat": nowhere, "lon": nowhere}))


def fields_of(file: Arrays, options: ReadOptions, grids: dict[str, Cells]) -> Iterator[Field]:
    """Every field of the file. `grids` collects the cells, so that files on one grid share them."""
    by_dims: dict[tuple[Hashable, ...], Cells | None] = {}
    for name, whole in _series(file.dataset):
        if whole.dims not in by_dims:
            by_dims[whole.dims] = find_cells(file.dataset, whole, options, file.label)
        if (cells := by_dims[whole.dims]) is None:
            continue
        shared = grids.setdefault(cells.key, cells)
        cells = replace(shared, dims=cells.dims)
        sense = meaning(name, whole.attrs)
        if not sense.role:
            sense = replace(sense, height=stated_height(name, whole.attrs))
        picked, wrong = _picked(whole, options, file.label)
        _check_layers(picked, cells, file.label)
        for array, height, notes in _layers(picked, cells, file.label):
            times = _times(array)
            time, time_notes = array_times(times if times.ndim else times.set_dims("time"), options, file.label)
            time_dim = times.dims[0] if times.ndim else ""
            others = [dim for dim in array.dims if dim != time_dim and dim not in cells.dims]
            array = array.squeeze([dim for dim in others if array.sizes[dim] == 1])
            if sense.role == "temperature" and _pressure_notes(array):
                continue
            yield Field(
                name=name,
                meaning=replace(sense, height=height or sense.height or _scalar_height(array)),
                file=file,
                cells=cells,
                values=_with_chunks(array.variable, whole.variable),
                time_dim=time_dim,
                time=time.round("s").as_unit("s"),
                time_bounds=str(times.attrs.get("bounds", times.encoding.get("bounds", ""))),
                notes=(*time_notes, *notes, *_pressure_notes(array)),
                obstacle=wrong or _open_choices(array, [dim for dim in others if dim in array.dims], file.label),
            )


def _series(dataset: xr.Dataset) -> Iterator[tuple[str, xr.DataArray]]:
    for name, array in dataset.data_vars.items():
        if array.dtype.kind in "fiu" and array.size and _time_name(array):
            yield str(name), array


def _time_name(array: xr.DataArray) -> str | None:
    if "valid_time" in array.coords:
        return "valid_time"
    single = (str(name) for name, values in array.coords.items() if values.dtype.kind == "M" and values.ndim == 0)
    return time_coordinate(array) or next(single, None)


def _times(array: xr.DataArray) -> xr.Variable:
    return array[_time_name(array)].variable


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


def _check_layers(array: xr.DataArray, cells: Cells, label: str) -> None:
    known = (*cells.dims, *_times(array).dims[:1])
    others = {str(dim): size for dim, size in array.sizes.items() if dim not in known and size > 1}
    if (count := math.prod(others.values())) > _MOST_LAYERS:
        raise InputError(
            f"{label} has {array.name} for {count:,} levels or members, along {listing(others)}. "
            "Choose one with --pick or, if these are sites, give each a latitude and a longitude."
        )


def _layers(array: xr.DataArray, cells: Cells, label: str) -> Iterator[tuple[xr.DataArray, float | None, list[str]]]:
    """An array for each height, ERA5 version and forecast step. Joining along time merges the last two."""
    times = _times(array)
    for dim in array.dims:
        if dim in cells.dims or times.dims == (dim,):
            continue
        heights = _heights(array[dim])
        if heights is not None or dim == "expver" or times.dims[1:] == (dim,):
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


@dataclass(frozen=True)
class _Tile:
    box: tuple[slice, ...]
    sites: NDArray[np.intp]
    cells: NDArray[np.intp]
    """The flat position of each of `sites` in the box."""


class SlabReader:
    """Reads the same cells from the fields of one series. Only the latest piece is kept, whatever its file."""

    def __init__(self, positions: NDArray[np.intp], shape: tuple[int, ...]) -> None:
        self._n_sites = len(positions)
        self._indices = np.unravel_index(positions, shape) if shape else ()
        self._tilings: dict[tuple[int, ...], list[_Tile]] = {}
        self._latest: tuple[Field, range, Block] | None = None

    def read(self, field: Field, rows: Rows) -> Block:
        wanted = np.arange(len(field.time))[rows]
        block = np.empty((len(wanted), self._n_sites), np.float32)
        todo = np.ones(len(wanted), bool)
        while todo.any():
            span, values = self._piece(field, int(wanted[todo].min()), int(wanted[todo].max()))
            here = todo & (wanted >= span.start) & (wanted < span.stop)
            block[here] = values[wanted[here] - span.start]
            todo &= ~here
        return block

    def _piece(self, field: Field, first: int, last: int) -> tuple[range, Block]:
        """Rows from `first` on, and up to the end of a chunk, so that no chunk is unpacked twice."""
        if self._latest and self._latest[0] is field and first in self._latest[1]:
            return self._latest[1:]
        self._latest = None
        chunks = field.values.encoding["preferred_chunks"]
        depth, across = chunks.get(field.time_dim, 1), tuple(chunks.get(dim, 1) for dim in field.cells.dims)
        stop = min((last // depth + 1) * depth, first + max(1, _KEPT_VALUES // self._n_sites), len(field.time))
        span = range(first, stop)
        values = np.empty((len(span), self._n_sites), np.float32)
        if (depth, *across) not in self._tilings:
            self._tilings[depth, *across] = list(self._tiles(depth, across))
        with field.file.reading():
            for tile in self._tilings[depth, *across]:
                size = math.prod(max(side.stop - side.start, n) for side, n in zip(tile.box, across, strict=True))
                for part in _parts(span, depth, max(1, _SLAB_VALUES // size)):
                    slab = _slab(field, part, tile.box)
                    values[part.start - first : part.stop - first, tile.sites] = slab[:, tile.cells]
        self._latest = field, span, values
        return span, values

    def _tiles(self, depth: int, across: tuple[int, ...]) -> Iterator[_Tile]:
        """Boxes around the cells: apart where they lie apart, and in bands where the chunks are long in time."""
        labels = [np.zeros(self._n_sites, np.intp)]
        for index, chunk in zip(self._indices, across, strict=True):
            used = np.unique(index)
            starts = used[1:][np.diff(used) > max(chunk, _SKIPPED_CELLS)]
            labels.append(np.searchsorted(starts, index, side="right"))
        if self._indices:
            width = math.prod(int(np.ptp(index)) + 1 for index in self._indices[1:])
            labels.append(self._indices[0] // (across[0] * max(1, _SLAB_VALUES // (depth * width * across[0]))))
        tile_of = np.ravel_multi_index(labels, [int(each.max()) + 1 for each in labels])
        for tile in np.unique(tile_of):
            sites = np.flatnonzero(tile_of == tile)
            box = tuple(slice(int(index[sites].min()), int(index[sites].max()) + 1) for index in self._indices)
            cells = np.zeros(len(sites), np.intp)
            for index, side in zip(self._indices, box, strict=True):
                cells = cells * (side.stop - side.start) + index[sites] - side.start
            yield _Tile(box, sites, cells)


def _parts(span: range, depth: int, most: int) -> Iterator[slice]:
    """Runs of up to `most` rows, which end where chunks do if they can."""
    length = most // depth * depth or most
    start = span.start
    while start < span.stop:
        stop = min((start // length + 1) * length, span.stop)
        yield slice(start, stop)
        start = stop


def _slab(field: Field, rows: slice, box: tuple[slice, ...]) -> Block:
    """Time by the flat cells of the box."""
    where: dict[Hashable, slice] = {field.time_dim: rows, **dict(zip(field.cells.dims, box, strict=True))}
    values = field.values.isel(where, missing_dims="ignore")
    order = [values.get_axis_num(dim) for dim in where if dim in values.dims]
    return values.to_numpy().transpose(order).reshape(rows.stop - rows.start, -1)
