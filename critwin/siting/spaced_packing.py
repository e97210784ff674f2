"""A well-spaced set of high yield, found quickly and without proof: greedy filling, then exchanges."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from critwin.siting.constraints import Choice, Constraints

__all__ = ["Packer"]

_WORK = 25_000_000  # For the exchanges, and again for the sweeps, in candidates looked at: no clock, so runs repeat.
_CALL_WORK = 4_000  # What a pass over the candidates costs, however few they are.
_SWEEPS = 24
_MOST_EVICTED = 2

Flags = NDArray[np.bool_]
Blockers = NDArray[np.int32]
"""For each candidate, how many chosen ones are too close to it, itself included."""


class Packer:
    """Builds sets that keep the spacing and the quotas. The floor is not its concern."""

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
        blockers = np.zeros(len(self._rules.capacity), np.int32)
        if not self._rules.too_close:
            blockers[chosen] = 1
        for site in chosen if self._rules.too_close else ():
            blockers += self._near(site)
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
            if self._work > 2 * _WORK:
                break
        return None

    def _priorities(self) -> Iterator[NDArray[np.float64]]:
        """By yield; failing that, orders that pack more tightly: from the rim inwards, and sweeps across the map."""
        yield self._rules.capacity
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
        by_yield, before = np.argsort(-rules.capacity, kind="stable"), -np.inf
        while (total := rules.capacity[chosen].sum()) > before:
            before = total
            for site in by_yield[rules.capacity[by_yield] > rules.capacity[chosen & ~rules.required].min(initial=1)]:
                if self._work > _WORK:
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
            evicted = np.array([min(alike if len(alike) else rivals, key=rules.capacity.item)])
        trial, trial_blockers = chosen.copy(), blockers + self._near(site)
        trial[site], trial[evicted] = True, False
        for other in evicted:
            trial_blockers -= self._near(other)
        filled = self._fill(trial, trial_blockers, rules.capacity)
        better = filled and rules.capacity[trial].sum() > rules.capacity[chosen].sum()
        return (trial, trial_blockers) if better else (chosen, blockers)
