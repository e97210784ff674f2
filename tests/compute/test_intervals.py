"""The 95% intervals: their formula, and how often they cover the truth."""

import numpy as np
import pytest
from scipy import stats
from simulated_years import CLIMATES, coverage

from critwin.compute.intervals import gain_interval, gamma_interval

YEARS = np.full(5, 8760)


@pytest.mark.parametrize(("climate", "shape"), list(zip(CLIMATES, ["cut", "uneven", "whole", "whole"], strict=True)))
def test_every_interval_covers_93_percent_at_five_years(climate, shape):
    found = coverage(5, climate, 1200, shape)
    assert min(found.values()) >= 0.93
    assert (
        max(found[gamma, kind] for gamma in (0.5, 0.1) for kind in ("Γ", "apart")) <= 0.985
    )  # And no more than it must.


def test_the_interval_of_gamma_is_korn_and_graubards():
    critical = np.array([700, 1200, 900, 400, 1100])
    share, variance = critical.mean() / 8760, stats.sem(critical / 8760) ** 2
    trials = share * (1 - share) / variance * (stats.norm.ppf(0.02) / stats.t.ppf(0.02, 4)) ** 2
    hits, misses = trials * share, trials * (1 - share)
    expected = stats.beta.ppf(0.02, hits, misses + 1), stats.beta.ppf(0.98, hits + 1, misses)
    assert gamma_interval(critical, YEARS, 60, 260) == pytest.approx(expected)


def test_the_two_ends_of_a_record_make_a_year():
    assert gamma_interval(np.full(6, 500), np.array([4000, *YEARS[:4], 380]), 60, 260) is not None
    assert gamma_interval(np.full(6, 50), np.array([4000, *YEARS[:4], 379]), 60, 260) is None


def test_no_event_in_five_years_does_not_prove_that_there_are_none():
    assert gamma_interval(0 * YEARS, YEARS, 0, 260) == pytest.approx((0, 1 - 0.02 ** (1 / 260)))
    assert gamma_interval(YEARS, YEARS, 1, 260) == pytest.approx((0.02 ** (1 / 260), 1))


def test_years_that_are_bad_for_both_sets_do_not_widen_the_gain():
    before = np.array([200, 4000, 900, 2500, 400])
    low, high = gain_interval(before, before * 4 // 5, YEARS, (50, 40))
    assert 0.15 < low < 0.2 < high < 0.25
    assert gain_interval(before, before[::-1] * 4 // 5, YEARS, (50, 40))[0] < 0


def test_a_few_events_cannot_make_a_gain_certain():
    before = np.array([200, 0, 300, 0, 0])
    assert gain_interval(before, 0 * before, YEARS, (2, 0))[0] < 0
    assert gain_interval(0 * before, before, YEARS, (0, 2)) is None
