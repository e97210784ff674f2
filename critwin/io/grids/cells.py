"""Where a grid's cells are, and their site ids."""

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
from critwin.io.grids.site_series import id_variable, listed_sites, time_coordinate
from critwin.io.prepare.regions import ON_GRID, SiteFilter
from critwin.io.source import place_id

__all__ = ["Cells", "find_cells"]

_DECIMALS = 4  # Eleven metres: finer than any grid, and coarser than the error of single precision.
_AXES = (
    ("latitude", re.compile(r"(x|nav_)?lat(itude)?(_\d)?"), re.compile(r"degrees?_?n(orth)?")),
    ("longitude", re.compile(r"(x|nav_)?lon(g|gitude)?(_\d)?"), re.compile(r"degrees?_?e(ast)?")),
)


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
        notes = [f"Thinning by {site_filter.thin} kept {len(positions):,} of the {every.size:,} cells of {label}."]
        positions = positions[np.isfinite(lat[positions] + lon[positions])]
        # A global grid may hold its first meridian twice.
        positions = positions[~pd.Index(lat[positions] + 1j * lon[positions]).duplicated()]
        kept, dropped = site_filter.inside(lat[positions], lon[positions], label)
        return positions[kept], [*notes[: site_filter.thin > 1], *dropped]

    def sites(self, positions: NDArray[np.intp]) -> pd.DataFrame:
        if self.listed is not None:
            return self.listed
        lat, lon = (values[positions] for values in self._flat())
        ids = map(place_id, lat.tolist(), lon.tolist())
        return site_table(ids, lat=lat, lon=lon, **{ON_GRID: True})

    def _flat(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return np.broadcast_to(self.lat, self.shape).ravel(), np.broadcast_to(self.lon, self.shape).ravel()


def find_cells(dataset: xr.Dataset, array: xr.DataArray, label: str) -> Cells | None:
    """The cells of a variable, if the data set has their latitudes and longitudes."""
    found = [_coordinate(dataset, array, *axis) for axis in _AXES]
    if found[0] is None or found[1] is None:
        return None
    dims = tuple(dict.fromkeys((*found[0].dims, *found[1].dims)))
    lat, lon = (each.set_dims(dims).to_numpy().astype(np.float64) for each in (found[0], found[1]))
    if (np.abs(lat) > 90.001).any() or (np.abs(lon) > 720).any():
        raise InputError(f"{label} has latitudes or longitudes that are not in degrees. Correct its coordinates.")
    lon = np.round((np.round(lon, _DECIMALS) + 180) % 360 - 180, _DECIMALS)
    is_named = len(dims) == 1 and id_variable(dataset, str(dims[0]))
    if is_named and not isinstance(dataset.indexes.get(dims[0]), pd.MultiIndex) and not _is_axis(dataset, dims[0]):
        return Cells(dims, lat, lon, listed_sites(dataset, array, str(dims[0]), label))
    return Cells(dims, np.round(lat, _DECIMALS) + 0.0, lon + 0.0)  # Adding 0 turns -0 into 0.


def _is_axis(dataset: xr.Dataset, dim: Hashable) -> bool:
    """Whether it is a row or column of a grid, whose coordinate names no sites."""
    return dim in dataset.variables and dataset[dim].dtype.kind == "f"


def _coordinate(
    dataset: xr.Dataset, array: xr.DataArray, standard: str, names: re.Pattern[str], units: re.Pattern[str]
) -> xr.Variable | None:
    time = time_coordinate(array)
    for name, values in dataset.variables.items():
        fits = (
            values.attrs.get("standard_name") == standard
            or names.fullmatch(str(name).lower())
            or units.fullmatch(str(values.attrs.get("units")).lower())
        )
        if fits and values.dtype.kind in "fiu" and set(values.dims) <= set(array.dims):
            # Joining files with xarray repeats their coordinates along time.
            return values.isel({array[time].dims[0]: 0}, missing_dims="ignore") if time else values
    return None
