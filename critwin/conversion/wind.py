"""Wind speed to the capacity factor of a wind farm."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from critwin.errors import InputError
from critwin.folders import bundled

__all__ = ["DEFAULT_HUB_HEIGHT_M", "DEFAULT_SHEAR", "PowerCurve", "shear_factor", "turbine_curve"]

DEFAULT_TURBINE = "SCD168/8000"
"""The paper's turbine, the aerodyn SCD 8.0/168."""
DEFAULT_CUT_OUT = 25.0
"""In m/s. Assumed: the turbine library gives none."""
DEFAULT_HUB_HEIGHT_M = 100.0
"""The height of the paper's wind data."""
DEFAULT_SHEAR = 0.2
"""The exponent of the normal wind profile over land in IEC 61400-1."""

_TABLE_STEP = 0.01
_TABLE_SPEEDS = np.arange(0, 150, _TABLE_STEP)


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

    def turbine(self, speed: ArrayLike) -> NDArray[np.float64]:
        """Capacity factor of one turbine at hub-height speeds in m/s. NaN stays NaN."""
        speed = np.asarray(speed)
        return np.where(speed > self.cut_out, 0.0, np.interp(speed, self.speeds, self.output, left=0.0))

    def farm(self, speed: ArrayLike) -> NDArray[np.float64]:
        """Capacity factor of a farm at hub-height speeds in m/s. NaN stays NaN.

        The turbine's curve averaged over a Gaussian of speeds with σ = 0.6 + 0.2 v m/s
        (Staffell and Pfenninger 2016), at 100% availability.
        """
        position = np.clip(np.asarray(speed) / _TABLE_STEP, 0, len(_TABLE_SPEEDS) - 2)
        below = np.nan_to_num(position).astype(np.int32)
        table, slope = self._farm_table
        return table[below] + slope[below] * (position - below)

    @cached_property
    def _farm_table(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The Gaussian average on an even grid, in closed form for each straight piece of the curve."""
        from scipy.special import ndtr

        corners = np.array([*(speed for speed in self.speeds if speed < self.cut_out), self.cut_out])
        output = self.turbine(corners)
        slope = np.diff(output) / np.diff(corners)
        mean = _TABLE_SPEEDS[:, None]
        sigma = 0.6 + 0.2 * mean
        z = (corners - mean) / sigma
        probability = np.diff(ndtr(z))
        first_moment = -sigma * np.diff(np.exp(-(z**2) / 2)) / np.sqrt(2 * np.pi)
        pieces = (output[:-1] + slope * (mean - corners[:-1])) * probability + slope * first_moment
        table = pieces.sum(axis=1)
        return table, np.diff(table)


def turbine_curve(name: str = DEFAULT_TURBINE, cut_out: float = DEFAULT_CUT_OUT) -> PowerCurve:
    """A curve from the Open Energy Platform's turbine library (Reiner Lemoine Institut, ODbL)."""
    library = pd.read_csv(bundled("data") / "turbines.csv")
    points = library[library["turbine"] == name]
    if points.empty:
        raise InputError(f"There is no turbine {name!r}. Choose from: {', '.join(library['turbine'].unique())}.")
    speeds, power = points["wind_speed_ms"], points["power_kw"]
    if not cut_out > speeds.min():
        raise InputError(f"A cut-out of {cut_out:g} m/s is below the turbine's first speed. Try 25.")
    return PowerCurve(name, tuple(speeds), tuple(power / power.max()), cut_out)
