"""Each way to a proof by itself against brute force, on sites that are alike, with every rule, ties and gaps."""

import math
from contextlib import closing
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from definitions import load_table, random_table, study_of

import critwin
from critwin.compute.bits import pack
from critwin.siting.exact import branching, proving, tree
from critwin.siting.exact.enumerating import try_all
from critwin.siting.exact.remainder import Remainder
from critwin.siting.highest_yield import highest_yield
from critwin.siting.request import Effort
from critwin.siting.rules import RuleArrays
from critwin.siting.run import Run
from critwin.study.settings import Settings
from critwin.study.study import Study

KM_PER_DEGREE = 111.195


class Landscape:
    """Seeded sites in a few weathers, some of them equal, and seeded rules; every allowed set is counted."""

    def __init__(self, seed):
        rng = self.rng = np.random.default_rng(seed)
        self.n = int(rng.integers(1, 8))
        sites = int(rng.integers(self.n + 3, {1: 60, 2: 60, 3: 45, 4: 30, 5: 22}.get(self.n, 17)))
        weather = rng.integers(0, rng.integers(1, 7), sites)
        own = rng.choice([0, 0.05, 0.15, 0.5], sites) * (random_table(seed + 1, 140, sites).to_numpy() - 0.5)
        values = (random_table(seed, 140, 6).to_numpy()[:, weather] + own).clip(0, 1).round(1)
        for _ in range(rng.integers(0, 4)):
            values[rng.integers(140) :, rng.integers(sites)][:3] = np.nan
        self.table = random_table(seed, 140, sites) * 0 + values
        self.region = np.where(rng.random(sites) < 0.7, weather % 3, rng.integers(0, 3, sites))
        self.lat, self.lon = weather + rng.uniform(0, 2, (2, sites))
        self.data = load_table(self.table, ["abc"[each] for each in self.region], lat=self.lat, lon=self.lon)
        self.delta, self.beta = int(rng.integers(1, 5)), Fraction(int(rng.integers(2, 11)), 10)
        self.sets = np.array(list(combinations(range(sites), self.n)))
        self.texts = {"n": [self.n], "delta": [self.delta], "alpha": [0.5], "beta": [float(self.beta)]}
        self._draw_rules()

    def _draw_rules(self):
        rng, names = self.rng, self.table.columns
        include, exclude = np.split(rng.permutation(len(names))[:4], 2)
        include, exclude = include[: rng.choice([0, 0, 1, 2])], exclude[: rng.choice([0, 1, 2])]
        self.texts |= {"include": names[include], "exclude": names[exclude], "quota": []}
        self._keep((np.isin(self.sets, include).sum(axis=1) == len(include)) & ~np.isin(self.sets, exclude).any(axis=1))
        is_candidate = ~np.isin(np.arange(len(names)), exclude)
        for region in np.unique(self.region):
            relation, count, held = rng.integers(9), rng.integers(3), (self.region[self.sets] == region).sum(axis=1)
            if relation < 3:
                self.texts["quota"].append(f"{'abc'[region]}{['=', '>=', '<='][relation]}{count}")
                self._keep([held == count, held >= count, held <= count][relation])
                is_candidate &= ~((self.region == region) & (count == 0) & (relation != 1))
        if rng.random() < 0.4:
            self.texts["spacing"] = [km := int(rng.integers(20, 160))]
            near = self._km_apart() < km
            np.fill_diagonal(near, False)
            self._keep(~near[self.sets[:, :, None], self.sets[:, None]].any(axis=(1, 2)))
        if rng.random() < 0.4 and len(self.sets):
            means = self.table[self.table.loc[:, is_candidate].notna().all(axis=1)].mean().to_numpy()[self.sets]
            self.texts["floor"] = [floor := round(np.quantile(means.mean(axis=1), rng.random()), 3)]
            self._keep(means.mean(axis=1) >= floor - 1e-12)

    def _keep(self, allowed):
        self.sets = self.sets[allowed]

    def _km_apart(self):
        lat, lon = np.radians([self.lat, self.lon])
        cosine = np.sin(lat) * np.sin(lat[:, None]) + np.cos(lat) * np.cos(lat[:, None]) * np.cos(lon - lon[:, None])
        return np.degrees(np.arccos(cosine.clip(-1, 1))) * KM_PER_DEGREE

    def counts(self):
        sums = (self.table * 10).round().rolling(self.delta).sum().dropna().to_numpy()
        critical = (sums <= 5 * self.delta).T.astype(np.int8)
        return (critical[self.sets].sum(axis=1, dtype=np.int8) >= math.ceil(self.beta * self.n)).sum(axis=1)

    def run(self):
        texts = {name: list(map(str, values)) for name, values in self.texts.items()}
        study = Study(self.data, Settings().updated(texts | {"method": ["exact"]}))
        return Run(study.problem(), study.settings.effort, highest_yield(study.problem().constraints))


