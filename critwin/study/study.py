"""A data set under some settings: what the dashboard and the command line both start from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from critwin import paper
from critwin.compute.criterion import COLUMN, DEMAND, FIXED, Criterion, percentile_of
from critwin.compute.curves import gamma_curves
from critwin.compute.gamma import GammaCurve
from critwin.compute.masks import WindowMask, window_mask
from critwin.compute.windows import Windows, judged_windows, step_in_hours, windows_of
from critwin.dataset import ALL, Dataset, Demand
from critwin.errors import InputError
from critwin.siting.common_steps import at_common_steps
from critwin.siting.highest_yield import highest_yield
from critwin.siting.problem import Problem
from critwin.siting.rules import constraints_for
from critwin.study.demand_threshold import DemandThreshold
from critwin.study.selection import listed_alphas, narrowed
from critwin.study.settings import Settings
from critwin.support.workload import HeavyWorkError
from critwin.system.assumptions import Assumptions
from critwin.system.request import EXISTING_MW
from critwin.system.site_numbers import column_named

__all__ = ["Study", "default_settings", "recover_settings"]

NO_DEMAND = (
    "This needs a demand, and the data set has none. Give a flat one such as 500MW, or add a table of demand when "
    "loading the data or on the Data tab (--demand, or demand= in Python)."
)
_flat_demand = lru_cache(8)(Demand.flat)  # Caches hold on to criteria, which should share their demand's values.


@dataclass(frozen=True)
class Study:
    whole: Dataset
    """The data set before the settings narrow it."""
    settings: Settings

    @cached_property
    def data(self) -> Dataset:
        return narrowed(self.whole, self.settings)

    @property
    def has_demand(self) -> bool:
        return self.settings.demand is not None or self.whole.demand is not None

    @cached_property
    def demand(self) -> Demand:
        if self.settings.demand is not None:
            return _flat_demand(self.settings.demand, self.whole.n_steps)
        if self.whole.demand is None:
            raise InputError(NO_DEMAND)
        return self.whole.demand

    @cached_property
    def assumptions(self) -> Assumptions:
        return Assumptions.of(self.settings.assume)

    @property
    def followed_demand(self) -> Demand | None:
        """The demand, if the threshold follows it."""
        return self.demand if self.settings.follows_demand else None

    @cached_property
    def demand_threshold(self) -> DemandThreshold:
        return DemandThreshold.of(self.data, self.settings, self.demand)

    @cached_property
    def criterion(self) -> Criterion:
        settings, percentile = self.settings, percentile_of(self.settings.measure)
        if settings.follows_demand:
            return Criterion(settings.delta, settings.alpha, percentile, DEMAND, share=self.demand_threshold.share)
        if settings.uses_alpha:
            return Criterion(settings.delta, settings.alpha, percentile, settings.threshold)
        listed = listed_alphas(self.data, settings.threshold.removeprefix(COLUMN))
        return Criterion(settings.delta, Fraction(0), percentile, COLUMN, listed.tobytes())

    @property
    def windows(self) -> Windows:
        """Those common to all sites, on which sites are chosen and compared."""
        return judged_windows(self.data, self.settings.delta, demand=self.followed_demand)

    def own_windows(self, sites: NDArray[np.intp] | None) -> Windows:
        """The windows under these sites' gaps, or under all sites'. It does not refuse if none is judged."""
        return windows_of(self.data, self.settings.delta, sites, self.followed_demand)

    @property
    def mask(self) -> WindowMask:
        return window_mask(self.data, self.criterion, self.windows)

    @cached_property
    def all_regions(self) -> list[str]:
        """The regions or the technologies, the user's own regions, and the union."""
        data = self.data
        if self.settings.by == "region":
            return [*list(data.regions)[:-1], *data.own_groups, ALL]
        if len(data.groups) == len(data.own_groups):
            raise InputError(
                "This data set does not have both wind and solar sites. Name them in the site table’s column "
                "technology, or keep the curves by region."
            )
        return [*data.groups, ALL]

    @cached_property
    def regions(self) -> list[str]:
        """Those worth showing: the union is left out where it is the first over again."""
        first, *others = names = self.all_regions
        return names[:-1] if others and len(self.data.region_sites(first)) == self.data.n_sites else names

    @property
    def alphas(self) -> Sequence[Fraction | None]:
        """Those to compare. Thresholds from the site table are a single case, without an α."""
        return self.settings.alphas if self.settings.uses_alpha else [None]

    @property
    def shows_published(self) -> bool:
        """Only beside what is defined as the paper's figures are."""
        settings = self.settings
        is_same_criterion = settings.measure == "mean" and settings.threshold == FIXED
        is_alike = is_same_criterion and settings.months is None and settings.by == "region"
        is_same_period = settings.years is None or (settings.years, settings.year_start) == (paper.YEARS, 1)
        return settings.published and is_alike and is_same_period and paper.applies_to(self.data.regions)

    def with_windows(self, regions: list[str]) -> list[str]:
        """Less any whose curve has no window, for its own gaps. If that is all of them, `curve` will say so."""
        return [region for region in regions if self.curve_windows(region).count] or regions

    def curve_windows(self, region: str) -> Windows:
        """The windows of a region's curve. Unlike `curve`, it does not refuse if none is judged."""
        return self.own_windows(self._gaps_that_count(region))

    def curve(self, region: str) -> GammaCurve:
        if region not in self._curves:
            data, by_windows = self.data, self._regions_by_windows
            windows = judged_windows(data, self.settings.delta, self._gaps_that_count(region), self.followed_demand)
            # One pass over the data serves all regions that are judged on the same windows.
            alike = {name: data.region_sites(name) for name in (*by_windows.get(windows.key, ()), region)}
            self._curves.update(zip(alike, gamma_curves(data, self.criterion, windows, [*alike.values()]), strict=True))
        return self._curves[region]

    @cached_property
    def _curves(self) -> dict[str, GammaCurve]:
        return {}

    @cached_property
    def _regions_by_windows(self) -> dict[str, list[str]]:
        """By the key of the windows on which their curves are judged."""
        regions: dict[str, list[str]] = {}
        for region in self.all_regions:
            regions.setdefault(self.curve_windows(region).key, []).append(region)
        return regions

    def _gaps_that_count(self, region: str) -> NDArray[np.intp] | None:
        return self.data.region_sites(region) if self.settings.gaps == "own" else None

    @cached_property
    def candidates(self) -> NDArray[np.intp]:
        """The positions of the sites that the rules leave to choose from."""
        return constraints_for(self.data, self.settings.request).candidates

    @property
    def for_yield(self) -> Dataset:
        """The data at the steps over which the candidates' yields are compared."""
        return at_common_steps(self.data, self.settings.request)

    def problem(self) -> Problem:
        return Problem.of(self.data, self.criterion, self.settings.beta, self.settings.request)

    def at(self, **changes: object) -> "Study":
        """The same study with some settings changed."""
        return Study(self.whole, replace(self.settings, **changes))  # type: ignore[arg-type]


