"""Whose gaps count for what, and how long a record with gaps or seasons is."""

import json

import numpy as np
import pandas as pd
import pytest
from definitions import load_table, omega, random_table, study_of, windows, xi
from hypothesis import given
from hypothesis import strategies as st

import critwin
from critwin.figures.maps import COOL, value_map
from critwin.study.fleet import Fleet
from critwin.views.criticality import curves_view
from critwin.views.events import events_sentence, events_table


def without_labels(attrs):
    """Less what names the data set and the region."""
    return {name: value for name, value in attrs.items() if name not in ("caption", "settings", "inputs", "colour")}


def gappy(seed):
    table = random_table(seed, 150)
    return table.mask(np.random.default_rng(seed).random(table.shape) < 0.02)


@given(st.integers(0, 999), st.integers(1, 5), st.sampled_from(["fixed", "site-mean", "site-quantile"]))
def test_a_region_is_judged_as_if_the_others_were_not_there(seed, delta, threshold):
    table = gappy(seed)
    whole, alone = load_table(table, "ABABA"), load_table(table[["s1", "s3"]])
    asked = {"delta": delta, "alpha": 0.5, "beta": 1, "threshold": threshold}
    for function in (critwin.events, critwin.yearly):
        found, expected = function(whole, **asked, region="B"), function(alone, **asked)
        pd.testing.assert_frame_equal(found, expected)
        assert without_labels(found.attrs) == without_labels(expected.attrs)
    assert critwin.sensitivity(whole, **asked, region="B").equals(critwin.sensitivity(alone, **asked))


@pytest.mark.parametrize("gaps", ["common", "own"])
def test_curves_on_common_or_own_gaps(cli, tmp_path, gaps):
    table = gappy(3)
    found = critwin.criticality(load_table(table, "ABABA"), 3, 0.5, 1, gaps=gaps)
    table.to_csv(tmp_path / "data.csv")
    asked = ("--group", "B=s1,s3", "--delta", 3, "--alpha", 0.5, "--beta", 1, "--max-gap", 0, "--gaps", gaps, "--json")
    _, output, notes = cli("gamma", tmp_path / "data.csv", *asked)
    printed = json.loads(output)["results"][0]
    judge = table[["s1", "s3"]] if gaps == "own" else table
    starts = windows(judge, 3)
    critical = len(xi(omega(judge, 3, 0.5), starts, ["s1", "s3"], 1))
    assert found.sel(region="B").item() == printed["gamma"] == critical / len(starts)
    assert found["windows_left_out"].sel(region="B") == printed["windows_left_out"] == 148 - len(starts)
    whose = " for B’s sites" if gaps == "own" else ""
    assert f"At δ = 3 h{whose}, {148 - len(starts)} of 148 windows left out" in notes


def test_regions_whose_records_never_meet():
    table = random_table(0, 100, 2)
    table.iloc[:50, 0] = table.iloc[50:, 1] = np.nan
    data = load_table(table, "AB")
    found = critwin.criticality(data, 2, 1, 1, gaps="own")
    np.testing.assert_array_equal(found, [[1], [1], [np.nan]])
    assert critwin.events(data, 2, 1, 1, region="A")["duration_hours"].tolist() == [50]
    assert "no window for: All sites" in curves_view(study_of(data, delta=2, gaps="own")).detail
    with pytest.raises(critwin.InputError, match=r"No 2-hour window can be judged.*hardly overlap.*own gaps"):
        critwin.select_sites(data, 1, delta=2, alpha=1, beta=1)


