"""Sets of windows as rows of 64-bit words: window w is bit w % 64 of word w // 64."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from critwin.support.kernels import kernel

__all__ = [
    "Bits",
    "add_row",
    "at_least",
    "count_planes",
    "counts",
    "equal_to",
    "lowest_bit",
    "pack",
    "popcount",
    "read_planes",
    "remove_row",
    "size_of",
]

Bits = NDArray[np.uint64]


def pack(flags: NDArray[np.bool_]) -> Bits:
    """Flags along the last axis as words, padded with zeros."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, -packed.shape[-1] % 8)]
    return np.ascontiguousarray(np.pad(packed, padding)).view(np.uint64)


def counts(bits: Bits, rows: NDArray[np.intp], length: int) -> NDArray[np.int32]:
    """For each of the first `length` windows, how many of `rows` hold it."""
    return read_planes(count_planes(bits, rows))[:length]


def _popcount(context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), emit


popcount: Any = intrinsic(_popcount)
"""The number of set bits in a word, inside a kernel."""


@kernel
def count_planes(bits: Bits, rows: NDArray[np.intp]) -> Bits:
    """Per-window counts over `rows`, bit-sliced: plane p holds binary digit p of every window's count."""
    n_planes = 3
    while len(rows) >> n_planes:
        n_planes += 1
    planes = np.zeros((n_planes, bits.shape[1]), np.uint64)
    ones, twos = planes[0], planes[1]
    fours = np.empty(bits.shape[1], np.uint64)
    whole = len(rows) // 4 * 4
    for first in range(0, whole, 4):
        # Carry-save adders fold four rows into one carry, so the upper planes are touched a quarter as often.
        a, b, c, d = bits[rows[first]], bits[rows[first + 1]], bits[rows[first + 2]], bits[rows[first + 3]]
        for word in range(len(ones)):
            low, carry_ab = _add_three(ones[word], a[word], b[word])
            ones[word], carry_cd = _add_three(low, c[word], d[word])
            twos[word], fours[word] = _add_three(twos[word], carry_ab, carry_cd)
        add_row(planes[2:], fours)
    for row in rows[whole:]:
        add_row(planes, bits[row])
    return planes


@kernel
def add_row(planes: Bits, row: Bits) -> None:
    """Raise by one the bit-sliced count of each window in `row`."""
    carry = row.copy()
    for digit in range(len(planes)):
        plane = planes[digit]
        for word in range(len(carry)):
            plane[word], carry[word] = plane[word] ^ carry[word], plane[word] & carry[word]


@kernel
def remove_row(planes: Bits, row: Bits) -> None:
    """Lower by one the bit-sliced count of each window in `row`."""
    borrow = row.copy()
    for digit in range(len(planes)):
        plane = planes[digit]
        for word in range(len(borrow)):
            plane[word], borrow[word] = plane[word] ^ borrow[word], ~plane[word] & borrow[word]


@kernel
def equal_to(planes: Bits, count: int) -> Bits:
    """The windows whose bit-sliced count is `count`."""
    equal = np.full(planes.shape[1], ~np.uint64(0))
    for digit in range(len(planes)):
        plane = planes[digit]
        flip = np.uint64(0) if count >> digit & 1 else ~np.uint64(0)
        for word in range(len(equal)):
            equal[word] &= plane[word] ^ flip
    return equal


@kernel
def at_least(planes: Bits, count: int) -> Bits:
    """The windows whose bit-sliced count is `count` or more, which the planes must be able to hold."""
    reached = np.full(planes.shape[1], ~np.uint64(0))
    for digit in range(len(planes)):
        plane, is_set = planes[digit], count >> digit & 1
        for word in range(len(reached)):
            reached[word] = reached[word] & plane[word] if is_set else reached[word] | plane[word]
    return reached


@kernel
def size_of(windows: Bits) -> int:
    """How many there are in the set."""
    size = 0
    for word in range(len(windows)):
        size += popcount(windows[word])
    return size


@kernel
def lowest_bit(word: np.uint64) -> int:
    """The position of the lowest set bit; 64 if none is set."""
    return int(popcount(~word & (word - np.uint64(1))))


@kernel
def _add_three(a: np.uint64, b: np.uint64, c: np.uint64) -> tuple[np.uint64, np.uint64]:
    return a ^ b ^ c, (a & b) | (c & (a ^ b))


@kernel
def read_planes(planes: Bits) -> NDArray[np.int32]:
    """Bit-sliced counts as numbers."""
    totals = np.zeros((planes.shape[1], 64), np.int32)
    for digit in range(len(planes)):
        for word in range(planes.shape[1]):
            plane_word = planes[digit, word]
            for bit in range(64):
                totals[word, bit] |= np.int32(plane_word >> np.uint64(bit) & np.uint64(1)) << digit
    return totals.ravel()
