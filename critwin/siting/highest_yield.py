"""The usual practice: build where the mean capacity factor is highest."""

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.siting.constraints import Choice, Constraints
from critwin.siting.problem import Problem
from critwin.siting.spaced_yield import spaced_yield
from critwin.support.values import listing, plain

__all__ = ["first_within_quotas", "highest_yield"]


def highest_yield(problem: Problem) -> Choice:
    """The allowed set of highest mean capacity factor; the first site on a tie.

    A spacing makes this a hard problem: on a large one, the set is the best that a short search finds.
    """
    rules = problem.constraints
    order = np.lexsort((-rules.capacity, ~rules.required))
    unspaced = np.sort(first_within_quotas(order, rules.group, rules.least, rules.most, rules.n))
    choice, proven = spaced_yield(rules) if rules.too_close else (unspaced, True)
    if choice is None:
        raise InputError(_spacing_unmet(rules, proven))
    if rules.capacity[choice].sum() >= rules.least_total:
        return choice
    if not proven and rules.capacity[unspaced].sum() < rules.least_total:
        raise InputError(_floor_unmet(rules, unspaced, proven=True, spaced=False))
    spacing_matters = rules.capacity[choice].sum() < rules.capacity[unspaced].sum()
    raise InputError(_floor_unmet(rules, choice, proven, spacing_matters))


def first_within_quotas(
    order: Choice, group: NDArray[np.intp], least: NDArray[np.intp], most: NDArray[np.intp], count: int
) -> Choice:
    """The `count` sites that come earliest in `order` while each group gets from its `least` to its `most`."""
    groups, place_in_group = group[order], np.empty(len(order), np.intp)
    for number in range(len(least)):
        members = groups == number
        place_in_group[members] = np.arange(members.sum())
    owed = place_in_group < least[groups]
    return np.concatenate([order[owed], order[~owed & (place_in_group < most[groups])]])[:count]


def _spacing_unmet(rules: Constraints, proven: bool) -> str:
    request = rules.request
    spacing = f"minimum spacing of {plain(request.spacing_km or 0)} km"
    others = [f"the quotas {listing(map(str, request.quotas))}"] if request.quotas else []
    others += ["the sites that must be in"] if rules.required.any() else []
    together = f", together with {' and '.join(others)}" if others else ""
    remedy = f"Lower the spacing, {'loosen the quotas, ' if request.quotas else ''}or ask for fewer sites."
    if proven:
        return f"The {spacing} cannot be met by {rules.n:,} sites{together}. {remedy}"
    return f"A set of {rules.n:,} sites may exist that keeps the {spacing}{together}, but none was found. {remedy}"


def _floor_unmet(rules: Constraints, best: Choice, proven: bool, spaced: bool) -> str:
    floor = f"floor of {plain((rules.request.floor or 0) * 100)}% on the mean capacity factor"
    spacing = f" at a minimum spacing of {plain(rules.request.spacing_km or 0)} km" if spaced else ""
    remedy = f"Lower the floor{' or the spacing' if spaced else ''}."
    highest = f"{rules.capacity[best].mean():.2%}"
    if proven:
        return f"The {floor} cannot be met{spacing}: the highest is {highest}. {remedy}"
    return f"A set may exist that reaches the {floor}{spacing}, but none was found: the best has {highest}. {remedy}"
