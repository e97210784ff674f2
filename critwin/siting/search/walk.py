"""The tabu search kernel: make the best allowed swap, even a worsening one, and do not undo it for a while."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits, add_row, equal_to, popcount, remove_row
from critwin.siting.rules import Choice
from critwin.siting.search.swaps import swap_changes

__all__ = ["BEST_WINDOWS", "STALLED", "TOTAL", "WINDOWS", "Terrain", "Walker", "walk"]

Integers = NDArray[np.int64]

_YIELD_WEIGHT = 0.25  # Of a window, per unit of capacity factor: yield decides ties only.
_FLOOR_WEIGHT = 1e12
_GATHER_WORK, _MOVE_WORK = 10, 20_000  # Work is counted in words handled, so that runs repeat.
WINDOWS, TOTAL, BEST_WINDOWS, BEST_TOTAL, MOVES, STALLED = range(6)


class Terrain(NamedTuple):
    """What all walkers share."""

    bits: Bits
    by_window: Bits
    needed: int
    group: Integers
    least: Integers
    most: Integers
    capacity: NDArray[np.float64]
    least_total: float
    points: NDArray[np.float64]
    too_close: float


class Walker(NamedTuple):
    free: Choice
    """The chosen sites that may leave."""
    best: Choice
    """The best `free` since the start."""
    planes: Bits
    """Each window's count of critical chosen sites."""
    taken: Integers
    blockers: NDArray[np.int32]
    """For each candidate, how many chosen ones are too close to it, itself included."""
    barred_until: Integers
    """For each candidate, the move from which it may enter or leave again."""
    changes: NDArray[np.int32]
    tally: NDArray[np.float64]
    """By `WINDOWS` and the names beside it."""
    dice: NDArray[np.uint64]


@njit(nogil=True, cache=True)
def walk(terrain: Terrain, walker: Walker, budget: int, patience: int) -> int:
    """Move until `budget` is spent or `patience` moves have found no better set. Returns the work done."""
    free, tally, work = walker.free, walker.tally, 0
    candidates, tried = len(terrain.bits), len(walker.changes)
    while work < budget and tally[STALLED] < patience:
        short, reached = equal_to(walker.planes, terrain.needed - 1), equal_to(walker.planes, terrain.needed)
        if tried < len(free):
            _bring_likely_leavers_forward(terrain.bits, walker, short, reached)
        words = swap_changes(terrain.by_window, short, reached, free[:tried], walker.changes)
        work += _MOVE_WORK + (words + 4) * (candidates + 500) * (tried + _GATHER_WORK) + len(short) * (50 + 16 * tried)
        tally[MOVES] += 1
        tally[STALLED] += 1
        place, entering = _best_swap(terrain, walker)
        if place >= 0:
            _swap(terrain, walker, place, entering)
        is_better = tally[WINDOWS] < tally[BEST_WINDOWS] or (
            tally[WINDOWS] == tally[BEST_WINDOWS] and tally[TOTAL] > tally[BEST_TOTAL] + 1e-12
        )
        if is_better and tally[TOTAL] >= terrain.least_total:
            tally[BEST_WINDOWS], tally[BEST_TOTAL], tally[STALLED] = tally[WINDOWS], tally[TOTAL], 0
            for place in range(len(free)):
                walker.best[place] = free[place]
    return work


@njit(nogil=True, cache=True)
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


@njit(nogil=True, cache=True)
def _best_swap(terrain: Terrain, walker: Walker) -> tuple[int, int]:
    """The leaving site's place and the entering site; -1 if no swap is allowed."""
    group, capacity, tally, barred_until = terrain.group, terrain.capacity, walker.tally, walker.barred_until
    best_score, best_place, best_site = np.inf, -1, -1
    record = tally[BEST_WINDOWS] - tally[WINDOWS]
    for place in range(len(walker.changes)):
        leaving, change = walker.free[place], walker.changes[place]
        must_stay_in_group = walker.taken[group[leaving]] <= terrain.least[group[leaving]]
        for site in range(len(change)):
            if change[site] > best_score + 1 or site == leaving or walker.blockers[site] > 1:
                continue
            gain = capacity[site] - capacity[leaving]
            lack = max(terrain.least_total - tally[TOTAL] - gain, 0.0)
            score = change[site] - _YIELD_WEIGHT * gain + _FLOOR_WEIGHT * lack
            is_barred = max(barred_until[site], barred_until[leaving]) > tally[MOVES] and change[site] >= record
            if score >= best_score or is_barred or (lack > 0 and gain <= 0):
                continue
            if group[site] != group[leaving] and (
                must_stay_in_group or walker.taken[group[site]] >= terrain.most[group[site]]
            ):
                continue
            if walker.blockers[site] == 0 or _clash(terrain.points, terrain.too_close, site, leaving):
                best_score, best_place, best_site = score, place, site
    return best_place, best_site


@njit(nogil=True, cache=True)
def _swap(terrain: Terrain, walker: Walker, place: int, entering: int) -> None:
    leaving, tally, points = walker.free[place], walker.tally, terrain.points
    walker.free[place] = entering
    tally[WINDOWS] += walker.changes[place, entering]
    tally[TOTAL] += terrain.capacity[entering] - terrain.capacity[leaving]
    remove_row(walker.planes, terrain.bits[leaving])
    add_row(walker.planes, terrain.bits[entering])
    walker.taken[terrain.group[leaving]] -= 1
    walker.taken[terrain.group[entering]] += 1
    if terrain.too_close:
        for site in range(len(points)):
            walker.blockers[site] += _clash(points, terrain.too_close, site, entering)
            walker.blockers[site] -= _clash(points, terrain.too_close, site, leaving)
    else:
        walker.blockers[entering], walker.blockers[leaving] = 1, 0
    outside = len(points) - len(walker.free)
    walker.barred_until[leaving] = int(tally[MOVES]) + 2 + _roll(walker.dice, 1 + min(outside // 3, 20))
    walker.barred_until[entering] = int(tally[MOVES]) + 1 + _roll(walker.dice, 1 + min(len(walker.free) // 2, 10))


@njit(nogil=True, cache=True)
def _clash(points: NDArray[np.float64], too_close: float, site: int, other: int) -> bool:
    x, y, z = points[site, 0] - points[other, 0], points[site, 1] - points[other, 1], points[site, 2] - points[other, 2]
    return x * x + y * y + z * z < too_close


@njit(nogil=True, cache=True)
def _roll(dice: NDArray[np.uint64], sides: int) -> int:
    """A linear congruential generator: numpy's own would take seconds to compile."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(dice[0] >> np.uint64(33)) % sides)
