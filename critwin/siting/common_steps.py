"""The steps at which sites' yields can be compared."""

from threading import Condition

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.dataset import Dataset, sites_key

__all__ = ["at_common_steps"]


def at_common_steps(data: Dataset, sites: NDArray[np.intp]) -> Dataset:
    """The data set with only the steps counting at which all these sites have values.

    Over its own steps, a site with values for one windy month would beat one that is better in that very month.
    Where there is no such step there is no common window either, and that is refused before any choice.
    """
    return _narrowed(data, sites) if np.isin(data.gaps[:, 0], sites).any() else data


@cached(LRUCache(8), key=lambda data, sites: (data, sites_key(sites)), condition=Condition())
def _narrowed(data: Dataset, sites: NDArray[np.intp]) -> Dataset:
    return data.during(data.sites_missing(sites) == 0)
