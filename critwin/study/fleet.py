"""When a set of sites is critical, and how its Γ depends on the settings and the year."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from critwin.compute.criterion import COLUMN
from critwin.compute.events import Events, find_events
from critwin.compute.gamma import GammaCurve, sites_needed
from critwin.compute.masks import WindowMask, window_mask
from critwin.compute.sweep import curves_over
from critwin.compute.thresholds import site_alphas
from critwin.compute.windows import can_judge, step_in_hours
from critwin.compute.yearly import Yearly, yearly
from critwin.dataset.site_runs import sites_in
from critwin.errors import InputError
from critwin.study.study import Study

__all__ = ["SWEEP_ALPHAS", "Fleet", "sweep_deltas"]

SWEEP_ALPHAS = tuple(Fraction(percent, 100) for percent in range(5, 55, 5))
_SWEEP_HOURS = (1, 3, 6, 12, 24, 48, 72, 168, 336, 720)
_YEAR_HOURS = 8766


def sweep_deltas(study: Study) -> list[Fraction]:
    """From one time step to 30 days, as far as the data allows."""
    step = step_in_hours(study.data)
    lengths = sorted({max(1, round(hours / step)) * step for hours in _SWEEP_HOURS})
    return [hours for hours in lengths if can_judge(study.data, hours)] or [study.settings.delta]


@dataclass(frozen=True, eq=False)
class Fleet:
    """Some sites of a study, taken together."""

    study: Study
    sites: NDArray[np.intp]

    @classmethod
    def of_region(cls, study: Study, region: str) -> "Fleet":
        return cls(study, study.data.region_sites(region))

    @classmethod
    def of_sites(cls, study: Study, ids: Sequence[str]) -> "Fleet":
        if not ids:
            raise InputError("No site was given. Name at least one.")
        return cls(study, sites_in(study.data, ids))

    @cached_property
    def critical(self) -> NDArray[np.bool_]:
        """Whether each window is critical for the sites."""
        mask, needed = self._mask, sites_needed(self.study.settings.beta, len(self.sites))
        return (mask.critical_sites_per_window(self.sites) >= needed) & mask.windows.judged

    @cached_property
    def alpha(self) -> float:
        """The mean of the sites' thresholds."""
        return float(site_alphas(self.study.data, self.study.criterion, self.study.windows)[self.sites].mean())

    @cached_property
    def events(self) -> Events:
        study, data = self.study, self.study.data
        # A year's winter is a year's worth of winters, so only the filter on years shortens the record.
        steps = np.isin(data.years, list(study.settings.years)).sum() if study.settings.years else data.n_steps
        years = steps * data.step_hours / _YEAR_HOURS * study.windows.count / study.windows.wanted
        return find_events(data, study.windows, self.critical, self.sites, self.alpha, float(years))

    def down_during(self, steps: slice) -> NDArray[np.float64]:
        """For every site of the data, the share of those steps’ critical windows that are critical there."""
        windows = np.zeros_like(self.critical)
        windows[steps] = self.critical[steps]
        return self._mask.critical_among(windows) / windows.sum()

    def by_year(self) -> Yearly:
        return yearly(self.study.data, self.study.windows, self.critical)

    def sweep(self, deltas: Sequence[Fraction], alphas: Sequence[Fraction]) -> list[list[GammaCurve]]:
        if self.study.settings.threshold.startswith(COLUMN) and len(alphas) > 1:
            raise InputError("The thresholds come from the site table, so there is no α to vary.")
        return curves_over(self.study.data, self.study.criterion, self.sites, deltas, alphas)

    @property
    def _mask(self) -> WindowMask:
        return window_mask(self.study.data, self.study.criterion)
