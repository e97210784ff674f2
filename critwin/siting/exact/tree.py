"""A binary tree over sites, in which those that are critical at the same times stand together."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, popcount
from critwin.siting.rules import RuleArrays
from critwin.support.kernels import kernel
from critwin.support.spare_memory import recycled

__all__ = ["MIXED", "Tree", "tree_of"]

MIXED = -1
_MOST_AT_ONCE = 2000  # Ward's method takes the distance of every pair.
_BETWEEN_CHECKS = 1000  # Branches.

Forks = list[tuple[int, int]]


class Tree(NamedTuple):
    """All by branch. The first branches are the single sites; any other comes after its two halves."""

    halves: NDArray[np.intp]
    """A single site has none."""
    parent: NDArray[np.intp]
    size: NDArray[np.intp]
    certain: Bits
    """The windows in which all its sites are critical."""
    looseness: NDArray[np.int64]
    """In how many other windows its best site is."""
    group: NDArray[np.intp]
    """Its sites' quota group, or `MIXED`."""
    highest_yield: NDArray[np.float64]
    low_corner: NDArray[np.float64]
    """Of the box around its sites' points, as is the next."""
    high_corner: NDArray[np.float64]


def tree_of(critical: Bits, samples: Bits, rules: RuleArrays, check: Callable[[], None] = lambda: None) -> Tree:
    """From the sites' masks, which are compared in a sample of the windows. Quota groups are joined last.

    `check` is called often, and may raise.
    """
    n_sites, forks = len(critical), Forks()
    root, *others = (_cluster(samples, np.flatnonzero(rules.group == each), forks) for each in np.unique(rules.group))
    for other in others:
        forks.append((root, other))
        root = n_sites + len(forks) - 1

    def upwards(of_sites: NDArray[Any], combine: np.ufunc) -> NDArray[Any]:
        values = recycled((n_sites + len(forks), *of_sites.shape[1:]), of_sites.dtype.type)
        for first in range(0, n_sites, _BETWEEN_CHECKS):
            check()
            values[:n_sites][first : first + _BETWEEN_CHECKS] = of_sites[first : first + _BETWEEN_CHECKS]
        for branch, (first, second) in enumerate(forks, n_sites):
            if branch % _BETWEEN_CHECKS == 0:
                check()
            values[branch] = combine(values[first], values[second])
        return values

    halves, parent = np.array([(0, 0)] * n_sites + forks, np.intp), np.full(root + 1, root)
    parent[halves[n_sites:]] = np.arange(n_sites, root + 1)[:, None]
    certain = upwards(critical, np.bitwise_and)
    windows = np.bitwise_count(certain).sum(axis=1, dtype=np.int64)
    first_group, last_group = upwards(rules.group, np.minimum), upwards(rules.group, np.maximum)
    return Tree(
        halves,
        parent,
        upwards(np.ones(n_sites, np.intp), np.add),
        certain,
        upwards(windows[:n_sites], np.minimum) - windows,
        np.where(first_group == last_group, first_group, MIXED),
        upwards(rules.yields, np.maximum),
        upwards(rules.points, np.minimum),
        upwards(rules.points, np.maximum),
    )


def _cluster(samples: Bits, sites: NDArray[np.intp], forks: Forks) -> int:
    """Add to `forks` a tree over these sites, and return its root.

    Of many sites only some are clustered, and each of those stands for a tree of the sites that are nearest to it.
    """
    if len(sites) <= _MOST_AT_ONCE:
        return _join_by_ward(samples, sites, sites.tolist(), forks)
    seeds = np.linspace(0, len(sites) - 1, _MOST_AT_ONCE // 2, dtype=np.intp)
    nearest = _distances(samples[sites], samples[sites[seeds]]).argmin(axis=1)
    nearest[seeds] = np.arange(len(seeds))  # Also among equal sites, so that every tree below is smaller than this.
    roots = [_cluster(samples, sites[nearest == number], forks) for number in range(len(seeds))]
    return _join_by_ward(samples, sites[seeds], roots, forks)


def _join_by_ward(samples: Bits, sites: NDArray[np.intp], branches: list[int], forks: Forks) -> int:
    """Join the branches that `sites` stand for. Masks' Euclidean distance is the root of their differing windows."""
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import squareform

    if len(sites) > 1:
        differing = squareform(_distances(samples[sites], samples[sites]), checks=False)
        for first, second in linkage(np.sqrt(differing), "ward")[:, :2].astype(int).tolist():
            forks.append((branches[first], branches[second]))
            branches.append(len(samples) + len(forks) - 1)
    return branches[-1]


@kernel
def _distances(masks: Bits, others: Bits) -> NDArray[np.int32]:
    """For each of `masks` by each of `others`, the windows in which they differ."""
    distances = np.empty((len(masks), len(others)), np.int32)
    for row in range(len(masks)):
        for column in range(len(others)):
            differing = 0
            for word in range(masks.shape[1]):
                differing += popcount(masks[row, word] ^ others[column, word])
            distances[row, column] = differing
    return distances
