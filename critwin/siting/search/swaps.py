"""What every swap of one site for another would do to the count of critical windows.

A swap changes only the pivotal windows, those at the threshold or one site short of it. They are gathered 64 to a
word, so that each swap costs an AND and a popcount per word of pivotal windows, however long the record is.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits, popcount
from critwin.siting.rules import Choice
from critwin.support.threads import map_on_cores, split_evenly

__all__ = ["by_window", "swap_changes"]

_ONE = np.uint64(1)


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
