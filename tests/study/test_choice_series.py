"""The front, Γ by number of sites, the check on other years, and rules that cannot be met."""

import json
from fractions import Fraction
from itertools import combinations

import definitions
import numpy as np
import pandas as pd
import pytest
from definitions import load_table, random_table
from hypothesis import given
from hypothesis import strategies as st

import critwin
from critwin.dataset.site_runs import runs_of, sites_in
from critwin.study.choice_series import along_front, computed, one_choice, unreported
from critwin.study.settings import Settings
from critwin.study.study import Study

SETTINGS = {"delta": 2, "alpha": 0.5, "beta": 1}


def scores(table, n):
    """Critical windows and mean capacity factor of every set of n sites."""
    critical, starts = definitions.omega(table, 2, 0.5), definitions.windows(table, 2)
    return {
        sites: (len(definitions.xi(critical, starts, sites, 1)), table[list(sites)].to_numpy().mean())
        for sites in combinations(table, n)
    }


@pytest.mark.parametrize("seed", range(5))
def test_the_front_runs_from_the_yield_set_to_the_optimum_and_nothing_beats_it(seed):
    table = random_table(seed, 200, 9, decimals=4)
    every = scores(table, 3)
    front = [every[tuple(sites)] for sites in critwin.front(load_table(table), 3, **SETTINGS)["sites_min"]]
    assert front[0][1] == max(mean for _, mean in every.values())
    assert front[-1][0] == min(count for count, _ in every.values())
    assert front == sorted(front, reverse=True)
    assert not any(count < ours[0] and mean >= ours[1] for ours in front for count, mean in every.values())


def test_no_point_of_the_front_claims_a_bound_that_holds_only_under_its_floor(cli, tmp_path):
    table = random_table(1, 200, 4, decimals=4)
    table[:] = [[0.9, 0.85, 0.8, 0.6]]
    for site, calm_hours in zip(table, (40, 30, 20, 0), strict=True):
        table.iloc[:calm_hours, table.columns.get_loc(site)] = 0.4
    table.to_csv(tmp_path / "data.csv")
    asked = ("front", tmp_path / "data.csv", "-n", 1, "--delta", 2, "--alpha", 0.5, "--json")
    points = [result["min_gamma"] for result in json.loads(cli(*asked)[1])["results"]]
    assert [point["critical_windows"] for point in points] == [39, 29, 19, 0]
    assert [(point["lower_bound"], point["status"]) for point in points] == [(0, "heuristic")] * 3 + [(0, "optimal")]


def test_the_front_gives_every_point_the_bound_of_the_whole_problem():
    study = Study(load_table(random_table(0, 200, 9, decimals=4)), Settings(delta=2, alpha=Fraction(1, 2), beta=1, n=3))
    _, *between, last = (pair.min_gamma for pair in along_front(study))
    assert between and {point.lower_bound for point in between} == {last.lower_bound}


def test_gamma_by_size_is_each_sizes_optimum():
    table = random_table(3, 200, 7)
    rows = critwin.sizes(load_table(table), 3, **SETTINGS)
    assert rows["n"].tolist() == [1, 2, 3, 4, 5, 6]
    assert rows["gamma_min"].tolist() == [min(scores(table, n).values())[0] / 199 for n in rows["n"]]


def test_the_other_years_play_no_part_in_the_choice():
    table = random_table(5, 400, 8, decimals=4)
    table.index = pd.date_range(end="2020-01-09 07:00", periods=400, freq="h")
    seen, unseen = scores(table.loc["2019"], 2), scores(table.loc["2020"], 2)
    train, test = critwin.holdout(load_table(table), 2, **SETTINGS, train=[2019]).itertuples()
    assert (train.years, train.windows, test.years, test.windows) == ("2019", 199, "2020", 199)
    assert train.gamma_min == min(seen.values())[0] / 199
    assert tuple(train.sites_yield) == max(seen, key=lambda sites: seen[sites][1])
    assert (test.gamma_min * 199, test.capacity_factor_min) == pytest.approx(unseen[tuple(train.sites_min)])
    assert test.gamma_yield == unseen[tuple(train.sites_yield)][0] / 199


@pytest.mark.parametrize(
    ("options", "years", "windows"),
    [
        ({"months": "Feb"}, ["2001-2002", "2003-2004"], [2 * 27, 27 + 28]),
        ({"months": "Dec-Feb"}, ["2001-2002", "2003-2004"], [58 + 89 + 30, 58 + 90 + 30]),
        ({"months": "Dec-Feb", "year_start": "Jul"}, ["2000-2002", "2003-2004"], [58 + 2 * 89, 90 + 30]),
    ],
)
def test_the_years_are_halved_whatever_counts_of_each(options, years, windows):
    time = pd.date_range("2001-01-01", "2004-12-31", freq="D")
    rows = critwin.holdout(
        load_table(random_table(0, len(time)).set_axis(time)), 2, delta=48, alpha=0.5, beta=1, **options
    )
    assert (rows["years"].tolist(), rows["windows"].tolist()) == (years, windows)


