"""A plan or a fleet as a PyPSA network, which a plain `optimize()` solves to the same cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import FULL_OUTPUT
from critwin.export.network_file import NetworkFile, unused_name
from critwin.export.network_limits import add_rule, divides_a_carrier, unspent_budget
from critwin.support.values import counted, listing
from critwin.support.watched_files import reading
from critwin.system.adequacy import Adequacy
from critwin.system.plan import Plan
from critwin.system.record import Record
from critwin.system.site_costs import technologies_written

__all__ = ["Network", "fleet_network", "plan_network"]

_MOST_CANDIDATES = 200
_MOST_VALUES_TO_SOLVE = 2_000_000
_BUS, _STORE = "demand", "store"
_OWN_CARRIERS = ("AC", "connection", "store", "backup", "lost load")


@dataclass(frozen=True, repr=False)
class Network:
    content: bytes
    """A NetCDF file, for `pypsa.Network(path)`."""
    notes: tuple[str, ...]
    """What a user must know of it, one sentence each. They are in the network's `meta` too."""


def plan_network(plan: Plan) -> Network:
    """PyPSA decides the capacities again. The plan's are in `p_nom_opt` and `e_nom_opt`."""
    problem, record = plan.problem, plan.problem.record
    sites = _site_table(record, problem.existing).assign(
        new_mw=plan.solution.new_mw, room=problem.room, cost=problem.cost_per_mw, loss=problem.costs.loss
    )
    if len(sites) > _MOST_CANDIDATES:
        sites = sites[plan.total_mw > 0]
    can_grow = sites["room"] > 0
    unspent = unspent_budget(plan, sites[can_grow])

    network = _Builder(record, problem.to_mwh_a_year)
    zones = [rule.members[sites.index] for rule in problem.rules if divides_a_carrier(rule, sites[can_grow])]
    sites["bus"] = network.add_site_buses(sites, zones)
    network.add_sites(sites, unspent)
    network.add_lost_load(problem.assumptions.lost_load_cost)
    _add_planned_store(network, plan, unspent)
    if backup := problem.assumptions.backup:
        capacity = _decided(plan.backup_mw, backup.capacity_cost, unspent)
        network.add_plant("backup", marginal_cost=backup.fuel_cost, e_sum_max=problem.most_backup_mwh, **capacity)
    divided = [rule.name for rule in problem.rules if add_rule(network.file, rule, sites[can_grow])]

    about = {"objective": plan.cost, "currency": problem.assumptions.currency, "illustrative": problem.illustrative}
    title = "Plan with illustrative costs" if problem.illustrative else "Plan"
    return network.finished(title, about, _plan_notes(plan, sites, divided))


def fleet_network(adequacy: Adequacy) -> Network:
    """Nothing is built, and only lost load has a cost."""
    record, store = adequacy.record, adequacy.store
    network = _Builder(record, record.data.step_hours)
    network.add_sites(_site_table(record, adequacy.site_mw).assign(bus=_BUS, room=0.0), np.inf)
    network.add_lost_load(1.0)
    unserved = adequacy.unserved_mwh_with_store
    if store.mwh is not None:
        mw = float(np.abs(adequacy.residual).max()) if store.mw is None else store.mw
        network.add_store(**_fixed(store.mwh, "e_nom"))
        network.add_link("charge", _BUS, _STORE, efficiency=store.eta_charge, **_fixed(mw))
        network.add_link("discharge", _STORE, _BUS, efficiency=store.eta_discharge, **_fixed(mw / store.eta_discharge))
    notes = [
        "Lost load costs 1 per MWh and nothing else has a cost, so the objective is the unserved MWh over the record, "
        f"{'without a' if store.mwh is None else 'with the given'} store.",
        record.note,
    ]
    return network.finished("Fleet", {"objective": adequacy.unserved_mwh if unserved is None else unserved}, notes)


