"""The highest yield under a minimum spacing, by branch and bound within a fixed amount of work."""

import math

import numpy as np
from numpy.typing import NDArray

from critwin.siting.constraints import Choice, Constraints
from critwin.siting.spaced_packing import Packer

__all__ = ["spaced_yield"]

_WORK = 700_000  # In operations on a small set of sites: no clock, so runs repeat.
_NODE_WORK = 12
_TIE = 1e-12

SiteSet = int
"""Bit b stands for the candidate of rank b. Yield rises with rank, so the top bit is the set's best site."""


def spaced_yield(rules: Constraints) -> tuple[Choice | None, bool]:
    """The best set found that keeps the spacing and the quotas, if any, and whether no better one can exist."""
    return _Tree(rules).explore()


class _Tree:
    def __init__(self, rules: Constraints) -> None:
        self._rules, self._packer, self._work = rules, Packer(rules), 0.0
        self._ranked = np.argsort(-rules.capacity, kind="stable")[::-1]
        self._capacity: list[float] = rules.capacity[self._ranked].tolist()
        self._group: list[int] = rules.group[self._ranked].tolist()
        self._members = [self._as_set(rules.group == group) for group in range(len(rules.least))]
        self._quotas = list(zip(rules.least.tolist(), rules.most.tolist(), strict=True))
        self._near_sets: dict[int, SiteSet] = {}
        self._step_work = 1 + len(self._ranked) / 3000

    def explore(self) -> tuple[Choice | None, bool]:
        """Depth first: take the best site still available, or else go without it."""
        rules, best = self._rules, self._packer.pack()
        best_total = -math.inf if best is None else rules.capacity[best].sum()
        required = tuple(np.flatnonzero(rules.required[self._ranked]).tolist())
        held = np.bincount(rules.group[rules.required], minlength=len(rules.least)).tolist()
        stack = [(required, float(rules.capacity[rules.required].sum()), held, self._as_set(~rules.required))]
        while stack and self._work < _WORK:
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
            stack.append(((*chosen, site), total + self._capacity[site], with_site, available & ~self._near(site)))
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
            leaders.append(self._capacity[available.bit_length() - 1])
            may_join = available
            while may_join and len(leaders) < count:
                site = may_join.bit_length() - 1
                available ^= 1 << site
                # Once the work is spent, clusters of one site end the call soon and keep the bound valid.
                may_join &= self._near(site) if self._work < _WORK else 0
                self._work += self._step_work
        return leaders

    def _near(self, site: int) -> SiteSet:
        if site not in self._near_sets:
            self._work += 40 + len(self._ranked) / 40
            self._near_sets[site] = self._as_set(self._packer.near(self._ranked[site])) & ~(1 << site)
        return self._near_sets[site]

    def _as_set(self, flags: NDArray[np.bool_]) -> SiteSet:
        return int.from_bytes(np.packbits(flags[self._ranked], bitorder="little").tobytes(), "little")