def branch(run, remainder, optimum):
    with closing(branching.Branching(run, remainder)) as engine:
        while not run.proven:
            engine.poll()
            assert run.lower_bound <= optimum


def check(prove, seed):
    """Whether there was anything to prove."""
    case = Landscape(seed)
    if len(case.sets) == 0:
        return False
    counts, run = case.counts(), case.run()
    remainder = Remainder.of(run, np.flatnonzero(~run.problem.constraints.required))
    if len(remainder.windows) == 0:
        return False
    prove(run, remainder, counts.min())
    found = (case.sets == run.problem.constraints.candidates[np.sort(run.best)]).all(axis=1)
    assert counts[found].tolist() == [counts.min()] == [run.lower_bound], seed
    return True


def test_branching_finds_the_optimum_and_no_bound_on_the_way_exceeds_it():
    assert sum(check(branch, seed) for seed in range(130)) > 65


def test_so_it_does_with_full_memory_and_a_tree_built_in_stages(monkeypatch):
    monkeypatch.setattr(branching, "_FRONTIER_BYTES", 2000)
    monkeypatch.setattr(branching, "_MOST_IN_BATCH", 2)
    monkeypatch.setattr(tree, "_MOST_AT_ONCE", 6)
    assert sum(check(branch, seed) for seed in range(1000, 1030)) > 15


def test_trying_every_set_finds_the_optimum():
    assert sum(check(lambda run, remainder, _: try_all(run, remainder), seed) for seed in range(300, 350)) > 25


def test_trying_every_set_goes_on_after_a_pause_to_the_very_last_set():
    table = random_table(8, 12_800, 45)
    table.iloc[:, -5:] = table.iloc[:, -5:].clip(lower=0.3)
    table.iloc[:, 5:-5] = table.iloc[:, 5:-5].clip(upper=0.1)
    run = Run(study_of(load_table(table), n=5, delta=1, alpha=0.1, beta=0.2).problem(), Effort("exact"), np.arange(5))
    try_all(run, Remainder.of(run, np.arange(45)))
    assert (run.best.tolist(), run.proven) == ([40, 41, 42, 43, 44], True)


def test_a_tree_of_equal_sites_holds_each_once(monkeypatch):
    monkeypatch.setattr(tree, "_MOST_AT_ONCE", 4)
    masks, group = pack(np.ones((25, 70), bool)), np.arange(25) % 2
    built = tree.tree_of(masks, masks, RuleArrays(group, group, group, np.zeros(25), 0.0, np.zeros((25, 3)), 0.0))
    assert sorted(built.halves[25:].ravel()) == list(range(48))
    assert (built.size[-1], built.group[-1], sorted(built.group[built.halves[-1]])) == (25, tree.MIXED, [0, 1])


@pytest.mark.parametrize(
    ("name", "region", "delta", "alpha", "beta", "optimum"),
    [
        ("demo", "France", 24, 0.35, 0.8, 17_426),
        ("demo", "France", 24, 0.35, 0.6, 32_572),
        ("rhode-island", "all", 24, 0.35, 0.8, 4_493),
        ("rhode-island", "all", 24, 0.2, 0.6, 2_595),
        ("rhode-island", "all", 168, 0.35, 0.8, 2_181),
    ],
)
def test_five_sites_are_proven_at_the_count_of_an_independent_proof(request, name, region, delta, alpha, beta, optimum):
    data = critwin.load(name) if name == "demo" else request.getfixturevalue("real_data")(name)
    result = critwin.select_sites(data, 5, region=region, delta=delta, alpha=alpha, beta=beta, method="exact")
    assert (result.critical_windows, result.status) == (optimum, "optimal")


def test_highs_proves_what_is_too_large_to_branch_over(monkeypatch):
    monkeypatch.setattr(branching, "_MOST_LEFT", 0)
    monkeypatch.setattr(proving, "_TRYING_SHARE", 0)
    table = random_table(4, 60, 10)
    critical = table <= 0.5
    optimum = min((critical[list(sites)].sum(axis=1) >= 2).sum() for sites in combinations(table, 4))
    result = critwin.select_sites(load_table(table), 4, delta=1, alpha=0.5, beta=0.5, method="exact")
    assert (result.critical_windows, result.lower_bound) == (optimum, optimum)
