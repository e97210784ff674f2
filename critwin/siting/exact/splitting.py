"""Splitting a family of sets along the tree, and a lower bound on the windows that each piece loses.

Neighbouring sites are nearly the same, so in most windows all sites of a part are critical, or none is.

1. Count each part as critical only where all its sites are. The windows that this loses, every set loses.
2. Other windows are then on the brink: one more critical site loses them. Give each of these to one part, so that none
   is counted twice. A branch's cost is the number of its part's windows in which all its sites are critical.
3. Of the k sites that a part gives, one costs at least as much as its kth cheapest. These costs add to the bound.
4. A branch whose own cost would take the bound to the best count known is dropped, which makes its part more alike.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, add_row, equal_to, pack, popcount, size_of
from critwin.siting.exact.families import (
    MOST_BRANCHES,
    Family,
    Part,
    apply_rules,
    branches_of,
    drop,
    fork,
    group_of,
    refine,
)
from critwin.siting.exact.tree import MIXED, Tree
from critwin.siting.rules import RuleArrays
from critwin.support.kernels import kernel

__all__ = ["Ground", "counter_for", "split_families"]


class Ground(NamedTuple):
    """What all families share."""

    tree: Tree
    counter: Bits
    """Bit-sliced, by window. It carries into its last plane with the critical site that loses the window."""
    rules: RuleArrays


class _Outlines(NamedTuple):
    """Part by window."""

    certain: Bits
    """All of the part's sites are critical."""
    possible: Bits
    """All of those in some branch are."""


def counter_for(tolerated: NDArray[np.int32], left: int) -> Bits:
    """`Ground.counter`, for windows that tolerate from 0 to `left` - 1 critical sites."""
    digits = left.bit_length()
    start = 2**digits - 1 - tolerated
    return np.array([pack(start >> digit & 1 == 1) for digit in range(digits + 1)])


@kernel
def split_families(
    ground: Ground, parents: Family, cutoff: int, children: Family, bounds: NDArray[np.int64], better: NDArray[np.bool_]
) -> None:
    """Fill `children` and their `bounds`, which are parent by child. A bound that is left alone marks no child.

    A parent that is a single set has no children, and is marked in `better` if it loses fewer windows than `cutoff`.
    """
    shape = parents.shape[1], ground.counter.shape[1]
    outlines = _Outlines(np.empty(shape, np.uint64), np.empty(shape, np.uint64))
    for number in range(len(parents)):
        parent = parents[number]
        if apply_rules(ground.tree, ground.rules, parent):
            for place in range(len(parent)):
                if parent[place]["takes"]:
                    _outline(ground.tree, parent, place, outlines)
            lost = _counted(ground.counter, parent, outlines.certain)[-1]
            loosest = _loosest_part(ground, parent, outlines, lost)
            if loosest < 0:
                better[number] = size_of(lost) < cutoff
            else:
                _split(ground, parent, loosest, outlines, cutoff, children[number], bounds[number])


@kernel
def _split(
    ground: Ground,
    parent: Family,
    first: int,
    outlines: _Outlines,
    cutoff: int,
    children: Family,
    bounds: NDArray[np.int64],
) -> None:
    """Halve the part `first`. There is a child for each way in which the halves can share its sites."""
    tree, shared, second = ground.tree, parent[first]["takes"], first
    while parent[second]["takes"]:
        second = (second + 1) % len(parent)
    fork(tree, parent[first], parent[second])
    _outline(tree, parent, first, outlines)
    _outline(tree, parent, second, outlines)
    parent[first]["takes"] = 0
    without_halves = _counted(ground.counter, parent, outlines.certain)
    for share in range(shared + 1):
        child, counted = children[share], without_halves.copy()
        for place in range(len(parent)):
            child[place] = parent[place]
        for half, takes in ((first, share), (second, shared - share)):
            child[half]["takes"] = takes
            if takes == 0:
                child[half]["length"] = 0
            for _ in range(takes):
                add_row(counted, outlines.certain[half])
        if apply_rules(tree, ground.rules, child):
            bounds[share] = _bound(tree, child, outlines, counted, cutoff)


@kernel
def _outline(tree: Tree, family: Family, place: int, outlines: _Outlines) -> None:
    refine(tree, family[place])
    certain, possible = outlines.certain[place], outlines.possible[place]
    certain[:], possible[:] = ~np.uint64(0), np.uint64(0)
    for branch in branches_of(family[place]):
        row = tree.certain[branch]
        for word in range(len(row)):
            certain[word] &= row[word]
            possible[word] |= row[word]


@kernel
def _counted(counter: Bits, family: Family, masks: Bits) -> Bits:
    """The counter after each part's mask is added as often as the part gives a site."""
    counted = counter.copy()
    for place, part in enumerate(family):
        for _ in range(part["takes"]):
            add_row(counted, masks[place])
    return counted


@kernel
def _loosest_part(ground: Ground, family: Family, outlines: _Outlines, lost: Bits) -> int:
    """The place of the part whose branches disagree on most windows that are still open; -1 if each is a single site.

    A part that spans quota groups comes first, as the quotas say little until there is none.
    """
    at_risk = _counted(ground.counter, family, outlines.possible)[-1]
    loosest, most = -1, -1.0
    for place, part in enumerate(family):
        if part["length"] > 1:
            if group_of(ground.tree, part) == MIXED:
                return place
            certain, possible, disputed = outlines.certain[place], outlines.possible[place], 0
            for word in range(len(lost)):
                disputed += popcount(at_risk[word] & ~lost[word] & possible[word] & ~certain[word])
            looseness = disputed * np.sqrt(part["takes"])
            if looseness > most:
                loosest, most = place, looseness
    return loosest


@kernel
def _bound(tree: Tree, family: Family, outlines: _Outlines, counted: Bits, cutoff: int) -> int:
    """Steps 1 to 4 of the module's docstring. It may stop early, once it has reached `cutoff`."""
    bound, brink = size_of(counted[-1]), equal_to(counted, 2 ** (len(counted) - 1) - 1)
    own = np.empty(len(brink), np.uint64)
    surcharges = np.zeros((len(family), MOST_BRANCHES), np.int64)
    for place, part in enumerate(family):
        if bound >= cutoff:
            return bound
        if part["length"] > 1:
            certain, possible = outlines.certain[place], outlines.possible[place]
            for word in range(len(own)):
                own[word] = brink[word] & possible[word] & ~certain[word]
                brink[word] &= ~own[word]
            bound += _price(tree, part, own, surcharges[place])
    for place, part in enumerate(family):
        for at in range(part["length"] - 1, -1, -1):
            if bound + surcharges[place, at] >= cutoff:
                drop(part, at)
    return bound


@kernel
def _price(tree: Tree, part: Part, own: Bits, surcharges: NDArray[np.int64]) -> int:
    """The cost of the part's `takes`-th cheapest site. Fills in by how much each branch costs more than that."""
    branches, costs = branches_of(part), surcharges
    for at, branch in enumerate(branches):
        row, cost = tree.certain[branch], 0
        for word in range(len(own)):
            cost += popcount(row[word] & own[word])
        costs[at] = cost
    price = 64 * len(own)
    for at in range(len(branches)):
        as_cheap = 0
        for other, branch in enumerate(branches):
            if costs[other] <= costs[at]:
                as_cheap += tree.size[branch]
        if as_cheap >= part["takes"]:
            price = min(price, costs[at])
    for at in range(len(branches)):
        surcharges[at] = costs[at] - price
    return price
