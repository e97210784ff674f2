"""A request for sites, checked against the data and put in terms of positions and bits."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, counts
from critwin.compute.criterion import Criterion
from critwin.compute.gamma import sites_needed
from critwin.compute.masks import WindowMask, window_mask
from critwin.compute.windows import judged_windows
from critwin.dataset import Dataset
from critwin.siting.request import Request
from critwin.siting.rules import Choice, Constraints, constraints_for

__all__ = ["Problem"]


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose sites within the constraints so that few windows are critical at `needed` or more of them."""

    data: Dataset
    mask: WindowMask
    beta: Fraction
    constraints: Constraints
    baselines: dict[str, Choice] = field(default_factory=dict, init=False)
    """By method, once found: other methods start from them, and are shown beside them."""

    @classmethod
    def of(cls, data: Dataset, criterion: Criterion, beta: Fraction, request: Request) -> "Problem":
        windows = judged_windows(data, criterion.delta, demand=criterion.demand)
        constraints = constraints_for(data, request)
        return cls(data, window_mask(data, criterion, windows), beta, constraints)

    @property
    def needed(self) -> int:
        return sites_needed(self.beta, self.constraints.n)

    @cached_property
    def bits(self) -> Bits:
        """Candidate by window."""
        candidates = self.constraints.candidates
        unbroken = candidates[-1] - candidates[0] + 1 == len(candidates)
        bits = self.mask.bits[candidates[0] : candidates[-1] + 1] if unbroken else self.mask.bits[candidates]
        bits.flags.writeable = False  # Copy or view, so that the kernels are compiled for one type only.
        return bits

    @cached_property
    def unavoidable(self) -> int:
        """Windows critical for every choice, as too few candidates produce in them: a lower bound."""
        rules = self.constraints
        required, free = np.flatnonzero(rules.required), np.flatnonzero(~rules.required)
        left_over = len(rules.candidates) - rules.n
        fewest_critical = self._critical_sites(required) + np.maximum(self._critical_sites(free) - left_over, 0)
        return int((fewest_critical >= self.needed).sum())

    def critical_windows(self, choice: Choice) -> int:
        return int((self._critical_sites(choice) >= self.needed).sum())

    def _critical_sites(self, choice: Choice) -> NDArray[np.int32]:
        judged = self.mask.windows.judged
        return counts(self.bits, choice, len(judged))[judged]
