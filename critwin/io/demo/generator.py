"""Generating the demo: normal weather becomes Weibull speeds in two climates, then farm capacity factors.

Every figure is invented to look plausible; none is a measurement.
"""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.special import gamma, log_ndtr

from critwin.conversion.wind import DEFAULT_HUB_HEIGHT_M, turbine_curve
from critwin.dataset import Dataset, Provenance, site_table, to_levels
from critwin.geo.outlines import EARTH_RADIUS_KM, countries, mainland
from critwin.io.demo import DEMO_NAME
from critwin.support.progress import Progress, silent

__all__ = ["Weather", "france", "generate_demo"]

_DRIFT_KM_PER_HOUR = 30.0
_SMOOTHING_HOURS = 2.0
_SPIN_UP_HOURS = 2000

_GRID_DEGREES = 0.25
_MARGIN_DEGREES = 8

SEED = 2008
PERIOD = ("2008-01-01 00:00", "2017-12-31 23:00")

_TASK = "Generating the demo"
_BLOCK_HOURS = 240
_WINDIEST_DAY = 15
_WINDIEST_SOLAR_HOUR = 1
# Looking both curves up in fine tables is several times as fast as evaluating them.
_NORMAL = np.linspace(-6, 6, 24_001)
_SPEEDS = np.linspace(0, 64, 64_001)
_LOG_EXPONENTIAL = np.log(-log_ndtr(-_NORMAL)).astype(np.float32)


@dataclass(frozen=True)
class _Band:
    """Weather of one size."""

    share: float
    """Of the variance, relative to the other bands."""
    size_km: float
    """The correlation at a distance d is about exp(-(d / size)² / 2)."""
    memory_hours: float
    waves: int
    drifts: bool = True


@dataclass(frozen=True)
class _LocalWind:
    """A wind that comes and goes on its own, such as the Mistral."""

    share: NDArray[np.float64]
    """Of each site's variance. The local winds of a site sum to less than 1."""
    memory_hours: float


class Weather:
    """An endless hourly series at points (east, north) in km, with mean 0 and variance 1 at each.

    It is random waves that drift east and fade, and local winds of their own.
    """

    def __init__(
        self, points: NDArray[np.float64], bands: list[_Band], winds: list[_LocalWind], rng: np.random.Generator
    ) -> None:
        waves = [band for band in bands for _ in range(band.waves)]
        wavenumbers = np.concatenate([_wavenumbers(band) for band in bands])
        shares = np.array([band.share / band.waves for band in waves])
        widespread = np.outer(shares / shares.sum(), 1 - sum(wind.share for wind in winds))
        patterns = np.vstack(
            [np.sqrt(widespread) * np.exp(1j * wavenumbers @ points.T), *(np.sqrt(w.share) for w in winds)]
        )
        drift = wavenumbers[:, 0] * [_DRIFT_KM_PER_HOUR * band.drifts for band in waves]
        turn = np.exp(-1j * np.pad(drift, (0, len(winds))))
        memory = np.exp(-1 / np.array([b.memory_hours for b in waves] + [w.memory_hours for w in winds]))
        smoothing = np.exp(-1 / _SMOOTHING_HOURS)
        # Each amplitude is white noise through two first-order filters, which leaves this variance.
        variance = (1 + memory * smoothing) / ((1 - memory * smoothing) * (1 - memory**2) * (1 - smoothing**2))
        patterns /= np.sqrt(variance)[:, None]
        self._patterns = np.stack([patterns.real, -patterns.imag], 1).reshape(-1, len(points)).astype("f4")
        self._poles = (np.array([memory, np.full_like(memory, smoothing)]) * turn).astype(np.complex64)
        self._state = np.zeros_like(self._poles)
        self._rng = rng
        self._amplitudes(_SPIN_UP_HOURS)

    def advance(self, hours: int) -> NDArray[np.float32]:
        """The next hours, time by point."""
        return self._amplitudes(hours).view(np.float32) @ self._patterns

    def _amplitudes(self, hours: int) -> NDArray[np.complex64]:
        series = self._rng.standard_normal((hours, len(self._patterns)), np.float32).view(np.complex64)
        for pole, state in zip(self._poles, self._state, strict=True):
            previous = state
            for row in series:
                row += pole * previous
                previous = row
            state[:] = previous
        return series


def _wavenumbers(band: _Band) -> NDArray[np.float64]:
    """In radians per km: a golden-angle spiral, which covers a Gaussian spectrum evenly with few waves."""
    number = np.arange(band.waves) + 0.5
    radius = np.sqrt(-2 * np.log(1 - number / band.waves)) / band.size_km
    angle = number * np.pi * (3 - np.sqrt(5)) / 2
    return radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


class _Terrain:
    """The grid points on a country's largest piece of land, from north-west to south-east."""

    def __init__(self, country: str, north: float = 90) -> None:
        land = mainland(country)
        west, south, east, top = np.rint(np.array(land.bounds) / _GRID_DEGREES)
        lon, lat = np.array(np.meshgrid(np.arange(west, east + 1), np.arange(top, south - 1, -1))) * _GRID_DEGREES
        kept = shapely.contains_xy(land, lon, lat) & (lat <= north)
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
class _Climate:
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
    bands: list[_Band]
    winds: list[_LocalWind]


