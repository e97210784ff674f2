"""The least-cost plan against a plain LP and PyPSA, over more years, and on the demo. Needs the extra `benchmark`."""

import json
import logging
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pypsa
from measuring import ROOT, empty_home, seconds, verdict

import critwin
from critwin.dataset import FULL_OUTPUT, Dataset
from critwin.system.assumptions import Assumptions, replacing_defaults
from critwin.system.least_cost import least_cost
from critwin.system.plan import Plan
from critwin.system.problem import PlanProblem
from critwin.system.request import PlanRequest

sys.path.append(str(ROOT / "tests"))
from definitions import SHARED
from plain_lp import plain_lp

REAL_DATA = SHARED / "data" / "with-demand"
REPEATS = 5


@dataclass(frozen=True)
class Case:
    data: Dataset
    max_mw: float | None
    assumptions: dict[str, Any]

    @classmethod
    def of(cls, name: str, years: int = 1) -> "Case":
        """A reference case, over so many years from its first."""
        cases = json.loads((REAL_DATA / "reference.json").read_text())["least_cost"]
        case = next(each for each in cases if each["name"] == name)
        folder, first = REAL_DATA / case["data"], case["years"][0]
        data = critwin.load(folder / "capacity_factors.csv.gz", folder / "sites.csv", demand=folder / "demand.csv.gz")
        if case["sites"] != "all":
            data = data.without(data.sites.index[data.sites["technology"] != case["sites"]])
        data = data.during((data.years >= first) & (data.years < first + years))
        return cls(data, None if case["max_mw"] == "table" else case["max_mw"], case["assumptions"])

    def plan(self) -> Plan:
        assumptions = Assumptions.of(replacing_defaults(self.assumptions))
        return least_cost(PlanProblem.of(self.data, self.data.demand, PlanRequest(max_mw=self.max_mw), assumptions))

    def seconds(self) -> float:
        """For the problem, the search, the dispatch and its cost."""
        return seconds(lambda: self.plan().cost, REPEATS)


def cost_by_lp(problem: PlanProblem, factors: np.ndarray, assumptions: dict[str, Any]) -> float:
    return plain_lp(factors, problem.record.demand_mw, problem.cost_per_mw, assumptions, most=problem.room).cost


def cost_by_pypsa(problem: PlanProblem, factors: np.ndarray, assumptions: dict[str, Any]) -> float:
    """With fewer components than the export has, and handed to HiGHS without a file."""
    record, store, backup = problem.record, assumptions["store"], assumptions["backup"]
    network = pypsa.Network(snapshots=record.time)
    network.snapshot_weightings["objective"] = problem.to_mwh_a_year
    network.add("Carrier", "AC")
    network.add("Bus", ["demand", "store"])
    network.add("Load", "demand", bus="demand", p_set=record.demand_mw)

    def add_plant(name: Any, **attributes: Any) -> None:
        network.add("Generator", name, bus="demand", **attributes)

    decided = {"p_nom_extendable": True}
    add_plant(list(record.ids), p_max_pu=factors, p_nom_max=problem.room, capital_cost=problem.cost_per_mw, **decided)
    add_plant("backup", capital_cost=backup["capacity_cost"], marginal_cost=backup["fuel_cost"], **decided)
    add_plant("lost load", p_nom=record.demand_mw.max(), marginal_cost=assumptions["lost_load_cost"])
    network.add("Store", "store", bus="store", e_nom_extendable=True, e_cyclic=True, capital_cost=store["energy_cost"])
    charge = {"efficiency": store["eta_charge"], "capital_cost": store["power_cost"]}
    network.add("Link", "charge", bus0="demand", bus1="store", **charge, **decided)
    network.add("Link", "discharge", bus0="store", bus1="demand", efficiency=store["eta_discharge"], **decided)

    def with_one_rating(network: pypsa.Network, snapshots: Any) -> None:
        ratings = network.model["Link-p_nom"]
        into, out_of = (ratings.sel(name=name, drop=True) for name in ("charge", "discharge"))
        network.model.add_constraints(into - store["eta_discharge"] * out_of == 0)

    quiet = {"log_to_console": False, "include_objective_constant": False}
    network.optimize(solver_name="highs", io_api="direct", extra_functionality=with_one_rating, **quiet)
    return network.objective


RIVALS: dict[str, tuple[Callable[..., float], float]] = {
    "the plain LP": (cost_by_lp, 30),
    "PyPSA": (cost_by_pypsa, 100),
}


def against_rivals(name: str, case: Case) -> None:
    plan = case.plan()  # Compiles the kernels.
    record, own = plan.problem.record, case.seconds()
    factors = case.data.levels[np.ix_(record.steps, record.sites)] / FULL_OUTPUT
    print(f"{name}, {len(record.sites)} sites x {len(record.steps):,} hours: {plan.cost:,.0f} a year, in {own:.3g} s")
    for rival, (cost_by, target) in RIVALS.items():
        start = time.perf_counter()
        cost = cost_by(plan.problem, factors, case.assumptions)
        taken = time.perf_counter() - start
        verdict(f"  Relative difference from the cost of {rival}", abs(plan.cost / cost - 1), most=1e-5)
        verdict(f"  Times as fast as {rival}, which took {taken:.3g} s", taken / own, least=target)


def over_the_years() -> None:
    taken = {years: Case.of("gb19-1y", years).seconds() for years in (1, 3, 9)}
    print("gb over 1, 3 and 9 years:", ", ".join(f"{each:.3g} s" for each in taken.values()))
    verdict("  Time per year over nine years, against one", taken[9] / 9 / taken[1], most=1.5)


def on_the_demo() -> None:
    data = critwin.load("demo")
    start = time.perf_counter()
    plan = least_cost(PlanProblem.of(data, data.demand, PlanRequest(), Assumptions.of()))
    print(f"The demo, {data.n_sites:,} sites x {data.n_steps:,} hours: {plan}")
    verdict("  Seconds", time.perf_counter() - start, most=15)


def main() -> None:
    if not REAL_DATA.is_dir():
        sys.exit("This benchmark needs the real data at ../shared.")
    pypsa.options.general.allow_network_requests = False
    pypsa.options.api.legacy_string_dtype = False
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.WARNING)
    print(f"PyPSA {pypsa.__version__}. Times start from loaded data, imported modules and compiled kernels.")
    print(f"On france and gb, critwin's times are medians of {REPEATS}.")
    for name in ("france-1y", "gb19-1y"):
        against_rivals(name, Case.of(name))
    over_the_years()
    on_the_demo()


if __name__ == "__main__":
    with empty_home("real data, but for the synthetic demo"):
        main()
