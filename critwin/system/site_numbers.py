"""The site table's columns of megawatts and costs."""

import math
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.support.values import listing

__all__ = ["column_named", "site_numbers"]


def column_named(data: Dataset, name: str) -> str | None:
    """The column of this name, even if it is spelled "Max MW" or "max (MW)"."""
    if name in data.sites:
        return name
    return next((column for column in data.sites if _key(column) == _key(name)), None)


def site_numbers(data: Dataset, name: str, below: float = math.inf, may_be_inf: bool = False) -> NDArray[np.float64]:
    """A column's numbers, which must be 0 or more. NaN stands for an empty cell, and for a column that is not there."""
    column = column_named(data, name)
    if column is None:
        return np.full(data.n_sites, np.nan)
    cells = data.sites[column]
    is_empty = (cells.isna() | (cells.astype(str).str.strip() == "")).to_numpy()
    numbers = pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(np.float64, na_value=np.nan)
    fits = (numbers >= 0) & (numbers < below)
    if may_be_inf:
        fits |= numbers == math.inf
    if (wrong := ~(fits | is_empty)).any():
        rule = (
            "of 0 or more, without units or thousands separators" if below == math.inf else f"from 0 to below {below:g}"
        )
        found = listing((f"{str(cell)[:30]!r} at {site}" for site, cell in cells[wrong].items()), 3)
        raise InputError(f"The site table’s column {column} needs numbers {rule}. Correct {found}.")
    return numbers


def _key(header: object) -> str:
    return re.sub(r"[\W_]+", " ", str(header)).strip().casefold()
