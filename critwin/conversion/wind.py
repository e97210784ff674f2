"""Wind speed to the capacity factor of a wind farm."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from critwin.errors import InputError
from critwin.support.folders import bundled

__all__ = [
    "DEFAULT_HUB_HEIGHT_M",
    "DEFAULT_SHEAR",
    "DEFAULT_TURBINE",
    "TABLE_STEP",
    "PowerCurve",
    "curve_from_points",
    "shear_factor",
    "turbine_curve",
    "turbine_names",
]

DEFAULT_TURBINE = "SCD168/8000"
"""The paper's turbine, the aerodyn SCD 8.0/168."""
DEFAULT_CUT_OUT = 25.0
"""In m/s. Assumed for a curve that shows none."""
DEFAULT_HUB_HEIGHT_M = 100.0
"""The height of the paper's wind data."""
DEFAULT_SHEAR = 0.2
"""The exponent of the normal wind profile over land in IEC 61400-1."""
TABLE_STEP = 0.01
"""In m/s, between the entries of `PowerCurve.farm_table`."""

_LOWEST_CUT_OUT = 20.0  # A table that ends sooner has only left out its level part.
_TABLE_SPEEDS = np.arange(0, 150, TABLE_STEP)


def shear_factor(height_m: ArrayLike, hub_height_m: ArrayLike, shear: ArrayLike) -> NDArray[np.float64]:
    """Speed at the hub over speed at `height_m`, by the power law: (hub height / height) ^ shear."""
    return np.power(np.divide(hub_height_m, height_m), shear)


@dataclass(frozen=True)
class PowerCurve:
    """A turbine's output over its rating: linear between points, level from the last to the cut-out."""

    name: str
    speeds: tuple[float, ...]
    """In m/s, increasing."""
    output: tuple[float, ...]
    cut_out: float = DEFAULT_CUT_OUT

    def stopping_at(self, cut_out: float | None) -> "PowerCurve":
        """The curve with another cut-out, if one is given."""
        if cut_out is None:
            return self
        if not cut_out > self.speeds[0]:
            raise InputError(f"A cut-out of {cut_out:g} m/s is below the first speed of the {self.name}. Try 25.")
        return replace(self, cut_out=cut_out)

    def turbine(self, speed: ArrayLike) -> NDArray[np.float64]:
        """Capacity factor of one turbine at hub-height speeds in m/s. NaN stays NaN."""
        speed = np.asarray(speed)
        return np.where(speed > self.cut_out, 0.0, np.interp(speed, self.speeds, self.output, left=0.0))

    def farm(self, speed: ArrayLike) -> NDArray[np.float64]:
        """Capacity factor of a farm at hub-height speeds in m/s. NaN stays NaN.

        The turbine's curve averaged over a Gaussian of speeds with σ = 0.6 + 0.2 v m/s
        (Staffell and Pfenninger 2016), at 100% availability.
        """
        position = np.clip(np.asarray(speed) / TABLE_STEP, 0, len(_TABLE_SPEEDS) - 2)
        below = np.nan_to_num(position).astype(np.int32)
        table, slope = self.farm_table
        return table[below] + slope[below] * (position - below)

    @cached_property
    def farm_table(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The farm's curve on an even grid of speeds, and its rise from each to the next."""
        parts = np.array_split(_TABLE_SPEEDS, len(self.speeds) // 10 + 1)  # A curve may have thousands of points.
        table = np.concatenate([self._gaussian_average(part[:, None]) for part in parts])
        return table, np.diff(table)

    def _gaussian_average(self, mean: NDArray[np.float64]) -> NDArray[np.float64]:
        """At a column of speeds, in closed form for each straight piece of the curve."""
        from scipy.special import ndtr

        corners = np.array([*(speed for speed in self.speeds if speed < self.cut_out), self.cut_out])
        output = self.turbine(corners)
        slope = np.diff(output) / np.diff(corners)
        sigma = 0.6 + 0.2 * mean
        z = (corners - mean) / sigma
        probability = np.diff(ndtr(z))
        first_moment = -sigma * np.diff(np.exp(-(z**2) / 2)) / np.sqrt(2 * np.pi)
        pieces = (output[:-1] + slope * (mean - corners[:-1])) * probability + slope * first_moment
        return pieces.sum(axis=1)


def curve_from_points(name: str, speeds: ArrayLike, power: ArrayLike) -> PowerCurve:
    """The curve of power, in any unit, at increasing speeds in m/s. Its highest power is the rating.

    The cut-out is the last speed with any power if the points then drop to zero or reach 20 m/s, and else 25 m/s.
    """
    speeds, power = np.asarray(speeds, float), np.asarray(power, float)
    end = np.flatnonzero(power > 0)[-1] + 1
    last = float(speeds[end - 1])
    cut_out = last if end < len(power) or last >= _LOWEST_CUT_OUT else DEFAULT_CUT_OUT
    return PowerCurve(name, tuple(speeds[:end].tolist()), tuple((power[:end] / power.max()).tolist()), cut_out)


def turbine_curve(name: str = DEFAULT_TURBINE) -> PowerCurve:
    """A curve from the Open Energy Platform's turbine library (Reiner Lemoine Institut, ODbL)."""
    library = _library()
    points = library[library["turbine"] == name]
    if points.empty:
        raise InputError(f"There is no turbine {name!r}. Choose from: {', '.join(turbine_names())}.")
    return curve_from_points(name, points["wind_speed_ms"], points["power_kw"])


def turbine_names() -> list[str]:
    """The turbines that ship with critwin: the default, then from low-wind onshore to offshore."""
    return list(_library()["turbine"].unique())


@cache
def _library() -> pd.DataFrame:
    return pd.read_csv(bundled("data") / "turbines.csv")
