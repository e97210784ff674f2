"""Small seeded systems with every feature of the planning model, and what a plain LP makes of them."""

import numpy as np
import pandas as pd
from plain_lp import plain_lp

from critwin.dataset import Dataset, Demand, Provenance, site_table, to_levels


def data_of(factors, demand, step_hours=1, start="2019-12-30", **columns):
    """Synthetic sites S0, S1..., with these columns in their table."""
    factors = np.asarray(factors, float)
    step = pd.Timedelta(hours=step_hours)
    sites = site_table((f"S{number}" for number in range(factors.shape[1])), **columns)
    time = pd.date_range(start, periods=len(factors), freq=step)
    about = Provenance("test", "Synthetic", synthetic=True)
    return Dataset(to_levels(factors), time, step, sites, about, demand=Demand(np.asarray(demand, float), "test"))


class RandomSystem:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)

        def sometimes(value, otherwise, chance=0.3):
            return value if rng.random() < chance else otherwise

        steps, sites = int(rng.integers(2, 150)), int(rng.integers(1, 9))
        self.step_hours = float(rng.choice([0.25, 1, 1, 3, 24]))
        weather = pd.DataFrame(rng.normal(size=(steps, sites))).ewm(span=rng.integers(1, 12)).mean().to_numpy()
        self.factors = (0.3 + 0.8 * weather).clip(0, 1).round(sometimes(1, 4))
        size = 10.0 ** rng.integers(-2, 6)
        self.demand = size * sometimes(np.ones(steps), rng.uniform(0.4, 1.6, steps).round(2))
        self.existing = size * rng.uniform(0, 2, sites) * (rng.random(sites) < sometimes(0.5, 0))
        limited = rng.random(sites) < sometimes(0, 0.7)
        self.most = np.where(limited, self.existing + size * rng.choice([0, 0.01, 0.5, 2], sites), np.inf)
        self.cost = rng.uniform(3e4, 3e5, sites).round()
        self.connection = rng.uniform(0, 9e4, sites) * sometimes(1, 0)
        self.loss = rng.uniform(0, 0.3, sites) * sometimes(1, 0)
        self.regions = rng.choice(["North", "South"], sites)

        self.assumptions = {"lost_load_cost": float(rng.choice([100, 170, 400, 10_000, 10_000]))}
        if rng.random() < 0.8:
            ratings = sometimes(["charge_cost", "discharge_cost"], ["power_cost"])
            store = {name: sometimes(0, rng.uniform(0, 4e4), 0.1) for name in ratings}
            store["energy_cost"] = sometimes(0, 10 ** rng.uniform(1, 4.2), 0.1)
            efficiencies = sometimes((1, 1), rng.uniform(0.4, 1, 2), 0.2)
            self.assumptions["store"] = store | dict(zip(("eta_charge", "eta_discharge"), efficiencies, strict=True))
        if rng.random() < 0.85:
            backup = {"capacity_cost": sometimes(0, rng.uniform(1e4, 2e5), 0.15), "fuel_cost": sometimes(0, 150, 0.05)}
            self.assumptions["backup"] = backup | sometimes({"max_share": rng.choice([0, 0.02, 0.2])}, {})
        self.target = sometimes(float(size * rng.uniform(0.5, 6)), None)
        self.budget = sometimes(float(size * rng.uniform(0, 6e5)), None)
        self.limits = [
            (region, rng.choice(["<=", ">=", "="]), float(size * rng.uniform(0, 2.5)))
            for region in np.unique(self.regions)
            if rng.random() < 0.25
        ]
        if steps > 20 and rng.random() < 0.3:
            self.factors[5:8, -1], self.demand[12] = np.nan, np.nan
        self.is_known = np.isfinite(self.factors).all(axis=1) & np.isfinite(self.demand)

    @property
    def data(self):
        columns = {
            "region": self.regions,
            "existing_mw": self.existing,
            "max_mw": np.where(np.isfinite(self.most), self.most, np.nan),
            "cost_per_mw_year": self.cost,
            "connection_per_mw_year": self.connection,
            "loss": self.loss,
        }
        return data_of(self.factors, self.demand, self.step_hours, **columns)

    @property
    def options(self):
        """For `critwin.plan`."""
        limits = [f"{region}{relation}{mw!r}" for region, relation, mw in self.limits]
        return {"assumptions": self.assumptions, "target": self.target, "budget": self.budget, "limit": limits}

    @property
    def sums(self):
        """Each rule as its sites, and their least and most MW."""
        rules = [(self.regions == region, relation, mw) for region, relation, mw in self.limits]
        if self.target is not None:
            rules.append((np.ones(len(self.cost), bool), "=", self.target))
        return [(sites, -np.inf if sign == "<=" else mw, np.inf if sign == ">=" else mw) for sites, sign, mw in rules]

    def solved_plainly(self):
        return plain_lp(
            self.factors[self.is_known] * (1 - self.loss),
            self.demand[self.is_known],
            self.cost + self.connection,
            self.assumptions,
            existing=self.existing,
            most=self.most,
            step_hours=self.step_hours,
            sums=self.sums,
            budget=self.budget,
        )
