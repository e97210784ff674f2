"""The small program over capacities that stands in for the large one over every time step.

Its rows are the rules and the cuts so far, so its least cost is a lower bound. HiGHS sees only the sites that have
looked worth building lately; the bound is worked out here, over all of them, from its duals.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.system.problem import Equipment, PlanProblem
from critwin.system.small_lp import SmallLp

__all__ = ["Capacities", "Cut", "Master", "Proposal"]

# The columns.
_EQUIPMENT, _BACKUP_ENERGY, _LOST_ENERGY, _SITES = slice(0, 4), 4, 5, slice(6, None)
_SITES_AT_A_TIME = 10  # Enter the program in one round, at least.
_IDLE_ROUNDS = 30  # A cut or a site that is unused for so long leaves the program.
_TIDY_EVERY = 10
_CLEARLY_CHEAPER = 1e-9
_ROUNDING = 1e-8
_SMALL_SITES = 20  # A site that holds under a twentieth of the mean demand has smaller crumbs, in proportion.


@dataclass(frozen=True, eq=False)
class Capacities:
    new_mw: NDArray[np.float64]
    equipment: Equipment


@dataclass(frozen=True, eq=False)
class Cut:
    """In MWh a year: `weight` x backup + lost load + what the capacities save is at least `least`."""

    weight: float
    least: float
    saved_by_sites: NDArray[np.float64]
    saved_by_equipment: Equipment

    def left(self, capacities: Capacities) -> float:
        """The least `weight` x backup + lost load with these capacities."""
        by_equipment = np.dot(self.saved_by_equipment, capacities.equipment)
        return max(self.least - float(self.saved_by_sites @ capacities.new_mw + by_equipment), 0.0)


@dataclass(frozen=True, eq=False)
class Proposal:
    capacities: Capacities
    bound: float
    worth: NDArray[np.float64]
    """What one more MW at each site would save a year, at the duals' prices."""
    break_even: NDArray[np.float64]
    """The cost per MW and year at which that MW would just pay, under the rules and the budget."""


