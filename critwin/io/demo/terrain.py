"""The land points of a 0.25° grid, and how near they are to the sea and to named features."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from critwin.dataset import site_table
from critwin.geo.outlines import EARTH_RADIUS_KM, countries

__all__ = ["Terrain"]

_GRID_DEGREES = 0.25
_MARGIN_DEGREES = 8


class Terrain:
    """The grid points on a country's largest piece of land, from north-west to south-east."""

    def __init__(self, country: str, north: float = 90) -> None:
        mainland = max(shapely.get_parts(countries()[country]), key=shapely.area)
        west, south, east, top = np.rint(np.array(mainland.bounds) / _GRID_DEGREES)
        lon, lat = np.array(np.meshgrid(np.arange(west, east + 1), np.arange(top, south - 1, -1))) * _GRID_DEGREES
        kept = shapely.contains_xy(mainland, lon, lat) & (lat <= north)
        self.lat, self.lon = lat[kept], lon[kept]
        self.points = self._in_km(np.column_stack([self.lon, self.lat]))
        """East and north in km, on a plane."""

    def sites(self, region: str, prefix: str) -> pd.DataFrame:
        names = [
            f"{lat:.2f}°N {abs(lon):.2f}°{'W' if lon < 0 else 'E'}" for lat, lon in zip(self.lat, self.lon, strict=True)
        ]
        ids = (f"{prefix}{number + 1:04}" for number in range(len(names)))
        return site_table(ids, name=names, region=region, lat=self.lat, lon=self.lon)

    def km_inland(self) -> NDArray[np.float64]:
        around = shapely.multipoints(np.column_stack([self.lon, self.lat])).envelope.buffer(_MARGIN_DEGREES)
        sea = around.difference(shapely.union_all(shapely.intersection(list(countries().values()), around)))
        return shapely.distance(shapely.points(self.points), shapely.transform(sea, self._in_km))

    def near(self, width_km: float, *line: tuple[float, float]) -> NDArray[np.float64]:
        """1 on a line through (latitude, longitude) points, falling as a Gaussian of σ = `width_km`."""
        feature = shapely.LineString(self._in_km(np.fliplr(line)))
        return np.exp(-((shapely.distance(shapely.points(self.points), feature) / width_km) ** 2) / 2)

    def _in_km(self, lon_lat: ArrayLike) -> NDArray[np.float64]:
        return np.radians(lon_lat) * [np.cos(np.radians(self.lat.mean())), 1] * EARTH_RADIUS_KM
