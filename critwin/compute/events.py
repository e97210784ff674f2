"""Critical windows merged into events."""

from dataclasses import dataclass
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.compute.windows import Windows
from critwin.dataset import FULL_OUTPUT, MISSING, Dataset, row_blocks, sites_key
from critwin.support.threads import map_on_cores
from critwin.support.watched_files import reading

__all__ = ["Events", "event_steps", "find_events", "fleet_output", "whole_output"]


@dataclass(frozen=True, eq=False)
class Events:
    """In time order."""

    first: NDArray[np.intp]
    """Each event's first step."""
    stop: NDArray[np.intp]
    """The step after its last."""
    start: pd.DatetimeIndex
    hours: NDArray[np.float64]
    mean_capacity_factor: NDArray[np.float64]
    deficit: NDArray[np.float64]
    """In full-load hours."""
    at_least: NDArray[np.bool_]
    """Whether it touches a gap, a cut or an end of the record, and so may have lasted longer."""
    record_years: float

    def __len__(self) -> int:
        return len(self.first)

    @property
    def end(self) -> pd.DatetimeIndex:
        return self.start + pd.to_timedelta(np.rint(self.hours * 3600), "s")

    @property
    def return_years(self) -> NDArray[np.float64]:
        """The record's length over the number of events that last at least as long: never more than the record."""
        return self.record_years / (len(self) - np.searchsorted(np.sort(self.hours), self.hours))

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "start": self.start,
                "end": self.end,
                "duration_hours": self.hours,
                "mean_capacity_factor": self.mean_capacity_factor,
                "deficit_full_load_hours": self.deficit,
                "return_period_years": self.return_years,
                "at_least": self.at_least,
            }
        )


def event_steps(
    data: Dataset, windows: Windows, critical: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each event's first step, and the one after its last. Critical windows that overlap or adjoin make one event."""
    starts = np.flatnonzero(critical)
    time = data.time.to_numpy()[starts]
    is_new = np.diff(time) > windows.length * data.step.to_timedelta64()
    first = starts[np.append(True, is_new)[: len(starts)]]
    return first, starts[np.append(is_new, True)[: len(starts)]] + windows.length


def find_events(
    data: Dataset,
    windows: Windows,
    critical: NDArray[np.bool_],
    sites: NDArray[np.intp],
    alpha: float | NDArray[np.float64],
    years: float,
) -> Events:
    """An event's deficit is Σ max(0, α − u) Δt over its steps, where u is the sites' mean capacity factor.

    `critical` has a flag for each window, `alpha` may have a value for each step, and `years` is the record's length.
    """
    first, stop = event_steps(data, windows, critical)
    follows_on = np.pad(np.diff(data.time.to_numpy()) == data.step.to_timedelta64(), 1)
    judged = np.append(windows.judged, False)  # Also stands for the window before the first.
    seen_before = follows_on[first] & judged[first - 1]
    seen_after = follows_on[stop] & judged[stop - windows.length + 1]
    output = np.nan_to_num(whole_output(data, sites))

    def summed(values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.add.reduceat(np.append(values, 0), np.column_stack([first, stop]).ravel())[::2]

    return Events(
        first,
        stop,
        data.time[first],
        hours=(stop - first) * data.step_hours,
        mean_capacity_factor=summed(output) / (stop - first),
        deficit=summed(np.maximum(alpha - output, 0)) * data.step_hours,
        at_least=~(seen_before & seen_after),
        record_years=years,
    )


def fleet_output(data: Dataset, sites: NDArray[np.intp], rows: slice) -> NDArray[np.float64]:
    """The sites' mean capacity factor at each of those steps; NaN where any has a gap."""
    with reading(data.levels[rows], len(sites) / data.n_sites):
        return _output(data, sites, rows)


def _output(data: Dataset, sites: NDArray[np.intp], rows: slice) -> NDArray[np.float64]:
    is_run = (np.diff(sites) == 1).all()
    levels = data.levels[rows, sites[0] : sites[-1] + 1] if is_run else data.levels[rows].take(sites, axis=1)
    totals = levels.sum(axis=1, dtype=np.uint32 if len(sites) <= 2**16 else np.uint64)
    return np.where(levels.max(axis=1) == MISSING, np.nan, totals / (len(sites) * FULL_OUTPUT))


@cached(LRUCache(16), key=lambda data, sites: (data.fingerprint, sites_key(sites)), lock=Lock())
def whole_output(data: Dataset, sites: NDArray[np.intp]) -> NDArray[np.float64]:
    """`fleet_output` at every step."""
    with reading(data.levels, len(sites) / data.n_sites):
        return np.concatenate(map_on_cores(lambda rows: _output(data, sites, rows), row_blocks(*data.levels.shape)))
