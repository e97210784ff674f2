"""When a set of sites is critical, and how its Γ depends on the settings and the year."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from critwin.compute.criterion import SITE_QUANTILE
from critwin.compute.events import Events, find_events
from critwin.compute.gamma import GammaCurve, critical_together
from critwin.compute.masks import WindowMask, window_mask
from critwin.compute.seasons import Season, record_years, season_of
from critwin.compute.sweep import curves_over
from critwin.compute.thresholds import mean_threshold
from critwin.compute.windows import Windows, can_judge, judged_windows, step_in_hours, windows_of
from critwin.compute.yearly import Yearly, yearly
from critwin.dataset.site_runs import sites_in
from critwin.errors import InputError
from critwin.study.study import Study
from critwin.study.wording import NO_ALPHA_TO_VARY
from critwin.support.progress import Progress, silent

__all__ = ["SWEEP_ALPHAS", "Fleet"]

SWEEP_ALPHAS = tuple(Fraction(percent, 100) for percent in range(5, 55, 5))
_SWEEP_HOURS = (1, 3, 6, 12, 24, 48, 72, 168, 336, 720)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Some sites of a study, taken together and judged on their own gaps."""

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

    @property
    def windows(self) -> Windows:
        return judged_windows(self.study.data, self.study.settings.delta, self.sites, self.study.followed_demand)

    @cached_property
    def critical(self) -> NDArray[np.bool_]:
        """Whether each window is critical for the sites."""
        return critical_together(self._mask, self.sites, self.study.settings.beta)

    @cached_property
    def alpha(self) -> float | NDArray[np.float64]:
        """The mean of the sites' thresholds: at each time step, if they follow demand."""
        return mean_threshold(self.study.data, self.study.criterion, self.windows, self.sites)

    @cached_property
    def season(self) -> Season:
        return season_of(self.study.data, self.sites, self.study.settings.months)

    @cached_property
    def events(self) -> Events:
        data, windows = self.study.data, self.windows
        return find_events(
            data, windows, self.critical, self.sites, self.alpha, record_years(data, windows, self.season)
        )

    def down_during(self, steps: slice) -> NDArray[np.float64]:
        """For every site of the data, the share of those steps’ critical windows that are critical there.

        It is NaN for another site whose gaps leave that open.
        """
        data, windows = self.study.data, np.zeros_like(self.critical)
        windows[steps] = self.critical[steps]
        shares = self._mask.critical_among(windows) / windows.sum()
        # A site's quantile rests on every judged window.
        needed = self.windows.judged if self.study.settings.threshold == SITE_QUANTILE else windows
        before = np.append(0, np.cumsum(needed))
        site, first, stop = windows_of(data, self.study.settings.delta).blocked.T
        shares[site[before[stop] > before[first]]] = np.nan
        return shares

    @cached_property
    def by_year(self) -> Yearly:
        return yearly(self.study.data, self.windows, self.critical)

    def sweep_deltas(self) -> list[Fraction]:
        """From one time step to 30 days, as far as the data allows."""
        data, step = self.study.data, step_in_hours(self.study.data)
        lengths = sorted({max(1, round(hours / step)) * step for hours in _SWEEP_HOURS})
        judged = [hours for hours in lengths if can_judge(data, hours, self.sites, self.study.followed_demand)]
        return judged or [self.study.settings.delta]

    def sweep(
        self, deltas: Sequence[Fraction], alphas: Sequence[Fraction], progress: Progress = silent
    ) -> list[list[GammaCurve]]:
        if not self.study.settings.uses_alpha and len(alphas) > 1:
            raise InputError(NO_ALPHA_TO_VARY)
        return curves_over(self.study.data, self.study.criterion, self.sites, deltas, alphas, progress)

    def at(self, **changes: object) -> "Fleet":
        """The same sites with some settings changed."""
        return Fleet(self.study.at(**changes), self.sites)

    @property
    def _mask(self) -> WindowMask:
        return window_mask(self.study.data, self.study.criterion, self.windows)
