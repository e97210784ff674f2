"""Running kernels that release the GIL on all cores.

numba's own `parallel=True` is unsafe in forked and multi-threaded servers, so each call starts
plain threads in the process that needs them.
"""

import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar
from itertools import pairwise
from typing import TypeVar

__all__ = ["core_count", "let_others_go_first", "map_on_cores", "split_evenly"]

Item = TypeVar("Item")
Answer = TypeVar("Answer")


_NICENESS = 10
_can_wait = ContextVar("can wait", default=False)


def let_others_go_first() -> None:
    """From now on in this context, `map_on_cores` takes only the time that other threads leave."""
    _can_wait.set(True)


def _be_nice() -> None:
    """Only on Linux has each thread a priority of its own."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICENESS)


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_on_cores(work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """`work` of each item, in order."""
    items = list(items)
    if len(items) <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(core_count(), initializer=_be_nice if _can_wait.get() else None) as pool:
        return list(pool.map(work, items))


def split_evenly(length: int, smallest: int = 1) -> list[tuple[int, int]]:
    """`range(length)` as one (start, stop) per core, or fewer where a part would be under `smallest`."""
    parts = max(1, min(core_count(), length // smallest))
    return list(pairwise(length * part // parts for part in range(parts + 1)))
