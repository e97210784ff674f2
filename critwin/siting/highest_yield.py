"""The usual practice: build where the mean capacity factor is highest."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.siting.rules import Choice, Constraints
from critwin.support.values import listing, plain

__all__ = ["Packer", "first_within_quotas", "highest_yield"]

# Effort is counted in work, not on a clock, so that runs repeat.
_PACKING_WORK = 25_000_000  # For the exchanges, and again for the sweeps, in candidates looked at.
_CALL_WORK = 4_000  # What a pass over the candidates costs, however few they are.
_SWEEPS = 24
_MOST_EVICTED = 2

Flags = NDArray[np.bool_]
Blockers = NDArray[np.int32]
"""For each candidate, how many chosen ones are too close to it, itself included."""

_TREE_WORK = 700_000  # In operations on a small set of sites.
_NODE_WORK = 12
_TIE = 1e-12

SiteSet = int
"""Bit b stands for the candidate of rank b. Yield rises with rank, so the top bit is the set's best site."""


def highest_yield(rules: Constraints) -> Choice:
    """The allowed set of highest mean capacity factor; the first site on a tie.

    A spacing makes this a hard problem: on a large one, the set is the best that a short search finds.
    """
    order = np.lexsort((-rules.yields, ~rules.required))
    unspaced = np.sort(first_within_quotas(order, rules.group, rules.least, rules.most, rules.n))
    choice, proven = _SpacedTree(rules).explore() if rules.too_close else (unspaced, True)
    if choice is None:
        raise InputError(_spacing_unmet(rules, proven))
    if rules.yields[choice].sum() >= rules.least_total:
        return choice
    if not proven and rules.yields[unspaced].sum() < rules.least_total:
        raise InputError(_floor_unmet(rules, unspaced, proven=True, spaced=False))
    spacing_matters = rules.yields[choice].sum() < rules.yields[unspaced].sum()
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
    highest = f"{rules.yields[best].mean():.2%}"
    if proven:
        return f"The {floor} cannot be met{spacing}: the highest is {highest}. {remedy}"
    return f"A set may exist that reaches the {floor}{spacing}, but none was found: the best has {highest}. {remedy}"


class Packer:
    """Builds sets that keep the spacing and the quotas, quickly and without proof: greedy filling, then exchanges.

    The floor is not its concern.
    """

    def __init__(self, rules: Constraints) -> None:
        self._rules, self._work = rules, 0
        self._axes = np.ascontiguousarray(rules.points.T)
        self._near = lru_cache(maxsize=1024)(self.near)

    def near(self, candidate: int) -> Flags:
        """The candidates too close to this one, and itself."""
        x, y, z = ((axis - axis[candidate]) ** 2 for axis in self._axes)
        near = x + y + z < self._rules.too_close
        near[candidate] = True
        return near

    def blockers(self, chosen: Choice) -> Blockers:
        blockers = np.zeros(len(self._rules.yields), np.int32)
        if self._rules.too_close:
            for site in chosen:
                blockers += self._near(site)
        else:
            blockers[chosen] = 1
        return blockers

    def refilled(self, kept: Choice, priority: NDArray[np.float64]) -> Choice | None:
        """`kept` and, by priority, as many more as make n; None if they do not fit."""
        chosen = np.isin(np.arange(len(priority)), kept)
        return np.flatnonzero(chosen) if self._fill(chosen, self.blockers(kept), priority) else None

    def pack(self) -> Choice | None:
        for priority in self._priorities():
            choice = self.refilled(np.flatnonzero(self._rules.required), priority)
            if choice is not None:
                return np.flatnonzero(self._improved(np.isin(np.arange(len(priority)), choice), self.blockers(choice)))
            if self._work > 2 * _PACKING_WORK:
                break
        return None

    def _priorities(self) -> Iterator[NDArray[np.float64]]:
        """By yield; failing that, orders that pack more tightly: from the rim inwards, and sweeps across the map."""
        yield self._rules.yields
        offsets = self._rules.points - self._rules.points.mean(axis=0)
        yield (offsets**2).sum(axis=1)
        for direction in np.random.default_rng(0).normal(size=(_SWEEPS, 3)):
            yield offsets @ direction

    def _fill(self, chosen: Flags, blockers: Blockers, priority: NDArray[np.float64]) -> bool:
        """Add sites until there are n, to groups that are owed some first. Whether the quotas are then met."""
        rules = self._rules
        taken = np.bincount(rules.group[chosen], minlength=len(rules.least))
        for _ in range(rules.n - taken.sum()):
            self._work += len(chosen) + _CALL_WORK
            owed = taken < rules.least
            free = np.flatnonzero(blockers == 0)
            free = free[(owed if owed.any() else taken < rules.most)[rules.group[free]]]
            if not len(free):
                return False
            site = free[np.argmax(priority[free])]
            chosen[site] = True
            blockers += self._near(site)
            taken[rules.group[site]] += 1
        return bool(((rules.least <= taken) & (taken <= rules.most)).all())

    def _improved(self, chosen: Flags, blockers: Blockers) -> Flags:
        """Force in a good site, evict those in its way and fill up again, for as long as that raises the yield."""
        rules, self._work = self._rules, 0
        by_yield, before = np.argsort(-rules.yields, kind="stable"), -np.inf
        while (total := rules.yields[chosen].sum()) > before:
            before = total
            for site in by_yield[rules.yields[by_yield] > rules.yields[chosen & ~rules.required].min(initial=1)]:
                if self._work > _PACKING_WORK:
                    return chosen
                if not chosen[site] and blockers[site] <= _MOST_EVICTED:
                    chosen, blockers = self._better_with(site, chosen, blockers)
        return chosen

    def _better_with(self, site: int, chosen: Flags, blockers: Blockers) -> tuple[Flags, Blockers]:
        """The set with `site` forced in, if that is allowed and better; else the set as it was."""
        rules = self._rules
        self._work += 2 * (len(chosen) + _CALL_WORK)
        evicted = np.flatnonzero(chosen & self._near(site))
        if not len(evicted):
            rivals = np.flatnonzero(chosen & ~rules.required)
            alike = rivals[rules.group[rivals] == rules.group[site]]
            evicted = np.array([min(alike if len(alike) else rivals, key=rules.yields.item)])
        trial, trial_blockers = chosen.copy(), blockers + self._near(site)
        trial[site], trial[evicted] = True, False
        for other in evicted:
            trial_blockers -= self._near(other)
        filled = self._fill(trial, trial_blockers, rules.yields)
        better = filled and rules.yields[trial].sum() > rules.yields[chosen].sum()
        return (trial, trial_blockers) if better else (chosen, blockers)


