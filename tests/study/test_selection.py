"""Filters, measures, thresholds, technologies and groups, each against its definition."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from definitions import exact, load_table, mean, omega, random_table, windows, xi
from hypothesis import given, settings
from hypothesis import strategies as st

import critwin
from critwin.study.groups import Group
from critwin.study.periods import as_months, months_text
from critwin.study.settings import Settings, link_texts

BETAS = [0.2, 0.6, 1]
SHARES = st.integers(0, 100).map(lambda percent: percent / 100)


def quantile(values, share):
    """The smallest value with at least that share of the values at or below it."""
    return min(value for value in values if Fraction(sum(other <= value for other in values), len(values)) >= share)


def measure_named(name):
    share = exact(50 if name == "median" else name[1:]) / 100 if name != "mean" else None
    return mean if share is None else lambda values: quantile(values, share)


def counts(data, delta, alpha, region="all", **options):
    return critwin.criticality(data, delta, alpha, BETAS, **options).critical_windows.sel(region=region).values.tolist()


def defined(table, critical, delta, sites=None):
    return [len(xi(critical, windows(table, delta), list(sites or table), beta)) for beta in BETAS]


def gappy(seed):
    table = random_table(seed, 90)
    table.iloc[seed % 90, 1] = np.nan
    return table


def test_the_quantile_here_is_numpys_inverted_cdf():
    values = list(np.random.default_rng(0).random(16))
    assert [quantile(values, Fraction(k, 8)) for k in range(9)] == list(
        np.quantile(values, np.arange(9) / 8, method="inverted_cdf")
    )


@pytest.mark.parametrize("threshold", ["fixed", "site-mean", "site-quantile", "column:own"])
@pytest.mark.parametrize("measure", ["mean", "median", "p0", "p33.3", "p100"])
@settings(max_examples=6)
@given(seed=st.integers(0, 999), delta=st.integers(1, 20), alpha=SHARES)
def test_every_measure_with_every_threshold(seed, delta, alpha, measure, threshold):
    table, own, of = gappy(seed), [0.1, 0.35, 0.5, 0.07, 1], measure_named(measure)
    critical = {}
    for site, listed in zip(table, own, strict=True):
        measured = {
            start: of(list(map(exact, table[site].iloc[start : start + delta]))) for start in windows(table, delta)
        }
        limit = {
            "fixed": exact(alpha),
            "site-mean": exact(alpha) * mean(list(map(exact, table[site].dropna()))),
            "site-quantile": quantile(list(measured.values()), exact(alpha)),
            "column:own": exact(listed),
        }[threshold]
        critical[site] = {start for start, value in measured.items() if value <= limit}
    found = counts(load_table(table, own=own), delta, alpha, measure=measure, threshold=threshold)
    assert found == defined(table, critical, delta)


@pytest.mark.parametrize("filters", [{"months": [12]}, {"years": [2021]}, {"months": "Dec-Jan", "years": "2020-2021"}])
def test_a_filter_is_the_same_as_cutting_the_record_and_governs_siting(filters):
    table = random_table(3, 900).set_axis(pd.date_range("2020-11-28", periods=900, freq="h"))
    months = (
        as_months(filters["months"]) if isinstance(filters.get("months"), str) else filters.get("months", range(13))
    )
    kept = table[table.index.month.isin(months) & ((table.index.year == 2021) | (filters.get("years") != [2021]))]
    assert 0 < len(kept) < len(table)
    assert counts(load_table(table), 7, 0.5, **filters) == defined(kept, omega(kept, 7, 0.5), 7)
    chosen, expected = (
        critwin.select_sites(load_table(each), 2, delta=7, alpha=0.5, beta=1, **own)
        for each, own in ((table, filters), (kept, {}))
    )
    assert chosen == expected


def test_no_window_spans_a_cut():
    table = pd.DataFrame({"a": 0.1}, pd.date_range("2021-01-01", "2021-03-31", freq="D"))
    assert critwin.criticality(load_table(table), 240, 0.5, 1, months=[1, 3]).attrs["windows"] == 2 * (31 - 9)


def test_technologies_and_own_regions_are_sets_of_sites():
    table = random_table(5)
    data, critical = (
        load_table(table, "AABBB", technology=["Wind", "PV", "offshore", "solar", "hydro"]),
        omega(table, 4, 0.4),
    )
    for region, sites in {"wind": ["s0", "s2"], "solar": ["s1", "s3"], "all": list(table)}.items():
        assert counts(data, 4, 0.4, region, by="technology") == defined(table, critical, 4, sites)
    group = {"Coast": ["s1..s3"]}
    assert counts(data, 4, 0.4, "Coast", group=group) == defined(table, critical, 4, ["s1", "s2", "s3"])
    assert counts(data, 4, 0.4, "Coast", group=group, drop=["s1"]) == defined(table, critical, 4, ["s2", "s3"])
    chosen = critwin.select_sites(data, 3, delta=4, alpha=0.4, beta=1, group=group, region="Coast")
    assert sorted(chosen.sites) == ["s1", "s2", "s3"]
    chosen = critwin.select_sites(data, delta=4, alpha=0.4, beta=1, quota={"wind": 2, "solar": 1})
    assert {"s0", "s2"} < set(chosen.sites) < {"s0", "s1", "s2", "s3"}


def test_other_thresholds_in_the_site_table_are_not_answered_from_the_cache():
    table = random_table(1)
    for own in (0.2, 0.7):
        assert counts(load_table(table, own=own), 3, 0, threshold="column:own") == defined(
            table, omega(table, 3, own), 3
        )


def test_each_option_survives_the_link_and_reaches_the_command_line(cli, tmp_path):
    options = {"years": "2020", "months": "Dec-Feb", "measure": "p10", "threshold": "site-mean", "group": "Mine=s0,s3"}
    chosen = Settings().updated({name: [text] for name, text in options.items()})
    assert Settings().updated(link_texts(chosen.query(options))) == chosen != Settings()
    random_table(2).to_csv(tmp_path / "data.csv")
    flags = [part for name, text in options.items() for part in (f"--{name}", text)]
    results = json.loads(cli("gamma", tmp_path / "data.csv", "--delta", 5, "--beta", "0.2,0.6,1", *flags, "--json")[1])[
        "results"
    ]
    expected = counts(load_table(random_table(2)), 5, 0.35, "Mine", **options)
    assert [result["critical_windows"] for result in results if result["region"] == "Mine"] == expected


def test_a_group_keeps_awkward_ids_and_months_wrap():
    group = Group.named("<b>Île</b>", ['a,"b"', "c=d"])
    assert Group.of(str(group)) == group
    assert months_text(as_months("11-2, july")) == "Nov–Feb, Jul"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": [1999]}, "nothing in 1999. Choose from 2020"),
        ({"months": [7]}, "nothing in Jul. Choose from Jan"),
        ({"months": [13]}, "not understood"),
        ({"measure": "p101"}, "no measure"),
        ({"threshold": "column:cost"}, "from 0 to 1 at every site.*s4"),
        ({"threshold": "column:absent"}, "no column 'absent'"),
        ({"by": "technology"}, "both wind and solar"),
        ({"group": {"ALL": ["s0"]}}, "already"),
        ({"group": {"Coast": ["s9"]}}, "no site 's9'"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(critwin.InputError, match=message):
        counts(load_table(random_table(0), cost=[0, 0, 0, 0, 7]), 3, 0.3, **options)