def default_settings(data: Dataset) -> Settings:
    """A first view that suits the data: δ near a day, and five sites from the first region that has them.

    A data set may bring its own α, β and region, as the real example does.
    """
    step = step_in_hours(data)
    steps = max(1, min(round(paper.GAMMA_DELTA / step), data.n_steps // 2))
    regions = data.regions
    region = next((name for name, sites in regions.items() if len(sites) > 5), ALL)
    if len(regions[region]) == data.n_sites or region in data.groups:
        region = ALL
    usual = Settings(delta=Fraction(steps * step), region=region, n=max(1, min(5, data.n_sites - 1)))
    if len(regions) > 2:
        home, away, *_ = regions
        usual = replace(usual, home=home, away=away)
    if column_named(data, EXISTING_MW) is None:
        usual = replace(usual, fleet="even")
    own = data.provenance.details.get("first_view", {})
    return usual.updated({name: [str(own[name])] for name in ("alpha", "beta", "region") if name in own})


def recover_settings(data: Dataset, texts: dict[str, list[str]]) -> tuple[Settings, list[str]]:
    """The settings in a link, less those that cannot be read or do not fit the data, and what was wrong."""
    settings = default_settings(data)
    # Whether a value fits can depend on another, so those that fail get a second try after the rest.
    pending = dict(texts)
    for _ in range(2):
        faults = []
        for attempt in [dict(pending), *({name: values} for name, values in pending.items())]:
            try:
                candidate = settings.updated(attempt)
                with suppress(HeavyWorkError):  # The first result will then name the fault.
                    _check(Study(data, candidate), set(attempt))
            except InputError as fault:
                faults.append(str(fault))
                continue
            settings = candidate
            pending = {name: values for name, values in pending.items() if name not in attempt}
    return settings, list(dict.fromkeys(faults)) if pending else []


def _check(study: Study, changed: set[str]) -> None:
    rules = constraints_for(study.data, study.settings.request)
    if changed & {"floor", "spacing"}:
        highest_yield(rules)
    if changed & {"delta", "years", "months", "year_start", "threshold", "by"}:
        if study.settings.follows_demand:  # It stays, so that the sidebar offers boxes for whatever it lacks.
            study = study.at(threshold=FIXED)
        _ = study.criterion, study.regions
        if not windows_of(study.data, study.settings.delta).unbroken.any():  # Gaps alone may spare some regions.
            _ = study.windows
