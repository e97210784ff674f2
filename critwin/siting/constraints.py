"""Which sets of sites are allowed, in the arrays that the methods work on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.siting.request import Request

__all__ = ["Choice", "Constraints"]

Choice = NDArray[np.intp]
"""Chosen candidates, by their position among the candidates."""

_ROUNDING = 1e-9  # So that a set whose mean equals the floor meets it, in whatever order it is summed.


@dataclass(frozen=True, eq=False)
class Constraints:
    """A choice is `n` candidates. Sites that are ruled out, or too close to a required one, are no candidates."""

    request: Request
    n: int
    candidates: NDArray[np.intp]
    """Site positions in the data set, increasing."""
    capacity: NDArray[np.float64]
    """Each candidate's mean capacity factor."""
    required: NDArray[np.bool_]
    group: NDArray[np.intp]
    """Each candidate's group: one per region with a quota, and a last for all the others."""
    least: NDArray[np.intp]
    """By group. Never under the group's required candidates."""
    most: NDArray[np.intp]
    """By group. Never over the group's size."""
    points: NDArray[np.float64]
    """Candidate by x, y, z on the unit sphere."""
    too_close: float
    """Two candidates clash if the squared distance between their points is under this; 0 without a spacing."""

    @property
    def least_total(self) -> float:
        """The least sum of the chosen candidates' `capacity`."""
        return self.n * float(self.request.floor or 0) - _ROUNDING

    def clashes(self, candidate: int, others: Choice) -> NDArray[np.bool_]:
        """Whether each of `others` is too close to `candidate`, which never clashes with itself."""
        distances = ((self.points[others] - self.points[candidate]) ** 2).sum(axis=1)
        return (distances < self.too_close) & (others != candidate)

    def allows(self, choice: Choice) -> bool:
        taken = np.bincount(self.group[choice], minlength=len(self.least))
        return bool(
            len(np.unique(choice)) == len(choice) == self.n
            and self.required[choice].sum() == self.required.sum()
            and ((self.least <= taken) & (taken <= self.most)).all()
            and self.capacity[choice].sum() >= self.least_total
            and not (self.too_close and any(self.clashes(candidate, choice).any() for candidate in choice))
        )
