"""Generating the demo: normal weather becomes Weibull speeds, then farm capacity factors."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import gamma, log_ndtr

from critwin.conversion.wind import DEFAULT_HUB_HEIGHT_M, turbine_curve
from critwin.dataset import Dataset, Provenance, to_levels
from critwin.io.demo import DEMO_NAME
from critwin.io.demo.climate import Climate, france, greenland
from critwin.io.demo.weather import Weather
from critwin.support.progress import Progress, silent

__all__ = ["generate_demo"]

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


def generate_demo(period: tuple[str, str] = PERIOD, progress: Progress = silent) -> Dataset:
    """The demo from the first to the last hour of `period`, the same at every call."""
    progress(_TASK, 0)
    time = pd.date_range(*period, freq="h")
    climates = [france(), greenland()]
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


def _speeds(climate: Climate, weather: Weather, hours: pd.DatetimeIndex) -> NDArray[np.float32]:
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
