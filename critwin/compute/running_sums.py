"""The kernel under every mask: which running sums stay within a limit."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits
from critwin.dataset import MISSING
from critwin.support.threads import map_on_cores, split_evenly

__all__ = ["read_only", "sum_quantiles", "sum_type", "sums_at_most"]

_TILE = 16  # Half-words gathered per site before they are written: one cache line.
_SITES_AT_ONCE = 32
_VALUES_PER_THREAD = 2_000_000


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
    n_sites = levels.shape[1]
    bits = np.empty((n_sites, len(judged)), np.uint64)
    levels = read_only(levels)

    def fill(words: tuple[int, int]) -> None:
        excess: NDArray[np.signedinteger] = (-1 - limits).astype(sum_type(length))
        _slide(
            levels, ceilings, length, excess, judged.view(np.uint32), 2 * words[0], 2 * words[1], bits.view(np.uint32)
        )

    map_on_cores(fill, split_evenly(len(judged), smallest=1 + _VALUES_PER_THREAD // (64 * n_sites)))
    return bits


def sum_quantiles(
    levels: NDArray[np.uint16], length: int, judged: NDArray[np.bool_], ranks: list[int]
) -> NDArray[np.int64]:
    """Rank by site: the sum of that rank, counted from 1, among the site's judged windows."""
    levels, count, positions = read_only(levels), int(judged.sum()), np.array(ranks) - 1

    def of_sites(first: int) -> NDArray[np.signedinteger]:
        # A row length that is a power of two would make the rows evict each other from the cache.
        sums = np.empty((min(_SITES_AT_ONCE, levels.shape[1] - first), count | 16), sum_type(length))[:, :count]
        _fill_sums(levels, first, length, judged, sums)
        if len(ranks) == 1:
            sums.partition(positions[0], axis=1)
        else:
            sums.sort(axis=1)
        return sums[:, positions]

    return np.concatenate(map_on_cores(of_sites, range(0, levels.shape[1], _SITES_AT_ONCE))).T.astype(np.int64)


def sum_type(length: int) -> type[np.signedinteger]:
    return np.int32 if length * MISSING < 2**31 - 1 else np.int64


def read_only(levels: NDArray[np.uint16]) -> NDArray[np.uint16]:
    """So that one compiled kernel serves memory-mapped data too."""
    view = levels.view()
    view.flags.writeable = False
    return view


@njit(nogil=True, cache=True)
def _fill_sums(
    levels: NDArray[np.uint16], first: int, length: int, judged: NDArray[np.bool_], sums: NDArray[np.signedinteger]
) -> None:
    running, filled = np.zeros(len(sums), np.int64), 0
    for step in range(len(levels)):
        for site in range(len(sums)):
            running[site] += levels[step, first + site]
        window = step - length + 1
        if window >= 0:
            for site in range(len(sums) if judged[window] else 0):
                sums[site, filled] = running[site]
            filled += judged[window]
            for site in range(len(sums)):
                running[site] -= levels[window, first + site]


@njit(nogil=True, cache=True)
def _term(row: NDArray[np.uint16], site: int, ceilings: NDArray[np.uint16] | None) -> np.uint16:
    """numba compiles each case by itself, without the test."""
    if ceilings is None:
        return row[site]
    return np.uint16(row[site] > ceilings[site])


@njit(nogil=True, cache=True)
def _slide(
    levels: NDArray[np.uint16],
    ceilings: NDArray[np.uint16] | None,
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
            excess[site] += _term(levels[step], site, ceilings)
    tile = np.zeros((_TILE, n_sites), np.uint32)
    for tile_start in range(first, stop, _TILE):
        width = min(_TILE, stop - tile_start)
        for column in range(width):
            start = 32 * (tile_start + column)
            for window in range(start, start + 32, 4):
                _advance_four(levels, ceilings, window, length, excess, tile[column])
        for site in range(n_sites):
            for column in range(width):
                bits[site, tile_start + column] = tile[column, site] & judged[tile_start + column]


@njit(nogil=True, cache=True)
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
