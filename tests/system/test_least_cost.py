"""Plans against a plain LP of the same model, and their dispatch against their cost and every limit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from random_systems import RandomSystem, data_of

import critwin
from critwin import InputError
from critwin.system.least_cost import least_cost
from critwin.system.plan import Plan

COSTS = {
    "lost_load_cost": 10_000,
    "cost_per_mw_year": {"wind": 100_000},
    "store": {"power_cost": 17_000, "energy_cost": 10_600, "eta_charge": 0.95, "eta_discharge": 0.95},
    "backup": {"capacity_cost": 50_000, "fuel_cost": 150},
}


def windy(seed=0, steps=400, sites=4, **columns):
    rng = np.random.default_rng(seed)
    speeds = np.cumsum(rng.normal(size=(steps, sites)), axis=0)
    factors = (0.4 + 0.45 * np.sin(speeds / 3)).clip(0, 1).round(4)
    return data_of(factors, rng.uniform(80, 120, steps).round(1), **{"technology": "wind"} | columns)


def check_dispatch(plan, system):
    """From the system's own arrays, not the plan's."""
    run, store, backup = plan.dispatch, system.assumptions.get("store", {}), system.assumptions.get("backup", {})
    mw, demand = np.array(list(plan.mw.values())), system.demand[system.is_known]
    slack = 1e-7 * max(demand.max(), mw.sum())
    assert (run >= -slack).all().all()
    assert run["demand_mw"].to_numpy() == pytest.approx(demand)
    output = system.factors[system.is_known] @ (mw * (1 - system.loss))
    supply = output - run["curtailed_mw"] + run["discharge_mw"] - run["charge_mw"] + run["backup_mw"] + run["lost_mw"]
    assert supply.to_numpy() == pytest.approx(demand, abs=slack)
    assert (run["curtailed_mw"] <= output + slack).all()
    assert (np.minimum(run["charge_mw"], run["discharge_mw"]) <= slack).all()
    most = [plan.store.charge_mw, plan.store.discharge_mw, plan.store.mwh, plan.backup_mw]
    assert (run[["charge_mw", "discharge_mw", "store_mwh", "backup_mw"]].max() <= np.add(most, slack)).all()
    stored = run["charge_mw"] * store.get("eta_charge", 1) - run["discharge_mw"] / store.get("eta_discharge", 1)
    rise = run["store_mwh"] - np.roll(run["store_mwh"], 1)
    assert rise.to_numpy() == pytest.approx(system.step_hours * stored.to_numpy(), abs=100 * slack)
    assert run["backup_mw"].sum() <= backup.get("max_share", np.inf if backup else 0) * demand.sum() + slack
    assert store or plan.store.mwh == 0
    assert "power_cost" not in store or plan.store.charge_mw == pytest.approx(plan.store.discharge_mw, abs=slack)
    assert ((system.existing <= mw) & (mw <= system.most + slack)).all()
    for members, least, largest in system.sums:
        assert least - slack <= mw[members].sum() <= largest + slack

    built = (
        (mw - system.existing) @ (system.cost + system.connection)
        + plan.store.charge_mw * store.get("power_cost", store.get("charge_cost", 0))
        + plan.store.discharge_mw * store.get("discharge_cost", 0)
        + plan.store.mwh * store.get("energy_cost", 0)
        + plan.backup_mw * backup.get("capacity_cost", 0)
    )
    assert system.budget is None or built <= system.budget + 1e5 * slack
    hourly = run["backup_mw"] * backup.get("fuel_cost", 0) + run["lost_mw"] * system.assumptions["lost_load_cost"]
    assert plan.cost == pytest.approx(built + 8760 * hourly.mean(), abs=slack)
    years = plan.by_year
    assert np.average(years["cost"], weights=years["hours"]) == pytest.approx(plan.cost, abs=slack)


@pytest.mark.parametrize("seed", range(200))
def test_a_random_plan_matches_a_plain_lp_and_runs_within_every_limit(seed):
    system = RandomSystem(seed)
    answer = system.solved_plainly()
    if answer is None:
        with pytest.raises(InputError, match=r"clashes with|No plan can keep these rules"):
            critwin.plan(system.data, **system.options)
        return
    plan, noise = critwin.plan(system.data, **system.options), 1e-6 * np.nanmax(system.demand)
    assert plan.cost == pytest.approx(answer.cost, rel=1e-5, abs=noise)
    assert plan.solution.lower_bound <= answer.cost + noise
    assert plan.status == "optimal"
    check_dispatch(plan, system)


def test_the_store_is_kept_for_the_hour_that_the_backup_cannot_meet():
    """Emptied at the first chance, it would leave 100 MW for the backup in the last hour."""
    data = data_of([[1], [0], [0], [0]], [0, 50, 50, 100], existing_mw=50.0, max_mw=50.0)
    store = {"power_cost": 1, "energy_cost": 1}
    plan = critwin.plan(data, assumptions=COSTS | {"store": store})
    assert plan.backup_mw == pytest.approx(150 / 4, rel=1e-4)
    assert plan.dispatch["discharge_mw"].tolist() == pytest.approx([0, 12.5, 12.5, 62.5], abs=0.01)


def test_the_worth_of_one_more_mw_is_what_a_free_mw_saves():
    data = windy(max_mw=[60.0, 60, 0, 1e4])
    plan = critwin.plan(data, assumptions=COSTS)
    for site in ("S0", "S2", "S3"):
        more = critwin.load(data, sites=data.sites.assign(existing_mw=0.2 * (data.sites.index == site)))
        more.sites["max_mw"] += more.sites["existing_mw"]
        saved = (plan.cost - critwin.plan(more, assumptions=COSTS).cost) / 0.2
        assert plan.sites["worth_per_mw_year"][site] == pytest.approx(saved, rel=0.02)
    assert plan.sites["worth_per_mw_year"]["S3"] == pytest.approx(100_000, rel=1e-3)


def test_every_bound_on_the_way_holds_and_a_stopped_plan_is_not_called_optimal():
    problem, rounds = critwin.plan(windy(sites=60), assumptions=COSTS, max_mw=20).problem, []
    final = least_cost(problem, rounds.append)
    assert len(rounds) > 20
    assert max(each.lower_bound for each in rounds) <= final.cost <= min(each.cost for each in rounds) * (1 + 1e-5)
    early = Plan(problem, rounds[8])
    assert early.status == "feasible"
    assert early.cost == pytest.approx(rounds[8].cost)


@pytest.mark.parametrize("seed", range(5))
def test_no_crumbs_are_left(seed):
    new = critwin.plan(windy(seed, sites=40), assumptions=COSTS, target=300).sites["new_mw"]
    assert new[new > 0].min() > 0.1
    assert new.sum() == pytest.approx(300)


@pytest.mark.parametrize("most", [0.7, 11.1, 13.0])
def test_a_full_site_has_exactly_its_limit(most):
    assert set(critwin.plan(windy(), assumptions=COSTS, max_mw=most).mw.values()) == {most}


def test_what_is_free_gets_only_the_size_that_is_used():
    plan = critwin.plan(windy(), assumptions=COSTS | {"backup": {"capacity_cost": 0, "fuel_cost": 150}})
    assert plan.backup_mw == plan.dispatch["backup_mw"].max() < 120


def test_steps_with_a_gap_are_left_out_and_counted():
    whole = windy()
    levels, demand = whole.levels.copy(), whole.demand.mw.copy()
    levels[50:90, 1], demand[80:100] = critwin.dataset.MISSING, np.nan
    gappy = replace(whole, levels=levels, demand=replace(whole.demand, mw=demand))
    kept = np.r_[0:50, 100:400]
    joined = data_of(whole.levels[kept] / 50_000, whole.demand.mw[kept], technology="wind")
    plan = critwin.plan(gappy, assumptions=COSTS)
    assert plan.cost == pytest.approx(critwin.plan(joined, assumptions=COSTS).cost, rel=1e-6)
    assert plan.notes == ["50 of 400 time steps left out for gaps: the demand lacks 20 and S1 lacks 40."]
    assert len(critwin.plan(gappy, assumptions=COSTS, exclude=["S1"]).dispatch) == 380


@pytest.mark.parametrize(
    ("options", "named", "innocent"),
    [
        ({"target": "1GW"}, ["target of 1 GW", "max_mw (400 MW in all)"], "existing"),
        ({"target": 20}, ["target of 20 MW", "existing_mw (30 MW)"], "max_mw"),
        ({"target": 150, "limit": ["North>=120", "South>=40", "all<=900"]}, ["target", "North", "South"], "900"),
        ({"limit": {"North": ">=250", "South": "<=50"}}, ["at least 250 MW in North", "max_mw (200 MW"], "South"),
        ({"limit": ["North>=90", "North<=80"]}, ["at least 90 MW", "at most 80 MW"], "max_mw"),
        ({"target": 130, "budget": "9M", "limit": ["South<=90"]}, ["budget of 9.00 million", "10.0 million"], "South"),
        ({"region": "North", "limit": ["South>=5"]}, ["at least 5 MW in South", "none there"], "max_mw"),
    ],
)
def test_an_impossible_request_names_the_rules_that_clash_and_no_others(options, named, innocent):
    data = windy(region=["North", "North", "South", "South"], max_mw=100.0, existing_mw=[30.0, 0, 0, 0])
    with pytest.raises(InputError) as refusal:
        critwin.plan(data, assumptions=COSTS, **options)
    assert [name for name in named if name not in str(refusal.value)] == []
    assert innocent not in str(refusal.value)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"existing_mw": 50.0}, {"max_mw": 40}, r"existing_mw.*--max-mw.*at least 50 MW"),
        ({"max_mw": ["5", "1,200", "", "3"]}, {}, r"max_mw needs numbers.*'1,200' at S1"),
        ({"loss": 5.0}, {}, r"loss needs numbers from 0 to below 1"),
        ({"existing_mw": -1.0}, {}, r"existing_mw needs numbers of 0 or more"),
        ({"cost_per_mw_year": 0.0}, {}, r"costs nothing and has no limit"),
        ({"technology": "tidal"}, {}, r"no cost for the technology 'tidal'.*cost_per_mw_year.tidal"),
        ({}, {"assume": {"loss.Atlantis": 0.1}}, r"no region 'Atlantis'"),
        ({}, {"exclude": ["S0..S3"]}, r"Every site is ruled out"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_its_cause(columns, options, message):
    with pytest.raises(InputError, match=message):
        critwin.plan(windy(**columns), assumptions=COSTS, **options)


def test_a_sites_own_figures_come_before_its_regions_and_its_technologys():
    data = windy(
        technology=["Offshore", "onshore", "PV", "Offshore wind"],
        region=["North", "North", "South", "South"],
        cost_per_mw_year=[np.nan, np.nan, np.nan, 7e4],
        connection_per_mw_year=[5.0, np.nan, np.nan, np.nan],
    )
    assumptions = COSTS | {
        "cost_per_mw_year": {"offshore": 19e4, "wind": 11e4, "solar": 4e4},
        "connection_per_mw_year": {"all": 1, "North": 2},
        "loss": {"South": 0.1},
    }
    sites = critwin.plan(data, assumptions=assumptions).sites
    assert sites["cost_per_mw_year"].tolist() == [19e4, 11e4, 4e4, 7e4]
    assert sites["connection_per_mw_year"].tolist() == [5, 2, 1, 1]
    assert sites["loss"].tolist() == [0, 0, 0.1, 0.1]


def test_columns_and_limits_that_go_unused_are_named():
    columns = {
        "Max capacity (MW)": 5.0,
        "losses": 0.1,
        "Existing (MW)": 1.0,
        "max_mw": [90.0, 10, np.nan, 10],
        "owner": 1,
    }
    unused, overruled = critwin.plan(windy(**columns), assumptions=COSTS, max_mw=50).notes
    assert unused.startswith("Not used from the site table: 'Max capacity (MW)' and 'losses'.")
    assert overruled.endswith("is higher at 1 site.")


@pytest.mark.parametrize(
    ("cells", "cost", "said"),
    [
        ("112.000;0,08", 112_000, "taken to part thousands"),
        ("112.000;0", 112, "read with a decimal point"),
        ("112.000;0.08", 112, None),
        ("112.125;0", 112.125, None),
    ],
)
def test_a_point_that_may_part_thousands_is_never_guessed_at_silently(tmp_path, cells, cost, said):
    (path := tmp_path / "sites.csv").write_text(f"site;cost_per_mw_year;loss\nS0;{cells}\n")
    data = critwin.load(windy(sites=1), path)
    assert critwin.plan(data).sites["cost_per_mw_year"].tolist() == [cost]
    assert [said in note for note in data.provenance.notes if "112" in note] == ([True] if said else [])


def test_a_demand_is_read_with_its_options(tmp_path):
    data = windy()
    pd.Series(5000.0, data.time - pd.DateOffset(years=4), name="load").to_csv(tmp_path / "old.csv")
    plan = critwin.plan(data, demand=tmp_path / "old.csv", demand_unit="kW", repeat_demand=True)
    assert set(plan.dispatch["demand_mw"]) == {5}
    assert "repeated" in plan.demand
