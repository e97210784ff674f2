"""The kernel under every mask: which running sums stay within a limit."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits
from critwin.dataset import MISSING
from critwin.threads import map_on_cores, split_evenly

__all__ = ["sums_at_most"]

_TILE = 16  # Half-words gathered per site before they are written: one cache line.
_VALUES_PER_THREAD = 2_000_000


def sums_at_most(levels: NDArray[np.uint16], length: int, limits: NDArray[np.int64], judged: Bits) -> Bits:
    """Site by window: set where the window is in `judged` and its `length` levels sum to at most the site's limit."""
    n_sites = levels.shape[1]
    bits = np.empty((n_sites, len(judged)), np.uint64)
    sum_type = np.int32 if length * MISSING < 2**31 - 1 else np.int64
    levels = levels.view()
    levels.flags.writeable = False  # One compiled kernel then serves memory-mapped data too.

    def fill(words: tuple[int, int]) -> None:
        excess: NDArray[np.signedinteger] = (-1 - limits).astype(sum_type)
        _slide(levels, length, excess, judged.view(np.uint32), 2 * words[0], 2 * words[1], bits.view(np.uint32))

    map_on_cores(fill, split_evenly(len(judged), smallest=1 + _VALUES_PER_THREAD // (64 * n_sites)))
    return bits


@njit(nogil=True, cache=True)
def _slide(
    levels: NDArray[np.uint16],
    length: int,
    excess: NDArray[np.signedinteger],
    judged: NDArray[np.uint32],
    first: int,
    stop: int,
    bits: NDArray[np.uint32],
) -> None:
    """Fill the 32-window half-words `first` to `stop`. `excess` is negative while a site's sum is within its limit."""
    n_steps, n_sites = levels.shape
    for step in range(32 * first, min(32 * first + length, n_steps)):
        for site in range(n_sites):
            excess[site] += levels[step, site]
    tile = np.zeros((_TILE, n_sites), np.uint32)
    for tile_start in range(first, stop, _TILE):
        width = min(_TILE, stop - tile_start)
        for column in range(width):
            start = 32 * (tile_start + column)
            for window in range(start, start + 32, 4):
                _advance_four(levels, window, length, excess, tile[column])
        for site in range(n_sites):
            for column in range(width):
                bits[site, tile_start + column] = tile[column, site] & judged[tile_start + column]


@njit(nogil=True, cache=True)
def _advance_four(
    levels: NDArray[np.uint16],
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
        sum1 = narrow(sum0 + narrow(in0[site]) - narrow(out0[site]))
        sum2 = narrow(sum1 + narrow(in1[site]) - narrow(out1[site]))
        sum3 = narrow(sum2 + narrow(in2[site]) - narrow(out2[site]))
        excess[site] = narrow(sum3 + narrow(in3[site]) - narrow(out3[site]))
        verdicts = (sum0 < 0) << 28 | (sum1 < 0) << 29 | (sum2 < 0) << 30 | (sum3 < 0) << 31
        words[site] = np.uint32(words[site] >> 4) | np.uint32(verdicts)
