"""A request for sites, checked against the data and put in terms of positions and bits."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, counts
from critwin.compute.criterion import Criterion
from critwin.compute.gamma import sites_needed
from critwin.compute.masks import WindowMask, window_mask
from critwin.dataset import Dataset
from critwin.siting.constraints import Constraints, constraints_for
from critwin.siting.request import Request

__all__ = ["Choice", "Problem"]

Choice = NDArray[np.intp]
"""Chosen candidates, by their position among the candidates."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose sites within the constraints so that few windows are critical at `needed` or more of them."""

    data: Dataset
    mask: WindowMask
    beta: Fraction
    constraints: Constraints

    @classmethod
    def of(cls, data: Dataset, criterion: Criterion, beta: Fraction, request: Request) -> "Problem":
        constraints = constraints_for(data, request)
        return cls(data, window_mask(data, criterion), beta, constraints)

    @property
    def needed(self) -> int:
        return sites_needed(self.beta, self.constraints.n)

    @cached_property
    def bits(self) -> Bits:
        """Candidate by window."""
        return self.mask.bits[self.constraints.candidates]

    @cached_property
    def unavoidable(self) -> int:
        """Windows critical for every choice, as too few candidates produce in them: a lower bound."""
        n_candidates = len(self.constraints.candidates)
        fewest_critical = self._critical_sites(np.arange(n_candidates)) - (n_candidates - self.constraints.n)
        return int((np.maximum(fewest_critical, 0) >= self.needed).sum())

    def critical_windows(self, choice: Choice) -> int:
        return int((self._critical_sites(choice) >= self.needed).sum())

    def _critical_sites(self, choice: Choice) -> NDArray[np.int32]:
        judged = self.mask.windows.judged
        return counts(self.bits, choice, len(judged))[judged]
