"""Which sets of sites a request allows, or why it allows none."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import ALL, Dataset
from critwin.errors import InputError
from critwin.siting.request import Request
from critwin.values import counted

__all__ = ["Constraints", "constraints_for"]


@dataclass(frozen=True, eq=False)
class Constraints:
    """Exactly `n` candidates, with `quota[g]` of them from each group g."""

    n: int
    candidates: NDArray[np.intp]
    """Site positions in the data set, increasing."""
    capacity: NDArray[np.float64]
    """Each candidate's mean capacity factor."""
    group: NDArray[np.intp]
    """Each candidate's group: one per region with a quota, and a last for all the others."""
    quota: NDArray[np.intp]


def constraints_for(data: Dataset, request: Request) -> Constraints:
    pool = data.region_sites(request.region)
    group = np.full(data.n_sites, len(request.quotas))
    for number, quota in enumerate(request.quotas):
        sites = np.intersect1d(data.region_sites(quota.region), pool)
        if quota.region == ALL or (group[sites] < number).any():
            raise InputError(f"The quota {quota} overlaps another. Give each named region one quota.")
        if quota.count > len(sites):
            raise InputError(
                f"The quota {quota} cannot be met: {quota.region} offers {counted(len(sites), 'site')}. Lower it."
            )
        group[sites] = number
    promised = [quota.count for quota in request.quotas]
    n = sum(promised) if request.n is None else request.n
    if n == 0:
        raise InputError("Say how many sites to choose: give n (-n 5) or a quota per region.")
    if n > len(pool):
        place = "the data set" if request.region == ALL else request.region
        raise InputError(f"Cannot choose {n:,} sites: {place} has only {len(pool):,}. Ask for {len(pool):,} or fewer.")
    if not 0 <= n - sum(promised) <= (group[pool] == len(promised)).sum():
        raise InputError(
            f"The quotas add up to {sum(promised)}, which does not fit {counted(n, 'site')}. Change one or the other."
        )
    quotas = np.array([*promised, n - sum(promised)])
    candidates = pool[quotas[group[pool]] > 0] if request.n is None else pool
    return Constraints(n, candidates, data.mean_capacity_factors[candidates], group[candidates], quotas)
