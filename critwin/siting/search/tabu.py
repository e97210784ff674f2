"""Local search: two tabu walkers, each started again near the best set whenever it stalls.

Neighbouring windows are nearly the same, so a sample of them shows where the good sets of a few sites lie, for a
fraction of the work. The best of those are then finished on all windows.

The effort is counted in work, not time, so that a seed gives the same sites on every machine that is fast enough to
finish that work within the time limit.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from critwin.siting.candidates import CandidateMasks
from critwin.siting.highest_yield import Packer
from critwin.siting.rules import Choice
from critwin.siting.run import Run
from critwin.siting.search.walking import Landscape, Walker, walk

__all__ = ["BRIEF_SECONDS", "search"]

_WALKERS = 2  # Whatever the number of cores, so that results do not depend on it.
_WORK_PER_SECOND = 4e9
_ROUND_WORK = 100_000_000
_START_WORK = 2_000_000
_MOST_REPLACED = 10  # At a new start.
_FRUITLESS_STARTS, _MOST_MORE_STARTS_PER_SECOND = 20, 40  # In a row, before the search counts as settled.

_SAMPLED_SITES, _SAMPLED_WORDS = 30, 100_000  # Sampling is for at most so many free sites, in at least so large masks.
_FEWEST_IN_SAMPLE, _FEWEST_CRITICAL_IN_SAMPLE = 4000, 250  # Windows.
_SAMPLE_SHARE = 0.6  # Of the work and the time.
_FINISHED = 4  # So many of the sample's best sets are walked on from, on all windows.
BRIEF_SECONDS = 1.0
"""A search of no longer than this ends once the sample's best sets are finished."""


def search(run: Run, seconds: float) -> None:
    """Improve `run.best`, for at most `seconds`."""
    problem, rules = run.problem, run.problem.constraints
    free = rules.n - int(rules.required.sum())
    if problem.needed == 0 or free == 0 or rules.n == len(rules.candidates) or run.remaining <= 0:
        return
    with ThreadPoolExecutor(_WALKERS) as pool:
        walks, every = _Walks(run, seconds, pool), _sampling(run, free)
        if every > 1:
            rough = walks.explore(problem.masks.sample(every), patience=2 + free // 2, share=_SAMPLE_SHARE)
            walks.finish(sorted(rough, key=problem.critical_windows)[:_FINISHED], patience=1 + free // 2)
        if every == 1 or seconds > BRIEF_SECONDS:
            walks.explore(problem.masks, patience=25 + free**2 // 2, share=1)


def _sampling(run: Run, free: int) -> int:
    """One window in how many is enough: a power of two, up to 64."""
    if free > _SAMPLED_SITES or run.problem.bits.size < _SAMPLED_WORDS:
        return 1
    most = min(run.problem.mask.windows.count / _FEWEST_IN_SAMPLE, run.critical_windows / _FEWEST_CRITICAL_IN_SAMPLE)
    return max(every for every in (1, 4, 8, 16, 32, 64) if every <= max(most, 1))


class _Walks:
    """The walks of one search, which share its work, its clock and its dice. The run is offered all they find."""

    def __init__(self, run: Run, seconds: float, pool: ThreadPoolExecutor) -> None:
        self._run, self._rules, self._pool, self._seconds = run, run.problem.constraints, pool, seconds
        self._deadline, self._work = run.elapsed + min(seconds, run.remaining), seconds * _WORK_PER_SECOND
        self._packer, self._rng = Packer(self._rules), np.random.default_rng(run.effort.seed)

    def explore(self, masks: CandidateMasks, patience: int, share: float) -> list[Choice]:
        """The allowed sets that walks end on, until `share` of the work or time is spent, or they find nothing new."""
        run, landscape = self._run, self._landscape(masks)
        reserve, deadline = (1 - share) * self._work, run.elapsed + share * (self._deadline - run.elapsed)
        more = 0 if run.proven else self._seconds * min(len(self._rules.candidates) / 4, _MOST_MORE_STARTS_PER_SECOND)
        walkers = [self._walker(landscape, run.best) for _ in range(_WALKERS)]
        fruitless, ends = 0, {tuple(run.best): None}
        while self._work > reserve and run.elapsed < deadline and fruitless < _FRUITLESS_STARTS + more:
            before = run.best
            for number, best in enumerate(self._advance(landscape, walkers, patience)):
                if walkers[number].stalled_moves >= patience:
                    ends[tuple(best)] = None
                    walkers[number] = self._walker(landscape, self._shaken())
                    fruitless, self._work = fruitless + 1, self._work - _START_WORK
            fruitless = fruitless if run.best is before else 0
        return [choice for choice in map(np.array, ends) if self._rules.allows(choice)]

    def finish(self, starts: list[Choice], patience: int) -> None:
        """Walk on all windows from each of these, the first ones first."""
        landscape = self._landscape(self._run.problem.masks)
        walkers = [self._walker(landscape, start) for start in starts]
        while walkers and self._run.elapsed < self._deadline:
            self._advance(landscape, walkers[:_WALKERS], patience)
            walkers = [walker for walker in walkers if walker.stalled_moves < patience]

    def _advance(self, landscape: Landscape, walkers: list[Walker], patience: int) -> list[Choice]:
        """One round, side by side. Each walker's best set."""
        self._work -= max(self._pool.map(lambda walker: walk(landscape, walker, _ROUND_WORK, patience), walkers))
        found = [np.union1d(walker.best, np.flatnonzero(self._rules.required)) for walker in walkers]
        for choice in found:
            self._run.offer(choice)
        self._run.tick()
        return found

    def _landscape(self, masks: CandidateMasks) -> Landscape:
        return Landscape(masks.bits, masks.by_window, self._run.problem.needed, self._rules.arrays(slice(None)))

    def _walker(self, landscape: Landscape, start: Choice) -> Walker:
        dice = self._rng.integers(2**64, size=1, dtype=np.uint64)
        return Walker.at(start, landscape, self._rules, self._packer.blockers(start), dice)

    def _shaken(self) -> Choice:
        """The best set with some sites replaced at random. It may be under the floor: the walk climbs back."""
        best, rng = self._run.best, self._rng
        replaced = rng.permutation(best[~self._rules.required[best]])[: rng.integers(2, _MOST_REPLACED + 1)]
        refilled = self._packer.refilled(np.setdiff1d(best, replaced), rng.random(len(self._rules.candidates)))
        return best if refilled is None else refilled
