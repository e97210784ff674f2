"""What stands beside ΔΓ, the notice on usual weather, and what must not be shown."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from definitions import load_table, random_table, study_of

import critwin
from critwin.compute.intervals import gain_interval
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Evidence, Tradeoff
from critwin.study.choice_series import checked_choice, computed, one_choice, unreported
from critwin.views.comparison import comparison_view, gain_sentence, thresholds_view
from critwin.views.criticality import curves_view, gamma_table_view
from critwin.views.deployment import deployment_view, paper_cases
from critwin.views.evidence import counts_sentence

ASKED = {"delta": 24, "alpha": 0.4, "beta": 1}


@pytest.fixture(scope="module")
def table():
    """Ten years of days. The two best sites share their weather."""
    time = pd.date_range("2001-01-01", "2010-12-31")
    table = random_table(2, len(time), 4).set_axis(time)
    return table.assign(s1=table["s0"], s2=(0.9 * table["s2"]).round(2), s3=(0.9 * table["s3"]).round(2))


def pair_of(windows=(100, 60), events=(30, 20), years=8, interval=(0.1, 0.6), yields=(0.4, 0.38), held_out=None):
    results = [
        SitingResult("auto", [name], count, 1000, 0, mean, 0)
        for name, count, mean in zip("ab", windows, yields, strict=True)
    ]
    return Tradeoff(*results, Evidence(*events, years, interval), held_out=held_out)


def test_the_counts_the_interval_and_the_held_out_gain_are_the_definitions(cli, table, tmp_path):
    (row,) = critwin.compare(load_table(table), 2, **ASKED).itertuples()
    low = [(table[sites] <= 0.4).all(axis=1) for sites in (row.sites_yield, row.sites_min)]
    events = [int((flags & ~flags.shift(fill_value=False)).sum()) for flags in low]
    assert [row.critical_windows_yield, row.critical_windows_min] == [flags.sum() for flags in low]
    assert [row.events_yield, row.events_min] == events
    by_year = [
        flags.groupby(table.index.year).agg(how).to_numpy()
        for flags, how in zip([*low, low[0]], ["sum", "sum", "size"], strict=True)
    ]
    assert (row.gamma_gain_low, row.gamma_gain_high) == gain_interval(*by_year, events)
    held_out = critwin.holdout(load_table(table), 2, **ASKED).iloc[1]
    assert (row.gamma_gain_held_out, row.evidence) == (held_out["gamma_gain"], "holds in other years")
    assert row.gamma_gain_held_out != row.gamma_gain

    table.to_csv(tmp_path / "data.csv")
    asked = ("compare", tmp_path / "data.csv", "-n", 2, "--delta", 24, "--alpha", 0.4)
    (result,) = json.loads(cli(*asked, "--json")[1])["results"]
    assert [result["yield"]["events"], result["min_gamma"]["events"]] == events
    assert result["gamma_gain_interval"] == [row.gamma_gain_low, row.gamma_gain_high]
    assert (result["held_out"]["years"][0], result["held_out"]["gamma_gain"]) == (2006, row.gamma_gain_held_out)
    shares = (row.gamma_gain, row.gamma_gain_low, row.gamma_gain_high, row.gamma_gain_held_out)
    cells = [
        "40%",
        *(f"{share:.1%}" for share in shares),
        *(f"{count:,}" for count in (low[0].sum(), low[1].sum(), *events)),
    ]
    assert f"{' '.join(cells)} holds in other years" in " ".join(cli(*asked)[1].split())


def test_a_pair_comes_back_from_the_cache_whole(table):
    study = study_of(load_table(table), n=2, **ASKED)
    first, again = (computed(checked_choice, study, unreported) for _ in range(2))
    assert first == again == checked_choice(study)
    assert first[0].held_out.evidence.interval is not None


@pytest.mark.parametrize(
    ("pair", "verdict", "opening"),
    [
        (pair_of(events=(9, 2)), "too few events", "The evidence is too thin: the two sets have only 2 and 9 events."),
        (pair_of(events=(10, 2)), "clear in these years", "Complementary"),
        (
            pair_of(years=4, interval=None),
            "too few years",
            "The evidence is too thin: the gain is judged on fewer than 5 years.",
        ),
        (
            pair_of(interval=(-0.01, 0.6)),
            "could be chance",
            "The evidence is too thin: the difference could be chance.",
        ),
        (
            pair_of(held_out=pair_of((50, 50), interval=None)),
            "not confirmed",
            "The evidence is too thin: in other years the gain is gone",
        ),
        (
            pair_of(held_out=pair_of(interval=(-0.1, 0.5))),
            "not confirmed",
            "The evidence is too thin: in other years the gain could be chance",
        ),
        (pair_of(held_out=pair_of(interval=None)), "clear in these years", "Complementary"),
        (pair_of(years=5, held_out=pair_of()), "holds in other years", "Complementary"),
        (pair_of((0, 0), (0, 0), interval=None), "nothing to gain", "The highest-yield sites have no critical"),
    ],
)
def test_thin_evidence_is_said_first(table, pair, verdict, opening):
    assert pair.verdict == verdict
    assert gain_sentence(study_of(load_table(table)), pair).startswith(opening)


@pytest.mark.parametrize(
    ("pair", "words"),
    [
        (pair_of(), "40.0% fewer critical 24-hour windows than the highest-yield sites, and 5.0% less energy."),
        (
            pair_of((50, 60), yields=(0.4, 0.41)),
            "20.0% more critical 24-hour windows than the highest-yield sites, and 2.5% more energy.",
        ),
        (
            pair_of((50, 50), yields=(0.4, 0.4)),
            "as many critical 24-hour windows as the highest-yield sites, and the same energy.",
        ),
    ],
)
def test_the_headline_has_each_change_the_right_way_round(table, pair, words):
    assert gain_sentence(study_of(load_table(table)), pair).endswith(f"Complementary sites have {words}")


def test_an_interval_reads_as_more_and_fewer_windows():
    assert counts_sentence(pair_of(interval=(-0.2, 0.6))) == (
        "That is 60 windows in 20 events against 100 in 30 (95% interval: 20.0% more to 60.0% fewer)."
    )
    assert "4.0 times as many to" in counts_sentence(pair_of(interval=(-3, 0.6)))


def test_one_year_has_no_held_out_gain_and_says_why(table):
    study = study_of(load_table(table[:365].assign(s0=table["s3"] / 0.9, s1=table["s3"] / 0.9).round(2)), n=2, **ASKED)
    view = comparison_view(study, checked_choice(study))
    assert view.answer.startswith("The evidence is too thin")
    assert "not checked on other years. This check needs data from two years" in view.detail


def test_years_to_choose_on_that_cannot_be_used_are_refused(cli, table, tmp_path):
    with pytest.raises(critwin.InputError, match="Choose on some of the data’s years"):
        critwin.compare(load_table(table), 2, **ASKED, train=[1990])
    table.to_csv(tmp_path / "data.csv")
    assert cli("compare", tmp_path / "data.csv", "-n", 2, "--train", 1990)[0] == 2
    assert "two years" in critwin.compare(load_table(table[:300]), 2, **ASKED).attrs["why_not_held_out"]


def test_the_gappy_datas_gain_is_thin(shared):
    folder = shared / "data" / "france-greenland"
    study = study_of(critwin.load(folder / "wind_speed.csv.gz", folder / "sites.csv"), n=5, delta=168, beta=1)
    view = comparison_view(study, checked_choice(study))
    assert view.answer.startswith(
        "The evidence is too thin: the two sets have only 2 and 3 events. Complementary sites have 22.2%"
    )
    assert "Most windows (61.7%) are left out" in view.answer
    assert [stat.value for stat in view.stats[2:]] == ["22.2%", "0%"]


@pytest.mark.parametrize(
    ("options", "is_usual"),
    [
        ({"alpha": 0.31}, True),
        ({"alpha": 0.3}, False),
        ({"alpha": 0.31, "measure": "p90"}, False),
        ({"alpha": 0.9, "threshold": "site-mean"}, False),
        ({"alpha": 0.4, "threshold": "site-quantile"}, False),
        ({"alpha": 0.6, "threshold": "site-quantile"}, True),
        ({"alpha": 0.1, "threshold": "column:limit"}, True),
        (critwin.PRESETS["paper"], True),
        (critwin.PRESETS["drought"], False),
        (critwin.PRESETS["rare"], False),
    ],
)
def test_the_notice_on_usual_weather(options, is_usual):
    table = pd.DataFrame({"a": [0.2, 0.4] * 5, "b": 0.8}, pd.date_range("2020", periods=10, freq="h"))
    data = load_table(table, "AB", limit=0.5)
    assert ("usual weather" in critwin.criticality(data, 2, **options).attrs["notice"]) == is_usual
    assert ("usual weather" in critwin.events(data, 2, beta=1, region="A", **options).attrs["notice"]) == is_usual
    if options.get("threshold") != "site-quantile":
        assert critwin.yearly(data, 2, beta=1, region="B", **options).attrs["notice"] == ""


def test_commands_give_the_notice_and_take_presets(cli, table, tmp_path):
    table.to_csv(tmp_path / "data.csv")
    for command, *more in (["gamma"], ["events"], ["yearly"], ["site", "-n", 2], ["compare", "-n", 2]):
        assert "usual weather" in cli(command, tmp_path / "data.csv", "--delta", 24, "--alpha", 0.6, *more)[2]
    _, output, errors = cli("gamma", tmp_path / "data.csv", "--preset", "rare", "--beta", 1, "--json")
    expected = critwin.criticality(load_table(table), 24, 0.05, 1, threshold="site-quantile").item()
    assert (json.loads(output)["results"][0]["gamma"], "usual weather" in errors) == (expected, False)
    assert '"alpha": 0.2,' in cli("gamma", tmp_path / "data.csv", "--preset", "drought", "--alpha", 0.2, "--json")[1]


def test_thresholds_from_a_column_are_one_case(cli, table, tmp_path):
    table.to_csv(tmp_path / "data.csv")
    pd.DataFrame({"site": table.columns, "limit": 0.4}).to_csv(tmp_path / "sites.csv", index=False)
    asked = (
        tmp_path / "data.csv",
        "--sites",
        tmp_path / "sites.csv",
        "--delta",
        24,
        "--beta",
        1,
        "--threshold",
        "column:limit",
    )
    (result,) = json.loads(cli("compare", *asked, "-n", 2, "--json")[1])["results"]
    (row,) = critwin.compare(load_table(table, limit=0.4), 2, delta=24, beta=1, threshold="column:limit").itertuples()
    assert (result["alpha"], np.isnan(row.alpha)) == (None, True)
    assert result["gamma_gain"] == row.gamma_gain == critwin.compare(load_table(table), 2, **ASKED)["gamma_gain"][0]
    assert "α =" not in cli("compare", *asked, "-n", 2)[1]
    for command in ("gamma", "events", "yearly"):
        _, output, errors = cli(command, *asked, "--alpha", "0.1,0.2", "--json")
        assert (len(json.loads(output)["results"]), "--alpha is not used" in errors) == (1, True)


@pytest.mark.parametrize(
    "other", [{}, {"months": "Jan"}, {"measure": "median"}, {"threshold": "site-mean"}, {"years": "2001"}]
)
def test_published_figures_show_only_beside_their_like(table, other):
    wide = pd.concat([table[:400], table[:400].add_prefix("g")], axis=1).assign(last=0.5)
    data = load_table(wide, ["France"] * 5 + ["Greenland"] * 4)
    study = study_of(data, published="on", region="France", n=5, delta=168, beta=1, **other)
    pairs = one_choice(study)
    shown = [
        "Γ as published" in str(deployment_view(study, pairs).stats),
        "Published" in str(curves_view(study).chart.content),
        "published" in str(gamma_table_view(study).content),
        "published" in str(thresholds_view(study, pairs).series.table.content),
        any(case.pressed for case in paper_cases(study.settings)),
        "hidden" not in curves_view(study).detail,
    ]
    assert shown == [not other] * 6
    assert replace(study, settings=study.settings.updated(paper_cases(None)[1].changes)).shows_published
