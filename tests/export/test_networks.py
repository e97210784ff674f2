"""Plans and fleets as PyPSA networks."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from network_lp import components, objective_by_lp, opened
from random_systems import RandomSystem, data_of

import critwin
from critwin.errors import InputError
from critwin.export.networks import fleet_network, plan_network
from critwin.system.adequacy import Adequacy, GivenStore
from critwin.system.assumptions import Assumptions, replacing_defaults
from critwin.system.least_cost import least_cost
from critwin.system.plan import Plan
from critwin.system.problem import PlanProblem
from critwin.system.request import PlanRequest, RegionLimit

STORES = [
    GivenStore(),
    GivenStore(None, 60, 0.8, 0.6),
    GivenStore(1.5, 90, 0.9, 0.7),
    GivenStore(0, 60),
    GivenStore(5, 0),
]
# Each binds, and all but the first span carriers.
REQUESTS = [
    PlanRequest(limits=(RegionLimit("solar", "<=", 10),)),
    PlanRequest(limits=(RegionLimit("North", "<=", 2), RegionLimit("South", ">=", 40))),
    PlanRequest(target_mw=9),
    PlanRequest(budget=1e6),
]


def small_data(sites=4, **columns):
    factors = np.random.default_rng(1).beta(0.6, 1, (48, sites)).round(4)
    return data_of(factors, 10 + np.arange(48) % 5, step_hours=3, **columns)


def mixed_data():
    return small_data(technology=["wind", "wind", "solar", "solar"], region=["North", "South"] * 2)


def plan_of(data, request=None, assumptions=None):
    settings = replacing_defaults(assumptions) if assumptions else ()
    return least_cost(PlanProblem.of(data, data.demand, request or PlanRequest(), Assumptions.of(settings)))


def random_plan(seed):
    """None if its rules clash. Odd seeds have several technologies, one of them named like a carrier of ours."""
    system = RandomSystem(seed)
    data = system.data
    if seed % 2:
        data.sites["technology"] = np.random.default_rng(seed).choice(["wind", "solar", "store", ""], data.n_sites)
    limits = tuple(RegionLimit(str(region), str(relation), mw) for region, relation, mw in system.limits)
    try:
        return plan_of(
            data, PlanRequest(limits=limits, target_mw=system.target, budget=system.budget), system.assumptions
        )
    except InputError:
        return None


def fleet_with(store):
    data = small_data()
    return Adequacy.of(data, data.demand, np.array([12.0, 0, 9, 14]), Fraction(24), Fraction(1), store)


@pytest.fixture
def objective_by_pypsa(tmp_path):
    pypsa = pytest.importorskip("pypsa", reason="PyPSA comes with the extra benchmark")
    pypsa.options.general.allow_network_requests = False

    def objective(network):
        (path := tmp_path / "network.nc").write_bytes(network.content)
        solved = pypsa.Network(path)
        assert solved.meta["notes"] == list(network.notes)
        assert solved.optimize() == ("ok", "optimal")
        return solved.objective

    return objective


def test_the_networks_of_random_plans_have_their_costs():
    plans = {seed: plan for seed in range(14) if (plan := random_plan(seed))}
    assert len(plans) > 10
    costs = {seed: plan.cost for seed, plan in plans.items()}
    assert {seed: objective_by_lp(plan_network(plan)) for seed, plan in plans.items()} == pytest.approx(costs, 1e-5)


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning:pypsa")
def test_pypsa_finds_the_same_costs(objective_by_pypsa):
    plans = [*filter(None, map(random_plan, range(8))), *(plan_of(mixed_data(), request) for request in REQUESTS)]
    for plan in plans:
        assert objective_by_pypsa(plan_network(plan)) == pytest.approx(plan.cost, 1e-5)
    fleet = fleet_with(STORES[2])
    assert objective_by_pypsa(fleet_network(fleet)) == pytest.approx(fleet.unserved_mwh_with_store)


@pytest.mark.parametrize("store", STORES)
def test_a_fleets_objective_is_its_unserved_energy(store):
    fleet = fleet_with(store)
    network = fleet_network(fleet)
    unserved = fleet.unserved_mwh if store.mwh is None else fleet.unserved_mwh_with_store
    assert unserved > 0
    assert objective_by_lp(network) == pytest.approx(unserved)
    assert "1 per MWh" in network.notes[0]


@pytest.mark.parametrize("asked", REQUESTS)
def test_a_rule_that_binds_is_kept(asked):
    plan = plan_of(mixed_data(), asked)
    assert plan.cost > 1.001 * plan_of(mixed_data()).cost
    assert objective_by_lp(plan_network(plan)) == pytest.approx(plan.cost, 1e-5)


def test_rules_on_one_carrier_are_stated_as_given_and_pin_nothing():
    data = small_data(region=["North", "South"] * 2, existing_mw=[1, 0, 0, 0])
    network = plan_network(plan_of(data, PlanRequest(target_mw=20, limits=(RegionLimit("North", "<=", 50),))))
    file = opened(network)
    limits = components(file, "global_constraints")
    assert limits[["bus", "sense"]].to_numpy().tolist() == [["", "=="], ["sites in North", "<="]]
    assert limits["constant"].tolist() == pytest.approx([19, 49])
    assert np.isinf(file["generators_p_nom_max"]).all()
    assert not any("split" in note for note in network.notes)


@pytest.mark.parametrize(("asked", "words"), [(REQUESTS[2], "the target of 9 MW"), (REQUESTS[3], "a budget")])
def test_a_rule_that_a_network_cannot_hold_is_noted(asked, words):
    assert any(words in note for note in plan_network(plan_of(mixed_data(), asked)).notes)


def test_the_plans_capacities_are_there_for_pypsa_to_decide_again():
    store = {"charge_cost": 900, "discharge_cost": 700, "energy_cost": 90, "eta_charge": 0.8, "eta_discharge": 0.5}
    backup = {"capacity_cost": 2e4, "fuel_cost": 20}
    costs = {"lost_load_cost": 1e4, "cost_per_mw_year": {"wind": 5e4}, "store": store, "backup": backup}
    plan = plan_of(small_data(), assumptions=costs)
    file = opened(plan_network(plan))
    generators, links = components(file, "generators").drop("lost load"), components(file, "links")
    assert plan.store.discharge_mw > 0
    assert generators["p_nom_extendable"].all()
    assert generators["p_nom_opt"].to_dict() == plan.mw | {"backup": plan.backup_mw}
    assert links["p_nom_opt"].to_dict() == {"charge": plan.store.charge_mw, "discharge": 2 * plan.store.discharge_mw}
    assert file["stores_e_nom_opt"].item() == plan.store.mwh


def test_sites_keep_their_ids_even_those_like_our_own_names():
    ids = ["backup", "lost load", "Île, 1", "Île, 1 (built)"]
    data = small_data(existing_mw=[0, 0, 3, 0], lat=[50.0, 51, 52, 53], lon=2.0)
    plan = plan_of(replace(data, sites=data.sites.set_axis(ids)))
    network = plan_network(plan)
    generators = components(opened(network), "generators")
    assert generators.index.is_unique
    assert generators.loc[ids, "lat"].tolist() == [50, 51, 52, 53]
    assert generators.groupby("site")["p_nom_opt"].sum()[ids].to_dict() == pytest.approx(plan.mw)
    assert objective_by_lp(network) == pytest.approx(plan.cost, 1e-5)


@pytest.mark.parametrize("asked", [PlanRequest(max_mw=2, target_mw=25), PlanRequest(target_mw=0)])
def test_of_many_candidates_only_those_in_use_are_kept(asked):
    plan = plan_of(small_data(250), asked)
    network, used = plan_network(plan), [site for site, mw in plan.mw.items() if mw]
    assert list(components(opened(network), "generators").index) == [*used, "lost load", "backup"]
    assert f"Of 250 candidates, the network has the {len(used)} that the plan uses." in network.notes
    assert objective_by_lp(network) == pytest.approx(plan.cost, 1e-5)


def test_what_is_synthetic_or_illustrative_says_so():
    data = small_data()
    file = opened(plan_network(plan_of(replace(data, demand=replace(data.demand, synthetic=True)))))
    assert file.network_name == "Plan with illustrative costs: test (Synthetic); demand: test, synthetic"
    assert "backup.fuel_cost" in json.loads(file.meta)["illustrative"]
    own = {"lost_load_cost": 500, "cost_per_mw_year": {"wind": 1e5}}
    assert opened(plan_network(plan_of(data, assumptions=own))).network_name == "Plan: test (Synthetic); demand: test"


def test_a_plan_that_is_not_proven_says_that_pypsa_may_find_less():
    plan = plan_of(small_data())
    stopped = Plan(plan.problem, replace(plan.solution, lower_bound=0.98 * plan.cost))
    assert any("up to 2.000% less" in note for note in plan_network(stopped).notes)
    assert not any("less" in note for note in plan_network(plan).notes)


def test_critwin_reads_the_capacity_factors_back(tmp_path):
    data = small_data(technology=["onshore", "offshore", "solar", "solar"], loss=[0, 0.1, 0.1, 0.2])
    data.sites["lat"], data.sites["lon"] = [50.0, 51, 52, 53], -3.5
    critwin.to_pypsa(plan_of(data), str(path := tmp_path / "plan.nc"))
    again = critwin.load(path)
    assert again.sites["technology"].to_dict() == data.sites["technology"].to_dict()
    assert again.provenance.synthetic
    assert again.sites[["lat", "lon"]].equals(data.sites[["lat", "lon"]])
    assert again.time.equals(data.time)
    assert np.array_equal(again.levels, data.levels)
