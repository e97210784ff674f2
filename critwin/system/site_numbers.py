"""The site table's columns of megawatts and costs."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.support.column_names import column_key, header_named
from critwin.support.values import listing

__all__ = ["column_named", "look_alikes", "site_numbers"]

_SOUNDS_PLANNED = re.compile(r"(^|_)([kmg]w|costs?|capex|loss(es)?|connection|existing|installed|potential)(_|$)")


def column_named(data: Dataset, name: str) -> str | None:
    """The column of this name, even if it is spelled "Max MW" or "max (MW)"."""
    return header_named(data.sites.columns, name)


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


def look_alikes(data: Dataset, names: Iterable[str]) -> list[str]:
    """The columns that sound like megawatts, costs or losses, but are none of those with these names."""
    used = {column_named(data, name) for name in names}
    return [str(column) for column in data.sites if column not in used and _SOUNDS_PLANNED.search(column_key(column))]
