"""A plan: what to build, how it runs and what it costs. The cost is that of its dispatch, not the solver's figure."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.support.summary import Described
from critwin.support.watched_files import reading
from critwin.system.amounts import money_text, power_text
from critwin.system.dispatch import Dispatch, dispatch
from critwin.system.problem import Equipment, PlanProblem
from critwin.system.record import HOURS_A_YEAR

__all__ = ["PROVEN_GAP", "TRACE", "Plan", "Solution", "StoreSize"]

PROVEN_GAP = 1e-5
TRACE = 1e-6
"""Lost load below this share of the demand is within the search's accuracy."""
_NOISE = 1e-11  # The share by which rounding may miss 0, or a limit.


@dataclass(frozen=True, eq=False)
class Solution:
    """All that is kept of a search. Arrays are by site."""

    new_mw: NDArray[np.float64]
    equipment: Equipment
    cost: float
    lower_bound: float
    worth: NDArray[np.float64]
    break_even: NDArray[np.float64]

    @property
    def gap(self) -> float:
        return max(1 - self.lower_bound / self.cost, 0.0) if self.cost > 0 else 0.0

    def to_json(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Solution":
        new_mw, worth, break_even = (np.array(fields[name], float) for name in ("new_mw", "worth", "break_even"))
        return cls(new_mw, Equipment(*fields["equipment"]), fields["cost"], fields["lower_bound"], worth, break_even)


@dataclass(frozen=True)
class StoreSize:
    charge_mw: float
    discharge_mw: float
    """Both powers are at the grid side."""
    mwh: float
    """Inside the store."""


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Described):
    """What `critwin.plan` builds, how it runs and what it costs. Costs and energies are per year of 8,760 hours."""

    problem: PlanProblem
    solution: Solution

    def __repr__(self) -> str:
        cost = money_text(self.cost, self.problem.assumptions.currency)
        cost += " a year (illustrative)" if self.illustrative else " a year"
        return f"<Plan: {cost}, {power_text(self.total_mw.sum())} at the sites, {self.status}; demand: {self.demand}>"

    @property
    def cost(self) -> float:
        return sum(self.cost_parts.values())

    @property
    def lower_bound(self) -> float:
        """No plan within the rules costs less."""
        return min(self.solution.lower_bound, self.cost)

    @property
    def gap(self) -> float:
        """The share of `cost` that a better plan could save at most."""
        return 1 - self.lower_bound / self.cost if self.cost > self._negligible_cost else 0.0

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` means a gap of at most 0.001%."""
        return "optimal" if self.gap <= PROVEN_GAP else "feasible"

    @property
    def cost_per_mwh(self) -> float:
        """Of demand."""
        return self.cost / self.problem.demand_mwh

    @cached_property
    def cost_parts(self) -> dict[str, float]:
        """For `sites`, `connections`, `store`, `backup`, `fuel` and `lost_load`."""
        problem, new_mw = self.problem, self.solution.new_mw
        equipment = Equipment(*np.multiply(problem.equipment_costs, self.solution.equipment).tolist())
        return {
            "sites": float(np.nansum(problem.costs.build * new_mw)),
            "connections": float(problem.costs.connection @ new_mw),
            "store": equipment.charge_mw + equipment.discharge_mw + equipment.store_mwh,
            "backup": equipment.backup_mw,
            "fuel": problem.fuel_cost * self.backup_mwh_per_year,
            "lost_load": problem.assumptions.lost_load_cost * self.lost_mwh_per_year,
        }

    @property
    def mw(self) -> dict[str, float]:
        """At every candidate, with what was there before."""
        return dict(zip(self.problem.record.ids, self.total_mw.tolist(), strict=True))

    @property
    def total_mw(self) -> NDArray[np.float64]:
        return self.problem.existing + self.solution.new_mw

    @property
    def store(self) -> StoreSize:
        equipment = self.solution.equipment
        return StoreSize(equipment.charge_mw, equipment.discharge_mw, equipment.store_mwh)

    @property
    def backup_mw(self) -> float:
        return self.solution.equipment.backup_mw

    @property
    def backup_mwh_per_year(self) -> float:
        return float(self.running.backup.sum()) * self.problem.to_mwh_a_year

    @property
    def lost_mwh_per_year(self) -> float:
        return float(self.running.lost.sum()) * self.problem.to_mwh_a_year

    @property
    def sites(self) -> pd.DataFrame:
        """A row for every candidate. `worth_per_mw_year` is what one more MW there would save, before its own cost."""
        problem, costs = self.problem, self.problem.costs
        columns = {
            "mw": self.total_mw,
            "existing_mw": problem.existing,
            "new_mw": self.solution.new_mw,
            "max_mw": problem.existing + problem.room,
            "cost_per_mw_year": costs.build,
            "connection_per_mw_year": costs.connection,
            "loss": costs.loss,
            "worth_per_mw_year": self.solution.worth,
        }
        return pd.DataFrame(columns, problem.record.ids)

    def to_frame(self) -> pd.DataFrame:
        """The same as `sites`: a row for every candidate. `dispatch` and `by_year` are tables too."""
        return self.sites

    @property
    def demand(self) -> str:
        """In words, which say so if it is synthetic or repeated."""
        return self.problem.record.demand.label

    @property
    def illustrative(self) -> list[str]:
        """The assumptions in use that are defaults."""
        return self.problem.illustrative

    @property
    def notes(self) -> list[str]:
        """What was assumed or left out."""
        return list(self.problem.notes)

    @cached_property
    def available(self) -> NDArray[np.float64]:
        """At each step, what the sites could bring to the demand."""
        with reading(self.problem.record.data.levels):
            return self.problem.delivered(self.total_mw)

    @cached_property
    def running(self) -> Dispatch:
        problem, demand = self.problem, self.problem.record.demand_mw
        run = dispatch(
            demand - self.available,
            problem.store(self.solution.equipment),
            float(self.backup_mw),
            problem.fuel_cost / problem.assumptions.lost_load_cost,
            problem.most_backup_mwh / problem.to_mwh_a_year,
        )
        return replace(run, lost=np.where(run.lost > _NOISE * demand.max(), run.lost, 0))

    @property
    def dispatch(self) -> pd.DataFrame:
        """By time. Sites less curtailment, discharge less charge, backup and lost load add up to the demand."""
        record, run = self.problem.record, self.running
        columns = {
            "demand_mw": record.demand_mw,
            "sites_mw": self.available,
            "curtailed_mw": np.maximum(self.available - record.demand_mw - run.charge, 0),
            "charge_mw": run.charge,
            "discharge_mw": run.discharge,
            "backup_mw": run.backup,
            "lost_mw": run.lost,
            "store_mwh": run.level * record.data.step_hours,
        }
        return pd.DataFrame(columns, record.time.rename("time"))

    @property
    def by_year(self) -> pd.DataFrame:
        """This plan in each weather year. A year's `hours` in the record are scaled to 8,760."""
        problem, record, parts = self.problem, self.problem.record, self.cost_parts
        powers = {"demand_mwh": record.demand_mw, "backup_mwh": self.running.backup, "lost_mwh": self.running.lost}
        years = pd.DataFrame(powers).groupby(pd.Index(record.data.years[record.steps], name="year"))
        table = years.mean() * HOURS_A_YEAR
        running = problem.fuel_cost * table["backup_mwh"] + problem.assumptions.lost_load_cost * table["lost_mwh"]
        table.insert(0, "cost", self.cost - parts["fuel"] - parts["lost_load"] + running)
        table.insert(0, "hours", years.size() * record.data.step_hours)
        return table

    def tidied(self) -> "Plan":
        """Without the oddities that the search cannot tell from the optimum."""
        room, new_mw = self.problem.room, self.solution.new_mw
        full = replace(self.solution, new_mw=np.where(new_mw >= room * (1 - _NOISE), room, new_mw))
        return Plan(self.problem, full)._without_what_is_idle()._without_a_trace_of_lost_load()

    def _without_a_trace_of_lost_load(self) -> "Plan":
        """A search may stop a few kW of backup short of the peak."""
        problem, equipment = self.problem, self.solution.equipment
        if not (0 < self.lost_mwh_per_year < TRACE * problem.demand_mwh and self.backup_mw and problem.budget is None):
            return self
        enough = equipment._replace(backup_mw=self.backup_mw + float(self.running.lost.max()))
        tidy = Plan(problem, replace(self.solution, equipment=enough))
        return tidy if tidy.status == "optimal" else self

    def _without_what_is_idle(self) -> "Plan":
        """Equipment that costs nothing could be of any size, so it gets the size that is used."""
        costs, store = self.problem.equipment_costs, self.problem.assumptions.store
        one_rating = bool(store and store.one_rating)
        is_free = np.array(costs._replace(discharge_mw=costs.charge_mw) if one_rating else costs) == 0
        if not (is_free & (np.array(self.solution.equipment) > 0)).any():
            return self
        run = self.running
        powers = [run.charge.max(), run.discharge.max()]
        if one_rating:
            powers = [max(powers)] * 2
        used = [*powers, np.ptp(run.level) * self.problem.record.data.step_hours, run.backup.max()]
        equipment = Equipment(*np.where(is_free, used, self.solution.equipment).tolist())
        return Plan(self.problem, replace(self.solution, equipment=equipment))

    @property
    def _negligible_cost(self) -> float:
        return _NOISE * self.problem.demand_mwh * self.problem.assumptions.lost_load_cost
