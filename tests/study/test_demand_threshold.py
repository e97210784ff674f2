"""The threshold from demand, against its definition in fractions."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from definitions import exact, load_table, mean, random_table, study_of, xi

import critwin
from critwin.dataset import Demand
from critwin.errors import InputError
from critwin.study import choice_series
from critwin.study.study import recover_settings
from critwin.views.criticality import curves_view
from critwin.views.events import events_view, one_event_view

POTENTIALS = [100, 70.7, 250.125, 33.3, 0]
ASKED = {"threshold": "demand", "alpha": 0.3}


def case(seed, n_steps=150, step="h", potentials=POTENTIALS, gaps=True):
    """A table, a demand and their data set. At first, the demand ties with s1 for α = 0.3 and n = 3."""
    table = random_table(seed, n_steps, decimals=4)
    table.index = pd.date_range("2019-12-29", periods=n_steps, freq=step)
    mw = np.random.default_rng(seed).uniform(100, 700, n_steps).round(2)
    mw[:40] = (table["s1"].to_numpy()[:40] * potentials[1] * 10).round(6)
    if gaps:
        mw[[50, 51, 120]], table.iloc[90, 3] = np.nan, np.nan
    data = load_table(table, regions="AAABB", max_mw=potentials)
    return table, mw, replace(data, demand=Demand(mw, "load.csv", synthetic=True, repeated="2006"))


def defined(table, mw, length, n, alpha="0.3", measure=mean, potentials=POTENTIALS, sites=None, counts=None):
    """Each site's critical windows, and the windows judged under the gaps of `sites`."""
    sites = list(sites or table)
    is_known = table[sites].notna().all(axis=1).to_numpy() & ~np.isnan(mw) & (True if counts is None else counts)
    starts = [start for start in range(len(table) - length + 1) if is_known[start : start + length].all()]
    loads = {start: mean(list(map(exact, mw[start : start + length]))) for start in starts}
    critical = {}
    for site in sites:
        values, potential = table[site].tolist(), exact(potentials[int(site[1:])])
        measures = {start: measure(list(map(exact, values[start : start + length]))) for start in starts}
        critical[site] = {start for start in starts if measures[start] * potential <= exact(alpha) * loads[start] / n}
    return critical, starts


def percentile(rank):
    return lambda values: sorted(values)[max(1, math.ceil(Fraction(rank, 100) * len(values))) - 1]


def in_mask(study):
    flags = np.unpackbits(study.mask.bits.view(np.uint8), axis=1, bitorder="little")
    return {site: set(np.flatnonzero(row).tolist()) for site, row in zip(study.data.sites.index, flags, strict=True)}


@pytest.mark.parametrize(("name", "measure"), [("mean", mean), *((f"p{at}", percentile(at)) for at in (0, 50, 90))])
@pytest.mark.parametrize(("length", "minutes"), [(1, 60), (7, 180), (24, 30)])
def test_masks_follow_the_definition(name, measure, length, minutes):
    table, mw, data = case(length, step=f"{minutes}min")
    study = study_of(data, **ASKED, n=3, delta=length * minutes / 60, measure=name)
    critical, starts = defined(table, mw, length, 3, measure=measure)
    assert in_mask(study) == critical
    assert (study.windows.count, study.windows.left_out) == (len(starts), 151 - length - len(starts))


def test_a_tie_is_critical_and_a_watt_less_is_not():
    _, mw, data = case(0)
    tied = set(range(35))
    assert tied <= in_mask(study_of(data, **ASKED, n=3, delta=6))["s1"]
    less = replace(data, demand=Demand(mw - 1e-6, "less"))
    assert not tied & in_mask(study_of(less, **ASKED, n=3, delta=6))["s1"]


@pytest.mark.parametrize(("name", "measure"), [("mean", mean), ("median", percentile(50))])
def test_slow_demand_and_extreme_sizes(name, measure):
    potentials = [1e12, 4e6, 0.001, 9e6, 2e7]
    table, _, data = case(1, potentials=potentials)
    mw = (2e7 + 3e3 * np.sin(np.arange(150) / 9)).round(1)
    study = study_of(replace(data, demand=Demand(mw, "vast")), threshold="demand", alpha="0.987654321", n=7, delta=12)
    expected = defined(table, mw, 12, 7, "0.987654321", measure, potentials)[0]
    assert in_mask(study.at(measure=name)) == expected


