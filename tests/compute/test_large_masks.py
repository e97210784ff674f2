"""Curves, masks and quantiles against plain numpy, at sizes that span several pieces, blocks and threads."""

import math

import numpy as np
import pytest
from definitions import exact, load_table, random_table, study_of

import critwin

DELTA, ALPHA, BETAS = 5, 0.3, [0.2, 0.5, 0.9]


@pytest.fixture(scope="module")
def table():
    table = random_table(3, 34_000, 135)
    table.iloc[[0, 7000, 33_999], [0, 50, 134]] = np.nan
    return table


@pytest.mark.parametrize("measure", ["mean", "median"])
@pytest.mark.parametrize("threshold", ["fixed", "site-quantile"])
def test_curves_masks_and_heat_maps_are_the_plain_counts(table, measure, threshold):
    steps = np.lib.stride_tricks.sliding_window_view((table * 100).round().to_numpy(np.float32), DELTA, axis=0)
    sums = steps.sum(axis=2)
    judged = ~np.isnan(sums).any(axis=1)
    values = (sums if measure == "mean" else DELTA * np.sort(steps, axis=2)[:, :, DELTA // 2])[judged]
    limit = 30 * DELTA if threshold == "fixed" else np.sort(values, axis=0)[math.ceil(exact(ALPHA) * len(values)) - 1]
    critical, region = values <= limit, np.arange(135) % 2
    data, options = load_table(table, ["ab"[each] for each in region]), {"measure": measure, "threshold": threshold}

    found = critwin.criticality(data, DELTA, ALPHA, BETAS, **options)["critical_windows"]
    for name, own in {"a": critical[:, region == 0], "b": critical[:, region == 1], "all": critical}.items():
        expected = [(own.sum(axis=1) >= math.ceil(exact(beta) * own.shape[1])).sum() for beta in BETAS]
        assert found.sel(region=name).values.tolist() == expected
    heat = critwin.sensitivity(data, [2, DELTA], [0.1, ALPHA, 0.31], beta=BETAS[0], **options)
    assert heat.sel(delta=DELTA, alpha=ALPHA) == expected[0] / len(values)
    bits = study_of(data, delta=DELTA, alpha=ALPHA, **options).mask.bits
    flags = np.unpackbits(bits.view(np.uint8), axis=1, bitorder="little")
    assert flags.sum() == critical.sum()
    assert np.array_equal(flags[:, np.flatnonzero(judged)].T, critical)


def test_a_mask_of_a_late_period_is_empty_elsewhere_in_used_memory(monkeypatch, table):
    monkeypatch.setattr("critwin.compute.running_sums.recycled", lambda shape, kind: np.full(shape, 2**64 - 1, kind))
    mask = study_of(load_table(table), delta=1, alpha=0.5, years=2021).mask
    assert np.bitwise_count(mask.bits).sum() == (table.loc["2021"] <= 0.5).to_numpy().sum()
