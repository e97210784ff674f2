"""Every method against brute force, under every kind of rule."""

import math
import operator
from contextlib import closing
from itertools import combinations
from unittest.mock import patch

import definitions
import numpy as np
import pytest
from definitions import load_table, random_table
from hypothesis import example, given, settings
from hypothesis import strategies as st

import critwin
from critwin.compute.bits import pack
from critwin.siting.candidates import CandidateMasks
from critwin.siting.exact import proving
from critwin.siting.exact.bound import Relaxation
from critwin.siting.exact.highs import Highs
from critwin.siting.exact.remainder import Remainder
from critwin.siting.highest_yield import Packer, highest_yield
from critwin.siting.rules import constraints_for
from critwin.siting.run import Run
from critwin.siting.search import tabu
from critwin.siting.search.swaps import swap_changes
from critwin.siting.turning import by_window
from critwin.study.settings import Settings
from critwin.study.study import Study

SITES, KM_APART = 11, 111.195  # Sites lie on the equator, at whole degrees.
RELATIONS = {"=": operator.eq, ">=": operator.ge, "<=": operator.le}
SOME_SITES = st.lists(st.integers(0, SITES - 1).map("s{}".format), max_size=2, unique=True)
RULES = st.fixed_dictionaries(
    {"n": st.integers(1, 6), "beta": st.sampled_from([0, 0.3, 0.5, 0.75, 1, 1])},
    optional={
        "quota": st.dictionaries(st.sampled_from("ab"), st.tuples(st.sampled_from(list(RELATIONS)), st.integers(0, 3))),
        "include": SOME_SITES,
        "exclude": SOME_SITES,
        "spacing": st.sampled_from([150, 250, 400]),
        "floor": st.sampled_from([0.45, 0.5, 0.53]),
    },
)


class Case:
    """A small problem, and every allowed set with its count and mean."""

    def __init__(self, seed, rules):
        self.table, self.rules = random_table(seed, 150, SITES), rules
        self.region = dict(zip(self.table, "abc" * SITES, strict=False))
        self.lon = dict(zip(self.table, np.random.default_rng(seed).permutation(16), strict=False))
        self.data = load_table(self.table, self.region.values(), lat=0.0, lon=list(self.lon.values()))
        critical, starts = definitions.omega(self.table, 2, 0.5), range(149)
        flags = {site: np.isin(starts, list(windows)) for site, windows in critical.items()}
        needed, self.means = math.ceil(definitions.exact(rules["beta"]) * rules["n"]), dict(self.table.mean())
        self.counts = {
            sites: int((sum(flags[site].astype(int) for site in sites) >= needed).sum())
            for sites in combinations(self.table, rules["n"])
            if self.allows(sites)
        }
        quota = [f"{region}{relation}{count}" for region, (relation, count) in rules.get("quota", {}).items()]
        self.options = rules | {"quota": quota, "delta": 2, "alpha": 0.5}

    def mean(self, sites):
        return sum(self.means[site] for site in sites) / len(sites)

    def allows(self, sites):
        rules = self.rules
        return (
            set(rules.get("include", [])) <= set(sites)
            and not set(rules.get("exclude", [])) & set(sites)
            and self.mean(sites) >= rules.get("floor", 0) - 1e-12
            and all(
                abs(self.lon[a] - self.lon[b]) * KM_APART >= rules.get("spacing", 0) for a, b in combinations(sites, 2)
            )
            and all(
                RELATIONS[relation](sum(self.region[site] == region for site in sites), count)
                for region, (relation, count) in rules.get("quota", {}).items()
            )
        )

    def select(self, method):
        return critwin.select_sites(self.data, method=method, **self.options)

    def run_from_yield(self):
        texts = {
            name: list(map(str, value if isinstance(value, list) else [value])) for name, value in self.options.items()
        }
        study = Study(self.data, Settings().updated(texts | {"method": ["exact"]}))
        return Run(study.problem(), study.settings.effort, highest_yield(study.problem().constraints))


@settings(max_examples=70)
@given(st.integers(0, 999), RULES)
def test_every_method_is_feasible_and_bounded(seed, rules):
    case = Case(seed, rules)
    if not case.counts:
        for method in ("yield", "search", "exact"):
            with pytest.raises(critwin.InputError):
                case.select(method)
        return
    methods = ["yield", "search", "auto", "exact"] + ["elimination"] * (not {"spacing", "floor"} & set(rules))
    results, optimum = {method: case.select(method) for method in methods}, min(case.counts.values())
    for result in results.values():
        assert result.lower_bound <= optimum <= result.critical_windows == case.counts[tuple(result.sites)]
        assert results["search"].critical_windows <= result.critical_windows
    assert (results["exact"].critical_windows, results["exact"].status) == (optimum, "optimal")
    assert results["yield"].mean_capacity_factor == pytest.approx(max(map(case.mean, case.counts)))
    richest_optimum = max(case.mean(sites) for sites, count in case.counts.items() if count == optimum)
    assert results["search"].mean_capacity_factor == pytest.approx(richest_optimum)


@settings(max_examples=70)
@given(st.integers(0, 999), RULES)
def test_the_proof_finds_the_optimum_without_the_search(seed, rules):
    case = Case(seed, rules)
    if case.counts:
        proving.exact(run := case.run_from_yield())
        assert run.critical_windows == run.lower_bound == min(case.counts.values())


