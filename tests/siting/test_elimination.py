"""Algorithm 1 and the yield set against their definitions."""

import math

import definitions
import numpy as np
import pytest
from definitions import load_table, random_table
from hypothesis import given
from hypothesis import strategies as st

import critwin

BETAS = st.sampled_from([0, 0.2, 0.5, 0.6, 0.75, 1])


@given(st.integers(0, 999), st.integers(1, 9), BETAS)
def test_elimination_is_algorithm_1(seed, n, beta):
    table = random_table(seed, 70, 9)
    critical, starts = definitions.omega(table, 3, 0.5), definitions.windows(table, 3)
    expected = definitions.algorithm_1(critical, starts, table.columns, beta, n)
    result = critwin.select_sites(load_table(table), n, delta=3, alpha=0.5, beta=beta, method="elimination")
    assert result.sites == expected
    assert result.critical_windows == len(definitions.xi(critical, starts, expected, beta))
    assert result.mean_capacity_factor == pytest.approx(table[expected].to_numpy().mean())


@given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 4), BETAS)
def test_elimination_keeps_quotas(seed, in_a, in_b, beta):
    table, quota = random_table(seed, 70, 8), {"a": in_a, "b": in_b}
    region = dict(zip(table, "abababab", strict=True))

    def may_drop(site, kept):
        return sum(region[other] == region[site] for other in kept) > quota[region[site]]

    critical, starts = definitions.omega(table, 3, 0.5), definitions.windows(table, 3)
    data = load_table(table, region.values())
    result = critwin.select_sites(data, quota=quota, delta=3, alpha=0.5, beta=beta, method="elimination")
    assert result.sites == definitions.algorithm_1(critical, starts, table.columns, beta, in_a + in_b, may_drop)


def test_the_comparison_is_relative_to_the_yield_set():
    table = random_table(0, 4, 3).assign(s0=[1, 1, 0, 0], s1=[1, 0.8, 0, 0], s2=[0, 0, 0.6, 0.1])
    rows = critwin.compare(load_table(table), n=2, delta=1, alpha=[0.2], beta=1).iloc[0]
    assert (rows["sites_yield"], rows["gamma_yield"], rows["gamma_gain"]) == (["s0", "s1"], 0.5, 0.5)
    assert rows["capacity_factor_loss"] == pytest.approx(1 - rows["capacity_factor_min"] / 0.475)


def test_the_gain_is_undefined_where_the_yield_set_never_fails():
    data = load_table(random_table(0).clip(lower=0.1))
    assert math.isnan(critwin.compare(data, n=2, delta=1, alpha=[0.05], beta=1)["gamma_gain"].item())


@pytest.mark.parametrize(("beta", "quota"), [(1, None), (0.6, None), (0.7, {"a": "<=1", "b": ">=3"})])
def test_elimination_of_many_sites_is_algorithm_1_for_every_n(beta, quota):
    table, region = random_table(5, 300, 200), np.arange(200) % 3
    data, critical = load_table(table, ["abc"[each] for each in region]), (table <= 0.5).to_numpy()
    for n in (40, 4, 17):
        kept = np.arange(200)
        while len(kept) > n:
            without = critical[:, kept].sum(axis=1, keepdims=True) - critical[:, kept]
            lost = (without >= math.ceil(definitions.exact(beta) * (len(kept) - 1))).sum(axis=0).astype(float)
            held = np.bincount(region[kept], minlength=3)
            if quota and held[0] - 1 == len(kept) - n:
                lost[region[kept] != 0] = np.inf
            if quota and held[1] == 3:
                lost[region[kept] == 1] = np.inf
            kept = np.delete(kept, lost.argmin())
        found = critwin.select_sites(data, n, quota=quota, delta=1, alpha=0.5, beta=beta, method="elimination")
        assert found.sites == list(table.columns[kept])
