"""The least-cost plan, by cutting planes.

The master proposes capacities. Running them gives a cost, which is an upper bound, and cuts, which raise the master's
lower bound. Each trial lies only part of the way from the best plan to the proposal, which keeps the trials from
leaping about. It ends when the two bounds meet.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.support.values import listing
from critwin.support.watched_files import reading
from critwin.system.master import Capacities, Cut, Master, Proposal
from critwin.system.plan import PROVEN_GAP, Plan, Solution
from critwin.system.prices import prices_of
from critwin.system.problem import Equipment, PlanProblem
from critwin.system.rules import cheapest_within

__all__ = ["OnRound", "least_cost", "share_done"]

OnRound = Callable[[Solution], None]
"""Called with the best so far. May raise, to stop."""

_GAP = 1e-7
_STRIDE = 0.4  # The share of the way from the best plan to the proposal.
_MOST_ROUNDS = 5000
_MOST_FRUITLESS_ROUNDS = 200
_CRUMB = 1e-3  # Of the mean demand. A capacity so near to 0 or to its limit is moved there, if the proof holds.
_MOST_CLEARINGS = 5
_WORK_PER_VALUE, _WORK_PER_STEP, _WORK_PER_SITE = 50, 30_000, 1_000_000  # As so many values read.


def share_done(solution: Solution) -> float:
    """How far the search is, from 0 to 1. The gap shrinks by about the same factor in each round."""
    return float(np.log(np.clip(solution.gap, _GAP, 1)) / np.log(_GAP))


def least_cost(problem: PlanProblem, report: OnRound = lambda best: None) -> Plan:
    record = problem.record
    start = cheapest_within(
        problem.rules, problem.existing, problem.room, problem.cost_per_mw, problem.budget, problem.assumptions.currency
    )
    _check_that_sites_are_bounded(problem)
    steps, sites = len(record.steps), int((problem.room > 0).sum())
    work = _WORK_PER_VALUE * steps * sites + _WORK_PER_STEP * steps + _WORK_PER_SITE * sites
    with reading(record.data.levels, passes=work / record.data.levels.size):
        master, trials = Master(problem, start), _Trials(problem)
        best, proof = _closed_in(master, trials, Capacities(start, Equipment(0, 0, 0, 0)), report)
        found = _solution(best, proof)
        best = _without_crumbs(master, trials, best, proof.bound, lambda _: report(found))
    return Plan(problem, _solution(best, proof)).tidied()


@dataclass(frozen=True, eq=False)
class _Trial:
    capacities: Capacities
    residual: NDArray[np.float64]
    cost: float
    cuts: list[Cut]


class _Trials:
    """Runs capacities through the record. From one round to the next little changes, and only that is summed anew."""

    def __init__(self, problem: PlanProblem) -> None:
        self._problem = problem
        self._before_building = problem.record.demand_mw - problem.delivered(problem.existing)
        self._new_mw, self._residual = np.zeros(len(problem.room)), self._before_building
        self._round_trip = problem.efficiencies[0] * problem.efficiencies[1]
        self._fuel = problem.fuel_cost / problem.assumptions.lost_load_cost
        self._weights = {0.0, self._round_trip, 1.0}
        if self._fuel < self._round_trip < 1 and problem.most_backup_mwh == np.inf:
            self._weights.remove(1.0)  # All the lost load that can be avoided is, so that line is never reached.
        self._priced = {weight: (np.zeros(len(self._residual)), self._new_mw) for weight in self._weights}

    def at(self, capacities: Capacities) -> _Trial:
        return self._run(capacities, self._residual_with(capacities.new_mw))

    def between(self, best: _Trial, proposed: Capacities) -> _Trial:
        def part_way(start: NDArray[np.float64], end: NDArray[np.float64]) -> NDArray[np.float64]:
            return start + _STRIDE * (end - start)

        equipment = part_way(np.array(best.capacities.equipment), np.array(proposed.equipment))
        capacities = Capacities(part_way(best.capacities.new_mw, proposed.new_mw), Equipment(*equipment.tolist()))
        return self._run(capacities, part_way(best.residual, self._residual_with(proposed.new_mw)))

    def _residual_with(self, new_mw: NDArray[np.float64]) -> NDArray[np.float64]:
        self._residual = self._residual - self._problem.delivered(new_mw - self._new_mw)
        self._new_mw = new_mw
        return self._residual

    def _run(self, capacities: Capacities, residual: NDArray[np.float64]) -> _Trial:
        problem = self._problem
        cuts = [self._cut(residual, capacities.equipment, weight) for weight in sorted(self._weights)]
        backup, lost = self._energies({cut.weight: cut.left(capacities) for cut in cuts})
        built = problem.cost_per_mw @ capacities.new_mw + np.dot(problem.equipment_costs, capacities.equipment)
        cost = built + problem.fuel_cost * backup + problem.assumptions.lost_load_cost * lost
        return _Trial(capacities, residual, float(cost), [cut for cut in cuts if cut.least > 0])

    def _cut(self, residual: NDArray[np.float64], equipment: Equipment, weight: float) -> Cut:
        problem, yearly = self._problem, self._problem.to_mwh_a_year
        prices, saved = prices_of(residual, problem.store(equipment), float(equipment.backup_mw), weight)
        earlier_prices, earlier_sums = self._priced[weight]
        sums = earlier_sums + problem.record.weighted_sums(prices - earlier_prices)
        self._priced[weight] = prices, sums
        per_mwh = saved.size / problem.record.data.step_hours
        by_equipment = Equipment(
            saved.charge * yearly, saved.discharge * yearly, per_mwh * yearly, saved.backup * yearly
        )
        least = float(np.einsum("t,t", prices, self._before_building))  # Unlike `@`, it starts no threads.
        return Cut(weight, least * yearly, sums * (1 - problem.costs.loss) * yearly, by_equipment)

    def _energies(self, least: dict[float, float]) -> tuple[float, float]:
        """The backup energy and lost load that cost least, within the lines that `prices` describes."""
        round_trip = self._round_trip
        if self._fuel < round_trip:
            worthwhile = (least[round_trip] - least[0]) / round_trip
        elif self._fuel < 1:
            worthwhile = (least[1] - least[round_trip]) / (1 - round_trip)
        else:
            worthwhile = 0
        backup = min(max(worthwhile, 0), self._problem.most_backup_mwh)
        return backup, max(0, *(left - weight * backup for weight, left in least.items()))


def _closed_in(master: Master, trials: _Trials, start: Capacities, report: OnRound) -> tuple[_Trial, Proposal]:
    """The best trial, and the proposal with the highest bound."""
    best = trial = trials.at(start)
    nothing = np.zeros(len(start.new_mw))
    proof = Proposal(start, 0, nothing, nothing)
    gaps: list[float] = []
    for _ in range(_MOST_ROUNDS):
        for cut in trial.cuts:
            master.add(cut)
        if (proposal := master.propose(best.cost)) is None:
            break
        if proposal.bound >= proof.bound:
            proof = proposal
        gaps.append(best.cost - proof.bound)
        is_stuck = len(gaps) > _MOST_FRUITLESS_ROUNDS and gaps[-1] > 0.999 * gaps[-_MOST_FRUITLESS_ROUNDS]
        if gaps[-1] <= _GAP * best.cost or is_stuck:
            break
        report(_solution(best, proof))
        trial = trials.between(best, proposal.capacities)
        best = min(best, trial, key=lambda each: each.cost)
    return best, proof


def _without_crumbs(master: Master, trials: _Trials, best: _Trial, bound: float, report: OnRound) -> _Trial:
    """Part-way trials keep a little of every earlier proposal. With that cleared, the rest is fitted again."""
    crumb = _CRUMB
    for _ in range(_MOST_CLEARINGS):
        if not master.settle(best.capacities, crumb):
            break
        cleared = master.propose(best.cost)
        tidy = _closed_in(master, trials, cleared.capacities, report)[0] if cleared else None
        if tidy and tidy.cost - bound <= PROVEN_GAP / 2 * tidy.cost:
            best = tidy
        else:
            crumb /= 30  # Something small was needed after all.
    return best


def _solution(best: _Trial, proof: Proposal) -> Solution:
    capacities = best.capacities
    return Solution(capacities.new_mw, capacities.equipment, best.cost, proof.bound, proof.worth, proof.break_even)


def _check_that_sites_are_bounded(problem: PlanProblem) -> None:
    unbounded = (problem.cost_per_mw == 0) & np.isinf(problem.room)
    for rule in problem.rules:
        unbounded &= ~rule.members | np.isinf(rule.most)
    if unbounded.any():
        raise InputError(
            f"Building at {listing(problem.record.ids[unbounded], 4)} costs nothing and has no limit, so no amount is "
            "best. Give it a cost, or a limit (max_mw)."
        )
