"""The steps at which sites' yields can be compared."""

from threading import Condition

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.dataset import Dataset, sites_key
from critwin.dataset.site_runs import sites_in
from critwin.siting.request import Request

__all__ = ["at_common_steps"]


def at_common_steps(data: Dataset, request: Request) -> Dataset:
    """The data set with only the steps counting at which all the sites on offer have values.

    Over its own steps, a site with values for one windy month would beat one that is better in that very month.
    Where there is no such step there is no common window either, and that is refused before any choice.
    """
    sites = _on_offer(data, request)
    return _narrowed(data, sites) if np.isin(data.gaps[:, 0], sites).any() else data


def _on_offer(data: Dataset, request: Request) -> NDArray[np.intp]:
    """Also those too close to a required site: a spacing must not change whether a set meets the floor."""
    closed = [data.region_sites(quota.region) for quota in request.quotas if not quota.count and quota.relation != ">="]
    return np.setdiff1d(data.region_sites(request.region), np.concatenate([sites_in(data, request.exclude), *closed]))


@cached(LRUCache(8), key=lambda data, sites: (data, sites_key(sites)), condition=Condition())
def _narrowed(data: Dataset, sites: NDArray[np.intp]) -> Dataset:
    return data.during(data.sites_missing(sites) == 0)
