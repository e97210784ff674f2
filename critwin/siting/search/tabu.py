"""Local search: two tabu walkers, each started again near the best set whenever it stalls.

The effort is counted in work, not time, so that a seed gives the same sites on every machine that is fast enough to
finish that work within the time limit.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits, add_row, count_planes, equal_to, popcount, remove_row
from critwin.siting.highest_yield import Packer
from critwin.siting.problem import Problem
from critwin.siting.rules import Choice, RuleArrays, clash
from critwin.siting.run import Run
from critwin.support.threads import map_on_cores, split_evenly

__all__ = ["by_window", "compile_kernels", "search", "swap_changes"]

_ONE = np.uint64(1)
_WALKERS = 2  # Whatever the number of cores, so that results do not depend on it.
_WORK_PER_SECOND = 4e9
_ROUND_WORK = 100_000_000
_START_WORK = 2_000_000
_MOST_TRIED = 16  # Leaving sites, in one move.
_MOST_REPLACED = 10  # At a new start.
_FRUITLESS_STARTS, _MOST_MORE_STARTS_PER_SECOND = 20, 40  # In a row, before the search counts as settled.

_YIELD_WEIGHT = 0.25  # Of a window, per unit of capacity factor: yield decides ties only.
_FLOOR_WEIGHT = 1e12
_GATHER_WORK, _MOVE_WORK = 10, 20_000  # Work is counted in words handled, so that runs repeat.
_WINDOWS, _TOTAL, _BEST_WINDOWS, _BEST_TOTAL, _MOVES, _STALLED = range(6)


def by_window(bits: Bits) -> Bits:
    """Window by site. With W words to a window, site s is bit s // W of word s % W."""
    turned = np.empty((bits.shape[1], 64, -(-len(bits) // 64)), np.uint64)
    map_on_cores(lambda words: _turn(bits, *words, turned), split_evenly(len(turned), 1 + 2**20 // len(bits)))
    return turned.reshape(-1, turned.shape[2])


@njit(nogil=True, cache=True)
def swap_changes(windows: Bits, short: Bits, reached: Bits, leaving: Choice, changes: NDArray[np.int32]) -> int:
    """Fill `changes`, leaving site by entering site, and return how many words of pivotal windows there were."""
    changes[:] = 0
    block = np.zeros((64, windows.shape[1]), np.uint64)
    filled, is_reached, words = 0, np.uint64(0), 0
    for word in range(len(short)):
        pivotal = short[word] | reached[word]
        while pivotal:
            lowest = pivotal & ~(pivotal - _ONE)
            pivotal ^= lowest
            row, target = windows[64 * word + popcount(lowest - _ONE)], block[filled]
            for part in range(len(row)):
                target[part] = row[part]
            if reached[word] & lowest:
                is_reached |= _ONE << np.uint64(filled)
            filled += 1
            if filled == 64:
                _add_block(block, is_reached, leaving, changes)
                filled, is_reached, words = 0, np.uint64(0), words + 1
    block[filled:] = 0
    _add_block(block, is_reached, leaving, changes)
    return words + 1


@njit(nogil=True, cache=True)
def _add_block(block: Bits, is_reached: np.uint64, leaving: Choice, changes: NDArray[np.int32]) -> None:
    _transpose(block)
    by_site = block.reshape(block.size)
    for place in range(len(leaving)):
        own, change = by_site[leaving[place]], changes[place]
        # Without the leaving site, these windows are one short.
        at_stake, relieved = ~(own ^ is_reached), popcount(own & is_reached)
        for site in range(len(change)):
            change[site] += np.int32(popcount(by_site[site] & at_stake) - relieved)


@njit(nogil=True, cache=True)
def _turn(bits: Bits, first: int, stop: int, turned: Bits) -> None:
    for word in range(first, stop):
        by_site = turned[word].reshape(turned[word].size)
        for site in range(len(by_site)):
            by_site[site] = bits[site, word] if site < len(bits) else np.uint64(0)
        _transpose(turned[word])


@njit(nogil=True, cache=True)
def _transpose(block: Bits) -> None:
    """Mirror each column, a square of 64 x 64 bits, by exchanging ever smaller quarters."""
    span, low_halves = 32, np.uint64(0xFFFFFFFF)
    while span:
        shift = np.uint64(span)
        for row in range(64):
            if not row & span:
                upper, lower = block[row], block[row + span]
                for column in range(len(upper)):
                    differing = (upper[column] >> shift ^ lower[column]) & low_halves
                    upper[column] ^= differing << shift
                    lower[column] ^= differing
        span >>= 1
        low_halves ^= low_halves << np.uint64(span)


class _Landscape(NamedTuple):
    """What all walkers share."""

    bits: Bits
    by_window: Bits
    needed: int
    rules: RuleArrays


class _Walker(NamedTuple):
    free: Choice
    """The chosen sites that may leave."""
    best: Choice
    """The best `free` since the start."""
    planes: Bits
    """Each window's count of critical chosen sites."""
    taken: NDArray[np.int64]
    blockers: NDArray[np.int32]
    """For each candidate, how many chosen ones are too close to it, itself included."""
    barred_until: NDArray[np.int64]
    """For each candidate, the move from which it may enter or leave again."""
    changes: NDArray[np.int32]
    tally: NDArray[np.float64]
    """By `_WINDOWS` and the names beside it."""
    dice: NDArray[np.uint64]


def search(run: Run, seconds: float) -> None:
    """Improve `run.best`, for at most `seconds`."""
    problem, rules = run.problem, run.problem.constraints
    required = np.flatnonzero(rules.required)
    if problem.needed == 0 or rules.n in (len(required), len(rules.candidates)) or run.remaining <= 0:
        return
    deadline = run.elapsed + min(seconds, run.remaining)
    landscape = _Landscape(problem.bits, by_window(problem.bits), problem.needed, rules.arrays(slice(None)))
    packer, rng = Packer(rules), np.random.default_rng(run.effort.seed)
    patience, budget = 25 + (rules.n - len(required)) ** 2 // 2, seconds * _WORK_PER_SECOND
    more_starts = 0 if run.proven else seconds * min(len(rules.candidates) / 4, _MOST_MORE_STARTS_PER_SECOND)
    walkers, fruitless = [_walker(problem, packer, run.best, rng) for _ in range(_WALKERS)], 0
    with ThreadPoolExecutor(_WALKERS) as pool:
        while budget > 0 and run.elapsed < deadline and fruitless < _FRUITLESS_STARTS + more_starts:
            budget -= max(pool.map(lambda walker: _walk(landscape, walker, _ROUND_WORK, patience), walkers))
            before = run.best
            for number, walker in enumerate(walkers):
                if walker.tally[_BEST_WINDOWS] <= run.critical_windows:
                    run.offer(np.union1d(walker.best, required))
                if walker.tally[_STALLED] >= patience:
                    walkers[number] = _walker(problem, packer, _shaken(run, packer, rng), rng)
                    fruitless, budget = fruitless + 1, budget - _START_WORK
            fruitless = fruitless if run.best is before else 0
            run.tick()


def compile_kernels() -> None:
    bits, whole, real = np.zeros((1, 1), np.uint64), np.zeros(1, np.int64), np.zeros(6)
    planes = bits.copy()
    bits.flags.writeable = False
    landscape = _Landscape(bits, by_window(bits), 1, RuleArrays(whole, whole, whole, real, 0.0, np.zeros((1, 3)), 0.0))
    changes = np.zeros((1, 1), np.int32)
    _walk(landscape, _Walker(whole, whole, planes, whole, changes[0], whole, changes, real, planes[0]), 0, 0)


def _shaken(run: Run, packer: Packer, rng: np.random.Generator) -> Choice:
    """The best set with some sites replaced at random. It may be under the floor: the walk climbs back."""
    rules = run.problem.constraints
    free = run.best[~rules.required[run.best]]
    replaced = rng.permutation(free)[: rng.integers(2, _MOST_REPLACED + 1)]
    refilled = packer.refilled(np.setdiff1d(run.best, replaced), rng.random(len(rules.candidates)))
    return run.best if refilled is None else refilled


def _walker(problem: Problem, packer: Packer, start: Choice, rng: np.random.Generator) -> _Walker:
    rules = problem.constraints
    free = start[~rules.required[start]]
    critical, total = problem.critical_windows(start), rules.yields[start].sum()
    return _Walker(
        free,
        free.copy(),
        count_planes(problem.bits, start),
        np.bincount(rules.group[start], minlength=len(rules.least)),
        packer.blockers(start),
        np.zeros(len(rules.candidates), np.int64),
        np.zeros((min(len(free), _MOST_TRIED), len(rules.candidates)), np.int32),
        np.array([critical, total, critical if total >= rules.least_total else np.inf, total, 0, 0]),
        rng.integers(2**64, size=1, dtype=np.uint64),
    )


@njit(nogil=True, cache=True)
def _walk(landscape: _Landscape, walker: _Walker, budget: int, patience: int) -> int:
    """Make the best allowed swap, even a worsening one, and do not undo it for a while.

    Moves until `budget` is spent or `patience` moves have found no better set. Returns the work done.
    """
    free, tally, work = walker.free, walker.tally, 0
    candidates, tried = len(landscape.bits), len(walker.changes)
    while work < budget and tally[_STALLED] < patience:
        short, reached = equal_to(walker.planes, landscape.needed - 1), equal_to(walker.planes, landscape.needed)
        if tried < len(free):
            _bring_likely_leavers_forward(landscape.bits, walker, short, reached)
        words = swap_changes(landscape.by_window, short, reached, free[:tried], walker.changes)
        work += _MOVE_WORK + (words + 4) * (candidates + 500) * (tried + _GATHER_WORK) + len(short) * (50 + 16 * tried)
        tally[_MOVES] += 1
        tally[_STALLED] += 1
        place, entering = _best_swap(landscape.rules, walker)
        if place >= 0:
            _swap(landscape, walker, place, entering)
        is_better = tally[_WINDOWS] < tally[_BEST_WINDOWS] or (
            tally[_WINDOWS] == tally[_BEST_WINDOWS] and tally[_TOTAL] > tally[_BEST_TOTAL] + 1e-12
        )
        if is_better and tally[_TOTAL] >= landscape.rules.least_total:
            tally[_BEST_WINDOWS], tally[_BEST_TOTAL], tally[_STALLED] = tally[_WINDOWS], tally[_TOTAL], 0
            for place in range(len(free)):
                walker.best[place] = free[place]
    return work


@njit(nogil=True, cache=True)
def _bring_likely_leavers_forward(bits: Bits, walker: _Walker, short: Bits, reached: Bits) -> None:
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
def _best_swap(rules: RuleArrays, walker: _Walker) -> tuple[int, int]:
    """The leaving site's place and the entering site; -1 if no swap is allowed."""
    group, yields, tally, barred_until = rules.group, rules.yields, walker.tally, walker.barred_until
    best_score, best_place, best_site = np.inf, -1, -1
    record = tally[_BEST_WINDOWS] - tally[_WINDOWS]
    for place in range(len(walker.changes)):
        leaving, change = walker.free[place], walker.changes[place]
        must_stay_in_group = walker.taken[group[leaving]] <= rules.least[group[leaving]]
        for site in range(len(change)):
            if change[site] > best_score + 1 or site == leaving or walker.blockers[site] > 1:
                continue
            gain = yields[site] - yields[leaving]
            lack = max(rules.least_total - tally[_TOTAL] - gain, 0.0)
            score = change[site] - _YIELD_WEIGHT * gain + _FLOOR_WEIGHT * lack
            is_barred = max(barred_until[site], barred_until[leaving]) > tally[_MOVES] and change[site] >= record
            if score >= best_score or is_barred or (lack > 0 and gain <= 0):
                continue
            if group[site] != group[leaving] and (
                must_stay_in_group or walker.taken[group[site]] >= rules.most[group[site]]
            ):
                continue
            if walker.blockers[site] == 0 or clash(rules.points, rules.too_close, site, leaving):
                best_score, best_place, best_site = score, place, site
    return best_place, best_site


@njit(nogil=True, cache=True)
def _swap(landscape: _Landscape, walker: _Walker, place: int, entering: int) -> None:
    leaving, tally, points = walker.free[place], walker.tally, landscape.rules.points
    walker.free[place] = entering
    tally[_WINDOWS] += walker.changes[place, entering]
    tally[_TOTAL] += landscape.rules.yields[entering] - landscape.rules.yields[leaving]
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
    walker.barred_until[leaving] = int(tally[_MOVES]) + 2 + _roll(walker.dice, 1 + min(outside // 3, 20))
    walker.barred_until[entering] = int(tally[_MOVES]) + 1 + _roll(walker.dice, 1 + min(len(walker.free) // 2, 10))


@njit(nogil=True, cache=True)
def _roll(dice: NDArray[np.uint64], sides: int) -> int:
    """A linear congruential generator: numpy's own would take seconds to compile."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(dice[0] >> np.uint64(33)) % sides)
