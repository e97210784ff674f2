"""Branch and bound: a depth-first walk over sets of sites, on their bit masks.

A node has chosen some sites and lists the options for the next. Each branch takes one option and keeps only the later
ones, so every set is met once. `short[t]` holds the windows that still want more than t producing sites.
"""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from critwin.compute.bits import Bits, pack, popcount
from critwin.siting.exact.bound import Relaxation
from critwin.siting.exact.remainder import Remainder
from critwin.siting.rules import RuleArrays, clash
from critwin.siting.run import Run
from critwin.support.threads import core_count

__all__ = ["Branching", "compile_branching", "fits_in_memory"]

Integers = NDArray[np.int64]

# An option is one integer, its loss above its site, so that options sort by loss and then by site.
_SITE_BITS = 24
_SITE = 2**_SITE_BITS - 1
_HARD_ONLY_FROM = 3  # With this many sites left to choose, the bound on all windows is too weak to repay its cost.
# The number of options, the next to try, the windows lost for good, and the windows that the losses are counted on.
_COUNT, _NEXT, _LOST, _AT_STAKE = range(4)

_MOST_BYTES = 64 * 2**20


class _Tree(NamedTuple):
    """What all threads share."""

    critical: Bits
    """Site by window, the hard windows first."""
    hard_words: int
    rules: RuleArrays
    cutoff: Integers
    """One number, which the caller may lower at any time: only sets that lose fewer windows are of interest."""


class _Path(NamedTuple):
    """One thread's place in the tree. The first four are by depth."""

    short: Bits
    options: Integers
    chosen: Integers
    marks: Integers
    """By `_COUNT` and the names beside it."""
    taken: Integers
    """By group."""
    scratch: Bits
    found: Integers
    """The best set that this thread has met."""

    @classmethod
    def at_root(cls, tree: _Tree, short: Bits, left: int) -> "_Path":
        path = cls(
            np.zeros((left, len(short) + 1, short.shape[1]), np.uint64),
            np.zeros((left, len(tree.critical)), np.int64),
            np.zeros(left, np.int64),
            np.zeros((left, 4), np.int64),
            np.zeros(len(tree.rules.least), np.int64),
            np.zeros(short.shape[1], np.uint64),
            np.zeros(left, np.int64),
        )
        path.short[0, :-1], path.options[0] = short, np.arange(len(tree.critical))
        path.marks[0, _COUNT] = len(tree.critical)
        return path


@njit(nogil=True, cache=True)
def _walk(tree: _Tree, path: _Path, thread: int, threads: int) -> None:
    """Search this thread's share of the tree. Threads split it by the first two sites chosen."""
    options, chosen, marks, taken = path.options, path.chosen, path.marks, path.taken
    size, best, arrived = len(chosen), tree.cutoff[0], True
    depth = int(np.int64(0))  # A literal 0 would have each kernel below compiled twice.
    while depth >= 0:
        best, left = min(best, tree.cutoff[0]), size - depth
        if arrived:
            _keep_allowed(tree.rules, path, depth)
            _keep_promising(tree, path, depth, best)
            arrived = False
        first = marks[depth, _NEXT]
        bound = best
        if first + left <= marks[depth, _COUNT]:
            # The next options have the least losses, and at best no two of them rescue the same window.
            unrescued = -(left - 1) * marks[depth, _AT_STAKE]
            for place in range(first, first + left):
                unrescued += options[depth, place] >> _SITE_BITS
            bound = marks[depth, _LOST] + max(unrescued, 0)
        if bound >= best:
            depth -= 1
            if depth >= 0:
                taken[tree.rules.group[chosen[depth]]] -= 1
            continue
        marks[depth, _NEXT] += 1
        chosen[depth] = options[depth, first] & _SITE
        if left == 1:
            best = bound
            for place in range(size):
                path.found[place] = chosen[place]
        elif depth != 1 or (chosen[0] + chosen[1]) % threads == thread:
            taken[tree.rules.group[chosen[depth]]] += 1
            _descend(tree.critical, path, depth)
            depth, arrived = depth + 1, True


@njit(nogil=True, cache=True)
def _descend(critical: Bits, path: _Path, depth: int) -> None:
    """Set up the child of the site just chosen."""
    short, options, marks = path.short, path.options, path.marks
    row = critical[path.chosen[depth]]
    for level in range(min(short.shape[1] - 1, len(path.chosen) - depth)):
        shorter, same, child = short[depth, level + 1], short[depth, level], short[depth + 1, level]
        for word in range(len(row)):
            child[word] = shorter[word] | (same[word] & row[word])
    first = marks[depth, _NEXT]
    marks[depth + 1, _COUNT], marks[depth + 1, _NEXT] = marks[depth, _COUNT] - first, 0
    for place in range(marks[depth + 1, _COUNT]):
        options[depth + 1, place] = options[depth, first + place]


