"""The most that each site can hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.system.site_numbers import site_numbers

__all__ = ["Potential", "potential_of"]


@dataclass(frozen=True, eq=False)
class Potential:
    mw: NDArray[np.float64]
    """For each site, with what is built there; infinite where there is no limit."""
    note: str = ""
    """What was assumed, as a sentence."""


def potential_of(data: Dataset, max_mw: float | None = None, density: float | None = None) -> Potential:
    """The site table's `max_mw`; else `max_mw`; else, on a grid, a cell's area times `density` in MW/km²."""
    listed = site_numbers(data, "max_mw", may_be_inf=True)
    return Potential(np.where(np.isnan(listed), np.inf if max_mw is None else max_mw, listed))