def test_a_long_windows_median_follows_a_threshold_that_drifts_across_it():
    rng, table = np.random.default_rng(0), random_table(0, 300)
    table[:] = rng.integers(2995, 3006, table.shape) / 10_000
    mw, potentials = (500 + 0.8 * np.sin(np.arange(300) / 25)).round(2), [100] * 5
    data = replace(load_table(table, max_mw=potentials), demand=Demand(mw, "drifting"))
    critical, starts = defined(table, mw, 64, 5, measure=percentile(50), potentials=potentials, sites=["s0"])
    assert 0 < len(critical["s0"]) < len(starts)
    assert in_mask(study_of(data, **ASKED, delta=64, measure="median"))["s0"] == critical["s0"]


def test_curves_years_and_sweeps_leave_out_the_demands_gaps():
    table, mw, data = case(2)
    critical, starts = defined(table, mw, 4, 5, sites=["s0", "s1", "s2"])
    count = len(xi(critical, starts, list(critical), "0.6"))
    own = critwin.criticality(data, 4, beta=0.6, gaps="own", **ASKED).sel(region="A")
    assert (own.critical_windows.item(), own.windows.item()) == (count, len(starts))
    assert "a gap in the demand" in own.note
    assert (own.demand, own.demand_shared_by) == ("load.csv, synthetic, repeated from 2006", 5)
    years = critwin.yearly(data, 4, beta=0.6, region="A", **ASKED)
    assert years[["critical_windows", "windows"]].sum().tolist() == [count, len(starts)]
    swept = critwin.sensitivity(data, [2, 4], [0.1, 0.3], beta=0.6, region="A", threshold="demand")
    assert swept.sel(delta=4, alpha=0.3) == count / len(starts)
    in_january = study_of(data, **ASKED, delta=4, months="Jan", n=2)
    assert in_mask(in_january) == defined(table, mw, 4, 2, counts=table.index.month == 1)[0]
    assert critwin.criticality(data, 4, 0.3).windows_left_out[0] == 4
    with pytest.raises(InputError, match="Give a demand that covers"):
        critwin.criticality(replace(data, demand=Demand(mw * np.nan, "none")), 4, **ASKED)


def test_an_events_deficit_and_line_follow_the_demand():
    table, mw, data = case(3)
    thresholds = np.minimum(0.3 * mw[:, None] / 3 / POTENTIALS[:4], 1)
    threshold = pd.Series((thresholds.sum(axis=1) + 1) / 5, table.index)
    shortfall = (threshold - table.mean(axis=1)).clip(lower=0)
    events = critwin.events(data, 3, beta=0.6, n=3, **ASKED)
    expected = [shortfall[event.start : event.end - data.step].sum() for event in events.itertuples()]
    assert sum(expected) > 0
    assert events["deficit_full_load_hours"].tolist() == pytest.approx(expected)
    study = study_of(data, **ASKED, n=3, delta=3, beta=0.6)
    line = one_event_view(study, choice_series.one_choice(study)).chart.content["data"][-1]
    assert line["y"] == pytest.approx(threshold[pd.to_datetime(line["x"])].to_numpy(), abs=1e-4, nan_ok=True)
    assert "the demand’s leave out" in events_view(study, []).detail


def test_each_set_is_chosen_and_scored_with_its_own_n():
    table, mw, data = case(4)
    asked = ASKED | {"delta": 3, "beta": 0.5}
    for row in critwin.sizes(data, 2, **asked).itertuples():
        critical, starts = defined(table, mw, 3, row.n)
        least = min(len(xi(critical, starts, sites, "0.5")) for sites in combinations(table, row.n))
        assert (row.critical_windows_min, row.windows) == (least, len(starts))
    tested = critwin.holdout(data, quota={"A": 2, "B": 1}, train=[2019], **asked).iloc[1]
    critical, starts = defined(table, mw, 3, 3, counts=table.index.year == 2020)
    assert tested.critical_windows_min == len(xi(critical, starts, tested.sites_min, "0.5"))


