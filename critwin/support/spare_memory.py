"""Large arrays in memory that has been used before. Getting it from the system can take longer than filling it."""

import math
import weakref
from collections import deque
from contextlib import suppress
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

__all__ = ["recycled"]

_SMALLEST_BYTES, _LARGEST_BYTES = 2**25, 2**29  # The allocator keeps smaller pieces itself.
_spare: deque[NDArray[np.uint8]] = deque(maxlen=4)

Number = TypeVar("Number", bound=np.number)


def recycled(shape: tuple[int, ...], dtype: type[Number]) -> NDArray[Number]:
    """As `np.empty`. Its memory is kept for the next such array, once it and all its views are gone."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if not _SMALLEST_BYTES <= size <= _LARGEST_BYTES:
        return np.empty(shape, dtype)
    memory = _memory_for(size)
    # Over a memoryview, so that views of the array hold on to the array itself, and not just to the memory.
    array = np.frombuffer(memory.data[:size], dtype)
    weakref.finalize(array, _spare.append, memory)
    return array.reshape(shape)


def _memory_for(size: int) -> NDArray[np.uint8]:
    with suppress(IndexError):  # Another thread has taken the last.
        for _ in range(len(_spare)):
            memory = _spare.popleft()
            if size <= len(memory) <= 1.25 * size:
                return memory
            _spare.append(memory)
    return np.empty(size + size // 64, np.uint8)  # With room for a mask of shorter windows.
