"""Running the branch and bound on all cores, while the calling thread keeps the clock."""

from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import pack
from critwin.siting.exact.bound import Relaxation
from critwin.siting.exact.remainder import Remainder
from critwin.siting.exact.tree import Path, Tree, walk
from critwin.siting.run import Run
from critwin.support.threads import core_count

__all__ = ["Branching", "compile_kernels", "fits_in_memory"]

_MOST_BYTES = 64 * 2**20


def fits_in_memory(remainder: Remainder) -> bool:
    sites, words = len(remainder.sites), len(remainder.windows) // 64 + 1
    path = remainder.left * ((int(remainder.wanted.max()) + 1) * words + sites)
    return 8 * max(sites * words, path) <= _MOST_BYTES


class Branching:
    """Searches from when it is made until it is closed."""

    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        self._run, self._remainder = run, relaxation.remainder
        remainder, rules = relaxation.remainder, run.problem.constraints
        order, hard_words = _hard_first(relaxation)
        self._tree = Tree(
            remainder.packed(run, order),
            hard_words,
            rules.group[remainder.sites],
            remainder.least,
            remainder.most,
            rules.capacity[remainder.sites],
            remainder.least_total,
            rules.points[remainder.sites],
            float(rules.too_close),
            np.array([run.critical_windows - remainder.lost], np.int64),
        )
        wanted = remainder.wanted[order]
        short = np.array([pack(wanted > level) for level in range(wanted.max())])
        first = Path.at_root(self._tree, short, remainder.left)
        threads = max(1, min(core_count(), 4 * _MOST_BYTES // (first.short.nbytes + first.options.nbytes)))
        self._paths = [first, *(Path.at_root(self._tree, short, remainder.left) for _ in range(threads - 1))]
        self._pool = ThreadPoolExecutor(threads)
        self._walks = [
            self._pool.submit(walk, self._tree, path, thread, threads) for thread, path in enumerate(self._paths)
        ]

    def poll(self, seconds: float) -> bool:
        """Wait for at most `seconds`, and hand the run what was found. Whether the search goes on."""
        done, going = wait(self._walks, seconds)
        for finished in done:
            finished.result()  # A thread that failed has proven nothing.
        self._collect()
        if not going:
            self._run.prove(self._run.critical_windows)
        return bool(going)

    def close(self) -> None:
        self._tree.cutoff[0] = 0  # No set loses fewer, so every thread backs out at once.
        self._pool.shutdown()

    def _collect(self) -> None:
        for path in self._paths:
            # A set that is read while being written does no harm: the run checks and scores what it is offered.
            self._run.offer(self._remainder.completed(self._remainder.sites[path.found]))
        self._tree.cutoff[0] = self._run.critical_windows - self._remainder.lost


def _hard_first(relaxation: Relaxation) -> tuple[NDArray[np.intp], int]:
    """An order of the windows, and how many words at its start hold the hard ones.

    Each window is hard as often as its Lagrangian weight says. Counting hard windows alone then gives nearly the
    Lagrangian bound, at every node and for a fraction of the work. That holds where one producing site is enough.
    """
    remainder = relaxation.remainder
    if remainder.wanted.max() > 1:
        return np.arange(len(remainder.windows)), 0
    hard = np.diff(np.cumsum(relaxation.hardness, dtype=float).round(), prepend=0) > 0
    return np.lexsort((-remainder.critical_sites, ~hard)), -(-int(hard.sum()) // 64)


def compile_kernels() -> None:
    bits, zero = np.zeros((1, 1), np.uint64), np.zeros(1, np.int64)
    tree = Tree(bits, 0, zero, zero, zero, np.zeros(1), 0.0, np.zeros((1, 3)), 0.0, zero)
    walk(tree, Path.at_root(tree, bits, 1), 0, 1)