@pytest.mark.parametrize(
    "rules",
    [
        {"n": 4, "beta": 1, "spacing": 250, "include": ["s1"]},
        {"n": 5, "beta": 0.5, "floor": 0.5, "quota": {"a": (">=", 2), "b": ("<=", 1)}},
    ],
)
def test_highs_alone_finds_and_proves_the_optimum(rules):
    case = Case(3, rules)
    run = case.run_from_yield()
    assert run.critical_windows > min(case.counts.values())
    remainder = Remainder.of(run, np.flatnonzero(~run.problem.constraints.required))
    with closing(Highs(run, Relaxation(remainder, np.zeros(len(remainder.windows), np.float32)))) as highs:
        while highs.poll(1):
            pass
    assert run.critical_windows == run.lower_bound == min(case.counts.values())


@given(st.integers(0, 999), st.integers(3, 150), st.integers(1, 3))
@example(0, 64, 2)
def test_swap_changes_are_the_recounted_differences(seed, n_sites, needed):
    flags = np.random.default_rng(seed).random((n_sites, 300)) < 0.5
    chosen, bits = np.array([2, 0, 1]), pack(flags)
    bits.flags.writeable = False
    count, changes = flags[chosen].sum(axis=0), np.empty((3, n_sites), np.int32)
    swap_changes(by_window(bits), pack(count == needed - 1), pack(count == needed), chosen, changes)
    after = (count - flags[chosen][:, None] + flags[None] >= needed).sum(axis=2)
    assert (changes == after - (count >= needed).sum()).all()


def test_a_seed_repeats_its_search(monkeypatch):
    monkeypatch.setattr(tabu, "_WORK_PER_SECOND", 1e6)  # The work ends long before the clock, on any machine.
    data = load_table(random_table(1, 2000, 300))
    options = {"n": 40, "delta": 1, "alpha": 0.5, "beta": 0.5, "method": "search", "time_limit": 100}
    first, again, other = (critwin.select_sites(data, seed=seed, **options).sites for seed in (1, 1, 2))
    assert first == again != other


def test_a_solver_that_hangs_is_killed_at_the_limit(monkeypatch):
    started = []

    class Hanging(Highs):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            started.append(self._process)

    monkeypatch.setattr("critwin.siting.exact.highs._COMMAND", ["sleep", "600"])
    monkeypatch.setattr(proving, "Highs", Hanging)
    for name in ("_HIGHS_WAITS_SECONDS", "_HIGHS_NEEDS_SECONDS"):
        monkeypatch.setattr(proving, name, 0)
    data = load_table(random_table(1, 2000, 300))
    result = critwin.select_sites(data, n=40, delta=1, alpha=0.5, beta=0.5, method="exact", time_limit=3)
    assert (result.status, [process.returncode for process in started]) == ("heuristic", [-9])
    assert 0 <= result.lower_bound < result.critical_windows


def test_packing_passes_over_a_region_that_is_full():
    table = random_table(0, 10, 4)
    table[:] = [[0.9, 0.8, 0.2, 0.1]]
    data = load_table(table, "aabb", lat=0.0, lon=[0, 5, 10, 15])
    request = Settings().updated({"n": ["2"], "quota": ["a<=1"], "spacing": ["100"]}).request
    rules = constraints_for(data, request)
    assert Packer(rules).refilled(np.empty(0, np.intp), rules.yields).tolist() == [0, 2]


def test_of_the_optima_that_only_the_proof_reaches_the_best_yield_is_chosen(monkeypatch):
    table = random_table(0, 8, 5)
    table[:] = [[0.9, 0.6, 0.62, 0.7, 0.61]]
    table.iloc[:2, 0] = 0.4
    searches, search = [], tabu.search
    monkeypatch.setattr(tabu, "search", lambda *given: searches.append(1) or (len(searches) > 1 and search(*given)))
    monkeypatch.setattr("critwin.siting.solve.can_eliminate", lambda rules: False)
    monkeypatch.setattr(proving, "exact", lambda run: run.offer(np.array([1])))
    assert critwin.select_sites(load_table(table), 1, delta=1, alpha=0.5, beta=1, method="exact").sites == ["s3"]


def test_the_gap_is_the_share_of_critical_windows_that_a_better_set_could_avoid():
    assert critwin.SitingResult("auto", ["a"], 200, 1000, 0, 0.3, lower_bound=150).gap == 0.25


@pytest.mark.parametrize("every", [4, 16, 64])
def test_a_sample_has_one_window_of_every_so_many(every):
    flags = np.eye(64 * 70, dtype=bool)
    sample = CandidateMasks(pack(flags)).sample(every).bits
    is_sampled = np.bitwise_count(sample).sum(axis=1)
    assert np.bitwise_count(np.bitwise_or.reduce(sample)).sum() == is_sampled.sum() == len(flags) // every
    assert (is_sampled.reshape(-1, every).sum(axis=1) == 1).all()


@settings(max_examples=40)
@given(st.integers(0, 999), RULES)
def test_a_search_that_starts_on_a_sample_keeps_the_rules_and_counts_all_windows(seed, rules):
    case = Case(seed, rules)
    with patch.object(tabu, "_sampling", lambda *_: 4):
        if case.counts:
            result = case.select("search")
            assert result.critical_windows == case.counts[tuple(result.sites)] == min(case.counts.values())
