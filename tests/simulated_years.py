"""How often the 95% intervals cover the truth, on seeded synthetic weather. Run it for the whole table."""

from itertools import product

import numpy as np
from scipy.signal import lfilter

from critwin.compute.intervals import gain_interval, gamma_interval

DAYS = 365
# A day's correlation with the last, the spread of the years' own levels, and whether bad years are the outliers.
CLIMATES = {
    "brisk": (0.6, 0, False),
    "persistent": (0.9, 0, False),
    "moody": (0.8, 0.4, False),
    "skewed": (0.8, 0.2, True),
}
GAMMAS = (0.9, 0.5, 0.1, 0.02, 0.004, 0.001)
# How alike the second set's weather is, and how much lower it must fall to be critical.
RIVALS = {"alike": (0.98, 0.1), "apart": (0.6, 0.8)}
SHAPES = {
    "whole": lambda years: [DAYS] * years,
    "uneven": lambda years: np.linspace(DAYS, DAYS // 2 + 1, years),
    "cut": lambda years: [DAYS // 2, *[DAYS] * (years - 1), DAYS // 2],
}


def weather(rng, records, years, climate):
    """Record by year by day."""
    memory, spread, is_skewed = CLIMATES[climate]
    noise = rng.standard_normal((records, years * DAYS + 100), np.float32)
    days = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, 100:].reshape(records, years, DAYS)
    levels = 1 - rng.exponential(size=(records, years, 1)) if is_skewed else rng.normal(size=(records, years, 1))
    return (days + spread * levels).astype(np.float32)


def events(critical):
    flags = critical.reshape(len(critical), -1)
    return (flags[:, 1:] & ~flags[:, :-1]).sum(axis=1) + flags[:, 0]


def coverage(years, climate, records, shape="whole"):
    """By Γ and "Γ" or a rival, the share of intervals that hold the value of all the records together.

    A day stands for 24 hourly windows. `uneven` years lose up to half of their days to gaps, and a `cut` record
    starts and ends with half a year.
    """
    rng = np.random.default_rng([years, list(CLIMATES).index(climate)])
    days = np.array(SHAPES[shape](years), int)
    own, other = (weather(rng, records, len(days), climate) for _ in range(2))
    judged, windows, found = np.arange(DAYS) < days[:, None], 24 * days, {}
    for gamma, threshold in zip(GAMMAS, np.quantile(own[:500], GAMMAS), strict=True):
        first = (own <= threshold) & judged
        before, first_events = 24 * first.sum(axis=2), events(first)
        intervals = [
            gamma_interval(counts, windows, n, days.sum() / 7) for counts, n in zip(before, first_events, strict=True)
        ]
        found[gamma, "Γ"] = _covered(intervals, before.sum() / (records * windows.sum()))
        for rival, (likeness, margin) in RIVALS.items():
            second = (likeness * own + (1 - likeness**2) ** 0.5 * other <= threshold - margin) & judged
            after = 24 * second.sum(axis=2)
            cases = zip(before, after, first_events, events(second), strict=True)
            intervals = [gain_interval(one, two, windows, both) for one, two, *both in cases]
            found[gamma, rival] = _covered(intervals, 1 - after.sum() / before.sum())
    return found


def _covered(intervals, truth):
    return np.mean([low <= truth <= high for low, high in filter(None, intervals)])


if __name__ == "__main__":
    for years, climate, shape in product((5, 10, 30), CLIMATES, SHAPES):
        found = coverage(years, climate, 4000, shape)
        rows = (f"{kind} {' '.join(f'{found[gamma, kind]:.3f}' for gamma in GAMMAS)}" for kind in ("Γ", *RIVALS))
        print(f"{years:2} {shape:6} years, {climate:10}", *rows, sep=" | ", flush=True)
