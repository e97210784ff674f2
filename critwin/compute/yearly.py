"""Γ year by year, and how far the whole record's Γ can be trusted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from critwin.compute.windows import Windows
from critwin.dataset import Dataset

__all__ = ["FEWEST_YEARS", "Yearly", "yearly"]

FEWEST_YEARS = 5
_RESAMPLES = 10_000


@dataclass(frozen=True, eq=False)
class Yearly:
    """A window belongs to the calendar year in which it starts."""

    years: NDArray[np.int64]
    critical: NDArray[np.int64]
    windows: NDArray[np.int64]

    @property
    def gamma(self) -> float:
        return float(self.critical.sum() / self.windows.sum())

    @property
    def gammas(self) -> NDArray[np.float64]:
        return self.critical / self.windows

    @property
    def is_full(self) -> NDArray[np.bool_]:
        """Whether each year has at least half as many judged windows as the fullest."""
        return 2 * self.windows >= self.windows.max()

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        """The middle 95% of Γ over records of as many years, drawn with replacement. None for too few years."""
        if self.is_full.sum() < FEWEST_YEARS:
            return None
        drawn = np.random.default_rng(0).integers(len(self.years), size=(_RESAMPLES, len(self.years)))
        low, high = np.quantile(self.critical[drawn].sum(axis=1) / self.windows[drawn].sum(axis=1), [0.025, 0.975])
        return float(low), float(high)


def yearly(data: Dataset, windows: Windows, critical: NDArray[np.bool_]) -> Yearly:
    """`critical` has a flag for each window."""
    starts = np.flatnonzero(windows.judged)
    years, of_window, counts = np.unique(data.time.year[starts], return_inverse=True, return_counts=True)
    return Yearly(years, np.bincount(of_window, critical[starts]).astype(np.int64), counts)
