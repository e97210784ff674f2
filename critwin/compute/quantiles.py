"""Quantiles, for each site, of its windows' sums or order statistics."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from critwin.compute.running_sums import sum_type
from critwin.compute.windows import Windows
from critwin.dataset import MISSING
from critwin.support.kernels import kernel
from critwin.support.threads import map_on_cores

__all__ = ["level_quantiles", "sum_quantiles"]

_SUMMED_AT_ONCE, _BISECTED_AT_ONCE = 32, 128  # Sites.
_STEPS_AT_ONCE = 256
_MOST_IN_16_BITS = 2**15 - 1

Levels = NDArray[np.uint16]
Sums = NDArray[np.signedinteger]
Quantiles = NDArray[np.int64]
"""Rank by site. Ranks count from 1, among the site's judged windows."""


def sum_quantiles(levels: Levels, cases: Sequence[tuple[Windows, list[int]]]) -> list[Quantiles]:
    """Of the windows' sums, for each case's windows and ranks. The cases share the slow reading by site."""
    kind = sum_type(max(windows.length for windows, _ in cases))

    def of_block(block: Levels) -> Quantiles:
        totals = np.zeros((block.shape[1], len(block) + 1), kind)
        _accumulate(block, totals)
        return np.vstack([_selected(totals, windows, np.array(ranks) - 1) for windows, ranks in cases])

    quantiles = _by_blocks(levels, _SUMMED_AT_ONCE, of_block)
    return np.split(quantiles, np.cumsum([len(ranks) for _, ranks in cases])[:-1])


def _selected(totals: Sums, windows: Windows, positions: NDArray[np.intp]) -> Quantiles:
    """From running totals, site by step. They may have overflowed, which leaves their differences right."""
    sums = totals[:, windows.length :] - totals[:, : -windows.length]
    if windows.count < sums.shape[1]:
        sums = sums.compress(windows.judged, axis=1)
    _put_in_place(sums, np.unique(positions))
    return sums[:, positions].T.astype(np.int64)


def level_quantiles(levels: Levels, windows: Windows, most_above: int, ranks: list[int]) -> Quantiles:
    """Of each window's lowest level that at most `most_above` of its steps exceed, by bisection."""
    kind: type[np.signedinteger] = np.int16 if windows.length <= _MOST_IN_16_BITS else np.int32

    def of_block(block: Levels) -> Quantiles:
        low = np.zeros((len(ranks), block.shape[1]), np.int64)
        high = np.full_like(low, MISSING)
        while (low < high).any():
            middle = (low + high) // 2
            excess = np.full(middle.shape, -1 - most_above, kind)
            enough = (
                _windows_within(block, windows.length, windows.judged, middle.astype(np.uint16), excess) >= np.c_[ranks]
            )
            low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
        return high

    return _by_blocks(levels, _BISECTED_AT_ONCE, of_block)


def _by_blocks(levels: Levels, width: int, of_block: Callable[[Levels], Quantiles]) -> Quantiles:
    """A block of sites is copied first: reading a few columns again and again is slow."""
    firsts = range(0, levels.shape[1], width)
    return np.hstack(map_on_cores(lambda first: of_block(levels[:, first : first + width].copy()), firsts))


def _put_in_place(sums: Sums, positions: NDArray[np.intp]) -> None:
    """Partition each row at these rising positions. numpy is fast for one at a time only."""
    if len(positions):
        middle = int(np.abs(positions - sums.shape[1] // 2).argmin())
        at = positions[middle]
        sums.partition(at, axis=1)
        _put_in_place(sums[:, :at], positions[:middle])
        _put_in_place(sums[:, at + 1 :], positions[middle + 1 :] - at - 1)


@kernel
def _accumulate(levels: Levels, totals: Sums) -> None:
    """Fill `totals`, site by step, with the sum of the levels before each step."""
    for start in range(0, len(levels), _STEPS_AT_ONCE):
        steps = levels[start : start + _STEPS_AT_ONCE]
        for site in range(len(totals)):
            own, total = totals[site, start + 1 :], totals[site, start]
            for step in range(len(steps)):
                total += steps[step, site]
                own[step] = total


@kernel
def _windows_within(
    levels: Levels, length: int, judged: NDArray[np.bool_], ceilings: Levels, excess: Sums
) -> Quantiles:
    """For each of `ceilings`, in how many judged windows its `excess` is negative with the steps above it added."""
    narrow, totals, recent = excess.dtype.type, np.zeros(excess.shape, np.int64), np.zeros(excess.shape, np.int16)
    for step in range(length - 1):
        for row in range(len(ceilings)):
            for site in range(levels.shape[1]):
                excess[row, site] += levels[step, site] > ceilings[row, site]
    for window in range(len(judged)):
        entering, leaving, counts = levels[window + length - 1], levels[window], np.int16(judged[window])
        for row in range(len(ceilings)):
            for site in range(levels.shape[1]):
                own = narrow(excess[row, site] + narrow(entering[site] > ceilings[row, site]))
                recent[row, site] = np.int16(recent[row, site] + (counts if own < 0 else np.int16(0)))
                excess[row, site] = narrow(own - narrow(leaving[site] > ceilings[row, site]))
        if window % _MOST_IN_16_BITS == 0 or window == len(judged) - 1:
            for row in range(len(ceilings)):
                for site in range(levels.shape[1]):
                    totals[row, site], recent[row, site] = totals[row, site] + recent[row, site], 0
    return totals
