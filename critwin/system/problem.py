"""All that a least-cost plan is to be made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import Dataset, Demand
from critwin.dataset.site_runs import sites_in
from critwin.errors import InputError
from critwin.support.values import counted, listing
from critwin.system.amounts import money_text
from critwin.system.assumptions import CONNECTION, LOSS, SITE_COST, Assumptions
from critwin.system.potential import potential_of
from critwin.system.record import HOURS_A_YEAR, Record
from critwin.system.request import EXISTING_MW, PlanRequest
from critwin.system.rules import Rule, rules_of
from critwin.system.site_costs import SiteCosts, site_costs
from critwin.system.site_numbers import look_alikes, site_numbers
from critwin.system.storage import Store

__all__ = ["Equipment", "PlanProblem"]

_COLUMNS = (EXISTING_MW, "max_mw", SITE_COST, CONNECTION, LOSS)


class Equipment(NamedTuple):
    """A number for each thing that is built beside the sites: its size, or its cost per unit and year."""

    charge_mw: float
    discharge_mw: float
    store_mwh: float
    backup_mw: float


@dataclass(frozen=True, eq=False)
class PlanProblem:
    record: Record
    assumptions: Assumptions
    existing: NDArray[np.float64]
    room: NDArray[np.float64]
    """For more MW at each site; infinite where there is no limit."""
    costs: SiteCosts
    rules: tuple[Rule, ...] = ()
    budget: float | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        data: Dataset,
        demand: Demand,
        request: PlanRequest,
        assumptions: Assumptions,
        offered: NDArray[np.intp] | None = None,
    ) -> "PlanProblem":
        """`offered` are the sites, if the request's region is only a name for them."""
        built = np.nan_to_num(site_numbers(data, EXISTING_MW))
        if offered is None:
            offered = data.region_sites(request.region)
        is_ruled_out = np.isin(offered, sites_in(data, request.exclude))
        kept = ~is_ruled_out | (built[offered] > 0)
        if not kept.any():
            raise InputError("Every site is ruled out. Allow at least one.")
        sites = offered[kept]
        record, existing = Record.of(data, demand, sites), built[sites]
        potential = potential_of(data, request.max_mw, request.density)
        listed = site_numbers(data, "max_mw", may_be_inf=True)[sites]
        _check_what_is_built(record, existing, listed, request)
        room = np.where(is_ruled_out[kept], 0, np.maximum(potential.mw[sites] - existing, 0))
        costs = site_costs(data, sites, room > 0, assumptions)
        notes = [record.note, potential.note, *costs.notes, _columns_note(data), _own_limits_note(listed, request)]
        if elsewhere := int((np.delete(built, sites) > 0).sum()):
            notes.append(f"What is built at {counted(elsewhere, 'site')} outside {request.region} is not counted.")
        rules = rules_of(record, existing, request)
        return cls(record, assumptions, existing, room, costs, rules, request.budget, tuple(filter(None, notes)))

    @classmethod
    def from_nothing(
        cls, data: Dataset, demand: Demand, sites: NDArray[np.intp], assumptions: Assumptions
    ) -> "PlanProblem":
        """With nothing built, and no limit or rule."""
        record, costs = Record.of(data, demand, sites), site_costs(data, sites, np.ones(len(sites), bool), assumptions)
        notes = tuple(filter(None, [record.note, *costs.notes, _columns_note(data)]))
        return cls(record, assumptions, np.zeros(len(sites)), np.full(len(sites), np.inf), costs, notes=notes)

    @cached_property
    def cost_per_mw(self) -> NDArray[np.float64]:
        """Of a new MW at each site with its connection, a year."""
        return np.nan_to_num(self.costs.build) + self.costs.connection

    @property
    def equipment_costs(self) -> Equipment:
        store, backup = self.assumptions.store, self.assumptions.backup
        of_store = (store.charge_cost, store.discharge_cost, store.energy_cost) if store else (0.0, 0.0, 0.0)
        return Equipment(*of_store, backup.capacity_cost if backup else 0.0)

    @property
    def fuel_cost(self) -> float:
        return self.assumptions.backup.fuel_cost if self.assumptions.backup else 0.0

    @property
    def efficiencies(self) -> tuple[float, float]:
        store = self.assumptions.store
        return (store.eta_charge, store.eta_discharge) if store else (1.0, 1.0)

    @property
    def to_mwh_a_year(self) -> float:
        """The factor that turns a sum of MW over the record's steps into MWh a year."""
        return HOURS_A_YEAR / len(self.record.steps)

    @cached_property
    def demand_mwh(self) -> float:
        """Per year."""
        return float(self.record.demand_mw.sum()) * self.to_mwh_a_year

    @property
    def most_backup_mwh(self) -> float:
        """Per year; infinite without a cap."""
        backup = self.assumptions.backup
        return np.inf if backup is None or backup.max_share is None else backup.max_share * self.demand_mwh

    @property
    def illustrative(self) -> list[str]:
        """The assumptions in use that the user has not set."""
        return [key for key in self.assumptions.defaults if key in self.costs.keys or not key.startswith(SITE_COST)]

    @property
    def rule_names(self) -> list[str]:
        names = [rule.name for rule in self.rules]
        if self.budget is not None:
            names.append(f"a budget of {money_text(self.budget, self.assumptions.currency)} a year")
        return names

    def store(self, equipment: Equipment) -> Store:
        size = equipment.store_mwh / self.record.data.step_hours
        return Store(float(equipment.charge_mw), float(equipment.discharge_mw), float(size), *self.efficiencies)

    def delivered(self, mw: NDArray[np.float64]) -> NDArray[np.float64]:
        """At each step, what reaches the demand from so many MW at each site."""
        return self.record.output(mw * (1 - self.costs.loss))


def _columns_note(data: Dataset) -> str:
    if unused := look_alikes(data, _COLUMNS):
        return f"Not used from the site table: {listing(map(repr, unused))}. A plan reads {listing(_COLUMNS)}."
    return ""


def _own_limits_note(listed: NDArray[np.float64], request: PlanRequest) -> str:
    if request.max_mw is not None and (higher := int((listed > request.max_mw).sum())):
        return f"The site table’s max_mw comes before the most per site, and is higher at {counted(higher, 'site')}."
    return ""


def _check_what_is_built(
    record: Record, existing: NDArray[np.float64], listed: NDArray[np.float64], request: PlanRequest
) -> None:
    """`listed` is the site table's max_mw. A grid's density is only assumed, so a cell that holds more is just full."""
    stated = np.where(np.isnan(listed), np.inf if request.max_mw is None else request.max_mw, listed)
    if (over := existing > stated).any():
        limit = "the most per site (--max-mw)" if np.isnan(listed[over]).all() else "max_mw"
        raise InputError(
            f"What is built (existing_mw) clashes with {limit} at {listing(record.ids[over], 4)}. The limit includes "
            f"what is built: raise it to at least {existing[over].max():,.10g} MW."
        )
