"""The part of the year that a record speaks of, and how many years of it the record holds."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

__all__ = ["day_of_leap_year"]


def day_of_leap_year(time: pd.DatetimeIndex) -> NDArray[np.int64]:
    """From 0, so that a date has the same number in every year."""
    return time.day_of_year.to_numpy(np.int64) - 1 + (~time.is_leap_year & (time.month > 2))
