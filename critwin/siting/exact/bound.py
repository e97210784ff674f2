"""A Lagrangian lower bound, and the sites that it rules out.

Give each window a weight from 0 to 1 / (its worst excess). Weight times excess is then at most 1 where the window is
critical, and at most 0 where it is not, so its sum over the windows is at most any choice's count. That sum is a
constant plus one cost per chosen site, so the cheapest sites minimise it. A floor enters as a reward for yield; the
spacing is left out. The weights are tuned by the volume algorithm, a subgradient method, and rounded to whole units,
so that the bound itself is exact integer arithmetic.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.compute.bits import Bits, popcount
from critwin.siting.exact.remainder import Remainder, in_blocks
from critwin.siting.highest_yield import first_within_quotas
from critwin.siting.rules import Choice
from critwin.siting.run import Run
from critwin.support.kernels import fast_math_kernel, kernel

__all__ = ["Relaxation", "compile_bound", "relax"]

_DIGITS = 4
_UNITS = 2**_DIGITS - 1  # The largest weight.
_FIRST_STEP, _LAST_STEP, _LONGEST_STEP = 0.3, 0.003, 2.0  # As shares of the step that would close the gap.
_GROWTH, _DECAY = 1.2, 0.6
_PATIENCE = 6  # Rounds without a better bound before the step shrinks.
_NEWEST_SHARE = 0.1  # Of the latest subgradient in the direction of the next step.
_MOST_ROUNDS = 1000
_REWARD_RANGE, _BISECTIONS = (1.0, 1e9), 14

Weights = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What tuning the weights leaves."""

    remainder: Remainder
    """Without the sites that are in no better choice than the run's best; cheapest first."""
    hardness: Weights
    """By the remainder's windows, from 0 to 1: the weight, as a share of the largest."""


def relax(run: Run, remainder: Remainder, seconds: float) -> Relaxation:
    """Raise the run's lower bound until it stalls or `seconds` have passed."""
    deadline, pricing = run.elapsed + seconds, _Pricing(run, remainder)
    weights = np.where(remainder.excess(pricing.incumbent) > 0, pricing.limits, np.float32(0))
    bound, direction = pricing.evaluate(weights)
    step, stalled = _FIRST_STEP, 0
    for _ in range(_MOST_ROUNDS):
        if run.proven or step < _LAST_STEP or run.elapsed > deadline:
            break
        trial = np.empty_like(weights)
        _move(weights, direction, pricing.limits, step * (run.critical_windows - bound) * pricing.scale, trial)
        trial_bound, excess = pricing.evaluate(trial)
        direction += np.float32(_NEWEST_SHARE) * (excess - direction)
        if trial_bound > bound:
            weights, bound, step, stalled = trial, trial_bound, min(step * _GROWTH, _LONGEST_STEP), 0
        elif (stalled := stalled + 1) == _PATIENCE:
            step, stalled = step * _DECAY, 0
    pricing.evaluate(weights)
    smaller = Remainder.of(run, pricing.sites)
    return Relaxation(smaller, weights[np.searchsorted(remainder.windows, smaller.windows)] / _UNITS)


