"""The examples' synthetic demand: a formula of the calendar, and seeded cold spells that ignore the weather."""

import numpy as np
import pandas as pd

from critwin.dataset import Demand

__all__ = ["synthetic_demand"]

_SEED = 20_120_208
_COLDEST_DAY = 20
_HOURS = (0, 3, 5, 8, 11, 15, 18, 20, 22, 24)
_DAILY_SHAPE = (0.94, 0.85, 0.89, 1.06, 1.08, 1.01, 1.10, 1.02, 1.01, 0.94)
"""At those hours in UTC, which is an hour or two behind the clocks of western Europe."""
_WEEKLY_SHAPE = (1.01, 1.04, 1.04, 1.04, 1.02, 0.94, 0.89)
_PERSISTENCE = 0.85
_DAYS_REMEMBERED = 40
_SPREAD_IN_SUMMER, _SPREAD_IN_WINTER = 0.01, 0.05


def synthetic_demand(time: pd.DatetimeIndex, mean_mw: float, seasonal_swing: float, name: str) -> Demand:
    """`seasonal_swing` is the amplitude of the yearly wave, as a share of the mean."""
    days = np.asarray((time - time[0].normalize()) / pd.Timedelta(days=1))
    winter = np.cos(2 * np.pi * (time[0].day_of_year + days - _COLDEST_DAY) / 365.25)
    # Heating makes the winter's peak narrower than the summer's trough.
    seasonal = 1 + seasonal_swing * (winter + 0.4 * (winter**2 - 0.5))
    daily = np.interp(days % 1 * 24, _HOURS, _DAILY_SHAPE)
    weekly = np.array(_WEEKLY_SHAPE)[(time[0].day_of_week + days.astype(int)) % 7]
    n_days = int(days[-1]) + 2
    shocks = np.random.default_rng(_SEED).standard_normal(n_days + _DAYS_REMEMBERED - 1)
    memory = _PERSISTENCE ** np.arange(_DAYS_REMEMBERED)
    spells = np.interp(days, np.arange(n_days), np.convolve(shocks, memory / np.linalg.norm(memory), "valid"))
    shape = (
        seasonal * daily * weekly * (1 + spells * np.interp(winter, (-1, 1), (_SPREAD_IN_SUMMER, _SPREAD_IN_WINTER)))
    )
    return Demand(np.round(shape * (mean_mw / shape.mean()), 1), name, synthetic=True)
