"""The paper's equations, transcribed literally in exact arithmetic. Slow, and independent of critwin."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd

import critwin
from critwin.study.settings import Settings
from critwin.study.study import Study

SHARED = Path(__file__).resolve().parents[2] / "shared"


def random_table(seed, n_steps=60, n_sites=5, decimals=2):
    """Capacity factors with persistence and many ties."""
    rng = np.random.default_rng(seed)
    walk = np.cumsum(rng.normal(0, 0.25, (n_steps, n_sites)), axis=0) + rng.random(n_sites)
    values = np.abs(walk % 2 - 1).round(decimals)
    time = pd.date_range("2020-01-01", periods=n_steps, freq="h")
    return pd.DataFrame(values, time, [f"s{number}" for number in range(n_sites)])


def load_table(table, regions=None, **columns):
    columns |= {"region": list(regions)} if regions else {}
    sites = pd.DataFrame({"site": table.columns, **columns}) if columns else None
    return critwin.load(table, sites=sites, unit="fraction", max_gap=0)


def study_of(data, **texts):
    return Study(data, Settings().updated({name: [str(text)] for name, text in texts.items()}))


def exact(value):
    return Fraction(str(value))


def mean(values):
    return sum(values) / len(values)


def windows(table, delta):
    """The first step of each window of an hourly table that has no gap and no break."""
    return [
        start
        for start in range(len(table) - delta + 1)
        if not np.isnan(table.to_numpy()[start : start + delta]).any()
        and table.index[start + delta - 1] - table.index[start] == pd.Timedelta(hours=delta - 1)
    ]


def omega(table, delta, alpha, measure=mean):
    """Ω: each site's critical windows."""
    starts = windows(table, delta)
    columns = {site: [None if math.isnan(value) else exact(value) for value in table[site]] for site in table}
    return {
        site: {start for start in starts if measure(values[start : start + delta]) <= exact(alpha)}
        for site, values in columns.items()
    }


def xi(critical, starts, sites, beta):
    """ξ: the windows whose share Π of critical sites is at least β."""
    return [
        start for start in starts if Fraction(sum(start in critical[site] for site in sites), len(sites)) >= exact(beta)
    ]


def algorithm_1(critical, starts, sites, beta, n, may_drop=lambda site, kept: True):
    kept = list(sites)
    while len(kept) > n:
        kept.remove(
            min(
                (site for site in kept if may_drop(site, kept)),
                key=lambda site: len(xi(critical, starts, [other for other in kept if other != site], beta)),
            )
        )
    return kept
