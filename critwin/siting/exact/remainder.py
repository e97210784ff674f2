"""What is left to decide once the required sites are in, and the windows that no choice can change are out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, counts
from critwin.siting.problem import Problem
from critwin.siting.rules import Choice, RuleArrays
from critwin.siting.run import Run
from critwin.support.kernels import kernel
from critwin.support.spare_memory import recycled

__all__ = ["OutOfTime", "Remainder", "check_clock", "compile_remainder", "in_blocks"]

_BLOCK_WORDS = 2**21  # Of the bit masks, between two looks at the clock.
_GATHERED_AT_ONCE = 64


class OutOfTime(Exception):
    """The run's time limit has passed."""


def check_clock(run: Run) -> None:
    run.tick()
    if run.remaining <= 0:
        raise OutOfTime


def in_blocks(run: Run, sites: Choice) -> Iterator[Choice]:
    """`sites`, so few at a time that the time limit holds on any problem."""
    size = max(1, _BLOCK_WORDS // run.problem.bits.shape[1])
    for first in range(0, len(sites), size):
        check_clock(run)
        yield sites[first : first + size]


@dataclass(frozen=True, eq=False)
class Remainder:
    """Choose `left` of `sites`. A window is lost, that is critical, if more of them are than it tolerates."""

    problem: Problem
    sites: Choice
    """The candidates still in question: none is required."""
    left: int
    rules: RuleArrays
    """For `sites`. The quotas and the floor are less what the required sites bring."""
    lost: int
    """Windows that are critical whichever of `sites` are chosen."""
    windows: NDArray[np.intp]
    """Those that depend on the choice. The arrays below are by these."""
    tolerated: NDArray[np.int32]
    critical_sites: NDArray[np.int32]
    """How many of `sites` are critical."""

    @classmethod
    def of(cls, run: Run, sites: Choice) -> "Remainder":
        problem, rules = run.problem, run.problem.constraints
        judged, required = problem.mask.windows.judged, np.flatnonzero(rules.required)
        left, held = rules.n - len(required), np.bincount(rules.group[required], minlength=len(rules.least))
        tolerated = problem.needed - 1 - counts(problem.bits, required, len(judged))
        critical = np.zeros(len(judged), np.int32)
        for block in in_blocks(run, sites):
            critical += counts(problem.bits, block, len(judged))
        lost = judged & (np.maximum(critical - (len(sites) - left), 0) > tolerated)
        windows = np.flatnonzero(judged & ~lost & (np.minimum(critical, left) > tolerated))
        least_total = float(rules.least_total - rules.yields[required].sum())
        rest = rules.arrays(sites)._replace(least=rules.least - held, most=rules.most - held, least_total=least_total)
        return cls(problem, sites, left, rest, int(lost.sum()), windows, tolerated[windows], critical[windows])

    @property
    def words(self) -> int:
        """The size of its sites' masks over its windows."""
        return len(self.sites) * -(-len(self.windows) // 64)

    @property
    def wanted(self) -> NDArray[np.int32]:
        """By window, how many of the chosen must produce in it."""
        return self.left - self.tolerated

    @property
    def worst_excess(self) -> NDArray[np.int32]:
        """By window, the most by which a choice can exceed what it tolerates."""
        return np.minimum(self.critical_sites, self.left) - self.tolerated

    def excess(self, chosen: Choice) -> NDArray[np.int32]:
        """By window, how many more of `chosen` are critical than it tolerates."""
        length = len(self.problem.mask.windows.judged)
        return counts(self.problem.bits, chosen, length)[self.windows] - self.tolerated

    def completed(self, chosen: Choice) -> Choice:
        """With the required sites."""
        return np.union1d(chosen, np.flatnonzero(self.problem.constraints.required))

    def packed(self, run: Run, windows: NDArray[np.intp]) -> Bits:
        """Site by window, for these windows only."""
        bits, windows = recycled((len(self.sites), -(-len(windows) // 64)), np.uint64), np.ascontiguousarray(windows)
        for first in range(0, len(self.sites), _GATHERED_AT_ONCE):
            check_clock(run)
            block = self.sites[first : first + _GATHERED_AT_ONCE]
            by_word = np.zeros((bits.shape[1], len(block)), np.uint64)
            _gather(np.ascontiguousarray(self.problem.bits[block].T), windows, by_word)
            bits[first : first + len(block)] = by_word.T
        return bits


def compile_remainder() -> None:
    _gather(np.zeros((1, 1), np.uint64), np.zeros(1, np.intp), np.zeros((1, 1), np.uint64))


@kernel
def _gather(source: Bits, windows: NDArray[np.intp], target: Bits) -> None:
    """Both are word by site, so that one instruction moves a window's bit for several sites."""
    for place in range(len(windows)):
        old, new = source[windows[place] >> 6], target[place >> 6]
        old_bit, new_bit = np.uint64(windows[place] & 63), np.uint64(place & 63)
        for site in range(len(old)):
            new[site] |= (old[site] >> old_bit & np.uint64(1)) << new_bit
