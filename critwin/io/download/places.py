"""The sites to download, and the ERA5 grid cells that they lie in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from critwin.dataset import site_table
from critwin.errors import InputError
from critwin.geo.areas import Area, on_land
from critwin.geo.outlines import distance_km, wrapped
from critwin.io.options import ReadOptions
from critwin.io.source import site_ids
from critwin.io.tables.site_tables import checked_sites, read_site_table
from critwin.support.values import counted, listing

__all__ = ["GRID_DEGREES", "Era5Cells", "Places", "cells_of", "distinct_cells"]

GRID_DEGREES = 0.25

Era5Cells = NDArray[np.int64]
"""A row per grid cell: its latitude and longitude in grid steps."""


@dataclass(frozen=True)
class Places:
    areas: Sequence[Area] = ()
    points: Sequence[str] = ()
    """Each as `[NAME=]LAT,LON`."""
    table: str | None = None
    """The path of a site table."""
    land_only: bool = False

    def sites(self, thin: int) -> tuple[pd.DataFrame, list[str]]:
        """The listed sites, then the areas' grid points on every `thin`th row and column; and notes."""
        tables, notes = list(self._listed[0]), list(self._listed[1])
        for area, cells in self._grids:
            kept = cells[(cells % thin == 0).all(axis=1)]
            if len(kept) == 0:
                kept = cells[[np.argmin(np.hypot(*(cells - cells.mean(axis=0)).T))]]
                notes.append(f"{area.name} is too small for the spacing, and has its central grid point only.")
            lat, lon = kept.T * GRID_DEGREES
            tables.append(site_table(map(_place_name, lat, lon), region=area.name, lat=lat, lon=lon))
        if not tables:
            raise InputError(
                "Say where: give --country, --box, --geojson, --points or --point, or try --preset sample."
            )
        sites = pd.concat(tables)
        site_ids(sites.index, "The list of places")
        return sites, notes

    def count(self, thin: int) -> int:
        """The number of `sites`, found without making them."""
        on_grid = (max(1, int((cells % thin == 0).all(axis=1).sum())) for _, cells in self._grids)
        return sum(map(len, self._listed[0])) + sum(on_grid)

    @cached_property
    def _listed(self) -> tuple[list[pd.DataFrame], list[str]]:
        tables, notes = [_point(text) for text in self.points], list[str]()
        if self.table:
            table, notes = read_site_table(self.table, ReadOptions())
            if (unplaced := table.reindex(columns=["lat", "lon"]).isna().any(axis=1)).any():
                raise InputError(
                    f"{self.table} gives no lat and lon for {listing(table.index[unplaced])}. Each site needs both."
                )
            if "height_m" in table:
                notes.append("The site table's height_m was not used: the speeds are at 100 m. See --hub-height.")
            tables.append(site_table(table.index).assign(**table.drop(columns="height_m", errors="ignore")))
        return tables, notes

    @cached_property
    def _grids(self) -> list[tuple[Area, Era5Cells]]:
        """A grid point of several areas goes to the first."""
        grids: list[tuple[Area, Era5Cells]] = []
        taken = np.empty(0, np.int64)
        for area in self.areas:
            cells = _cells_in(area, self.land_only)
            cells = cells[~np.isin(_numbers(cells), taken)]
            if len(cells) == 0:
                raise InputError(
                    f"{area.name} has no {GRID_DEGREES}° grid point{' on land' if self.land_only else ''}"
                    f"{' outside the areas before it' if grids else ''}. Enlarge it, or name a --point in it."
                )
            grids.append((area, cells))
            taken = np.append(taken, _numbers(cells))
        return grids


def cells_of(lat: ArrayLike, lon: ArrayLike) -> Era5Cells:
    """The nearest cell to each point."""
    column = wrapped(np.rint(np.asarray(lon, float) / GRID_DEGREES) * GRID_DEGREES) / GRID_DEGREES
    return np.column_stack([np.rint(np.asarray(lat, float) / GRID_DEGREES), column]).astype(np.int64)


def distinct_cells(sites: pd.DataFrame) -> tuple[Era5Cells, NDArray[np.intp], list[str]]:
    """The cells to download, each site's position among them, and notes."""
    cells, columns, counts = np.unique(
        cells_of(sites["lat"], sites["lon"]), axis=0, return_inverse=True, return_counts=True
    )
    columns, notes = columns.ravel(), []
    if (farthest := distance_km(sites["lat"], sites["lon"], *(cells[columns].T * GRID_DEGREES)).max()) >= 0.5:
        notes.append(f"Each site takes the weather of the nearest grid point, up to {farthest:.0f} km away.")
    if len(sharing := sites.index[counts[columns] > 1]):
        notes.append(
            f"{counted(len(sharing), 'site')} share a grid cell, and its weather, with another: {listing(sharing)}."
        )
    return cells, columns, notes


def _cells_in(area: Area, land_only: bool) -> Era5Cells:
    """From north-west to south-east."""
    west, south, east, north = np.rint(np.array(area.shape.bounds) / GRID_DEGREES).astype(int)
    columns = np.arange(west, east + 1)[: round(360 / GRID_DEGREES)]
    lon, lat = np.array(np.meshgrid(columns, np.arange(north, south - 1, -1))) * GRID_DEGREES
    kept = area.contains(lat, lon)
    if land_only:
        kept[kept] = on_land(lat[kept], lon[kept])
    return cells_of(lat[kept], lon[kept])


def _numbers(cells: Era5Cells) -> NDArray[np.int64]:
    return cells[:, 0] * 10_000 + cells[:, 1]


def _place_name(lat: float, lon: float) -> str:
    """Always two decimals, unlike `place_id`: users' links and scripts name downloaded points so."""
    return f"{abs(lat):.2f}{'S' if lat < 0 else 'N'}_{abs(lon):.2f}{'W' if lon < 0 else 'E'}"


def _point(text: str) -> pd.DataFrame:
    name, _, numbers = text.rpartition("=")
    try:
        lat, lon = map(float, numbers.split(","))
    except ValueError:
        lat = lon = np.nan
    if not np.isfinite([lat, lon]).all():
        raise InputError(f"--point {text!r} needs a latitude and a longitude in degrees, as in Brest=48.4,-4.5.")
    return checked_sites(site_table([name.strip() or _place_name(lat, lon)], lat=lat, lon=lon), "--point")
