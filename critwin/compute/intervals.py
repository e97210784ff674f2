"""95% intervals from a few years, by the method of Korn and Graubard (1998) for a share in a clustered sample.

Each year is a cluster. `tests/simulated_years.py` measures how often the intervals cover the truth.
"""

import numpy as np
from numpy.typing import NDArray

__all__ = ["FEWEST_EVENTS", "FEWEST_YEARS", "Interval", "gain_interval", "gamma_interval", "is_full", "years_held"]

Counts = NDArray[np.int64]
"""One for each year."""
Interval = tuple[float, float]

FEWEST_YEARS = 5
FEWEST_EVENTS = 10
"""With fewer, the differences between the years say little of how much chance is in a count."""
_TAIL = 0.02  # Not 0.025: where bad years are outliers, as in weather, that would cover under 93%.


def is_full(windows: Counts) -> NDArray[np.bool_]:
    """Whether each year has at least half as many judged windows as the fullest."""
    return 2 * windows >= windows.max()


def years_held(windows: Counts) -> int:
    """The full years, and one more if the others together make one, as the two ends of a record may."""
    full = is_full(windows)
    return int(full.sum() + (2 * windows[~full].sum() >= windows.max()))


def gamma_interval(critical: Counts, windows: Counts, events: int, spells: float) -> Interval | None:
    """Of Γ; None for too few years. `spells` is how many independent stretches of weather the record can hold."""
    years = years_held(windows)
    if years < FEWEST_YEARS:
        return None
    return _share_interval(critical, windows, years, spells if events < FEWEST_EVENTS else windows.sum())


def gain_interval(before: Counts, after: Counts, windows: Counts, events: tuple[int, int]) -> Interval | None:
    """Of 1 - Σ after / Σ before, for two sets' critical windows in the same years; None if there is no telling.

    It is the interval of the second set's share s of both sets' windows, since the gain is 1 - s / (1 - s).
    A year that is bad for both leaves that share as it is, which is what pairs them.
    """
    years, both = years_held(windows), before + after
    if years < FEWEST_YEARS or not before.any():
        return None
    low, high = _share_interval(after, both, years, sum(events) if min(events) < FEWEST_EVENTS else both.sum())
    return (1 - high / (1 - high), 1 - low / (1 - low)) if high < 1 else None


def _share_interval(hits: Counts, totals: Counts, years: int, most_trials: float) -> Interval:
    """Clopper and Pearson's interval, for as many independent trials as would vary like these years."""
    from scipy.special import betaincinv, ndtri, stdtrit  # Slow to import, and most commands give no interval.

    share, variance = hits.sum() / totals.sum(), _jackknife_variance(hits, totals)
    trials = most_trials
    if variance > 0:
        few_years_penalty = (ndtri(_TAIL) / stdtrit(years - 1, _TAIL)) ** 2
        trials = min(most_trials, few_years_penalty * share * (1 - share) / variance)
    successes, failures = trials * share, trials * (1 - share)
    low = betaincinv(successes, failures + 1, _TAIL) if share > 0 else 0
    high = betaincinv(successes + 1, failures, 1 - _TAIL) if share < 1 else 1
    return float(low), float(high)


def _jackknife_variance(hits: Counts, totals: Counts) -> float:
    """Of the share, from leaving out one year at a time. A year that holds everything cannot be left out."""
    others = totals.sum() - totals
    without_each = (hits.sum() - hits)[others > 0] / others[others > 0]
    return float(((without_each - hits.sum() / totals.sum()) ** 2).sum() * (len(totals) - 1) / len(totals))