def france() -> _Climate:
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
    return _Climate(
        land.sites("France", "FR"),
        land.points,
        mean_speed=(4.8 + 1.05 * north + (1.1 + 2.2 * north) * coast) * shelter + 2.3 * mistral + 2.5 * tramontane,
        weibull_shape=2.05 + 0.35 * north - 0.2 * gulf_of_lion,
        winter_gain=0.11 + 0.07 * north,
        night_gain=0.06 * (1 - coast),
        bands=[
            _Band(0.006, 1500, 2000, 4, drifts=False),
            _Band(0.16, 900, 80, 10, drifts=False),
            _Band(0.46, 360, 36, 24),
            _Band(0.26, 140, 18, 56, drifts=False),
            _Band(0.07, 40, 5, 96),
        ],
        winds=[
            _LocalWind(0.5 * gulf_of_lion, 40),
            _LocalWind(0.35 * mistral, 30),
            _LocalWind(0.35 * tramontane, 30),
        ],
    )


def _greenland() -> _Climate:
    """Katabatic winds on both slopes of the ice sheet, storms at Cape Farewell, and sheltered fjords."""
    land = _Terrain("GRL", north=64.25)
    ice = 1 - np.exp(-((land.km_inland() / 45) ** 1.5))
    east_slope = land.near(50, (64.8, -42.2), (63.0, -43.2), (61.4, -43.8))
    west_slope = land.near(50, (64.8, -48.3), (62.8, -48.2), (61.7, -47.0))
    cape = land.near(60, (59.8, -43.9), (60.4, -43.2))
    slopes = np.maximum(east_slope, west_slope)
    return _Climate(
        land.sites("Greenland", "GL"),
        land.points,
        mean_speed=6.95 + 1.9 * ice + 2.6 * east_slope + 1.7 * west_slope + 2.6 * cape,
        weibull_shape=1.9 + 0.3 * ice + 0.3 * slopes,
        winter_gain=0.17 + 0.04 * slopes,
        night_gain=0.05 * slopes,
        bands=[
            _Band(0.006, 1500, 2000, 4, drifts=False),
            _Band(0.15, 700, 80, 8, drifts=False),
            _Band(0.40, 300, 30, 16),
            _Band(0.35, 110, 20, 32, drifts=False),
            _Band(0.06, 35, 4, 64),
        ],
        winds=[_LocalWind(0.5 * east_slope, 30), _LocalWind(0.45 * west_slope, 40), _LocalWind(0.35 * cape, 20)],
    )


def generate_demo(period: tuple[str, str] = PERIOD, progress: Progress = silent) -> Dataset:
    """The demo from the first to the last hour of `period`, the same at every call."""
    progress(_TASK, 0)
    time = pd.date_range(*period, freq="h")
    climates = [france(), _greenland()]
    sites = pd.concat([climate.sites for climate in climates])
    regions = [
        (climate, Weather(climate.points, climate.bands, climate.winds, rng))
        for climate, rng in zip(climates, np.random.default_rng(SEED).spawn(len(climates)), strict=True)
    ]
    curve = turbine_curve()
    farm_levels = to_levels(curve.farm(_SPEEDS))
    levels = np.empty((len(time), len(sites)), np.uint16)
    total_speed = 0.0
    for start in range(0, len(time), _BLOCK_HOURS):
        hours = time[start : start + _BLOCK_HOURS]
        speeds = np.hstack([_speeds(climate, weather, hours) for climate, weather in regions])
        levels[start : start + len(hours)] = _look_up(speeds, _SPEEDS, farm_levels)
        total_speed += float(speeds.sum())
        progress(_TASK, (start + len(hours)) / len(time))
    provenance = Provenance(
        name=DEMO_NAME,
        origin="Synthetic weather",
        synthetic=True,
        notes=(
            "The weather is synthetic: it is not a record of these years, and not the paper's data.",
            "Use it to try critwin, not to judge real sites.",
            f"Speeds at {DEFAULT_HUB_HEIGHT_M:g} m went through the farm curve of the {curve.name}, "
            f"with a cut-out of {curve.cut_out:g} m/s.",
        ),
        mean_wind_speed=total_speed / levels.size,
        height_m=DEFAULT_HUB_HEIGHT_M,
        details={
            "seed": SEED,
            "units": ["m/s"],
            "power_curves": [asdict(curve) | {"smoothing": True, "sites": levels.shape[1]}],
        },
    )
    return Dataset(levels, time, pd.Timedelta(hours=1), sites, provenance)


def _speeds(climate: _Climate, weather: Weather, hours: pd.DatetimeIndex) -> NDArray[np.float32]:
    """Weibull speeds in m/s, time by site, whose scale follows the season and the time of day."""
    solar_hour = hours.hour.to_numpy() + climate.sites["lon"].mean() / 15
    winter = np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - _WINDIEST_DAY) / 365.25)
    night = np.cos(2 * np.pi * (solar_hour - _WINDIEST_SOLAR_HOUR) / 24)
    scale = climate.mean_speed / gamma(1 + 1 / climate.weibull_shape)
    cycles = np.array([np.ones(len(hours)), winter, night], np.float32).T
    scales = np.array([scale, scale * climate.winter_gain, scale * climate.night_gain], np.float32)
    log_exponential = _look_up(weather.advance(len(hours)), _NORMAL, _LOG_EXPONENTIAL)
    return (cycles @ scales) * np.exp(log_exponential / climate.weibull_shape.astype(np.float32))


def _look_up(values: NDArray[np.float32], grid: NDArray[np.float64], table: NDArray) -> NDArray:
    """The table's entry at the nearest point of an even grid."""
    first, spacing = float(grid[0]), float(grid[1] - grid[0])
    return table.take((values / spacing + (0.5 - first / spacing)).astype(np.intp), mode="clip")