def _site_table(record: Record, existing: NDArray[np.float64]) -> pd.DataFrame:
    """By position in the record."""
    sites = record.data.sites.iloc[record.sites][["region", "lat", "lon"]].rename_axis("site").reset_index()
    written = pd.Series(technologies_written(record.data)[record.sites]).replace("", "renewable")
    # A limit on a carrier would count our own components too, if they shared it.
    renamed = {name: unused_name(name, [*_OWN_CARRIERS, *written]) for name in set(_OWN_CARRIERS) & set(written)}
    return sites.assign(region=sites["region"].fillna(""), carrier=written.replace(renamed), existing_mw=existing)


def _fixed(size: float, nominal: str = "p_nom") -> dict[str, Any]:
    return {nominal: float(size), f"{nominal}_opt": float(size)}


def _decided(
    size: float, cost: float = 0.0, unspent: float = np.inf, most: float = np.inf, nominal: str = "p_nom"
) -> dict[str, Any]:
    """A capacity for PyPSA to choose. It may exceed the plan's `size` by what `unspent` buys."""
    if cost > 0:
        most = min(most, size + unspent / cost)
    sizes = {f"{nominal}_opt": float(size), f"{nominal}_max": float(most)}
    return {f"{nominal}_extendable": True, "capital_cost": float(cost), **sizes}


class _Builder:
    """The components that plans and fleets share, starting from the demand at its bus."""

    def __init__(self, record: Record, counts_as_hours: float) -> None:
        self._record, self._series = record, 0
        self._carriers = {"AC"}
        self.file = NetworkFile(record.time, record.data.step_hours, counts_as_hours)
        self.add_bus(_BUS)
        self.file.add("loads", "demand", bus=_BUS)
        self.file.add_series("loads", "p_set", ["demand"], record.demand_mw[:, None])

    def add_bus(self, name: str, carrier: str = "AC") -> str:
        return self._add("buses", name, carrier)

    def add_link(self, name: str, start: str, end: str, carrier: str = "store", **attributes: Any) -> None:
        """Its rating and its cost are for the power at `start`."""
        self._add("links", name, carrier, bus0=start, bus1=end, **attributes)

    def add_store(self, **capacity: Any) -> None:
        self._add("stores", "store", "store", bus=self.add_bus(_STORE, "store"), e_cyclic=True, **capacity)

    def add_plant(self, name: str, **attributes: Any) -> None:
        self._add("generators", name, name, bus=_BUS, **attributes)

    def add_lost_load(self, cost: float) -> None:
        self.add_plant("lost load", marginal_cost=cost, **_fixed(self._record.demand_mw.max()))

    def add_site_buses(self, sites: pd.DataFrame, zones: list[NDArray[np.bool_]]) -> pd.Series:
        """Gives each site's bus. Sites share one if they have the same loss, and are in the same `zones`."""
        buses = pd.Series(_BUS, sites.index)
        for traits, alike in sites.groupby([sites["loss"], *zones], sort=False):
            if not any(traits):
                continue
            regions = alike["region"].unique()
            bus = self.add_bus(f"sites in {regions[0]}" if len(regions) == 1 and regions[0] else "sites")
            rating = _decided((alike["existing_mw"] + alike["new_mw"]).sum())
            self.add_link(f"from {bus}", bus, _BUS, "connection", efficiency=1 - alike["loss"].iloc[0], **rating)
            buses[alike.index] = bus
        return buses

    def add_sites(self, sites: pd.DataFrame, unspent: float) -> None:
        """Call it before adding other generators, so that each site keeps its id as its name."""

        def add(name: str, site: Any, capacity: dict[str, Any]) -> str:
            place = {"site": site.site, "region": str(site.region), "lat": site.lat, "lon": site.lon}
            return self._add("generators", name, site.carrier, bus=site.bus, **capacity, **place)

        positions = {}
        for site in sites.itertuples():
            capacity = _decided(site.new_mw, site.cost, unspent, site.room) if site.room else _fixed(site.existing_mw)
            positions[add(site.site, site, capacity)] = site.Index
        for site in sites[(sites["room"] > 0) & (sites["existing_mw"] > 0)].itertuples():
            positions[add(f"{site.site} (built)", site, _fixed(site.existing_mw))] = site.Index
        if not positions:
            return
        record, self._series = self._record, len(positions)
        with reading(record.data.levels, passes=len(positions) / record.data.n_sites):
            levels = record.data.levels[np.ix_(record.steps, record.sites[list(positions.values())])]
        self.file.add_series("generators", "p_max_pu", list(positions), levels, 1 / FULL_OUTPUT)

    def finished(self, title: str, about: dict[str, Any], notes: list[str]) -> Network:
        record = self._record
        for carrier in sorted(self._carriers):
            self.file.add("carriers", carrier)
        if self._series * len(record.steps) > _MOST_VALUES_TO_SOLVE:
            size = f"{counted(self._series, 'generator')} over {counted(len(record.steps), 'time step')}"
            notes = [*notes, f"PyPSA needs gigabytes to solve {size}: try a shorter period first."]
        data, notes = f"{record.data.provenance.name} ({record.data.provenance.label})", list(filter(None, notes))
        meta = {"made_by": "critwin", "data": data, "demand": record.demand.label, **about, "notes": notes}
        name = f"{title}: {data}; demand: {record.demand.label}"
        return Network(self.file.content(name, meta, record.data.provenance.synthetic), tuple(notes))

    def _add(self, kind: str, name: str, carrier: str, **attributes: Any) -> str:
        self._carriers.add(carrier)
        return self.file.add(kind, name, carrier=carrier, **attributes)


