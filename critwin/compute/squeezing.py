"""Masks in fewer bytes. Critical windows come in long runs, so most words only repeat the bit before them."""

import numpy as np
from numba import njit

from critwin.compute.bits import Bits

__all__ = ["squeezed", "unsqueezed"]


@njit(nogil=True, cache=True)
def squeezed(words: Bits) -> Bits:
    """A flag for each word that does more than that, and then those words."""
    n_flags = (len(words) + 63) // 64
    kept = np.empty(n_flags + len(words) + 1, np.uint64)
    size, expected = np.uint64(n_flags), np.uint64(0)
    for group in range(n_flags):
        own, flags = words[64 * group : 64 * group + 64], np.uint64(0)
        for bit in range(len(own)):
            differs = np.uint64(own[bit] != expected)
            kept[size] = own[bit]
            size += differs
            flags |= differs << np.uint64(bit)
            expected = np.uint64(np.int64(own[bit]) >> 63)
        kept[group] = flags
    return kept[:size]


@njit(nogil=True, cache=True)
def unsqueezed(kept: Bits, n_words: int) -> Bits:
    words = np.empty(n_words, np.uint64)
    at, expected = (n_words + 63) // 64, np.uint64(0)
    for position in range(n_words):
        differs = kept[position >> 6] >> np.uint64(position & 63) & np.uint64(1)
        words[position] = kept[min(at, len(kept) - 1)] if differs else expected
        at += int(differs != 0)
        expected = np.uint64(np.int64(words[position]) >> 63)
    return words
