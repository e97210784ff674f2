"""Branch and bound over families of sets, the lowest bound first, so that the proof's bound rises all the time.

Every allowed set that beats the run's best is in a family that waits in the frontier or is being split. Only the run
says what the best count is: a kernel can point to a set, but cannot lower that count.
"""

from collections import defaultdict, deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from critwin.siting.exact.families import MOST_BRANCHES, PART
from critwin.siting.exact.remainder import Remainder, check_clock
from critwin.siting.exact.splitting import Ground, counter_for, split_families
from critwin.siting.exact.tree import tree_of
from critwin.siting.rules import Choice, RuleArrays
from critwin.siting.run import Run
from critwin.support.threads import core_count

__all__ = ["Branching", "compile_branching", "fits_in_memory"]

_SAMPLED_WINDOWS = 2048  # For the tree. More do not make a better one.
_BATCH_WORDS, _MOST_IN_BATCH = 2 * 10**7, 256
_MOST_LEFT, _TREE_BYTES = 100, 10**9  # One split takes time and memory as the square of the sites left.
_FRONTIER_BYTES, _BYTES_PER_OBJECT = 128 * 2**20, 50


class _Outcome(NamedTuple):
    """Of splitting some families."""

    children: list[bytes]
    bounds: list[int]
    better: list[Choice]
    """Sets that may beat the run's best, by position among the remainder's sites."""


class _Frontier:
    """The families that wait to be split, packed, by their bounds."""

    def __init__(self, root: bytes) -> None:
        self._waiting: defaultdict[int, list[bytes]] = defaultdict(list, {0: [root]})
        self._room = _FRONTIER_BYTES // (len(root) + _BYTES_PER_OBJECT)
        self.size = 1

    def add(self, families: list[bytes], bounds: list[int]) -> None:
        for family, bound in zip(families, bounds, strict=True):
            self._waiting[bound].append(family)
        self.size += len(families)

    def least_bound(self, cutoff: int) -> int:
        return min(self._waiting, default=cutoff)

    def take(self, count: int, cutoff: int) -> tuple[list[bytes], list[int]]:
        """The lowest; or, when memory is full, the highest, which are soonest done with. Drops those at `cutoff`."""
        families: list[bytes] = []
        bounds: list[int] = []
        for bound in sorted(self._waiting, reverse=self.size > self._room):
            waiting = self._waiting[bound]
            while waiting and len(families) < count:
                family = waiting.pop()
                self.size -= 1
                if bound < cutoff:
                    families.append(family)
                    bounds.append(bound)
            if waiting:
                break
            del self._waiting[bound]
        return families, bounds


class _Splitter:
    """Splits packed families, on any thread."""

    def __init__(self, ground: Ground, left: int) -> None:
        self._ground, self._parts = ground, left + 1
        words = self._parts * (MOST_BRANCHES * ground.counter.shape[1] + self._parts * PART.itemsize)
        self.batch_size = int(np.clip(_BATCH_WORDS // words, 1, _MOST_IN_BATCH))

    def root(self) -> bytes:
        """The family of all sets."""
        family = np.zeros(self._parts, PART)
        family[0] = self._parts - 1, 1, len(self._ground.tree.size) - 1
        return family.tobytes()

    def split(self, families: list[bytes], bounds: list[int], cutoff: int) -> _Outcome:
        parents = np.frombuffer(bytearray().join(families), PART).reshape(-1, self._parts)
        children = np.empty((*parents.shape, self._parts), PART)
        own, better = np.full(parents.shape, cutoff), np.zeros(len(parents), bool)
        split_families(self._ground, parents, cutoff, children, own, better)
        kept = own < cutoff
        return _Outcome(
            children.view(f"V{self._parts * PART.itemsize}")[kept].ravel().tolist(),
            np.maximum(own, np.c_[bounds])[kept].tolist(),
            [parts["branches"][parts["takes"] > 0, 0] for parts in parents[better]],
        )


def _ground_of(run: Run, remainder: Remainder) -> Ground:
    every = -(-len(remainder.windows) // _SAMPLED_WINDOWS)
    samples = remainder.packed(run, remainder.windows[::every])
    tree = tree_of(remainder.packed(run, remainder.windows), samples, remainder.rules, lambda: check_clock(run))
    return Ground(tree, counter_for(remainder.tolerated, remainder.left), remainder.rules)


def fits_in_memory(remainder: Remainder) -> bool:
    """The tree has a mask for each site and each fork, and is built from a copy of the former."""
    return remainder.left <= _MOST_LEFT and 3 * 8 * remainder.words <= _TREE_BYTES


class Branching:
    """Splits families on all cores, for as long as it is polled."""

    def __init__(self, run: Run, remainder: Remainder) -> None:
        self._run, self._remainder = run, remainder
        self._splitter = _Splitter(_ground_of(run, remainder), remainder.left)
        self._frontier, self._threads = _Frontier(self._splitter.root()), core_count()
        self._under_way: deque[tuple[int, Future[_Outcome]]] = deque()
        """Batches, oldest first, each with its lowest bound."""
        self._pool = ThreadPoolExecutor(self._threads)

    def poll(self) -> None:
        """Keep the threads supplied, and hand the run what the oldest batch has found and proven."""
        run, remainder, frontier = self._run, self._remainder, self._frontier
        check_clock(run)
        cutoff = run.critical_windows - remainder.lost
        while frontier.size and len(self._under_way) < 2 * self._threads:
            families, bounds = frontier.take(min(self._splitter.batch_size, 1 + frontier.size // self._threads), cutoff)
            if families:
                self._under_way.append((min(bounds), self._pool.submit(self._splitter.split, families, bounds, cutoff)))
        if self._under_way:
            outcome = self._under_way.popleft()[1].result()
            frontier.add(outcome.children, outcome.bounds)
            for chosen in outcome.better:
                run.offer(remainder.completed(remainder.sites[chosen]))
        least_open = min([frontier.least_bound(cutoff), *(least for least, _ in self._under_way)])
        run.prove(min(remainder.lost + least_open, run.critical_windows))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def compile_branching() -> None:
    masks, rules = np.zeros((2, 1), np.uint64), RuleArrays.blank(2)
    _Splitter(Ground(tree_of(masks, masks, rules), masks, rules), 1).split([], [], 0)
