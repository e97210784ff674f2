"""Local search: two tabu walkers, each started again near the best set whenever it stalls.

The effort is counted in work, not time, so that a seed gives the same sites on every machine that is fast enough to
finish that work within the time limit.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from critwin.compute.bits import count_planes
from critwin.siting.highest_yield import Packer
from critwin.siting.problem import Problem
from critwin.siting.rules import Choice
from critwin.siting.run import Run
from critwin.siting.search.swaps import by_window
from critwin.siting.search.walk import BEST_WINDOWS, STALLED, Terrain, Walker, walk

__all__ = ["compile_kernels", "search"]

_WALKERS = 2  # Whatever the number of cores, so that results do not depend on it.
_WORK_PER_SECOND = 4e9
_ROUND_WORK = 100_000_000
_START_WORK = 2_000_000
_MOST_TRIED = 16  # Leaving sites, in one move.
_MOST_REPLACED = 10  # At a new start.
_FRUITLESS_STARTS, _MOST_MORE_STARTS_PER_SECOND = 20, 40  # In a row, before the search counts as settled.


def search(run: Run, seconds: float) -> None:
    """Improve `run.best`, for at most `seconds`."""
    problem, rules = run.problem, run.problem.constraints
    required = np.flatnonzero(rules.required)
    if problem.needed == 0 or rules.n in (len(required), len(rules.candidates)) or run.remaining <= 0:
        return
    deadline = run.elapsed + min(seconds, run.remaining)
    terrain, packer, rng = _terrain(problem), Packer(rules), np.random.default_rng(run.effort.seed)
    patience, budget = 25 + (rules.n - len(required)) ** 2 // 2, seconds * _WORK_PER_SECOND
    more_starts = 0 if run.proven else seconds * min(len(rules.candidates) / 4, _MOST_MORE_STARTS_PER_SECOND)
    walkers, fruitless = [_walker(problem, packer, run.best, rng) for _ in range(_WALKERS)], 0
    with ThreadPoolExecutor(_WALKERS) as pool:
        while budget > 0 and run.elapsed < deadline and fruitless < _FRUITLESS_STARTS + more_starts:
            budget -= max(pool.map(lambda walker: walk(terrain, walker, _ROUND_WORK, patience), walkers))
            before = run.best
            for number, walker in enumerate(walkers):
                if walker.tally[BEST_WINDOWS] <= run.critical_windows:
                    run.offer(np.union1d(walker.best, required))
                if walker.tally[STALLED] >= patience:
                    walkers[number] = _walker(problem, packer, _shaken(run, packer, rng), rng)
                    fruitless, budget = fruitless + 1, budget - _START_WORK
            fruitless = fruitless if run.best is before else 0
            run.tick()


def compile_kernels() -> None:
    bits, whole, real = np.zeros((1, 1), np.uint64), np.zeros(1, np.int64), np.zeros(6)
    planes = bits.copy()
    bits.flags.writeable = False
    terrain = Terrain(bits, by_window(bits), 1, whole, whole, whole, real, 0.0, np.zeros((1, 3)), 0.0)
    changes = np.zeros((1, 1), np.int32)
    walk(terrain, Walker(whole, whole, planes, whole, changes[0], whole, changes, real, planes[0]), 0, 0)


def _terrain(problem: Problem) -> Terrain:
    rules = problem.constraints
    return Terrain(
        problem.bits,
        by_window(problem.bits),
        problem.needed,
        rules.group,
        rules.least,
        rules.most,
        rules.capacity,
        float(rules.least_total),
        rules.points,
        float(rules.too_close),
    )


def _shaken(run: Run, packer: Packer, rng: np.random.Generator) -> Choice:
    """The best set with some sites replaced at random. It may be under the floor: the walk climbs back."""
    rules = run.problem.constraints
    free = run.best[~rules.required[run.best]]
    replaced = rng.permutation(free)[: rng.integers(2, _MOST_REPLACED + 1)]
    refilled = packer.refilled(np.setdiff1d(run.best, replaced), rng.random(len(rules.candidates)))
    return run.best if refilled is None else refilled


def _walker(problem: Problem, packer: Packer, start: Choice, rng: np.random.Generator) -> Walker:
    rules = problem.constraints
    free = start[~rules.required[start]]
    critical, total = problem.critical_windows(start), rules.capacity[start].sum()
    return Walker(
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