class _SpacedTree:
    """The highest yield under a minimum spacing, by branch and bound within a fixed amount of work."""

    def __init__(self, rules: Constraints) -> None:
        self._rules, self._packer, self._work = rules, Packer(rules), 0.0
        self._ranked = np.argsort(-rules.yields, kind="stable")[::-1]
        self._yields: list[float] = rules.yields[self._ranked].tolist()
        self._group: list[int] = rules.group[self._ranked].tolist()
        self._members = [self._as_set(rules.group == group) for group in range(len(rules.least))]
        self._quotas = list(zip(rules.least.tolist(), rules.most.tolist(), strict=True))
        self._near_sets: dict[int, SiteSet] = {}
        self._step_work = 1 + len(self._ranked) / 3000

    def explore(self) -> tuple[Choice | None, bool]:
        """The best set found that keeps the spacing and the quotas, if any, and whether no better one can exist.

        Depth first: take the best site still available, or else go without it.
        """
        rules, best = self._rules, self._packer.pack()
        best_total = -math.inf if best is None else rules.yields[best].sum()
        required = tuple(np.flatnonzero(rules.required[self._ranked]).tolist())
        held = np.bincount(rules.group[rules.required], minlength=len(rules.least)).tolist()
        stack = [(required, float(rules.yields[rules.required].sum()), held, self._as_set(~rules.required))]
        while stack and self._work < _TREE_WORK:
            chosen, total, taken, available = stack.pop()
            self._work += _NODE_WORK * len(taken)
            left, available = rules.n - len(chosen), self._within_quotas(available, taken)
            if total + self._most_to_gain(available, taken, left, best_total - total) <= best_total + _TIE:
                continue
            if not left:
                best, best_total = np.sort(self._ranked[list(chosen)]), total
                continue
            site = available.bit_length() - 1
            available ^= 1 << site
            with_site = [count + (group == self._group[site]) for group, count in enumerate(taken)]
            stack.append((chosen, total, taken, available))
            stack.append(((*chosen, site), total + self._yields[site], with_site, available & ~self._near(site)))
        return best, not stack

    def _within_quotas(self, available: SiteSet, taken: list[int]) -> SiteSet:
        """Without the groups that are full, or that would take a place owed to another."""
        spoken_for = sum(max(count, least) for count, (least, _) in zip(taken, self._quotas, strict=True))
        for members, count, (least, most) in zip(self._members, taken, self._quotas, strict=True):
            if count >= (least if spoken_for == self._rules.n else most):
                available &= ~members
        return available

    def _most_to_gain(self, available: SiteSet, taken: list[int], left: int, to_beat: float) -> float:
        """An upper bound on the yield of `left` more sites; minus infinity if they do not fit."""
        leaders = self._leaders(available, left)
        overall = sum(leaders) if len(leaders) == left else -math.inf
        if overall <= to_beat or len(taken) == 1:
            return overall
        owed, optional = [], []
        for members, count, (least, most) in zip(self._members, taken, self._quotas, strict=True):
            leaders, short = self._leaders(available & members, min(most - count, left)), max(least - count, 0)
            if len(leaders) < short:
                return -math.inf
            owed += leaders[:short]
            optional += leaders[short:]
        by_group = (owed + sorted(optional, reverse=True))[:left]
        return min(overall, sum(by_group)) if len(by_group) == left else -math.inf

    def _leaders(self, available: SiteSet, count: int) -> list[float]:
        """The top yields of the first `count` clusters. All of a cluster's sites clash, so it can supply only one."""
        leaders: list[float] = []
        while available and len(leaders) < count:
            leaders.append(self._yields[available.bit_length() - 1])
            may_join = available
            while may_join and len(leaders) < count:
                site = may_join.bit_length() - 1
                available ^= 1 << site
                # Once the work is spent, clusters of one site end the call soon and keep the bound valid.
                may_join &= self._near(site) if self._work < _TREE_WORK else 0
                self._work += self._step_work
        return leaders

    def _near(self, site: int) -> SiteSet:
        if site not in self._near_sets:
            self._work += 40 + len(self._ranked) / 40
            self._near_sets[site] = self._as_set(self._packer.near(self._ranked[site])) & ~(1 << site)
        return self._near_sets[site]

    def _as_set(self, flags: NDArray[np.bool_]) -> SiteSet:
        return int.from_bytes(np.packbits(flags[self._ranked], bitorder="little").tobytes(), "little")
