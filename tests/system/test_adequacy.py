"""A fleet's adequacy against its definitions, in exact fractions, and against plain LPs."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from random_systems import data_of
from scipy.optimize import linprog

import critwin
from critwin import InputError


def store_lp(residual, hours, eta_in, eta_out, mw=None, mwh=None):
    """The least size that serves all or, given a size, the least unserved energy. None if there is none."""
    steps = len(residual)
    each, none, column = np.eye(steps), np.zeros((steps, steps)), np.ones((steps, 1))
    # Charge, discharge, level, unserved, size.
    at_most = np.block([[each, -each, none, -each, 0 * column], [none, none, each, none, -column]])
    equal = np.block(
        [[-eta_in * hours * each, hours / eta_out * each, each - np.roll(each, 1, axis=0), none, 0 * column]]
    )
    sizing = mwh is None
    costs = np.r_[np.zeros(3 * steps), np.full(steps, hours), float(sizing)]
    bounds = [(0, mw)] * 2 * steps + [(0, None)] * steps + [(0, 0 if sizing else None)] * steps + [(0, mwh)]
    return linprog(costs, at_most, np.r_[-residual, np.zeros(steps)], equal, np.zeros(steps), bounds).fun


@pytest.mark.parametrize("seed", range(40))
def test_a_random_fleet_matches_the_definitions(seed):
    rng = np.random.default_rng(seed)
    steps, hours, length = int(rng.integers(12, 60)), float(rng.choice([0.5, 1, 3])), int(rng.integers(1, 6))
    # Few distinct tenths, so that ties are common and floats would miss them.
    tenths, mw_tenths, demand_hundredths = rng.integers(0, 5, (steps, 3)), [1, 2, 0], rng.integers(1, 9, steps)
    factors, demand = tenths / 10, demand_hundredths / 100
    factors[2, 0], factors[5, 2], demand[7] = np.nan, np.nan, np.nan
    known = [step not in (2, 7) for step in range(steps)]  # The third site has no MW, so its gap costs nothing.
    alpha, (eta_in, eta_out) = Fraction(int(rng.integers(5, 11)), 10), rng.choice([1, 0.9, 0.6], 2)
    data = data_of(factors, demand, hours, existing_mw=np.divide(mw_tenths, 10))
    store = {"eta_charge": eta_in, "eta_discharge": eta_out, "store_mw": 0.02, "store_mwh": 0.07}
    fleet = critwin.adequacy(data, delta=length * hours, alpha=alpha, **store)

    generated = tenths @ mw_tenths
    residual = (demand_hundredths - generated)[known] / 100
    assert fleet.steps_left_out == 2
    assert fleet.hours_short == hours * (residual > 0).sum()
    assert fleet.unserved_mwh == pytest.approx(hours * residual.clip(0).sum())
    assert fleet.peak_residual_mw == pytest.approx(residual.max())
    windows = [slice(first, first + length) for first in range(steps - length + 1)]
    judged = [window for window in windows if all(known[window])]
    assert (fleet.windows, fleet.windows_left_out) == (len(judged), len(windows) - len(judged))
    critical = [int(generated[each].sum()) <= alpha * int(demand_hundredths[each].sum()) for each in judged]
    assert fleet.critical_windows == sum(critical)
    least = store_lp(residual, hours, eta_in, eta_out)
    assert fleet.least_store_mwh == (None if least is None else pytest.approx(least, abs=1e-9))
    assert fleet.unserved_mwh_with_store == pytest.approx(
        store_lp(residual, hours, eta_in, eta_out, 0.02, 0.07), abs=1e-9
    )


def test_the_spell_that_sizes_the_store_may_run_over_the_records_end():
    fleet = critwin.adequacy(data_of([[0], [1], [1], [0], [1], [1], [0], [0]], [4] * 8), mw=10, delta=1)
    assert fleet.least_store_mwh == 12
    assert fleet.least_store.spell.tolist() == [6, 7, 0]
    assert fleet.series["least_store_mwh"].tolist() == [0, 6, 12, 8, 12, 12, 8, 4]


def test_a_store_is_enough_where_surplus_and_deficit_are_exactly_equal():
    data = data_of([[0.1], [0.3], [0.2]], [0.2] * 3)
    assert critwin.adequacy(data, mw=1, delta=1).least_store_mwh == pytest.approx(0.1)
    assert critwin.adequacy(data, mw=1, delta=1, eta_charge=0.999).least_store_mwh is None
    assert critwin.adequacy(data, mw=2, delta=1).least_store_mwh == 0


def test_no_window_spans_a_break_or_a_cut():
    data = data_of(np.full((90, 1), 0.1), np.ones(90), 24, start="2020-01-01")
    fleet = critwin.adequacy(data, mw=1, delta=72, months="Jan,Mar")
    assert (fleet.hours, fleet.windows, fleet.critical_windows) == (61 * 24, 29 + 28, 29 + 28)


def test_the_fleet_can_be_given_in_several_ways():
    data = data_of([[0.5, 0.1], [0.2, 0.4]], [9, 9], **{"Built (MW)": [10.0, 10], "technology": "wind"})
    ways = ["Built (MW)", "built_mw", 10, "0.01GW", {"S0": 10, "S1": "10MW"}, pd.Series({"S1": 10, "S0": 10})]
    assert [critwin.adequacy(data, mw=mw, delta=1).unserved_mwh for mw in ways] == [6] * len(ways)
    plan = critwin.plan(data)
    assert critwin.adequacy(data, mw=plan, delta=1).mw == {site: mw for site, mw in plan.mw.items() if mw}
    assert critwin.adequacy(data, mw=10, demand="7 MW", delta=1).unserved_mwh == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, r"no column 'existing_mw'.*--mw 100MW"),
        ({"mw": 0}, "no MW at any site"),
        ({"mw": {"S9": 1}}, "no site 'S9'"),
        ({"mw": -5}, "0 or more"),
        ({"mw": 1, "store_mw": 5}, "--store-mwh"),
        ({"mw": 1, "eta_charge": 95}, "share from 0.01 to 1"),
    ],
)
def test_a_fleet_that_cannot_be_judged_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        critwin.adequacy(data_of([[0.5], [0.2]], [1, 1]), delta=1, **options)