class Master:
    """Inside, powers are in units of the mean demand and costs near 1, so that the solver's tolerances are relative."""

    def __init__(self, problem: PlanProblem, start: NDArray[np.float64]) -> None:
        """`start` is new MW that keep the rules."""
        self._mw = float(problem.record.demand_mw.mean())
        energy_costs = problem.fuel_cost, problem.assumptions.lost_load_cost
        costs = np.concatenate([problem.equipment_costs, energy_costs, problem.cost_per_mw])
        self._money = float(np.median(costs[costs > 0]))
        self._costs = costs / self._money
        self._useful = _largest_useful(problem) / self._mw
        self._least, self._most = np.zeros(len(costs)), self._useful

        self._program, self._rounds = SmallLp(), 0
        self._factors, self._limits = np.empty((0, len(costs))), np.empty((0, 2))
        self._row_used, self._columns, self._column_used = np.empty(0, int), np.empty(0, np.intp), np.empty(0, int)
        self._enter(np.append(np.arange(_SITES.start), _SITES.start + np.flatnonzero(start)))
        self._budget_row = self._add_rules(problem)
        self._n_rules = len(self._limits)

    def add(self, cut: Cut) -> None:
        factors = np.concatenate([cut.saved_by_equipment, [cut.weight, 1], cut.saved_by_sites])
        self._add_row(cut.least / self._mw, np.inf, factors)

    def propose(self, best_cost: float) -> Proposal | None:
        """`best_cost` is that of some plan. None if the solver fails."""
        self._rounds += 1
        if self._rounds % _TIDY_EVERY == 0:
            self._drop_what_is_idle()
        if (solved := self._program.solve()) is None:
            return None
        values = np.zeros(len(self._costs))
        values[self._columns] = solved.values
        values = values.clip(self._least, self._most)
        self._row_used[solved.row_duals != 0] = self._rounds
        self._column_used[solved.values > 0] = self._rounds

        # With duals of the right signs, the bound holds whatever the solver's accuracy.
        limits = np.where(solved.row_duals > 0, self._limits[:, 0], self._limits[:, 1])
        rows = np.flatnonzero((solved.row_duals != 0) & np.isfinite(limits))
        duals = solved.row_duals[rows]
        reduced = self._costs - duals @ self._factors[rows]
        scale = self._money * self._mw
        with np.errstate(divide="ignore", invalid="ignore"):  # Nothing in the best plan costs more than a whole plan.
            most = np.fmin(self._most, best_cost / scale / self._costs)
        bound = duals @ limits[rows] + reduced @ np.where(reduced < 0, most, self._least)

        is_cut = rows >= self._n_rules
        of_budget = -float(duals[rows == self._budget_row].sum())
        self._enter_cheapest(reduced)
        return Proposal(
            Capacities(values[_SITES] * self._mw, Equipment(*(values[_EQUIPMENT] * self._mw).tolist())),
            max(float(bound), 0.0) * scale * (1 - _ROUNDING),
            duals[is_cut] @ self._factors[rows[is_cut], _SITES] * self._money,
            (self._costs - reduced / (1 + of_budget))[_SITES] * self._money,
        )

    def settle(self, capacities: Capacities, crumb: float) -> bool:
        """Fix all that is within `crumb` times the mean demand of a limit at that limit. Whether that moves any."""
        values = np.concatenate([capacities.equipment, [np.nan, np.nan], capacities.new_mw]) / self._mw
        near = crumb * np.minimum(1, _SMALL_SITES * self._useful)
        is_empty, is_full = values <= near, self._useful - values <= near
        self._least, self._most = np.where(is_full, self._useful, 0), np.where(is_empty, 0, self._useful)
        self._enter(np.setdiff1d(np.flatnonzero(self._most), self._columns))
        self._program.set_bounds(self._least[self._columns], self._most[self._columns])
        return bool((values != self._most)[is_full | is_empty].any())

    def _add_rules(self, problem: PlanProblem) -> int | None:
        """Add a row for each rule. Returns the budget's, if there is one."""
        if problem.assumptions.store and problem.assumptions.store.one_rating:
            factors = np.zeros(len(self._costs))
            factors[_EQUIPMENT] = Equipment(1, -1, 0, 0)
            self._add_row(0, 0, factors)
        for rule in problem.rules:
            factors = np.zeros(len(self._costs))
            factors[_SITES] = rule.members
            self._add_row(rule.least / self._mw, rule.most / self._mw, factors)
        if problem.budget is None:
            return None
        factors = self._costs.copy()
        factors[[_BACKUP_ENERGY, _LOST_ENERGY]] = 0
        self._add_row(-np.inf, problem.budget / (self._money * self._mw), factors)
        return len(self._limits) - 1

    def _add_row(self, least: float, most: float, factors: NDArray[np.float64]) -> None:
        self._program.add_row(least, most, factors[self._columns])
        self._factors = np.vstack([self._factors, factors])
        self._limits = np.vstack([self._limits, [least, most]])
        self._row_used = np.append(self._row_used, self._rounds)

    def _enter(self, columns: NDArray[np.intp]) -> None:
        self._program.add_columns(self._costs[columns], self._most[columns], self._factors[:, columns])
        self._columns = np.append(self._columns, columns)
        self._column_used = np.append(self._column_used, np.full(len(columns), self._rounds))

    def _enter_cheapest(self, reduced: NDArray[np.float64]) -> None:
        would_pay = (reduced < -_CLEARLY_CHEAPER) & (self._most > 0)
        would_pay[self._columns] = False
        if len(columns := np.flatnonzero(would_pay)):
            count = max(_SITES_AT_A_TIME, len(self._columns) // 10)
            self._enter(columns[np.argsort(reduced[columns], kind="stable")[:count]])

    def _drop_what_is_idle(self) -> None:
        idle = self._row_used < self._rounds - _IDLE_ROUNDS
        idle[: self._n_rules] = False
        self._program.delete_rows(np.flatnonzero(idle))
        self._factors, self._limits, self._row_used = self._factors[~idle], self._limits[~idle], self._row_used[~idle]
        idle = self._column_used < self._rounds - _IDLE_ROUNDS
        idle[: _SITES.start] = False
        self._program.delete_columns(np.flatnonzero(idle))
        self._columns, self._column_used = self._columns[~idle], self._column_used[~idle]


def _largest_useful(problem: PlanProblem) -> NDArray[np.float64]:
    """For each column its limit or else, so that the bound is finite even if it is free, more than can be of use.

    A column never rests at the latter, where it would take a rule's dual for its own.
    """
    record, (eta_charge, eta_discharge) = problem.record, problem.efficiencies
    peak, total = float(record.demand_mw.max()), float(record.demand_mw.sum())
    stored = 2 * total / eta_discharge if problem.assumptions.store else 0.0
    backup = 2 * peak if problem.assumptions.backup else 0.0
    equipment = Equipment(stored / eta_charge, stored / eta_charge, stored * record.data.step_hours, backup)
    energy = 2 * problem.demand_mwh / (eta_charge * eta_discharge)
    room = problem.room.copy()
    for rule in problem.rules:
        room[rule.members] = np.minimum(room[rule.members], max(rule.most, 0) + peak)
    return np.concatenate([equipment, [min(problem.most_backup_mwh, energy), energy], room])
