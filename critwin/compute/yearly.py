"""Γ year by year, and how far the whole record's Γ can be trusted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from critwin.compute.events import event_steps
from critwin.compute.intervals import Interval, gamma_interval, is_full
from critwin.compute.windows import Windows
from critwin.dataset import Dataset

__all__ = ["Yearly", "yearly"]

_SPELL_HOURS = 168  # About how long the weather takes to forget itself.


@dataclass(frozen=True, eq=False)
class Yearly:
    """A window belongs to the year in which it starts. A year is named by the calendar year in which it starts."""

    years: NDArray[np.int64]
    critical: NDArray[np.int64]
    windows: NDArray[np.int64]
    first_month: int
    events: int
    """In the whole record."""
    spells: float
    """How many weeks the windows cover, or how many of them fit side by side if they are longer."""

    @property
    def gamma(self) -> float:
        return float(self.critical.sum() / self.windows.sum())

    @property
    def gammas(self) -> NDArray[np.float64]:
        return self.critical / self.windows

    @property
    def is_full(self) -> NDArray[np.bool_]:
        return is_full(self.windows)

    @cached_property
    def interval(self) -> Interval | None:
        """None for too few years."""
        return gamma_interval(self.critical, self.windows, self.events, self.spells)


def yearly(data: Dataset, windows: Windows, critical: NDArray[np.bool_]) -> Yearly:
    """Count the windows by year. `critical` has a flag for each."""
    of_window = data.years[: len(critical)] - data.years[0]
    judged = np.bincount(of_window[windows.judged])
    present = np.flatnonzero(judged)
    return Yearly(
        years=data.years[0] + present,
        critical=np.bincount(of_window[critical], minlength=len(judged))[present],
        windows=judged[present],
        first_month=data.year_start,
        events=len(event_steps(data, windows, critical)[0]),
        spells=windows.covered.sum() / max(windows.length, _SPELL_HOURS / data.step_hours),
    )