@pytest.mark.parametrize("delta", [1, 2])
def test_events_at_a_gap_a_break_a_cut_or_an_end_are_marked(delta):
    hours = "LLhhLLhhLL.hh.LLhhLL|hh|LLhhLLh.hLL"
    values = pd.Series(
        [{"L": 0, "h": 1}.get(hour, np.nan) for hour in hours], pd.date_range("2020", periods=35, freq="h")
    )
    data = load_table(values[[hour != "|" for hour in hours]].to_frame("a"))
    assert critwin.events(data, delta, 0, 1)["at_least"].tolist() == [1, 0, 1, 1, 1, 1, 0, 1]
    days = pd.DataFrame({"a": 1.0}, pd.date_range("2020-01-01", "2020-03-31"))
    days.loc["2020-01-30":"2020-02-03"] = days.loc["2020-02-10":"2020-02-11"] = 0
    fleet = Fleet.of_region(study_of(load_table(days), delta=24 * delta, months="Feb"), "all")
    assert fleet.events.at_least.tolist() == [True, False]
    assert [(row[2], row[-1]) for row in events_table(fleet.events).cells()] == [("≥ 72", "at least"), ("48", "exact")]
    assert "2 events in Feb. The longest lasted at least 72 h" in events_sentence(fleet, "the sites")


def test_another_sites_gap_in_an_event_is_neither_down_nor_producing():
    table = pd.DataFrame(
        {"a": 0.0, "b": [0, 0, np.nan, 0], "c": 0.0, "d": 1.0}, pd.date_range("2020", periods=4, freq="h")
    )
    fleet = Fleet.of_sites(study_of(load_table(table), delta=2), ["a"])
    np.testing.assert_array_equal(fleet.down_during(slice(0, 4)), [1, np.nan, 1, 0])


def test_yield_is_compared_where_all_candidates_have_values(cli, tmp_path):
    time = pd.date_range("2020-01-01", "2021-12-31")
    table = pd.DataFrame({"brief": np.nan, "better": 0.2, "worse": 0.3}, time)
    table[time.month == 1] = 0.6, 0.7, 0.5
    asked = {"delta": 24, "alpha": 0.35, "beta": 1, "method": "yield"}
    chosen = critwin.select_sites(load_table(table), 1, **asked)
    assert (chosen.sites, chosen.mean_capacity_factor) == (["better"], pytest.approx(0.7))
    assert critwin.holdout(load_table(table), 1, **asked)["capacity_factor_yield"].tolist() == pytest.approx([0.7] * 2)
    without = critwin.holdout(load_table(table), 1, **asked, exclude=["brief"])
    assert without["capacity_factor_yield"].tolist() == pytest.approx(table["worse"].groupby(time.year).mean().tolist())
    table.to_csv(tmp_path / "data.csv")
    printed = cli(
        "site", tmp_path / "data.csv", "-n", 1, "--delta", 24, "--method", "yield", "--out", tmp_path / "o.csv"
    )
    assert (printed[1].count("70.0%"), pd.read_csv(tmp_path / "o.csv")["mean_capacity_factor"][0]) == (2, 0.7)


@pytest.mark.parametrize(
    ("rules", "sites", "mean"),
    [
        ({}, ["A", "B"], 0.5),
        ({"spacing": 10}, ["A", "B"], 0.5),
        ({"quota": ["Near>=0"]}, ["A", "B"], 0.5),
        ({"quota": ["Near=0"]}, ["A", "C"], 0.6),
        ({"exclude": ["D"]}, ["A", "C"], 0.6),
    ],
)
def test_a_site_counts_for_the_steps_of_the_floor_unless_it_is_ruled_out(rules, sites, mean):
    """D is next to A. A and B never fail together, and meet the floor only at the steps that D has."""
    columns = {"A": [0.5, 0.5, 0.1, 0.9], "B": [0, 0, 0.5, 0.5], "C": [0.9, 0.9, 0.1, 0.9], "D": [None, None, 0.1, 0.1]}
    table = pd.DataFrame(columns, pd.date_range("2020", periods=4, freq="h"))
    data = load_table(table, ["Far", "Far", "Far", "Near"], lat=[45, 47, 49, 45.01], lon=0)
    asked = {"delta": 1, "alpha": 0.2, "beta": 1, "method": "exact", "include": ["A"], "floor": 0.45}
    chosen = critwin.select_sites(data, 2, **asked, **rules)
    assert (chosen.sites, chosen.mean_capacity_factor, chosen.status) == (sites, pytest.approx(mean), "optimal")


@pytest.fixture(scope="module")
def eleven_years():
    time = pd.date_range("2008-01-01", "2018-12-31 18:00", freq="6h")
    return random_table(1, len(time), 2).set_axis(time)


