"""A tabu walk from one set of sites, a swap at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, add_row, at_least, count_planes, equal_to, popcount, remove_row, size_of
from critwin.siting.rules import Choice, Constraints, RuleArrays, clash
from critwin.siting.search.swaps import swap_changes
from critwin.siting.turning import by_window
from critwin.support.kernels import kernel

__all__ = ["Landscape", "Walker", "compile_walk", "walk"]

_MOST_TRIED = 16  # Leaving sites, in one move.
_YIELD_WEIGHT = 0.25  # Of a window, per unit of capacity factor: yield decides ties only.
_FLOOR_WEIGHT = 1e12
_GATHER_WORK, _MOVE_WORK = 10, 20_000  # Work is counted in words handled, so that runs repeat.

_TALLY = np.dtype(
    [
        ("windows", np.float64),  # How many are critical for the set.
        ("total", np.float64),  # The sum of its yields.
        ("best_windows", np.float64),  # Infinite until a set meets the floor.
        ("best_total", np.float64),
        ("moves", np.int64),
        ("stalled", np.int64),  # Moves since the best set.
    ]
)


class Landscape(NamedTuple):
    """What all walkers share."""

    bits: Bits
    by_window: Bits
    needed: int
    rules: RuleArrays


class Walker(NamedTuple):
    free: Choice
    """The chosen sites that may leave."""
    best: Choice
    """The best `free` since the start."""
    planes: Bits
    """Each window's count of critical chosen sites."""
    taken: NDArray[np.int64]
    """How many sites are chosen from each quota group."""
    blockers: NDArray[np.int32]
    """For each candidate, how many chosen ones are too close to it, itself included."""
    barred_until: NDArray[np.int64]
    """For each candidate, the move from which it may enter or leave again."""
    changes: NDArray[np.int32]
    """Room for `swap_changes`."""
    tally: NDArray[np.void]
    """One `_TALLY`, in an array so that kernels can change it."""
    dice: NDArray[np.uint64]
    """The state of `_roll`."""

    @classmethod
    def at(
        cls,
        start: Choice,
        landscape: Landscape,
        rules: Constraints,
        blockers: NDArray[np.int32],
        dice: NDArray[np.uint64],
    ) -> "Walker":
        free, planes = start[~rules.required[start]], count_planes(landscape.bits, start)
        critical, total = size_of(at_least(planes, landscape.needed)), rules.yields[start].sum()
        return cls(
            free,
            free.copy(),
            planes,
            np.bincount(rules.group[start], minlength=len(rules.least)),
            blockers,
            np.zeros(len(rules.candidates), np.int64),
            np.zeros((min(len(free), _MOST_TRIED), len(rules.candidates)), np.int32),
            np.array([(critical, total, critical if total >= rules.least_total else np.inf, total, 0, 0)], _TALLY),
            dice,
        )

    @property
    def stalled_moves(self) -> int:
        return int(self.tally[0]["stalled"])


def compile_walk() -> None:
    bits, whole, tally = np.zeros((1, 1), np.uint64), np.zeros(1, np.int64), np.zeros(1, _TALLY)
    planes = bits.copy()
    bits.flags.writeable = False
    landscape = Landscape(bits, by_window(bits), 1, RuleArrays.blank(1))
    changes = np.zeros((1, 1), np.int32)
    walk(landscape, Walker(whole, whole, planes, whole, changes[0], whole, changes, tally, planes[0]), 0, 0)


@kernel
def walk(landscape: Landscape, walker: Walker, budget: int, patience: int) -> int:
    """Make the best allowed swap, even a worsening one, and do not undo it for a while.

    Moves until `budget` is spent or `patience` moves have found no better set. Returns the work done.
    """
    free, tally, work = walker.free, walker.tally[0], 0
    candidates, tried = len(landscape.bits), len(walker.changes)
    while work < budget and tally["stalled"] < patience:
        short, reached = equal_to(walker.planes, landscape.needed - 1), equal_to(walker.planes, landscape.needed)
        if tried < len(free):
            _bring_likely_leavers_forward(landscape.bits, walker, short, reached)
        words = swap_changes(landscape.by_window, short, reached, free[:tried], walker.changes)
        work += _MOVE_WORK + (words + 4) * (candidates + 500) * (tried + _GATHER_WORK) + len(short) * (50 + 16 * tried)
        tally["moves"] += 1
        tally["stalled"] += 1
        place, entering = _best_swap(landscape.rules, walker)
        if place >= 0:
            _swap(landscape, walker, place, entering)
        is_better = tally["windows"] < tally["best_windows"] or (
            tally["windows"] == tally["best_windows"] and tally["total"] > tally["best_total"] + 1e-12
        )
        if is_better and tally["total"] >= landscape.rules.least_total:
            tally["best_windows"], tally["best_total"], tally["stalled"] = tally["windows"], tally["total"], 0
            for place in range(len(free)):
                walker.best[place] = free[place]
    return work


