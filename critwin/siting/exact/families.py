"""Families of sets of sites, and what the rules leave of one.

A family has parts, and a part is a few branches of the tree. No site is in two of a family's branches. Its sets are all
those that take a given number of sites from each part.
"""

import numpy as np
from numpy.typing import NDArray

from critwin.siting.exact.tree import MIXED, Tree
from critwin.siting.rules import ROUNDING_ERROR, RuleArrays
from critwin.support.kernels import kernel

__all__ = [
    "MOST_BRANCHES",
    "PART",
    "Family",
    "Part",
    "apply_rules",
    "branches_of",
    "drop",
    "fork",
    "group_of",
    "refine",
]

MOST_BRANCHES = 12  # In a part. More give better bounds, at a cost that they do not repay.
PART = np.dtype([("takes", np.int32), ("length", np.int32), ("branches", np.int32, MOST_BRANCHES)])
"""It gives `takes` sites from its first `length` branches, in the tree's order. Both are 0 if it is unused."""

Part = np.void
Family = NDArray[Part]
"""It has one more part than a set has sites, so that one is always unused."""


@kernel
def branches_of(part: Part) -> NDArray[np.int32]:
    branches: NDArray[np.int32] = part["branches"]
    return branches[: part["length"]]


@kernel
def drop(part: Part, place: int) -> None:
    """Take a branch out. Those after it move up, so drop from the last to the first."""
    part["length"] -= 1
    for later in range(place, part["length"]):
        part["branches"][later] = part["branches"][later + 1]


@kernel
def refine(tree: Tree, part: Part) -> None:
    """Replace the loosest branches by their halves, while there is room. The part's sites stay the same."""
    branches = part["branches"]
    while part["length"] < MOST_BRANCHES:
        loosest, most = -1, -1
        for place in range(part["length"]):
            if tree.size[branches[place]] > 1 and tree.looseness[branches[place]] > most:
                loosest, most = place, tree.looseness[branches[place]]
        if loosest < 0:
            return
        for later in range(part["length"], loosest + 1, -1):
            branches[later] = branches[later - 1]
        halves = tree.halves[branches[loosest]]
        branches[loosest], branches[loosest + 1] = halves[0], halves[1]
        part["length"] += 1


@kernel
def fork(tree: Tree, part: Part, unused: Part) -> None:
    """Cut a part where its branches are joined last, and move the second half to `unused`."""
    branches, cut, last_join = branches_of(part), 0, -1
    for place in range(1, len(branches)):
        join, other = np.intp(branches[place - 1]), np.intp(branches[place])
        while join != other:
            join, other = tree.parent[min(join, other)], max(join, other)
        if join > last_join:
            cut, last_join = place, int(join)
    for place in range(cut, len(branches)):
        unused["branches"][place - cut] = branches[place]
    part["length"], unused["length"] = cut, len(branches) - cut


@kernel
def group_of(tree: Tree, part: Part) -> int:
    """The quota group of all the part's sites, or `MIXED`. A group is one branch of the tree, so the ends tell."""
    branches = branches_of(part)
    first, last = tree.group[branches[0]], tree.group[branches[-1]]
    return int(first if first == last else MIXED)


@kernel
def apply_rules(tree: Tree, rules: RuleArrays, family: Family) -> bool:
    """Drop branches that the floor or the spacing rules out. False if the family is seen to have no allowed set."""
    if rules.least_total > 0:
        _apply_floor(tree, rules.least_total, family)
    if rules.too_close:
        _apply_spacing(tree, rules.too_close, family)
    for part in family:
        offered = 0
        for branch in branches_of(part):
            offered += tree.size[branch]
        if offered < part["takes"]:
            return False
    return _may_meet_quotas(tree, rules, family)


@kernel
def _may_meet_quotas(tree: Tree, rules: RuleArrays, family: Family) -> bool:
    taken, undecided = np.zeros(len(rules.least), np.int64), 0
    for part in family:
        if part["takes"]:
            group = group_of(tree, part)
            if group == MIXED:
                undecided += part["takes"]
            else:
                taken[group] += part["takes"]
    for group in range(len(taken)):
        if taken[group] > rules.most[group]:
            return False
        undecided -= max(rules.least[group] - taken[group], 0)
    return undecided >= 0


@kernel
def _apply_floor(tree: Tree, least_total: float, family: Family) -> None:
    """Drop the branches that miss the floor even if all other sites have their part's highest yield."""
    highest, spare = np.zeros(len(family)), ROUNDING_ERROR - least_total
    for number, part in enumerate(family):
        for branch in branches_of(part):
            highest[number] = max(highest[number], tree.highest_yield[branch])
        spare += part["takes"] * highest[number]
    for number, part in enumerate(family):
        for place in range(part["length"] - 1, -1, -1):
            if highest[number] - tree.highest_yield[part["branches"][place]] > spare:
                drop(part, place)


@kernel
def _apply_spacing(tree: Tree, too_close: float, family: Family) -> None:
    """Drop the branches that leave some part without enough sites clear of them."""
    for number, part in enumerate(family):
        for other_number, other in enumerate(family):
            wanted = other["takes"] - 1 if other_number == number else other["takes"]
            for place in range(part["length"] - 1, -1, -1):
                clear = 0
                for branch in branches_of(other):
                    if clear >= wanted:
                        break
                    if _farthest(tree, part["branches"][place], branch) >= too_close * (1 - ROUNDING_ERROR):
                        clear += tree.size[branch]
                if clear < wanted:
                    drop(part, place)


@kernel
def _farthest(tree: Tree, branch: int, other: int) -> float:
    """No site of one branch has a greater squared distance from a site of the other."""
    low, high, squares = tree.low_corner, tree.high_corner, 0.0
    for axis in range(3):
        reach = max(high[branch, axis] - low[other, axis], high[other, axis] - low[branch, axis])
        squares += reach * reach
    return squares
