"""Algorithm 1 of Berger et al.: drop the site that is missed least, until n remain."""

from threading import Condition
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.compute.bits import Bits, count_planes, equal_to, lowest_bit, pack, remove_row, size_of
from critwin.compute.gamma import sites_needed
from critwin.dataset import sites_key
from critwin.errors import InputError
from critwin.siting.problem import Problem
from critwin.siting.rules import Choice, Constraints
from critwin.siting.turning import by_window
from critwin.support.kernels import kernel

__all__ = ["can_eliminate", "compile_elimination", "elimination"]

_SHRINKAGE = 8  # Once the sites are so many times fewer, their masks are laid out by window anew.


class _Quotas(NamedTuple):
    group: NDArray[np.intp]
    held: NDArray[np.intp]
    """By group, as are the next two."""
    least: NDArray[np.intp]
    most: NDArray[np.intp]
    n: int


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
    # Without quotas the rounds do not depend on n, so one run serves every n.
    order = _drop_order(problem, rules.n if rules.request.quotas else max(int(rules.required.sum()), 1))
    return np.delete(np.arange(len(rules.candidates)), order[: len(rules.candidates) - rules.n])


def _order_key(problem: Problem, n: int) -> tuple[object, ...]:
    rules = problem.constraints
    sites = map(sites_key, (rules.candidates, np.flatnonzero(rules.required), rules.group))
    return problem.mask.key, problem.beta, n, rules.request.quotas, *sites


@cached(LRUCache(16), key=_order_key, condition=Condition())
def _drop_order(problem: Problem, n: int) -> Choice:
    """The candidates that are dropped until `n` remain."""
    rules, masks = problem.constraints, problem.masks
    kept, order = np.arange(len(masks.bits)), [np.empty(0, np.intp)]
    planes, turned = masks.planes.copy(), masks.by_window
    held, most = np.bincount(rules.group, minlength=len(rules.least)), np.minimum(rules.most, n)
    while len(kept) > n:
        remaining = range(len(kept) - 1, max(n, len(kept) // _SHRINKAGE) - 1, -1)
        needed = np.array([sites_needed(problem.beta, each) for each in remaining])
        may_go = _as_turned((rules.group[kept] == np.c_[: len(held)]) & ~rules.required[kept])
        quotas = _Quotas(rules.group, held, rules.least, most, n)
        order.append(_dropped(masks.bits, turned, kept, may_go, planes, needed, quotas))
        kept = kept[~np.isin(kept, order[-1])]
        bits = masks.bits[kept]
        bits.flags.writeable = False
        turned = by_window(bits)
    return np.concatenate(order)


def _as_turned(flags: NDArray[np.bool_]) -> Bits:
    """Rows of flags by site, laid out as a window's row in `by_window`."""
    padded = np.pad(flags, [(0, 0), (0, -flags.shape[1] % 64)])
    return pack(padded.reshape(len(flags), 64, -1).swapaxes(1, 2))[:, :, 0].copy()


def compile_elimination() -> None:
    bits, none = np.zeros((1, 1), np.uint64), np.zeros(0, np.intp)
    planes = bits.copy()
    bits.flags.writeable = False
    _dropped(bits, by_window(bits), none, planes, planes, none, _Quotas(none, none, none, none, 0))


@kernel
def _dropped(
    bits: Bits, turned: Bits, sites: Choice, may_go: Bits, planes: Bits, needed: NDArray[np.int64], quotas: _Quotas
) -> Choice:
    """One of `sites` for each of `needed`. `turned` and `may_go`, which is by group, have a bit for each of them."""
    dropped, width = np.empty(len(needed), np.intp), turned.shape[1]
    for number in range(len(needed)):
        best = _eligible(may_go, quotas)
        if needed[number]:  # Otherwise every window is critical, and all sites tie.
            relief = count_planes(turned, _members(equal_to(planes, needed[number])))
            for digit in range(len(relief) - 1, -1, -1):
                higher = best & relief[digit]
                if size_of(higher):
                    best = higher
        bit, word = _first(best)
        dropped[number] = site = sites[bit * width + word]
        may_go[quotas.group[site], word] ^= np.uint64(1) << np.uint64(bit)
        quotas.held[quotas.group[site]] -= 1
        remove_row(planes, bits[site])
    return dropped


@kernel
def _eligible(may_go: Bits, quotas: _Quotas) -> Bits:
    """Once every round left is needed to bring groups down to their most, only those groups may lose a site."""
    spare_rounds, eligible = -quotas.n, np.zeros(may_go.shape[1], np.uint64)
    for group in range(len(may_go)):
        spare_rounds += min(quotas.held[group], quotas.most[group])
    for group in range(len(may_go)):
        if quotas.held[group] > (quotas.least[group] if spare_rounds else quotas.most[group]):
            for word in range(len(eligible)):
                eligible[word] |= may_go[group, word]
    return eligible


@kernel
def _members(windows: Bits) -> NDArray[np.intp]:
    members, count = np.empty(size_of(windows), np.intp), 0
    for word in range(len(windows)):
        left = windows[word]
        while left:
            members[count], count = 64 * word + lowest_bit(left), count + 1
            left &= left - np.uint64(1)
    return members


@kernel
def _first(sites: Bits) -> tuple[int, int]:
    """The bit and the word of the first site in a row of `by_window`."""
    bit, word = 64, 0
    for other in range(len(sites)):
        if lowest_bit(sites[other]) < bit:
            bit, word = lowest_bit(sites[other]), other
    return bit, word
