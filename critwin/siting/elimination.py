"""Algorithm 1 of Berger et al.: drop the site that is missed least, until n remain."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits, count_planes, equal_to, popcount, remove_row
from critwin.compute.gamma import sites_needed
from critwin.errors import InputError
from critwin.siting.problem import Problem
from critwin.siting.rules import Choice, Constraints

__all__ = ["can_eliminate", "elimination"]


def can_eliminate(rules: Constraints) -> bool:
    """Dropping sites one by one cannot steer towards a spacing or a floor."""
    return not (rules.request.spacing_km or rules.request.floor)


def elimination(problem: Problem) -> Choice:
    """Each round drops the site whose removal leaves the lowest Γ, the first on a tie, keeping the quotas.

    Γ is taken at the problem's β, of the sites that remain. If these need k critical sites, the choice
    matters only in windows critical at exactly k now: each stops being critical if the dropped site is
    one of its k. So the site to drop is the one that is critical in most of those windows.
    """
    rules = problem.constraints
    if not can_eliminate(rules):
        rule = "a minimum spacing" if rules.request.spacing_km else "a floor on the capacity factor"
        raise InputError(f"The paper’s algorithm cannot honour {rule}. Choose another method, or leave that out.")
    kept = np.ones(len(rules.candidates), bool)
    held = np.bincount(rules.group, minlength=len(rules.least))
    planes = count_planes(problem.bits, np.flatnonzero(kept))
    by_word = np.ascontiguousarray(problem.bits.T)
    pivotal = np.zeros(len(by_word), np.uint64)
    relief = np.zeros(len(kept), np.int64)
    for remaining in range(len(kept) - 1, rules.n - 1, -1):
        needed = sites_needed(problem.beta, remaining)
        if needed:  # Otherwise every window is critical, and all sites tie.
            previous, pivotal = pivotal, equal_to(planes, needed)
            _update_relief(by_word, previous, pivotal, relief)
        # Once every round left is needed to bring groups down to their most, only those groups may lose a site.
        surplus = np.maximum(held - rules.most, 0)
        may_lose = surplus > 0 if surplus.sum() > remaining - rules.n else held > rules.least
        dropped = np.argmax(np.where(kept & ~rules.required & may_lose[rules.group], relief, -1))
        kept[dropped] = False
        held[rules.group[dropped]] -= 1
        remove_row(planes, problem.bits[dropped])
    return np.flatnonzero(kept)


@njit(nogil=True, cache=True)
def _update_relief(by_word: Bits, previous: Bits, pivotal: Bits, relief: NDArray[np.int64]) -> None:
    """Make `relief`, each site's count of critical windows among `previous`, its count among `pivotal`."""
    afresh = np.count_nonzero(pivotal) < 2 * np.count_nonzero(pivotal ^ previous)
    if afresh:
        relief[:] = 0
    for word in range(len(pivotal)):
        sites = by_word[word]
        joined = pivotal[word] if afresh else pivotal[word] & ~previous[word]
        left = previous[word] & ~pivotal[word]
        if joined:
            for site in range(len(sites)):
                relief[site] += popcount(sites[site] & joined)
        if left and not afresh:
            for site in range(len(sites)):
                relief[site] -= popcount(sites[site] & left)
