"""What an array's coordinates say: its times, and its sites or the cells of its grid."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
import xxhash
from numpy.typing import NDArray

from critwin.dataset import site_table
from critwin.errors import InputError
from critwin.io.limits import check_listed, check_memory, check_size, most_sites_in_a_file
from critwin.io.options import ReadOptions
from critwin.io.prepare.regions import ON_GRID, SiteFilter
from critwin.io.source import place_id, site_ids
from critwin.io.tables.site_tables import checked_sites, standard_name
from critwin.io.tables.times import index_times, names_time

__all__ = ["ID_NAMES", "Cells", "array_times", "find_cells", "listed_sites", "moving_grid", "time_coordinate"]

ID_NAMES = ("site", "site_id", "station", "station_id", "station_name", "id", "name")

_DECIMALS = 4  # Eleven metres: finer than any grid, and coarser than the error of single precision.
_BYTES_PER_CELL = 24  # Its place and its position, while cells are chosen.
_PLACES_COMPARED = 12  # How many of a file's times are looked at to see whether its grid moves.
_AXES = (
    ("latitude", re.compile(r"(x|nav_)?lat(itude)?(_\d)?"), re.compile(r"degrees?_?n(orth)?")),
    ("longitude", re.compile(r"(x|nav_)?lon(g|gitude)?(_\d)?"), re.compile(r"degrees?_?e(ast)?")),
)


def array_times(times: xr.Variable, options: ReadOptions, label: str) -> tuple[pd.DatetimeIndex, list[str]]:
    """A time coordinate in UTC, and notes."""
    check_size(1, times.size, label)
    index = times.to_index_variable().to_index()
    if isinstance(index, pd.DatetimeIndex) and times.encoding.get("dtype") == np.float32:
        # Days counted in single precision miss the hour by minutes.
        rounded = index.round("30min")
        if rounded.is_unique and abs(rounded - index).max() < pd.Timedelta(minutes=5):
            index = rounded
    # Times that a CF file counts from a date are in UTC by that convention.
    return index_times(index, options, label, "UTC" if "since" in str(times.encoding.get("units")) else None)


def time_coordinate(array: xr.DataArray) -> str | None:
    if "valid_time" in array.coords and array["valid_time"].ndim == 1:
        return "valid_time"  # A forecast's `time` is when it was made.
    along = [str(name) for name, values in array.coords.items() if values.ndim == 1]
    dated = [name for name in along if array[name].dtype.kind == "M"]
    candidates = sorted(dated, key=lambda name: not names_time(name)) or list(filter(names_time, along))
    return candidates[0] if candidates else None


def _id_variable(dataset: xr.Dataset, dim: str) -> str | None:
    """The variable that names the sites along a dimension."""
    along = {str(name): values for name, values in dataset.variables.items() if values.dims == (dim,)}
    roles = [name for name, values in along.items() if values.attrs.get("cf_role") == "timeseries_id"]
    return next((name for name in (*roles, dim, *ID_NAMES) if name in along), None)


def listed_sites(dataset: xr.Dataset, array: xr.DataArray, dim: str, label: str) -> pd.DataFrame:
    """What the coordinates and attributes say of the sites along a dimension."""
    per_site = {
        str(name): values
        for name, values in (dict(dataset.variables) | dict(array.coords.variables)).items()
        if values.dims == (dim,)
    }
    key = _id_variable(dataset, dim) or (dim if dim in per_site else None)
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


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of a regular, curvilinear or unstructured grid, or a single point."""

    dims: tuple[Hashable, ...]
    lat: NDArray[np.float64]
    """With an axis for each of `dims`, which has length 1 where the latitude does not vary."""
    lon: NDArray[np.float64]
    listed: pd.DataFrame | None = None
    """The sites, where the file names them."""

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.lat.shape, self.lon.shape)

    @cached_property
    def key(self) -> str:
        """The same for files on the same grid."""
        ids = [] if self.listed is None else list(self.listed.index)
        return xxhash.xxh3_64_hexdigest(f"{self.shape}{ids}".encode() + self.lat.tobytes() + self.lon.tobytes())

    def chosen(self, site_filter: SiteFilter, label: str) -> tuple[NDArray[np.intp], list[str]]:
        """The flat positions of the cells that the options keep, and notes."""
        lat, lon = self._flat()
        if self.listed is not None:
            return np.arange(len(lat)), []
        every = np.arange(len(lat)).reshape(self.shape)
        positions = np.ravel(every[(slice(None, None, site_filter.thin),) * every.ndim])
        thinned = f"Thinning by {site_filter.thin} kept {len(positions):,} of the {every.size:,} cells of {label}."
        positions = positions[np.isfinite(lat[positions] + lon[positions])]
        # A global grid may hold its first meridian twice.
        positions = positions[~pd.Index(lat[positions] + 1j * lon[positions]).duplicated()]
        kept, dropped = site_filter.inside(lat[positions], lon[positions], label)
        return positions[kept], [thinned, *dropped] if site_filter.thin > 1 else dropped

    def sites(self, positions: NDArray[np.intp]) -> pd.DataFrame:
        if self.listed is not None:
            return self.listed
        lat, lon = (values[positions] for values in self._flat())
        ids = map(place_id, lat.tolist(), lon.tolist())
        return site_table(ids, lat=lat, lon=lon, **{ON_GRID: True})

    def _flat(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return np.broadcast_to(self.lat, self.shape).ravel(), np.broadcast_to(self.lon, self.shape).ravel()


def find_cells(dataset: xr.Dataset, array: xr.DataArray, options: ReadOptions, label: str) -> Cells | None:
    """The cells of a variable, if the data set has their latitudes and longitudes."""
    latitudes, longitudes = (_coordinate(dataset, array, *axis) for axis in _AXES)
    if latitudes is None or longitudes is None:
        return None
    time_dim = array[time].dims[0] if (time := time_coordinate(array)) else None
    dims = tuple(dim for dim in dict.fromkeys((*latitudes.dims, *longitudes.dims)) if dim != time_dim)
    _check_cells([array.sizes[dim] for dim in dims], options, label)
    fixed = (_fixed(each, time_dim, len(dims) > 1, label) for each in (latitudes, longitudes))
    lat, lon = (each.set_dims(dims).to_numpy().astype(np.float64) for each in fixed)
    if (np.abs(lat) > 90.001).any() or (np.abs(lon) > 720).any():
        raise InputError(f"{label} has latitudes or longitudes that are not in degrees. Correct its coordinates.")
    lon = np.round((np.round(lon, _DECIMALS) + 180) % 360 - 180, _DECIMALS)
    is_named = len(dims) == 1 and _id_variable(dataset, str(dims[0]))
    if is_named and not isinstance(dataset.indexes.get(dims[0]), pd.MultiIndex) and not _is_axis(dataset, dims[0]):
        check_listed(len(lat), 1, label, options.drops_sites)
        return Cells(dims, lat, lon, listed_sites(dataset, array, str(dims[0]), label))
    return Cells(dims, np.round(lat, _DECIMALS) + 0.0, lon + 0.0)  # Adding 0 turns -0 into 0.


def _fixed(degrees: xr.Variable, time_dim: Hashable, is_grid: bool, label: str) -> xr.Variable:
    """WRF repeats its coordinates along time, and so does joining files with xarray."""
    if time_dim not in degrees.dims:
        return degrees
    first = degrees.isel({time_dim: 0}).load()
    for at in np.unique(np.linspace(0, degrees.sizes[time_dim] - 1, _PLACES_COMPARED).astype(int))[1:]:
        if is_grid and (abs(degrees.isel({time_dim: at}) - first) > 10**-_DECIMALS).any():
            raise moving_grid(label)
    return first


def moving_grid(label: str) -> InputError:
    return InputError(
        f"The grid of {label} moves with time, as a nest that follows a storm does, so its cells are not sites. "
        "Use a fixed domain, such as the nest's parent."
    )


def _check_cells(shape: list[int], options: ReadOptions, label: str) -> None:
    n_cells = math.prod(shape)
    # Cells without a place, or with another's, are dropped later, so a grid near the limit may yet fit.
    if not options.drops_sites and n_cells > 2 * most_sites_in_a_file():
        check_size(n_cells, 1, label)
    sides = " × ".join(f"{side:,}" for side in shape)
    check_memory(n_cells * _BYTES_PER_CELL, f"{label}, a grid of {sides} cells,", "Save the part that you need")


def _is_axis(dataset: xr.Dataset, dim: Hashable) -> bool:
    """Whether it is a row or column of a grid, whose coordinate names no sites."""
    return dim in dataset.variables and dataset[dim].dtype.kind == "f"


def _coordinate(
    dataset: xr.Dataset, array: xr.DataArray, standard: str, names: re.Pattern[str], units: re.Pattern[str]
) -> xr.Variable | None:
    for name, values in dataset.variables.items():
        fits = (
            values.attrs.get("standard_name") == standard
            or names.fullmatch(str(name).lower())
            or units.fullmatch(str(values.attrs.get("units")).lower())
        )
        if fits and values.dtype.kind in "fiu" and set(values.dims) <= set(array.dims):
            return values
    return None
