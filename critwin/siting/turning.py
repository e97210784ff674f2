"""Masks turned to be window by site, for work on few windows and all sites."""

import numpy as np

from critwin.compute.bits import Bits
from critwin.support.kernels import kernel
from critwin.support.spare_memory import recycled
from critwin.support.threads import map_on_cores, split_evenly

__all__ = ["by_window", "transpose"]

_WORDS_AT_ONCE = 8  # A cache line of each site's mask.


def by_window(bits: Bits) -> Bits:
    """Window by site. With W words to a window, site s is bit s // W of word s % W."""
    turned = recycled((bits.shape[1], 64, -(-len(bits) // 64)), np.uint64)
    map_on_cores(lambda words: _turn(bits, *words, turned), split_evenly(len(turned), 1 + 2**20 // len(bits)))
    return turned.reshape(-1, turned.shape[2])


@kernel
def _turn(bits: Bits, first: int, stop: int, turned: Bits) -> None:
    by_site = turned.reshape(len(turned), -1)
    for start in range(first, stop, _WORDS_AT_ONCE):
        words = range(start, min(start + _WORDS_AT_ONCE, stop))
        for site in range(by_site.shape[1]):
            for word in words:
                by_site[word, site] = bits[site, word] if site < len(bits) else np.uint64(0)
        for word in words:
            transpose(turned[word])


@kernel
def transpose(block: Bits) -> None:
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
