"""The demo's sites and their two wind climates. Every figure is invented to look plausible; none is a measurement."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from critwin.dataset import site_table
from critwin.geo.outlines import EARTH_RADIUS_KM, countries
from critwin.io.demo.weather import Band, LocalWind

__all__ = ["Climate", "france", "greenland"]

_GRID_DEGREES = 0.25
_MARGIN_DEGREES = 8


class _Terrain:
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


@dataclass(frozen=True)
class Climate:
    """A region's sites and the wind at each, 100 m above ground."""

    sites: pd.DataFrame
    points: NDArray[np.float64]
    """East and north in km."""
    mean_speed: NDArray[np.float64]
    """In m/s."""
    weibull_shape: NDArray[np.float64]
    winter_gain: NDArray[np.float64]
    """The share by which speeds are higher in January, and lower in July."""
    night_gain: NDArray[np.float64]
    """The share by which speeds are higher at night, and lower in the afternoon."""
    bands: list[Band]
    winds: list[LocalWind]


def france() -> Climate:
    """Windy on the Channel and the Atlantic, calm in the mountains, with the Mistral and the Tramontane."""
    land = _Terrain("FRA")
    inland = land.km_inland()
    north = 1 / (1 + np.exp((46.2 - land.lat) / 1.2))
    coast = 0.55 * np.exp(-inland / 25) + 0.45 * np.exp(-inland / 130)
    alps = land.near(55, (46.2, 6.9), (45.1, 6.6), (44.1, 7.1))
    pyrenees = land.near(38, (42.9, -0.8), (42.6, 0.7), (42.4, 1.8))
    jura_and_vosges = land.near(40, (46.4, 6.0), (47.3, 7.1), (48.4, 7.5))
    massif_central = land.near(60, (45.6, 3.2), (44.7, 2.8))
    shelter = (1 - 0.42 * alps) * (1 - 0.38 * pyrenees) * (1 - 0.17 * jura_and_vosges) * (1 - 0.07 * massif_central)
    mistral = land.near(36, (44.2, 4.7), (43.4, 4.8), (43.0, 5.6)) * 0.6 + land.near(28, (44.9, 4.8), (43.4, 4.8)) * 0.4
    tramontane = land.near(34, (43.3, 2.3), (42.9, 3.1))
    gulf_of_lion = land.near(85, (42.9, 3.1), (43.5, 4.7))
    return Climate(
        land.sites("France", "FR"),
        land.points,
        mean_speed=(4.8 + 1.05 * north + (1.1 + 2.2 * north) * coast) * shelter + 2.3 * mistral + 2.5 * tramontane,
        weibull_shape=2.05 + 0.35 * north - 0.2 * gulf_of_lion,
        winter_gain=0.11 + 0.07 * north,
        night_gain=0.06 * (1 - coast),
        bands=[
            Band(0.006, 1500, 2000, 4, drifts=False),
            Band(0.16, 900, 80, 10, drifts=False),
            Band(0.46, 360, 36, 24),
            Band(0.26, 140, 18, 56, drifts=False),
            Band(0.07, 40, 5, 96),
        ],
        winds=[
            LocalWind(0.5 * gulf_of_lion, 40),
            LocalWind(0.35 * mistral, 30),
            LocalWind(0.35 * tramontane, 30),
        ],
    )


def greenland() -> Climate:
    """Katabatic winds on both slopes of the ice sheet, storms at Cape Farewell, and sheltered fjords."""
    land = _Terrain("GRL", north=64.25)
    ice = 1 - np.exp(-((land.km_inland() / 45) ** 1.5))
    east_slope = land.near(50, (64.8, -42.2), (63.0, -43.2), (61.4, -43.8))
    west_slope = land.near(50, (64.8, -48.3), (62.8, -48.2), (61.7, -47.0))
    cape = land.near(60, (59.8, -43.9), (60.4, -43.2))
    slopes = np.maximum(east_slope, west_slope)
    return Climate(
        land.sites("Greenland", "GL"),
        land.points,
        mean_speed=6.95 + 1.9 * ice + 2.6 * east_slope + 1.7 * west_slope + 2.6 * cape,
        weibull_shape=1.9 + 0.3 * ice + 0.3 * slopes,
        winter_gain=0.17 + 0.04 * slopes,
        night_gain=0.05 * slopes,
        bands=[
            Band(0.006, 1500, 2000, 4, drifts=False),
            Band(0.15, 700, 80, 8, drifts=False),
            Band(0.40, 300, 30, 16),
            Band(0.35, 110, 20, 32, drifts=False),
            Band(0.06, 35, 4, 64),
        ],
        winds=[LocalWind(0.5 * east_slope, 30), LocalWind(0.45 * west_slope, 40), LocalWind(0.35 * cape, 20)],
    )
