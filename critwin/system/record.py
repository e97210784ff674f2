"""The time steps at which some sites and the demand are all known, and sums over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.compute.running_sums import read_only
from critwin.dataset import FULL_OUTPUT, Dataset, Demand
from critwin.errors import InputError
from critwin.support.kernels import fast_math_kernel
from critwin.support.threads import map_on_cores, split_evenly
from critwin.support.values import counted, listing

__all__ = ["HOURS_A_YEAR", "Record"]

HOURS_A_YEAR = 8760
_VALUES_PER_THREAD = 1_000_000


@dataclass(frozen=True, eq=False)
class Record:
    """A step with a gap is left out, and the store goes on from the step before it.

    Call `output` and `weighted_sums` within `support.watched_files.reading`.
    """

    data: Dataset
    demand: Demand
    sites: NDArray[np.intp]
    """Positions in the data set, increasing. Every array by site is in this order."""
    steps: NDArray[np.intp]

    @classmethod
    def of(cls, data: Dataset, demand: Demand, sites: NDArray[np.intp]) -> "Record":
        is_known = data.counted & np.isfinite(demand.mw) & (data.sites_missing(sites) == 0)
        record = cls(data, demand, sites, np.flatnonzero(is_known))
        if not is_known.any():
            raise InputError(f"No time step has both a demand and a value at every site. {record.note}")
        if record.demand_mw.max() <= 0:
            raise InputError("The demand is 0 at every time step that counts. Choose another period, or demand.")
        return record

    @cached_property
    def demand_mw(self) -> NDArray[np.float64]:
        return self.demand.mw[self.steps]

    @property
    def ids(self) -> pd.Index:
        return self.data.sites.index[self.sites]

    @property
    def time(self) -> pd.DatetimeIndex:
        return self.data.time[self.steps]

    @property
    def hours(self) -> float:
        return len(self.steps) * self.data.step_hours

    @property
    def left_out(self) -> int:
        return int(self.data.counted.sum()) - len(self.steps)

    @property
    def note(self) -> str:
        """How many steps are left out, and why; empty if none is."""
        if not self.left_out:
            return ""
        data, causes = self.data, []
        wanted = int(data.counted.sum())
        if without_demand := int(np.isnan(self.demand.mw[data.counted]).sum()):
            causes.append(f"the demand lacks {without_demand:,}")
        lacking = pd.Series(wanted - data.steps_with_data[self.sites], self.ids)
        worst = lacking[lacking > 0].sort_values(ascending=False, kind="stable")
        causes += [f"{site} lacks {steps:,}" for site, steps in worst.iloc[:3].items()]
        if len(worst) > 3:
            causes.append(f"{counted(len(worst) - 3, 'more site')} fewer")
        return f"{self.left_out:,} of {counted(wanted, 'time step')} left out for gaps: {listing(causes)}."

    def output(self, mw: NDArray[np.float64]) -> NDArray[np.float64]:
        """At each step, the sum over the sites of `mw` times the capacity factor."""
        used = np.flatnonzero(mw)
        levels, sites, weights = read_only(self.data.levels), self.sites[used], mw[used] / FULL_OUTPUT
        parts = split_evenly(len(self.steps), smallest=_VALUES_PER_THREAD // (len(used) + 1) + 1)
        return np.concatenate(
            map_on_cores(lambda part: _outputs(levels, self.steps[slice(*part)], sites, weights), parts)
        )

    def weighted_sums(self, weights: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each site, the sum over the steps of `weights` times its capacity factor. Steps of weight 0 are free."""
        used = np.flatnonzero(weights)
        levels, first, stop = read_only(self.data.levels), self.sites[0], self.sites[-1] + 1

        def of_part(part: tuple[int, int]) -> NDArray[np.float64]:
            own = used[slice(*part)]
            return _column_sums(levels, self.steps[own], weights[own], first, stop)

        parts = split_evenly(len(used), smallest=_VALUES_PER_THREAD // (stop - first) + 1)
        return np.sum(map_on_cores(of_part, parts), axis=0)[self.sites - first] / FULL_OUTPUT


@fast_math_kernel
def _outputs(
    levels: NDArray[np.uint16], steps: NDArray[np.intp], sites: NDArray[np.intp], weights: NDArray[np.float64]
) -> NDArray[np.float64]:
    totals = np.empty(len(steps))
    for number, step in enumerate(steps):
        row, total = levels[step], 0.0
        for column in range(len(sites)):
            total += weights[column] * row[np.uintp(sites[column])]  # Unsigned, it needs no test for a negative index.
        totals[number] = total
    return totals


@fast_math_kernel
def _column_sums(
    levels: NDArray[np.uint16], steps: NDArray[np.intp], weights: NDArray[np.float64], first: int, stop: int
) -> NDArray[np.float64]:
    sums = np.zeros(stop - first)
    for number, step in enumerate(steps):
        row, weight = levels[step, first:stop], weights[number]
        for column in range(len(sums)):
            sums[column] += weight * row[column]
    return sums