def test_caches_tell_demands_potentials_and_n_apart():
    table = random_table(5)
    data = load_table(table)
    for load, most, n in [(300, 100, 2), (600, 100, 2), (600, 150, 2), (600, 150, 1)]:
        loaded = replace(data, demand=Demand(np.full(60, float(load)), "same name"))
        study = study_of(loaded, **ASKED, delta=2, beta=1, n=n, max_mw=most)
        critical, starts = defined(table, loaded.demand.mw, 2, n, potentials=[most] * 5)
        assert in_mask(study) == critical
        chosen = choice_series.computed(choice_series.one_choice, study, choice_series.unreported)[0].highest_yield
        assert chosen.critical_windows == len(xi(critical, starts, chosen.sites, 1))


def test_other_thresholds_ignore_the_demands_settings():
    plain = study_of(case(6)[2], delta=2, n=2)
    choice_series.computed(choice_series.one_choice, plain, choice_series.unreported)
    loaded = plain.at(demand=5.0, max_mw=3.0)
    assert choice_series.recall(choice_series.one_choice, loaded)
    chart, before = curves_view(loaded).chart, curves_view(plain.at(n=None)).chart
    assert (str(chart.caption), chart.stem) == (str(before.caption), before.stem)
    assert "2 sites" not in str(chart.caption)


def test_what_is_built_stands_in_for_a_potential():
    table = random_table(7)
    data = load_table(table, existing_mw=[50, 60, 70, 80, 0])
    with pytest.raises(InputError, match=r"none for s4.*--max-mw.*column max_mw"):
        critwin.criticality(data, 2, demand=400, **ASKED)
    study = study_of(data, **ASKED, demand=400, delta=2, drop="s4")
    assert in_mask(study) == defined(table.iloc[:, :4], np.full(60, 400.0), 2, 4, potentials=[50, 60, 70, 80])[0]
    view = curves_view(study)
    assert "existing_mw" in view.detail
    assert "a flat 400 MW; shared by the data set’s 4 sites" in view.answer
    settings, faults = recover_settings(data, {"threshold": ["demand"], "delta": ["2"]})
    assert (settings.threshold, faults) == ("demand", [])


@pytest.mark.parametrize(
    ("most", "words"), [(20, "every window is critical"), (31, "usual weather"), (300, ""), (9000, "next to no output")]
)
def test_a_notice_says_when_potentials_are_out_of_scale(most, words):
    gamma = critwin.criticality(load_table(random_table(8)), 2, beta=1, demand="500MW", max_mw=most, **ASKED)
    assert words in gamma.notice
    assert bool(gamma.notice) == bool(words)
    assert (gamma.item() == 1) == (most == 20)


def test_synthetic_and_repeated_demand_is_named_wherever_it_shows():
    view = curves_view(study_of(case(9)[2], **ASKED, delta=2, n=3))
    for text in (view.answer, str(view.chart.caption)):
        assert "load.csv, synthetic, repeated from 2006; shared by 3 sites" in text
    assert "_load-csv-synthetic-repeated_n3_" in view.chart.stem


@pytest.mark.parametrize("command", ["gamma", "events", "yearly", "sensitivity", "compare", "sizes"])
def test_commands_take_the_flags(command, cli, monkeypatch):
    data = replace(load_table(random_table(10)), demand=Demand.flat(300, 60))
    monkeypatch.setattr("critwin.cli.arguments.load", lambda *_, **__: data)
    asked = (
        command,
        "x",
        "--threshold",
        "demand",
        "--delta",
        2,
        "--alpha",
        0.3,
        "-n",
        2,
        "--max-mw",
        99,
        "--density",
        1,
    )
    code, out, _ = cli(*asked, "--json")
    last = json.loads(out)["results"][-1]
    assert (code, last.get("min_gamma", last)["demand_shared_by"]) == (0, 5 if command == "sizes" else 2)
    assert "a flat 300 MW; shared by" in cli(*asked)[1]
