"""Γ against a transcription of the paper's equations."""

import definitions
import numpy as np
import pandas as pd
import pytest
from definitions import load_table, random_table
from hypothesis import given
from hypothesis import strategies as st

import critwin

SHARES = st.integers(0, 100).map(lambda percent: percent / 100)


def assert_matches_definition(table, delta, alpha, betas, regions=None):
    gamma = critwin.criticality(load_table(table, regions), delta=delta, alpha=alpha, beta=betas)
    starts, critical = definitions.windows(table, delta), definitions.omega(table, delta, alpha)
    assert gamma.attrs["windows"] == len(starts)
    assert gamma.attrs["windows_left_out"] == len(table) - delta + 1 - len(starts)
    for region in gamma.region.values:
        sites = [site for number, site in enumerate(table) if region == "all" or regions[number] == region]
        expected = [len(definitions.xi(critical, starts, sites, beta)) for beta in betas]
        assert gamma.critical_windows.sel(region=region).values.tolist() == expected
        assert gamma.sel(region=region).values.tolist() == [count / len(starts) for count in expected]


@given(st.integers(0, 999), st.integers(2, 200), st.integers(1, 11), st.data(), SHARES, SHARES)
def test_counts_equal_the_definition(seed, n_steps, n_sites, data, alpha, beta):
    table = random_table(seed, n_steps, n_sites, decimals=1 + seed % 4)
    delta = data.draw(st.integers(1, n_steps))
    assert_matches_definition(table, delta, alpha, [beta, 0, 1], ("ab" * 6)[:n_sites])


@given(st.integers(0, 999), st.integers(1, 6))
def test_windows_touching_a_gap_or_a_break_are_left_out_for_every_site(seed, delta):
    rng = np.random.default_rng(seed)
    table = random_table(seed, 120, 4)
    for start in rng.integers(0, 120, 4):
        table.iloc[start : start + rng.integers(1, 6), rng.integers(4)] = np.nan
    table.index = table.index + pd.to_timedelta(400 * (np.arange(120) >= 70), "D")
    assert_matches_definition(table, delta, 0.5, [0.5, 1], "aabb")


def test_a_mean_equal_to_alpha_is_critical():
    table = random_table(0, 3, 1).assign(s0=[0.1, 0.2, 0.7501])
    data = load_table(table)
    assert critwin.criticality(data, delta=2, alpha=0.15, beta=1).item() == 0.5
    assert critwin.criticality(data, delta=2, alpha=0.14999, beta=1).item() == 0


def test_the_number_of_sites_needed_is_exact():
    table = random_table(0, 2, 100) * 0 + (np.arange(100) >= 55)
    assert critwin.criticality(load_table(table), delta=1, alpha=0.5, beta=[0.55, 0.56]).values.tolist() == [[1, 0]]


def test_sums_beyond_32_bits_are_exact():
    table = random_table(0, 50_000, 2) * 0 + [1.0, 0.9999]
    gamma = critwin.criticality(load_table(table), delta=45_000, alpha=0.9999, beta=[0.5, 1])
    assert gamma.values.tolist() == [[1, 0]]


def test_data_split_over_threads_equals_cumulative_sums():
    table = random_table(1, 30_011, 301, decimals=4)
    sums = np.cumsum(np.vstack([np.zeros(301, int), np.rint(table.to_numpy() * 10_000).astype(int)]), axis=0)
    low_sites = (sums[100:] - sums[:-100] <= 5000 * 100).sum(axis=1)
    gamma = critwin.criticality(load_table(table), delta=100, alpha=0.5, beta=np.arange(302) / 301)
    assert gamma.critical_windows.values[0].tolist() == [(low_sites >= k).sum() for k in range(302)]


def test_the_note_names_the_site_whose_removal_restores_most():
    table = random_table(0, 100, 3)
    table.iloc[10:12, 0] = table.iloc[50:70, 2] = np.nan
    data = load_table(table)
    assert "Dropping s2 and s0 would restore 28." in critwin.criticality(data, delta=4, alpha=0.5).attrs["note"]
    assert critwin.criticality(data.without(["s2"]), delta=4, alpha=0.5).attrs["windows_left_out"] == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delta": 61}, "longer than the record"),
        ({"delta": 1.5}, "not a whole number"),
        ({"delta": 0}, "more than 0"),
        ({"alpha": 35}, "between 0 and 1"),
        ({"alpha": float("nan")}, "must be a number"),
        ({"beta": [0.5, -0.1]}, "between 0 and 1"),
    ],
)
def test_bad_settings_are_named(change, message):
    with pytest.raises(critwin.InputError, match=message):
        critwin.criticality(load_table(random_table(0)), **({"delta": 2, "alpha": 0.3, "beta": 1} | change))