@kernel
def _bring_likely_leavers_forward(bits: Bits, walker: Walker, short: Bits, reached: Bits) -> None:
    """Of a large set, only some sites are tried each move: each the more often critical of two drawn at random."""
    free = walker.free
    for place in range(len(walker.changes)):
        winner, most = place, -1
        for _ in range(2):
            drawn, critical = place + _roll(walker.dice, len(free) - place), 0
            row = bits[free[drawn]]
            for word in range(len(row)):
                critical += popcount(row[word] & (short[word] | reached[word]))
            if critical > most:
                winner, most = drawn, critical
        free[place], free[winner] = free[winner], free[place]


@kernel
def _best_swap(rules: RuleArrays, walker: Walker) -> tuple[int, int]:
    """The leaving site's place and the entering site; -1 if no swap is allowed."""
    group, yields, tally, barred_until = rules.group, rules.yields, walker.tally[0], walker.barred_until
    best_score, best_place, best_site = np.inf, -1, -1
    record = tally["best_windows"] - tally["windows"]
    for place in range(len(walker.changes)):
        leaving, change = walker.free[place], walker.changes[place]
        must_stay_in_group = walker.taken[group[leaving]] <= rules.least[group[leaving]]
        for site in range(len(change)):
            if change[site] > best_score + 1 or site == leaving or walker.blockers[site] > 1:
                continue
            gain = yields[site] - yields[leaving]
            lack = max(rules.least_total - tally["total"] - gain, 0.0)
            score = change[site] - _YIELD_WEIGHT * gain + _FLOOR_WEIGHT * lack
            is_barred = max(barred_until[site], barred_until[leaving]) > tally["moves"] and change[site] >= record
            if score >= best_score or is_barred or (lack > 0 and gain <= 0):
                continue
            if group[site] != group[leaving] and (
                must_stay_in_group or walker.taken[group[site]] >= rules.most[group[site]]
            ):
                continue
            if walker.blockers[site] == 0 or clash(rules.points, rules.too_close, site, leaving):
                best_score, best_place, best_site = score, place, site
    return best_place, best_site


@kernel
def _swap(landscape: Landscape, walker: Walker, place: int, entering: int) -> None:
    leaving, tally, points = walker.free[place], walker.tally[0], landscape.rules.points
    walker.free[place] = entering
    tally["windows"] += walker.changes[place, entering]
    tally["total"] += landscape.rules.yields[entering] - landscape.rules.yields[leaving]
    remove_row(walker.planes, landscape.bits[leaving])
    add_row(walker.planes, landscape.bits[entering])
    walker.taken[landscape.rules.group[leaving]] -= 1
    walker.taken[landscape.rules.group[entering]] += 1
    if landscape.rules.too_close:
        for site in range(len(points)):
            walker.blockers[site] += clash(points, landscape.rules.too_close, site, entering)
            walker.blockers[site] -= clash(points, landscape.rules.too_close, site, leaving)
    else:
        walker.blockers[entering], walker.blockers[leaving] = 1, 0
    outside = len(points) - len(walker.free)
    walker.barred_until[leaving] = tally["moves"] + 2 + _roll(walker.dice, 1 + min(outside // 3, 20))
    walker.barred_until[entering] = tally["moves"] + 1 + _roll(walker.dice, 1 + min(len(walker.free) // 2, 10))


@kernel
def _roll(dice: NDArray[np.uint64], sides: int) -> int:
    """A linear congruential generator: numpy's own would take seconds to compile."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(dice[0] >> np.uint64(33)) % sides)