def _add_planned_store(network: _Builder, plan: Plan, unspent: float) -> None:
    if (costs := plan.problem.assumptions.store) is None:
        return
    size, grid_side = plan.store, _BUS
    network.add_store(**_decided(size.mwh, costs.energy_cost, unspent, nominal="e_nom"))
    charge = _decided(size.charge_mw, costs.charge_cost, unspent)
    discharge = _decided(size.discharge_mw / costs.eta_discharge, costs.discharge_cost * costs.eta_discharge, unspent)
    if costs.one_rating:
        # A file cannot tie two links' ratings together, so a lossless two-way link before them bears the cost.
        grid_side = network.add_bus("store terminal", "store")
        network.add_link("store power", _BUS, grid_side, p_min_pu=-1.0, **charge)
        charge = _decided(size.charge_mw)
    network.add_link("charge", grid_side, _STORE, efficiency=costs.eta_charge, **charge)
    network.add_link("discharge", _STORE, grid_side, efficiency=costs.eta_discharge, **discharge)


def _plan_notes(plan: Plan, sites: pd.DataFrame, divided: list[str]) -> list[str]:
    problem = plan.problem
    notes = ["The objective is the cost per year of 8,760 hours. The plan's capacities are in p_nom_opt and e_nom_opt."]
    if problem.illustrative:
        notes.append(f"These assumptions are illustrative: {', '.join(problem.illustrative)}.")
    if len(sites) < len(problem.room):
        notes.append(f"Of {len(problem.room):,} candidates, the network has the {len(sites):,} that the plan uses.")
    if ((sites["room"] > 0) & (sites["existing_mw"] > 0)).any():
        notes.append("Where a site can grow, what is built there is a generator of its own, named with (built).")
    if divided:
        notes.append(
            f"PyPSA limits one carrier at a time, at one bus or at all. So the split between them is the plan's, for "
            f"{listing(divided)}. See global_constraints before you change any cost."
        )
    if problem.budget is not None:
        notes.append(
            "A network cannot hold a budget. So each capacity with a cost is limited to the plan's, plus an equal "
            "share of what is unspent. See p_nom_max and e_nom_max before you change any cost."
        )
    if plan.status != "optimal":
        notes.append(f"The plan is not proven to be the cheapest, so PyPSA may find up to {plan.gap:.3%} less.")
    return [*notes, *problem.notes]
