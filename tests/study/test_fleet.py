"""Events, the sweep and the yearly interval, against their definitions."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from definitions import load_table, omega, random_table, windows, xi
from hypothesis import given
from hypothesis import strategies as st

import critwin
from critwin.study.fleet import Fleet
from critwin.study.settings import Settings
from critwin.study.study import Study

HOUR = pd.Timedelta(hours=1)


def defined_events(table, delta, alpha, beta):
    """Runs of consecutive hours that lie in some critical window."""
    starts = xi(omega(table, delta, alpha), windows(table, delta), list(table), beta)
    runs = []
    for time in sorted({table.index[start + step] for start in starts for step in range(delta)}):
        if runs and runs[-1][-1] + HOUR == time:
            runs[-1].append(time)
        else:
            runs.append([time])
    outputs = [table.loc[run].mean(axis=1) for run in runs]
    return [
        (run[0], run[-1] + HOUR, len(run), pytest.approx(output.mean()), pytest.approx((alpha - output).clip(0).sum()))
        for run, output in zip(runs, outputs, strict=True)
    ]


@given(st.integers(0, 999), st.integers(1, 8), st.sampled_from([0, 0.3, 0.5, 1]), st.sampled_from([0, 0.5, 1]))
def test_events(seed, delta, alpha, beta):
    table = random_table(seed, 90)
    table.iloc[seed % 90, 2] = np.nan
    table = table.drop(table.index[40:42])
    found = critwin.events(load_table(table), delta, alpha, beta)
    assert [row[:5] for row in found.itertuples(index=False)] == defined_events(table, delta, alpha, beta)
    record = found.attrs["record_years"]
    assert 0 < record <= len(table) / 8766
    expected = [record / (found["duration_hours"] >= hours).sum() for hours in found["duration_hours"]]
    assert found["return_period_years"].tolist() == pytest.approx(expected)


def test_events_of_a_region_and_of_selected_sites(cli, tmp_path):
    table = random_table(4, 200)
    expected = defined_events(table[["s0", "s3"]], 3, 0.5, 1)
    for options in ({"region": "A"}, {"sites": ["s3", "s0"]}):
        found = critwin.events(load_table(table, "ABBAB"), 3, 0.5, 1, **options)
        assert [row[:5] for row in found.itertuples(index=False)] == expected != []
    table.to_csv(tmp_path / "data.csv")
    asked = ("events", tmp_path / "data.csv", "--delta", 3, "--alpha", 0.5, "--beta", 1, "--site", "s0", "--site", "s3")
    (result,) = json.loads(cli(*asked, "--json")[1])["results"]
    assert [event["start"] for event in result["events"]] == [f"{event[0].isoformat()}Z" for event in expected]
    assert f"had {len(expected)} events" in cli(*asked)[1]


def test_the_share_of_an_event_that_each_site_spent_down():
    table = random_table(9, 200)
    study = Study(load_table(table), Settings().updated({"delta": ["4"], "alpha": ["0.5"], "beta": ["0.6"]}))
    fleet, critical = Fleet.of_region(study, "all"), omega(table, 4, 0.5)
    assert len(fleet.events) > 3
    for first, stop in zip(fleet.events.first, fleet.events.stop, strict=True):
        own = set(xi(critical, range(first, stop), list(table), 0.6))
        assert fleet.down_during(slice(first, stop)).tolist() == [
            len(own & critical[site]) / len(own) for site in table
        ]


def test_winters_count_as_whole_years_of_record():
    table = pd.DataFrame({"a": 0.1}, pd.date_range("2000-01-01", "2007-12-31", freq="D"))
    found = critwin.events(load_table(table), 24, 0.5, 1, months=[1], years="2000-2003")
    assert (len(found), found.attrs["record_years"], found["return_period_years"].max()) == pytest.approx((4, 4, 1))


@pytest.mark.parametrize(
    "options", [{}, {"measure": "median"}, {"threshold": "site-mean"}, {"threshold": "site-quantile"}]
)
def test_the_sweep_is_gamma_at_each_pair(options):
    table, deltas, alphas = random_table(7, 400, 6), [1, 5, 30], [0, 0.3, 0.55, 1]
    table.iloc[100, 0] = table.iloc[200, 1] = np.nan
    data = load_table(table, "BABAAB")
    found = critwin.sensitivity(data, deltas, alphas, beta=0.6, region="A", **options)
    for delta, alpha in product(deltas, alphas):
        assert found.sel(delta=delta, alpha=alpha) == critwin.criticality(
            data, delta, alpha, 0.6, gaps="own", **options
        ).sel(region="A")


def daily(n_years):
    time = pd.date_range("2001-01-01", f"{2000 + n_years}-12-31", freq="D")
    return random_table(0, len(time), 2).set_axis(time)


@pytest.mark.parametrize(("year_start", "period"), [(1, "Y-DEC"), ("Jul", "Y-JUN"), ("december", "Y-NOV")])
def test_gamma_by_year(year_start, period):
    table = daily(5)
    found = critwin.yearly(load_table(table), 48, 0.5, 1, year_start=year_start)
    sums = (table * 100).round().rolling(2).sum().shift(-1)[:-1]
    by_year = (sums <= 100).all(axis=1).groupby(sums.index.to_period(period).start_time.year).agg(["sum", "size"])
    assert found.reset_index().iloc[:, :3].to_numpy().tolist() == by_year.reset_index().to_numpy().tolist()
    low, high = found.attrs["interval"]
    assert 0 < low < found.attrs["gamma"] < high < 1


def test_the_filter_and_the_labels_follow_the_years_start(cli, tmp_path):
    table = daily(5)
    found = critwin.events(load_table(table), 24, 1, 1, years=[2002], year_start=7)
    assert found[["start", "end"]].astype(str).to_numpy().tolist() == [["2002-07-01", "2003-07-01"]]
    table.to_csv(tmp_path / "data.csv")
    assert "2000/01" in cli("yearly", tmp_path / "data.csv", "--year-start", "Jul")[1]
    assert "Write one month" in cli("yearly", tmp_path / "data.csv", "--year-start", "Jul-Aug")[2]


def test_too_few_years_have_no_interval_and_say_why(cli, tmp_path):
    daily(5)[:-360].to_csv(tmp_path / "data.csv")
    (result,) = json.loads(cli("yearly", tmp_path / "data.csv", "--json")[1])["results"]
    assert (result["interval"], "needs at least 5 years, and this record has 4" in result["note"]) == (None, True)
    results = json.loads(cli("sensitivity", tmp_path / "data.csv", "--alpha", "0.35", "--json")[1])["results"]
    assert [each["delta"] for each in results] == [24, 48, 72, 168, 336, 720]
    assert results[0]["critical_windows"] == result["critical_windows"]


@pytest.mark.parametrize(("delta", "spells"), [(24, 1826 / 7), (336, 1826 / 14)])
def test_without_an_event_gamma_may_be_what_so_many_weeks_or_windows_could_miss(delta, spells):
    found = critwin.yearly(load_table(daily(5).clip(0.1)), delta, 0.05, 1)
    assert found.attrs["interval"] == pytest.approx((0, 1 - 0.02 ** (1 / spells)))


def test_the_deficit_is_against_the_sites_own_thresholds():
    table = pd.DataFrame({"a": [0.1, 0.9, 0.5], "b": [0.1, 0.5, 0.3]}, pd.date_range("2020", periods=3, freq="h"))
    found = critwin.events(load_table(table), 1, 0.5, 1, threshold="site-mean")
    assert found["deficit_full_load_hours"].tolist() == pytest.approx([(0.25 + 0.15) / 2 - 0.1])