class _Pricing:
    """Turns weights into a bound, and drops the sites that it shows to be of no use."""

    def __init__(self, run: Run, remainder: Remainder) -> None:
        self._run, self._remainder, self._rules = run, remainder, run.problem.constraints
        self.sites = remainder.sites
        self.scale = _UNITS * int(np.median(remainder.worst_excess))
        """Units to a weight of 1."""
        self.limits = np.minimum(self.scale // remainder.worst_excess, _UNITS).astype(np.float32)

    @property
    def incumbent(self) -> Choice:
        return self._run.best[~self._rules.required[self._run.best]]

    def evaluate(self, weights: Weights) -> tuple[float, Weights]:
        """The bound, and its subgradient: the excess of the cheapest choice.

        It also hands the run that bound and that choice, and drops the sites that the bound rules out.
        """
        run, remainder = self._run, self._remainder
        planes = np.zeros((_DIGITS, run.problem.bits.shape[1]), np.uint64)
        allowance = _round_to_planes(weights, self.limits, remainder.windows, remainder.tolerated, planes)
        costs = np.concatenate([_costs(run.problem.bits, block, planes) for block in in_blocks(run, self.sites)])
        reward, mixture = self._reward_for_yield(costs)
        # Both roundings are against the bound, so it stays valid.
        costs -= np.ceil(reward * self._rules.yields[self.sites]).astype(np.int64)
        allowance -= math.floor(reward * remainder.rules.least_total)
        cheapest, group = self._cheapest(costs), self._rules.group[self.sites]
        units = remainder.lost * self.scale + int(costs[cheapest].sum()) - allowance
        subgradient = np.zeros_like(weights)
        for share, chosen in mixture:
            excess = remainder.excess(chosen)
            subgradient += np.float32(share) * excess.astype(np.float32)
            if remainder.lost + np.count_nonzero(excess > 0) <= run.critical_windows:
                run.offer(remainder.completed(chosen))
        run.prove(min(-(-units // self.scale), run.critical_windows))

        units_with_site = units + costs - self._dearest_rival(costs[cheapest], group[cheapest])[group]
        useful = units_with_site <= (run.critical_windows - 1) * self.scale
        useful |= np.isin(self.sites, run.best)  # So that an allowed choice always remains.
        self.sites = self.sites[useful][np.argsort(costs[useful], kind="stable")]
        return units / self.scale, subgradient

    def _cheapest(self, costs: NDArray[np.number]) -> Choice:
        """Positions among the sites."""
        remainder, order = self._remainder, np.argsort(costs, kind="stable")
        group = self._rules.group[self.sites]
        return first_within_quotas(order, group, remainder.rules.least, remainder.rules.most, remainder.left)

    def _reward_for_yield(self, costs: NDArray[np.int64]) -> tuple[float, list[tuple[float, Choice]]]:
        """The floor's multiplier, by bisection, and shares of cheapest choices that together just meet the floor."""
        yields, least_total = self._rules.yields[self.sites], self._remainder.rules.least_total
        poor = rich = self._cheapest(costs)
        if yields[poor].sum() >= least_total:
            return 0.0, [(1.0, self.sites[poor])]
        low, high = _REWARD_RANGE
        for _ in range(_BISECTIONS):
            reward = math.sqrt(low * high)
            chosen = self._cheapest(costs - reward * yields)
            if yields[chosen].sum() < least_total:
                low, poor = reward, chosen
            else:
                high, rich = reward, chosen
        lack, surplus = least_total - yields[poor].sum(), max(yields[rich].sum() - least_total, 0)
        share = lack / (lack + surplus)
        return high, [(share, self.sites[rich]), (1 - share, self.sites[poor])]

    def _dearest_rival(self, costs: NDArray[np.int64], groups: NDArray[np.intp]) -> NDArray[np.int64]:
        """By group, the highest cost among the chosen sites whose place the quotas let one of that group take."""
        least, most = self._remainder.rules.least, self._remainder.rules.most
        taken, dearest = np.bincount(groups, minlength=len(least)), np.full(len(least), costs.min())
        np.maximum.at(dearest, groups, costs)
        return np.where(taken < most, np.maximum(dearest, dearest[taken > least].max(initial=costs.min())), dearest)


def compile_bound() -> None:
    weights, first, planes = np.zeros(1, np.float32), np.zeros(1, np.intp), np.zeros((1, 1), np.uint64)
    bits = planes.copy()
    bits.flags.writeable = False
    _move(weights, weights, weights, 0.0, weights)
    _round_to_planes(weights, weights, first, np.zeros(1, np.int32), planes)
    _costs(bits, first, planes)


@fast_math_kernel
def _move(weights: Weights, direction: Weights, limits: Weights, rise: float, moved: Weights) -> None:
    """Step as far along `direction` as would raise the bound by `rise` units, were it linear."""
    squares = np.float32(0)
    for window in range(len(weights)):
        slope = direction[window]
        room = limits[window] - weights[window] if slope > 0 else weights[window]
        squares += slope * slope if room > 0 else np.float32(0)
    length = np.float32(rise / (squares + 1e-3))
    for window in range(len(weights)):
        moved[window] = min(max(weights[window] + length * direction[window], np.float32(0)), limits[window])


@kernel
def _round_to_planes(
    weights: Weights, limits: Weights, windows: NDArray[np.intp], tolerated: NDArray[np.int32], planes: Bits
) -> int:
    """Write the weights as bit planes, and return the weighted sum of `tolerated`.

    Each rounding error is carried to the next window, which is much like it, so the errors nearly cancel.
    """
    allowance, carried = 0, 0.5
    for place in range(len(windows)):
        if weights[place] > 0:
            carried += weights[place]
            units = min(int(carried), int(limits[place]))
            carried -= units
            allowance += units * tolerated[place]
            for digit in range(len(planes)):
                planes[digit, windows[place] >> 6] |= np.uint64(units >> digit & 1) << np.uint64(windows[place] & 63)
    return allowance


@kernel
def _costs(bits: Bits, sites: Choice, planes: Bits) -> NDArray[np.int64]:
    """For each site, the total weight of its critical windows."""
    costs = np.empty(len(sites), np.int64)
    for place in range(len(sites)):
        row, cost = bits[sites[place]], 0
        for word in range(len(row)):
            for digit in range(_DIGITS):
                cost += popcount(row[word] & planes[digit, word]) << digit
        costs[place] = cost
    return costs