def test_a_few_hours_of_a_second_year_are_no_year():
    table = random_table(0, 900).set_axis(pd.date_range(end="2020-01-01 05:00", periods=900, freq="h"))
    with pytest.raises(critwin.InputError, match="two years or more"):
        critwin.holdout(load_table(table), 2, **SETTINGS)


def test_one_year_cannot_be_split():
    with pytest.raises(critwin.InputError, match="two years or more"):
        critwin.holdout(load_table(random_table(0)), 2, **SETTINGS)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"include": ["s0"], "exclude": ["s0"]}, "s0 cannot both be in and be ruled out"),
        ({"include": ["s0..s3"]}, "4 sites must be in, but only 3"),
        ({"include": ["s5"], "region": "a"}, "s5 must be in, but not from a"),
        ({"exclude": ["s0..s3"]}, "ruled out, the data set has only 2"),
        ({"quota": {"a": ">=2", "b": ">=2"}}, "take 4 sites, but only 3"),
        ({"quota": {"a": "<=1", "b": "<=1"}}, "allow only 2 of the 3"),
        ({"quota": ["a>=2", "a<=1"]}, "contradict"),
        ({"quota": {"a": 0}, "include": "s1"}, "1 site there must be in"),
        ({"include": ["s0", "s1"], "spacing": 200}, "111.2 km apart"),
        ({"spacing": 400}, "spacing"),
        ({"floor": 0.99}, "floor"),
        ({"floor": 0.1, "method": "elimination"}, "cannot honour a floor"),
        ({"budget": 3}, "no option 'budget'"),
    ],
)
def test_impossible_rules_are_named(rules, message):
    data = load_table(random_table(0, 60, 6), "aaabbb", lat=range(6), lon=0)
    with pytest.raises(critwin.InputError, match=message):
        critwin.select_sites(data, 3, **SETTINGS, **rules)


@given(st.sets(st.integers(0, 7)))
def test_runs_of_sites_read_back_whatever_the_ids(positions):
    data = load_table(random_table(0, 3, 8).set_axis(["a", "a..c", "c", "d.", "e", ".f", "g", "e..g"], axis=1))
    sites = np.array(sorted(positions), np.intp)
    assert sites_in(data, runs_of(data, sites)).tolist() == sites.tolist()


def test_a_site_file_keeps_formulas_as_text(cli, tmp_path):
    random_table(0, 50, 2).set_axis(["=1+1", "@b"], axis=1).to_csv(tmp_path / "in.csv", index_label="time")
    for name in ("out.csv", "out.geojson"):
        assert cli("site", tmp_path / "in.csv", "-n", 2, "--delta", 2, "--out", tmp_path / name)[0] == 0
    assert pd.read_csv(tmp_path / "out.csv")["site"].tolist() == ["'=1+1", "'@b"]
    first = json.loads((tmp_path / "out.geojson").read_text())["features"][0]
    assert (first["id"], first["geometry"]) == ("=1+1", None)


@pytest.mark.parametrize("command", ["front", "sizes", "holdout"])
def test_the_commands_agree_with_the_library(cli, shared, real_data, command):
    folder = shared / "data" / "france-greenland"
    arguments = [command, folder / "capacity_factors.csv.gz", "--sites", folder / "sites.csv", "-n", 3]
    reply = json.loads(cli(*arguments, "--json")[1])
    rows = getattr(critwin, command)(real_data("france-greenland"), 3, delta=168, alpha=0.35, beta=1)
    last = reply["test"] if command == "holdout" else reply["results"][-1]
    assert last["min_gamma"]["gamma"] == rows["gamma_min"].iloc[-1]
    assert f"{rows['gamma_min'].iloc[-1]:.1%}" in cli(*arguments)[1]


def test_a_remembered_choice_is_not_taken_for_that_of_another_site_table():
    table, settings = random_table(77, 60, 4), Settings(delta=2, n=2, region="a")
    chosen = [
        computed(one_choice, Study(load_table(table, regions), settings), unreported) for regions in ("aabb", "bbaa")
    ]
    assert [pair.min_gamma.sites for (pair,) in chosen] == [["s0", "s1"], ["s2", "s3"]]


def test_a_search_that_is_stopped_has_the_papers_result_beside_it():
    study, so_far = definitions.study_of(load_table(random_table(3, 200, 12)), n=4, delta=2, beta=0.5), []
    (final,) = one_choice(study, lambda share, pairs: so_far.extend(pairs))
    assert final.elimination is not None
    assert so_far[-1].elimination == final.elimination
