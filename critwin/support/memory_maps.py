"""Going through a memory-mapped array without leaving it all in memory."""

import mmap
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds
from numpy.typing import NDArray

__all__ = ["MOST_IN_MEMORY", "release"]

MOST_IN_MEMORY = 2**28
"""Bytes of levels, up to which keeping them in memory costs less than it saves."""

_MAPPED_AT_ONCE = 2**21  # The system maps the pages around the one that is read, those just released too.


def release(part: NDArray[Any]) -> None:
    """Give back the memory under a part of a large read-only map. It is read again if it is used again."""
    owner: Any = part
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if not (isinstance(owner, mmap.mmap) and len(owner) > MOST_IN_MEMORY and hasattr(mmap, "MADV_DONTNEED")):
        return
    whole = np.frombuffer(owner, np.uint8)
    if part.size and not whole.flags.writeable:  # A writable map may hold changes that its file does not.
        low, high = (address - whole.ctypes.data for address in byte_bounds(part))
        start = max(low - _MAPPED_AT_ONCE, 0) // mmap.PAGESIZE * mmap.PAGESIZE
        owner.madvise(mmap.MADV_DONTNEED, start, high - start)
