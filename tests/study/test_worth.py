"""What complementarity and a link are worth, against plain LPs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from plain_lp import plain_lp
from random_systems import data_of

import critwin
from critwin import InputError
from critwin.study.settings import Settings
from critwin.study.study import Study
from critwin.study.worth import Outcome
from critwin.views.worth import interconnector_view, worth_view

COSTS = {
    "lost_load_cost": 2000,
    "cost_per_mw_year": {"wind": 100_000},
    "store": {"power_cost": 17_000, "energy_cost": 300, "eta_charge": 0.9, "eta_discharge": 0.9},
    "backup": {"capacity_cost": 50_000, "fuel_cost": 150},
}
CHOICE = {"delta": 24, "alpha": 0.3, "beta": 1}


@pytest.fixture(scope="module")
def data():
    """Two years of days, in two regions with weather of their own."""
    rng = np.random.default_rng(1)
    weather = pd.DataFrame(rng.normal(size=(730, 8))).ewm(span=4).mean().to_numpy()
    factors = (
        np.array([0.45, 0.44, 0.3, 0.38, 0.36, 0.33]) + 0.5 * weather[:, [0, 0, 0, 1, 1, 1]] + 0.1 * weather[:, 2:]
    )
    regions = ["Home"] * 3 + ["Far"] * 3
    return data_of(
        factors.clip(0, 1).round(4), rng.uniform(80, 120, 730), 24, "2021-01-01", region=regions, technology="wind"
    )


def solved(data, steps=slice(None), cost=1e5, loss=0, **rules):
    factors = data.levels[steps] / 50_000 * (1 - np.asarray(loss))
    return plain_lp(factors, data.demand.mw[steps], np.broadcast_to(cost, 6), COSTS, step_hours=24, **rules)


def test_sets_are_chosen_on_some_years_and_costed_on_the_others_at_equal_mw(data):
    worth = critwin.worth(data, 2, **CHOICE, assumptions=COSTS, target=400)
    assert (worth.chosen_on, worth.judged_on) == ([2021], [2022])
    assert list(worth.min_gamma.mw) == list(critwin.select_sites(data, 2, **CHOICE, years=[2021]).sites)
    assert worth.highest_yield.mw == {"S0": 200, "S1": 200}
    for outcome in (worth.highest_yield, worth.min_gamma, worth.least_cost):
        mw = data.sites.index.map(outcome.mw).fillna(0).to_numpy()
        assert mw.sum() == pytest.approx(400)
        assert outcome.cost == pytest.approx(
            solved(data, slice(365, None), existing=mw, most=mw).cost + 400e5, rel=1e-5
        )
        fleet = critwin.adequacy(data, mw=outcome.mw, years=[2022], eta_charge=0.9, eta_discharge=0.9)
        assert outcome.least_store_mwh == pytest.approx(fleet.least_store_mwh)
    best = solved(data, slice(365), sums=[(np.ones(6, bool), 400, 400)])
    assert solved(data, slice(365), existing=mw, most=mw).cost + 400e5 == pytest.approx(best.cost, rel=1e-5)


def test_with_one_year_nothing_is_held_out_and_that_is_said(data):
    demand = np.where(data.years == 2022, data.demand.mw, np.nan)
    partial = replace(data, demand=replace(data.demand, mw=demand))
    worth = critwin.worth(partial, 2, **CHOICE, assumptions=COSTS)
    assert (worth.chosen_on, worth.is_held_out) == ([2022], False)
    assert worth.least_cost.cost <= min(worth.min_gamma.cost, worth.highest_yield.cost)
    assert worth.total_mw * worth.highest_yield.capacity_factor == pytest.approx(1.5 * np.nanmean(demand), rel=0.02)
    assert "no years held out" in worth_view(Study(partial, Settings()), worth).detail


def test_a_loss_is_told_as_plainly_as_a_gain(data):
    worth = replace(
        critwin.worth(data, 2, **CHOICE),
        highest_yield=Outcome({"S0": 1}, 0.4, 100, 0, 1000, 200),
        min_gamma=Outcome({"S3": 1}, 0.3, 78, 0, 1430, 206),
        least_cost=Outcome({"S4": 1}, 0.3, 100, 0, None, 190),
    )
    answer = worth_view(Study(data, Settings()), worth).answer
    assert "At illustrative costs, the complementary sites cost 3.0% more, and need 22.0% less backup energy" in answer
    assert "and 43.0% more storage" in answer
    assert "sites cost 5.0% less, and need the same backup energy and backup whatever their storage" in answer


@pytest.mark.parametrize("options", [{}, {"target": 260}, {"budget": "30M"}, {"max_mw": 90}], ids=str)
def test_a_link_pays_just_below_its_break_even_and_not_above(data, options):
    link = critwin.interconnector(data, "Home", "Far", assumptions=COSTS, assume={"loss.Far": 0.1}, **options)
    is_far = (data.sites["region"] == "Far").to_numpy()
    rules = {"most": options.get("max_mw", np.inf), "budget": 30e6 if "budget" in options else None}
    if "target" in options:
        rules["sums"] = [(np.ones(6, bool), 260, 260)]

    def at(price):
        return solved(data, cost=1e5 + price * is_far, loss=0.1 * is_far, **rules)

    price = link.break_even_per_mw_year
    assert at(0.98 * price).mw[is_far].sum() > 0.1
    assert at(1.02 * price).mw[is_far].sum() < 1e-6
    assert link.cost_without == pytest.approx(at(1.02 * price).cost, rel=1e-5)
    assert link.cost_with_free == pytest.approx(at(0).cost, rel=1e-5)
    mean = (link.cost_without - link.cost_with_free) / link.free_mw
    assert link.free_break_even_per_mw_year == (None if "budget" in options else pytest.approx(mean))


def test_a_link_that_never_pays_is_said_not_to(data):
    link = critwin.interconnector(data, assumptions=COSTS, assume={"loss.Far": 0.95})
    assert (link.free_mw, link.free_break_even_per_mw_year) == (0, None)
    assert link.break_even_per_mw_year < 0
    assert "does not pay, even if it is free" in interconnector_view(Study(data, Settings()), link).answer


@pytest.mark.parametrize(
    ("regions", "message"),
    [(("Home", "Home"), "both are Home"), (("Home", "all"), "share sites"), (("Home", "X"), "no region")],
)
def test_a_link_needs_two_regions_that_lie_apart(data, regions, message):
    with pytest.raises(InputError, match=message):
        critwin.interconnector(data, *regions)
