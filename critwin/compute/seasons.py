"""The part of the year that a record speaks of, and how many years of it the record holds."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.compute.windows import Windows
from critwin.dataset import Dataset

__all__ = ["Season", "day_of_leap_year", "months_of", "record_years", "season_of"]

Season = NDArray[np.bool_]
"""A flag for each hour of a leap year."""

_HOURS = pd.date_range("2000-01-01", "2000-12-31 23:00", freq="h")
_LEAP_DAY = (_HOURS.month == 2) & (_HOURS.day == 29)
_YEAR_HOURS = 8766
_SHORTEST_OFF_SEASON_HOURS = 27 * 24


def day_of_leap_year(time: pd.DatetimeIndex) -> NDArray[np.int64]:
    """From 0, so that a date has the same number in every year."""
    return time.day_of_year.to_numpy(np.int64) - 1 + (~time.is_leap_year & (time.month > 2))


def season_of(data: Dataset, sites: NDArray[np.intp], months: Collection[int] | None) -> Season:
    """The chosen months, less any stretch of a month or more in which no year has values for all these sites."""
    season = _HOURS.month.isin(months) if months else np.ones(len(_HOURS), bool)
    complete = data.time[data.sites_missing(sites) == 0]
    if complete[-1] - complete[0] < pd.Timedelta(hours=_YEAR_HOURS):  # It is short, not seasonal.
        return season
    held = np.unique(_hour_of_year(complete))
    ends, next_starts = held + max(1, round(data.step_hours)), np.append(held[1:], held[0] + len(_HOURS))
    for end, start in np.column_stack([ends, next_starts])[next_starts - ends >= _SHORTEST_OFF_SEASON_HOURS]:
        season[np.arange(end, start) % len(_HOURS)] = False
    return season


def months_of(season: Season) -> list[int]:
    """Those with a day or more in it."""
    return np.flatnonzero(np.bincount(_HOURS.month[season]) >= 24).tolist()


def record_years(data: Dataset, windows: Windows, season: Season) -> float:
    """The record's length, reduced by the share of its windows that are left out. A whole season counts as a year."""
    counts = data.counted & season[_hour_of_year(data.time)]
    year_over_season = np.where(
        data.time.is_leap_year[counts],
        len(season) / season.sum(),
        (~_LEAP_DAY).sum() / max(season[~_LEAP_DAY].sum(), 1),
    )
    # A window that runs out of the season is not left out: it was never part of the record.
    runs_on = counts[:-1] & counts[1:] & season[_hour_of_year(data.time[:-1] + data.step)]
    before, starts = np.append(0, np.cumsum(runs_on)), len(windows.judged)
    in_season = counts[:starts] & (before[windows.length - 1 :] - before[:starts] == windows.length - 1)
    return float(year_over_season.sum() * data.step_hours / _YEAR_HOURS * windows.count / in_season.sum())


def _hour_of_year(time: pd.DatetimeIndex) -> NDArray[np.int64]:
    return 24 * day_of_leap_year(time) + time.hour.to_numpy()
