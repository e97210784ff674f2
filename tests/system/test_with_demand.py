"""Real data with demand, against the answers of PyPSA and of plain LPs."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from definitions import SHARED

import critwin

FOLDER = SHARED / "data" / "with-demand"
REFERENCE = json.loads((FOLDER / "reference.json").read_text()) if FOLDER.is_dir() else {}
pytestmark = pytest.mark.usefixtures("shared")


@cache
def loaded(name):
    files = (FOLDER / name / file for file in ("capacity_factors.csv.gz", "sites.csv", "demand.csv.gz"))
    return critwin.load(next(files), next(files), demand=next(files))


def years_of(case):
    return case["years"] and range(case["years"][0], case["years"][1] + 1)


def data_of(case, real_data):
    if case["data"] == "rhode-island":
        whole = real_data("rhode-island")
        kept = whole.sites.index[np.arange(case["sites"]) * whole.n_sites // case["sites"]]
        data = whole.without(whole.sites.index.difference(kept))
        demand = pd.Series(loaded("gb").demand.mw[:8760] / 40, data.time[:8760])
        return critwin.load(data, data.sites.assign(technology="onshore"), demand=demand)
    data = loaded(case["data"])
    data = data.without(data.sites.index[data.sites["technology"] != case["sites"]] if case["sites"] != "all" else [])
    data = critwin.load(data, data.sites.assign(existing_mw=0.0))
    if case["first_hours"]:
        first = np.argmax(data.years == case["years"][0])
        data = data.during(np.arange(data.n_steps) < first + case["first_hours"])
    return data


@pytest.mark.parametrize("case", REFERENCE.get("least_cost", []), ids=lambda case: case["name"])
def test_least_costs(case, real_data):
    plan = critwin.plan(
        data_of(case, real_data),
        assumptions=case["assumptions"],
        years=years_of(case),
        target=case["target_mw"],
        max_mw=None if case["max_mw"] == "table" else case["max_mw"],
    )
    assert plan.cost == pytest.approx(case["cost"], rel=1e-5)
    assert (1 - 1e-5) * case["cost"] <= plan.solution.lower_bound <= case["cost"]


@pytest.mark.parametrize(
    "case", REFERENCE.get("fixed_portfolios", []), ids=lambda case: f"{case['data']}{case['hours']}"
)
def test_fixed_portfolios(case):
    data = loaded(case["data"])
    mw = data.sites["technology"].map(case["mw_at_each_site_by_technology"])

    def fleet(**options):
        return critwin.adequacy(data, mw=mw, years=years_of(case), **options)

    plain = fleet()
    assert (plain.hours, plain.hours_short) == (case["hours"], case["hours_short"])
    assert plain.generation_mwh / plain.demand_mwh == pytest.approx(case["generation_over_demand"], rel=1e-9)
    assert plain.unserved_mwh == pytest.approx(case["unserved_mwh_no_store"], rel=1e-9)
    assert plain.peak_residual_mw == pytest.approx(case["peak_residual_mw"], rel=1e-9)
    for store in case["least_store_mwh"]:
        least = fleet(eta_charge=store["eta_charge"], eta_discharge=store["eta_discharge"]).least_store_mwh
        assert least == pytest.approx(store["sequent_peak"], rel=1e-9)
    for each in case["critical_windows"]:
        judged = fleet(delta=each["delta"], alpha=each["alpha"])
        assert (judged.critical_windows, judged.windows) == (each["count"], each["windows"])
    store = case["unserved_mwh_with_store"]
    efficiencies = {name: store[name] for name in ("eta_charge", "eta_discharge")}
    stored = fleet(store_mw=store["mw"], store_mwh=store["mwh"], **efficiencies)
    assert stored.unserved_mwh_with_store == pytest.approx(store["greedy"], rel=1e-9)
