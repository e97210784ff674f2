"""The kernel under every mask: which running sums stay within a limit."""

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits
from critwin.dataset import MISSING
from critwin.support.kernels import kernel
from critwin.support.spare_memory import recycled
from critwin.support.threads import map_on_cores, split_evenly

__all__ = ["Stretch", "first_excess", "read_only", "slide", "stretches_of", "sum_type", "sums_at_most"]

_TILE = 8  # Words gathered per site before they are written: one cache line.
_VALUES_PER_THREAD = 2_000_000

Stretch = tuple[int, int]
"""Of windows, in words: the first, and one past the last."""


def sums_at_most(
    levels: NDArray[np.uint16],
    length: int,
    limits: NDArray[np.int64],
    judged: Bits,
    ceilings: NDArray[np.uint16] | None = None,
) -> Bits:
    """Site by window: set where the window is in `judged` and its `length` levels sum to at most the site's limit.

    With `ceilings`, a level counts as 1 if it is above the site's, and as 0 otherwise.
    """
    bits, stretches = recycled((levels.shape[1], len(judged)), np.uint64), stretches_of(judged, levels.shape[1])
    first, stop = (stretches[0][0], stretches[-1][1]) if stretches else (0, 0)
    bits[:, :first] = bits[:, stop:] = 0

    def fill(stretch: Stretch) -> None:
        rows, own = read_only(levels[64 * stretch[0] :]), judged[slice(*stretch)]
        slide(rows, ceilings, length, first_excess(rows, length, limits, ceilings), own, bits, stretch[0])

    map_on_cores(fill, stretches)
    return bits


def stretches_of(judged: Bits, n_sites: int) -> list[Stretch]:
    """The words from the first to the last with a judged window, shared among the cores."""
    words = np.flatnonzero(judged).tolist()
    if not words:
        return []
    shares = split_evenly(words[-1] + 1 - words[0], smallest=1 + _VALUES_PER_THREAD // (64 * n_sites))
    return [(words[0] + start, words[0] + stop) for start, stop in shares]


def first_excess(
    levels: NDArray[np.uint16], length: int, limits: NDArray[np.int64], ceilings: NDArray[np.uint16] | None
) -> NDArray[np.signedinteger]:
    """What `slide` starts from, for the first window of `levels`."""
    excess: NDArray[np.signedinteger] = (-1 - limits).astype(sum_type(length))
    _add_rows(levels[:length], ceilings, excess)
    return excess


def sum_type(length: int) -> type[np.signedinteger]:
    return np.int32 if length * MISSING < 2**31 - 1 else np.int64


def read_only(levels: NDArray[np.uint16]) -> NDArray[np.uint16]:
    """So that one compiled kernel serves memory-mapped data too."""
    view = levels.view()
    view.flags.writeable = False
    return view


@kernel
def _term(row: NDArray[np.uint16], site: int, ceilings: NDArray[np.uint16] | None) -> np.uint16:
    """What a step adds to a site's sum. numba compiles each case by itself, without the test."""
    if ceilings is None:
        return row[site]
    return np.uint16(row[site] > ceilings[site])


@kernel
def _add_rows(levels: NDArray[np.uint16], ceilings: NDArray[np.uint16] | None, sums: NDArray[np.signedinteger]) -> None:
    for step in range(len(levels)):
        for site in range(len(sums)):
            sums[site] += _term(levels[step], site, ceilings)


@kernel
def slide(
    levels: NDArray[np.uint16],
    ceilings: NDArray[np.uint16] | None,
    length: int,
    excess: NDArray[np.signedinteger],
    judged: Bits,
    bits: Bits,
    first_column: int,
) -> None:
    """Fill a column of `bits` for each word of `judged`, whose windows start with `levels`.

    `excess` is negative while a site's sum is within its limit. It is left at the window after the last.
    """
    halves, tile = np.zeros((2, len(bits)), np.uint32), np.empty((_TILE, len(bits)), np.uint64)
    for tile_start in range(0, len(judged), _TILE):
        width = min(_TILE, len(judged) - tile_start)
        for column in range(width):
            word = tile_start + column
            for window in range(0, 64, 4):
                _advance_four(levels, ceilings, 64 * word + window, length, excess, halves[window // 32])
            low, high, joined, counted = halves[0], halves[1], tile[column], judged[word]
            for site in range(len(bits)):
                joined[site] = (np.uint64(high[site]) << np.uint64(32) | np.uint64(low[site])) & counted
        for site in range(len(bits)):
            for column in range(width):
                bits[site, np.uint64(first_column + tile_start + column)] = tile[column, site]


@kernel
def _advance_four(
    levels: NDArray[np.uint16],
    ceilings: NDArray[np.uint16] | None,
    window: int,
    length: int,
    excess: NDArray[np.signedinteger],
    words: NDArray[np.uint32],
) -> None:
    """Shift four windows' verdicts into `words`. Unrolled so that each sum stays in a vector register."""
    last = len(levels) - 1  # Rows past the end feed only windows that are not judged.
    out0, in0 = levels[min(window, last)], levels[min(window + length, last)]
    out1, in1 = levels[min(window + 1, last)], levels[min(window + length + 1, last)]
    out2, in2 = levels[min(window + 2, last)], levels[min(window + length + 2, last)]
    out3, in3 = levels[min(window + 3, last)], levels[min(window + length + 3, last)]
    narrow = excess.dtype.type  # numba would widen every sum to 64 bits, and halve the speed.
    for site in range(len(excess)):
        sum0 = excess[site]
        sum1 = narrow(sum0 + narrow(_term(in0, site, ceilings)) - narrow(_term(out0, site, ceilings)))
        sum2 = narrow(sum1 + narrow(_term(in1, site, ceilings)) - narrow(_term(out1, site, ceilings)))
        sum3 = narrow(sum2 + narrow(_term(in2, site, ceilings)) - narrow(_term(out2, site, ceilings)))
        excess[site] = narrow(sum3 + narrow(_term(in3, site, ceilings)) - narrow(_term(out3, site, ceilings)))
        verdicts = (sum0 < 0) << 28 | (sum1 < 0) << 29 | (sum2 < 0) << 30 | (sum3 < 0) << 31
        words[site] = np.uint32(words[site] >> 4) | np.uint32(verdicts)
