"""Sentences, tables, figures and files, on cases small enough to work out by hand."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from definitions import load_table, study_of

from critwin.export.names import file_stem
from critwin.export.site_files import SITE_FORMATS
from critwin.figures.tradeoff import gain_and_loss
from critwin.report.content import gather
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Evidence, Tradeoff
from critwin.study.choice_series import one_choice
from critwin.support.progress import silent
from critwin.views.comparison import front_evidence, front_table
from critwin.views.deployment import deployment_stats
from critwin.views.events import one_event_view
from critwin.views.parts import proof_sentences
from critwin.views.sensitivity import years_view

PAIR = Tradeoff(
    SitingResult("yield", ["a"], 100, 1000, 0, 0.4, 0),
    SitingResult("auto", ["b"], 60, 1000, 0, 0.3, 0),
    Evidence(30, 20, 8, (0.1, 0.5)),
)


@pytest.fixture(scope="module")
def study():
    """One event of four hours, in two of which c is down."""
    table = pd.DataFrame(
        {"a": [0, 0, 0, 0, 1], "b": [0, 0, 0, 0, 0.9], "c": [0, 0, 1, 1, 1], "d": [0, 1, 1, 1, 1]},
        pd.date_range("2020", periods=5, freq="h"),
    )
    return study_of(load_table(table, lat=[44, 45, 46, 47], lon=[1, 2, 3, 4]), delta=1, alpha=0.25, beta=0.5, n=1)


def test_a_site_that_is_critical_in_half_of_an_event_was_down(study):
    assert one_event_view(study, one_choice(study)).down.startswith("3 of 4 sites were down")


@pytest.mark.parametrize(("bound", "shown"), [(5579, "5.5%"), (5600, "5.6%"), (97, "0.09%"), (1, "0.001%")])
def test_a_lower_bound_is_rounded_down(study, bound, shown):
    pair = replace(PAIR, min_gamma=SitingResult("auto", ["b"], 9000, 100_000, 0, 0.3, bound))
    assert f"none with Γ under {shown}." in proof_sentences(pair)
    assert deployment_stats(study, pair)[2].detail.endswith(f"none with Γ under {shown}")


def test_a_file_is_named_by_its_settings(study):
    assert file_stem(study, "map").endswith("_map_delta1h_alpha25_beta50")


def test_geojson_has_the_longitude_first(study):
    (feature,) = json.loads(SITE_FORMATS["geojson"](study, one_choice(study)[0].min_gamma))["features"]
    assert (feature["id"], feature["geometry"]["coordinates"]) == ("d", [4, 47])


def test_a_report_has_every_part(study):
    assert [item.exhibit.subject for item in gather(study, silent).numbered] == [
        *("regions", "capacity-factor-map", "gamma-curves", "gamma-table", "gamma-by-window-length"),
        *("critical-share-map", "chosen-sites-map", "chosen-sites", "comparison-map"),
        *("gain-and-loss", "gain-and-loss", "gain-and-loss-evidence"),
        *("event-calendar", "return-periods", "events", "gamma-by-year", "sensitivity"),
    ]


def test_the_best_and_the_worst_year_are_named():
    days = pd.date_range("2001-01-01", "2003-12-31")
    table = pd.DataFrame(
        {"a": (days.day_of_year > days.year.map({2001: 146, 2002: 292, 2003: 73})).astype(float)}, days
    )
    assert years_view(study_of(load_table(table))).answer.endswith("from 20.0% in 2003 to 80.0% in 2002.")


def test_every_set_of_a_front_has_its_evidence():
    assert (
        [row[0] for row in front_evidence([PAIR] * 3).rows]
        == [row[0] for row in front_table([PAIR] * 3).rows]
        == [1, 2, 3]
    )


def test_error_bars_end_where_the_interval_does():
    gain = gain_and_loss({0.35: PAIR}, published=False)["data"][0]
    (middle,), (below,), (above,) = gain["y"], gain["error_y"]["arrayminus"], gain["error_y"]["array"]
    assert (middle - below, middle, middle + above) == pytest.approx((0.1, 0.4, 0.5))
