"""Power over stretches of time, and its mean over other stretches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

__all__ = ["DAY", "Intervals", "Seconds", "as_seconds", "at_second", "holder_of", "tidied"]

Seconds = NDArray[np.int64]
"""Since 1970, in UTC."""
DAY = 86_400

_DECIMALS = 8
_ROUNDING_ERROR = 2e-15


@dataclass(frozen=True, eq=False)
class Intervals:
    """In order, and without overlap. Between them, nothing is known."""

    starts: Seconds
    ends: Seconds
    mw: NDArray[np.float64]

    def mean_over(self, starts: Seconds, ends: Seconds) -> NDArray[np.float64]:
        """Weighted by time, and NaN where any part is unknown. The stretches may overlap, and be in any order."""
        first = np.searchsorted(self.ends, starts, "right")
        counts = np.maximum(np.searchsorted(self.starts, ends, "left") - first, 0)
        stretch = np.arange(len(starts)).repeat(counts)
        own = np.arange(len(stretch)) + (first - (np.cumsum(counts) - counts))[stretch]
        shared = np.minimum(self.ends[own], ends[stretch]) - np.maximum(self.starts[own], starts[stretch])
        lengths = ends - starts
        means = np.bincount(stretch, self.mw[own] * (shared / lengths[stretch]), len(starts)).astype(np.float64)
        is_covered = np.bincount(stretch, shared, len(starts)) == lengths
        return np.where(is_covered, np.where(counts > 1, tidied(means), means), np.nan)


def as_seconds(time: pd.DatetimeIndex) -> Seconds:
    return time.as_unit("s").to_numpy().view(np.int64)


def at_second(second: int) -> pd.Timestamp:
    return pd.Timestamp(np.datetime64(int(second), "s"))


def holder_of(moments: Seconds, starts: Seconds, ends: Seconds) -> NDArray[np.intp]:
    """For each moment, which of the ordered stretches holds it; -1 if none does."""
    found = np.searchsorted(starts, moments, "right") - 1
    return np.where((found >= 0) & (moments < ends[found]), found, -1)


def tidied(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Results of arithmetic on decimals, without its rounding errors: 60.8913 GW must equal 60891.3 MW in a tie."""
    rounded = np.round(values, _DECIMALS)
    return np.where(np.abs(rounded - values) <= _ROUNDING_ERROR * np.abs(values), rounded, values)