@njit(nogil=True, cache=True)
def _keep_allowed(rules: RuleArrays, path: _Path, depth: int) -> None:
    """Drop the options that a quota, the spacing or the floor rules out."""
    options, yields, points = path.options[depth], rules.yields, rules.points
    left, count = len(path.chosen) - depth, path.marks[depth, _COUNT]
    owed, total, richest = 0, 0.0, 0.0
    for group in range(len(path.taken)):
        owed += max(rules.least[group] - path.taken[group], 0)
    for place in range(depth):
        total += yields[path.chosen[place]]
    for place in range(count):
        richest = max(richest, yields[options[place] & _SITE])
    least_yield = rules.least_total - total - (left - 1) * richest
    quota, kept = rules.least if owed == left else rules.most, 0
    for place in range(count):
        site = options[place] & _SITE
        allowed = path.taken[rules.group[site]] < quota[rules.group[site]] and yields[site] >= least_yield
        if allowed and depth and rules.too_close:
            allowed = not clash(points, rules.too_close, site, path.chosen[depth - 1])
        if allowed:
            options[kept] = site
            kept += 1
    path.marks[depth, _COUNT] = kept


@njit(nogil=True, cache=True)
def _keep_promising(tree: _Tree, path: _Path, depth: int, best: int) -> None:
    """Drop the options that cannot lead to fewer than `best` lost windows, and sort the others by loss."""
    short, options, marks = path.short[depth], path.options[depth], path.marks[depth]
    left, levels, words = len(path.chosen) - depth, len(short) - 1, short.shape[1]
    lost = 0
    if left < levels:
        for word in range(words):
            lost += popcount(short[left, word])
    marks[_LOST] = lost
    # Each test is on the windows that want exactly `wanted` more sites, among the first `end` words.
    for test in range(3):
        wanted, end, sharing = 1, words, left
        if test == 0:  # Windows that want all the sites left are lost with any one that is critical.
            wanted, sharing, applies = left, 1, 1 < left <= levels
        elif test == 1:
            end, applies = tree.hard_words, tree.hard_words > 0
        else:
            applies = left < _HARD_ONLY_FROM or tree.hard_words == 0
        if applies and marks[_COUNT] >= left:
            at_stake, stake = 0, path.scratch
            for word in range(end):
                stake[word] = short[wanted - 1, word] & ~short[wanted, word]
                at_stake += popcount(stake[word])
            marks[_AT_STAKE] = at_stake
            spare = best - lost + (sharing - 1) * at_stake
            marks[_COUNT] = _sift(tree.critical, stake[:end], options[: marks[_COUNT]], sharing, spare)


@njit(nogil=True, cache=True)
def _sift(critical: Bits, stake: Bits, options: Integers, sharing: int, spare: int) -> int:
    """Move to the front, sorted, the options that are among some `sharing` whose losses sum to under `spare`."""
    least_loss = 64 * len(stake)
    for place in range(len(options)):
        site, loss = options[place] & _SITE, 0
        for word in range(len(stake)):
            loss += popcount(critical[site, word] & stake[word])
        options[place], least_loss = loss << _SITE_BITS | site, min(least_loss, loss)
    kept = 0
    for place in range(len(options)):  # A rough test first, which leaves less to sort.
        if (options[place] >> _SITE_BITS) + (sharing - 1) * least_loss < spare:
            options[kept] = options[place]
            kept += 1
    gap = kept
    while gap > 1:  # Shell sort: numba's own sort takes seconds to compile.
        gap = gap // 3 + 1
        for place in range(gap, kept):
            option, hole = options[place], place
            while hole >= gap and options[hole - gap] > option:
                options[hole] = options[hole - gap]
                hole -= gap
            options[hole] = option
    for place in range(min(sharing - 1, kept)):
        spare -= options[place] >> _SITE_BITS
    while kept and options[kept - 1] >> _SITE_BITS >= spare:
        kept -= 1
    return kept


def fits_in_memory(remainder: Remainder) -> bool:
    sites, words = len(remainder.sites), len(remainder.windows) // 64 + 1
    path = remainder.left * ((int(remainder.wanted.max()) + 1) * words + sites)
    return 8 * max(sites * words, path) <= _MOST_BYTES


class Branching:
    """Searches on all cores from when it is made until it is closed, while the calling thread keeps the clock."""

    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        self._run, self._remainder = run, relaxation.remainder
        remainder = relaxation.remainder
        order, hard_words = _hard_first(relaxation)
        cutoff = np.array([run.critical_windows - remainder.lost], np.int64)
        self._tree = _Tree(remainder.packed(run, order), hard_words, remainder.rules, cutoff)
        wanted = remainder.wanted[order]
        short = np.array([pack(wanted > level) for level in range(wanted.max())])
        first = _Path.at_root(self._tree, short, remainder.left)
        threads = max(1, min(core_count(), 4 * _MOST_BYTES // (first.short.nbytes + first.options.nbytes)))
        self._paths = [first, *(_Path.at_root(self._tree, short, remainder.left) for _ in range(threads - 1))]
        self._pool = ThreadPoolExecutor(threads)
        self._walks = [
            self._pool.submit(_walk, self._tree, path, thread, threads) for thread, path in enumerate(self._paths)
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


def compile_branching() -> None:
    bits, zero = np.zeros((1, 1), np.uint64), np.zeros(1, np.int64)
    tree = _Tree(bits, 0, RuleArrays(zero, zero, zero, np.zeros(1), 0.0, np.zeros((1, 3)), 0.0), zero)
    _walk(tree, _Path.at_root(tree, bits, 1), 0, 1)
