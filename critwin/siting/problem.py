"""A request for sites, checked against the data and put in terms of positions and bits."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from critwin.compute.bits import Bits, at_least, count_planes, counts, read_planes, size_of
from critwin.compute.criterion import Criterion
from critwin.compute.gamma import sites_needed
from critwin.compute.masks import WindowMask, window_mask
from critwin.compute.windows import judged_windows
from critwin.dataset import Dataset
from critwin.siting.candidates import CandidateMasks, candidate_masks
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
    def masks(self) -> CandidateMasks:
        return candidate_masks(self.mask, self.constraints.candidates)

    @property
    def bits(self) -> Bits:
        """Candidate by window."""
        return self.masks.bits

    @cached_property
    def unavoidable(self) -> int:
        """Windows critical for every choice, as too few candidates produce in them: a lower bound."""
        rules, judged = self.constraints, self.mask.windows.judged
        required = counts(self.bits, np.flatnonzero(rules.required), len(judged))
        free = read_planes(self.masks.planes)[: len(judged)] - required
        fewest_critical = required + np.maximum(free - (len(rules.candidates) - rules.n), 0)
        return int((judged & (fewest_critical >= self.needed)).sum())

    def critical_windows(self, choice: Choice) -> int:
        """Of a choice of n sites."""
        return size_of(at_least(count_planes(self.bits, choice), self.needed) & self.mask.windows.judged_bits)
