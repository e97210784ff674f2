import numpy as np
import pandas as pd
import pytest

import critwin

MARKUP = "<b>x</b>"


@pytest.fixture(scope="session")
def farms():
    """Six made-up years of daily values at six sites, one with a gap, under names that must stay text."""
    time = pd.date_range("2010-01-01", "2015-12-31", freq="D")
    weather = np.random.default_rng(3).random((len(time), 6)) * np.linspace(1, 0.7, 6)
    weather[:, 1] = 0.9 * weather[:, 0] + 0.1 * weather[:, 1]
    weather[40:50, 2] = np.nan
    ids = [MARKUP, "b", "c", "d", "e", "f"]
    sites = {"site": ids, "region": ["North"] * 3 + [f"South {MARKUP}"] * 3, "lat": range(50, 44, -1), "lon": range(6)}
    table = pd.DataFrame(weather.round(4), time, ids)
    table.attrs["synthetic"] = True
    return table, pd.DataFrame(sites)


@pytest.fixture(scope="session")
def data(farms):
    return critwin.load(*farms, demand=100)