@pytest.mark.parametrize("months", [[6, 7, 8], [12, 1, 2], [2], [1, 7], [*range(3, 13), 1]])
@pytest.mark.parametrize("others", ["absent", "empty", "empty at one site"])
def test_a_file_of_some_months_gives_what_a_filter_on_them_gives(eleven_years, months, others):
    table = eleven_years.copy()
    table.loc["2010-07-04":"2010-07-09"] = table.loc["2011-02-04":"2011-02-09"] = np.nan
    held = table[table.index.month.isin(months)]
    files = {"absent": held, "empty": held.reindex(table.index), "empty at one site": table.assign(s0=held["s0"])}
    found = critwin.events(load_table(files[others]), 72, 0.4, 1)
    filtered = critwin.events(load_table(table), 72, 0.4, 1, months=months)
    pd.testing.assert_frame_equal(found, filtered)
    assert 10.2 < found.attrs["record_years"] < 11


def test_summers_in_another_time_zone_or_from_mid_month_are_still_eleven(eleven_years):
    day = eleven_years.index.strftime("%m-%d")
    for summers in (
        eleven_years[(day >= "05-15") & (day <= "09-15")],
        eleven_years[(day > "06") & (day < "09")].shift(-2, "h"),
    ):
        assert critwin.events(load_table(summers), 24, 0.4, 1).attrs["record_years"] == pytest.approx(11, abs=0.01)


def test_the_record_is_shorter_by_the_windows_left_out(eleven_years):
    table = eleven_years.copy()
    table.loc["2010":"2013", "s0"] = np.nan
    found = critwin.events(load_table(table), 24, 0.4, 1)
    record = 4018 / 365.25 * (len(table) - 3 - 4 * 1461 - 3) / (len(table) - 3)
    assert found.attrs["record_years"] == pytest.approx(record) == found["return_period_years"].max()
    assert critwin.events(load_table(table[:400]), 24, 0.4, 1).attrs["record_years"] == pytest.approx(100 / 365.25)


def test_a_rate_that_gaps_inflate_says_so(eleven_years):
    def sentence(table):
        return events_sentence(Fleet.of_region(study_of(load_table(table), alpha=0.5), "all"), "the sites")

    assert " a year. " in sentence(eleven_years)
    assert " per judged year. " in sentence(eleven_years.mask(np.arange(len(eleven_years))[:, None] == [99, -1]))
    assert "which can inflate that" in sentence(
        eleven_years.mask(np.arange(len(eleven_years))[:, None] % 20 == [0, -1])
    )


def test_the_sentence_says_when_most_windows_are_left_out():
    table = random_table(0, 100, 2)
    table.iloc[:49, 1] = np.nan
    data = load_table(table, "AB")
    assert "left out" not in curves_view(study_of(data, delta=1)).answer
    answer = curves_view(study_of(data, delta=10)).answer
    assert answer.endswith(
        "(53.8%) are left out: judge each region on its own gaps, drop the gappiest sites or shorten δ."
    )
    assert "left out" not in curves_view(study_of(data, delta=10, gaps="own")).answer


def test_greenland_on_its_own_gaps(shared):
    folder = shared / "data" / "france-greenland"
    data = critwin.load(folder / "wind_speed.csv.gz", folder / "sites.csv")
    assert critwin.events(data, 24, 0.35, 0.8, region="Greenland")["duration_hours"].max() == 408
    assert round(critwin.criticality(data, 24, 0.35, 0.8, gaps="own").sel(region="Greenland").item(), 4) == 0.2107


def test_a_site_without_a_value_is_not_drawn_as_if_it_had_one():
    data = load_table(random_table(0, 10, 3), "AAB", lat=[45, 46, 61], lon=[1, 2, -45])
    chart = value_map(data, np.array([0.2, np.nan, np.nan]), "", COOL)
    assert [list(trace["x"]) for trace in chart["data"] if "coloraxis" in trace.get("marker", {})] in (
        [[1], []],
        [[], [1]],
    )
