import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import critwin
from critwin.conversion.wind import turbine_curve
from critwin.dataset import FULL_OUTPUT, MISSING

NAN = np.nan


def frame(values, hours=1):
    return pd.DataFrame(values, pd.date_range("2020-01-01", periods=len(values), freq=f"{hours}h"))


def shares(data):
    return np.where(data.levels == MISSING, NAN, data.levels / FULL_OUTPUT)


def bridged(series, max_gap):
    """The rule written out for one site, on its own list of known values."""
    known = series.dropna()
    result = series.copy()
    for (start, first), (end, last) in zip(known.items(), known.iloc[1:].items(), strict=False):
        if end - start - series.index.freq <= pd.Timedelta(hours=max_gap):
            result[start:end] = np.linspace(first, last, len(result[start:end]))
    return result


@given(
    seed=st.integers(0, 10_000),
    hours=st.sampled_from([1, 2, 3]),
    max_gap=st.sampled_from([0, 1, 2.5, 6, 12]),
    block_rows=st.sampled_from([1, 2, 7, 100]),
    drop_empty_rows=st.booleans(),
)
def test_bridging_follows_the_rule_however_the_rows_are_cut(seed, hours, max_gap, block_rows, drop_empty_rows):
    random = np.random.default_rng(seed)
    values = random.random((40, 3))
    for _ in range(8):
        start = random.integers(0, 40)
        values[start : start + random.integers(1, 9), random.choice([0, 1, 2, slice(None)])] = NAN
    values[:12:11] = values[12:24] = 0.5  # Enough whole rows to show the time step.
    table = frame(values, hours)
    expected = table.apply(bridged, max_gap=max_gap)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("critwin.dataset._BLOCK_VALUES", 3 * block_rows)
        data = critwin.load(table.dropna(how="all") if drop_empty_rows else table, max_gap=max_gap)

    found = pd.DataFrame(shares(data), data.time).reindex(table.index)
    np.testing.assert_allclose(found, expected, atol=0.51 / FULL_OUTPUT)


@pytest.mark.parametrize(("hours", "steps", "left"), [(1, 6, 0), (1, 7, 7), (3, 2, 0), (3, 3, 3), (24, 1, 1)])
def test_six_hours_is_the_longest_bridge(hours, steps, left):
    data = critwin.load(frame([0.2, *[NAN] * steps, 0.8], hours))
    assert (data.levels == MISSING).sum() == left


def test_the_ends_are_not_extrapolated():
    assert critwin.load(frame([NAN, 0.2, 0.4, NAN])).gaps.tolist() == [[0, 0, 1], [0, 3, 4]]


def test_speeds_are_bridged_before_the_curve():
    data = critwin.load(frame([2, NAN, 14]), unit="m/s")
    assert shares(data)[1, 0] == pytest.approx(turbine_curve().farm(8), abs=1e-4)
    assert data.provenance.mean_wind_speed == 8


def test_a_long_hole_in_the_time_axis_stays_a_break():
    table = frame([0.5] * 20)
    data = critwin.load(table.drop(table.index[5:12]))
    assert data.n_steps == 13
    assert any("1 break" in note for note in data.provenance.notes)


@pytest.mark.parametrize("fill", [-999, -9999, 9999, 1e20])
def test_a_fill_value_is_a_gap_and_not_calm(fill):
    data = critwin.load(frame([0.2, fill, 0.4]), max_gap=0)
    np.testing.assert_array_equal(shares(data)[:, 0], [0.2, NAN, 0.4])


def test_a_site_without_data_is_dropped_with_a_note():
    data = critwin.load(frame([[NAN, 0.1], [NAN, 0.2]]))
    assert data.levels.tolist() == [[5000], [10000]]
    assert "Dropped 1 site without any data: 0." in data.provenance.notes
