"""What each swap of one site for another does to the count of critical windows."""

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, lowest_bit, popcount
from critwin.siting.rules import Choice
from critwin.siting.turning import transpose
from critwin.support.kernels import kernel

__all__ = ["swap_changes"]

_ONE = np.uint64(1)


@kernel
def swap_changes(windows: Bits, short: Bits, reached: Bits, leaving: Choice, changes: NDArray[np.int32]) -> int:
    """Fill `changes`, leaving site by entering site, and return how many words of pivotal windows there were.

    `windows` is the masks by window. Pivotal are those one site `short` of critical, and those that just `reached` it.
    """
    changes[:] = 0
    block = np.zeros((64, windows.shape[1]), np.uint64)
    filled, is_reached, words = 0, np.uint64(0), 0
    for word in range(len(short)):
        pivotal = short[word] | reached[word]
        while pivotal:
            lowest = pivotal & ~(pivotal - _ONE)
            pivotal ^= lowest
            row, target = windows[64 * word + lowest_bit(lowest)], block[filled]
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


@kernel
def _add_block(block: Bits, is_reached: np.uint64, leaving: Choice, changes: NDArray[np.int32]) -> None:
    transpose(block)
    by_site = block.reshape(block.size)
    for place in range(len(leaving)):
        own, change = by_site[leaving[place]], changes[place]
        # Without the leaving site, these windows are one short.
        at_stake, relieved = ~(own ^ is_reached), popcount(own & is_reached)
        for site in range(len(change)):
            change[site] += np.int32(popcount(by_site[site] & at_stake) - relieved)
