"""Running kernels that release the GIL on all cores.

numba's own `parallel=True` is unsafe in forked and multi-threaded servers, so each call starts
plain threads in the process that needs them.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

__all__ = ["core_count", "map_on_cores", "split_evenly"]

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_on_cores(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """`work` of each item, in order."""
    items = list(items)
    if len(items) <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(core_count()) as pool:
        return list(pool.map(work, items))


def split_evenly(length: int, smallest: int = 1) -> list[tuple[int, int]]:
    """`range(length)` as one (start, stop) per core, or fewer where a part would be under `smallest`."""
    parts = max(1, min(core_count(), length // smallest))
    return list(pairwise(length * part // parts for part in range(parts + 1)))
