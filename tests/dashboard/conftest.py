"""A small synthetic study that is laid out like the paper's, so that the dashboard is tested without real data."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from dashboard_driver import running

import critwin

STEP_HOURS = 6


class Farms:
    def __init__(self, folder):
        rng, time = np.random.default_rng(0), pd.date_range("2015-01-01", "2019-12-31 18:00", freq=f"{STEP_HOURS}h")
        places = [("France", lat, lon) for lat in (43.5, 44.5, 47, 49) for lon in (0, 2.5, 5)]
        places += [("Greenland", 60 + number / 2, -44 - number) for number in range(6)]
        ids = pd.Index([f"{place[0][0]}{number:02}" for number, place in enumerate(places)], name="site")
        self.sites = pd.DataFrame(places, ids, ["region", "lat", "lon"])
        weather = pd.DataFrame(rng.normal(size=(len(time), 2 + len(ids)))).ewm(span=20).mean().to_numpy()
        shared = weather[:, (self.sites["region"] == "Greenland").to_numpy(int)]
        percents = 100 * (rng.uniform(0.25, 0.45, len(ids)) + 0.8 * shared + 0.5 * weather[:, 2:])
        self.percents = pd.DataFrame(percents.clip(0, 100).round(), time.rename("time"), ids)
        self.files = folder / "synthetic.csv", "--sites", folder / "sites.csv"
        (self.percents / 100).to_csv(self.files[0])
        self.sites.to_csv(self.files[2])
        self.data = critwin.load(self.files[0], self.files[2])

    def ids(self, region):
        return list(self.sites.index[self.sites["region"] == region])

    def count(self, sites, delta, alpha_percent, beta_percent):
        """Critical windows and all windows, by plain rolling sums."""
        steps = delta // STEP_HOURS
        sums = self.percents[list(sites)].rolling(steps).sum()[steps - 1 :]
        needed = math.ceil(Fraction(beta_percent, 100) * len(sites))
        return int(((sums <= alpha_percent * steps).sum(axis=1) >= needed).sum()), len(sums)

    def gamma(self, *case):
        critical, windows = self.count(*case)
        return critical / windows


@pytest.fixture(scope="session")
def farms(tmp_path_factory):
    return Farms(tmp_path_factory.mktemp("farms"))


@pytest.fixture(scope="session")
def served(farms):
    """The address of a dashboard on `farms`."""
    with running(*farms.files) as address:
        yield address
