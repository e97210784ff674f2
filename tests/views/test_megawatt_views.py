"""What the views of plans and fleets say, and that they hold up on odd systems."""

from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from definitions import study_of
from random_systems import RandomSystem, data_of

from critwin import InputError
from critwin.export.names import file_stem
from critwin.report.content import gather
from critwin.report.page import page
from critwin.study.fleet_mw import adequacy_of, fleet_mw
from critwin.study.plans import plan_of
from critwin.study.settings import Settings
from critwin.study.study import Study
from critwin.study.time_span import TimeSpan
from critwin.support.progress import silent
from critwin.system.assumptions import replacing_defaults
from critwin.views.adequacy import adequacy_view
from critwin.views.dispatch import dispatch_view
from critwin.views.plan import plan_view


def days(count, **columns):
    angle = np.arange(count)[:, None] / [3, 5]
    return data_of((0.4 + 0.4 * np.sin(angle)).round(3), np.full(count, 10.0), 24, "2020-01-01", **columns)


@pytest.mark.parametrize("seed", range(40))
def test_any_system_is_drawn_and_told_without_a_nan(seed):
    system = RandomSystem(seed)
    data = system.data
    if seed % 2:
        data.sites["lat"], data.sites["lon"] = np.arange(data.n_sites) + 45.0, 3.0
    settings = Settings(delta=system.step_hours, fleet="even", store_mwh=seed % 3 or None, worth_map="net")
    study = Study(data, replace(settings, assume=tuple(replacing_defaults(system.assumptions))))
    plan = plan_of(study)
    view, fleet = plan_view(study, plan), adequacy_view(study, adequacy_of(study, fleet_mw(study)))
    charts = [view.where, view.costs, view.years.chart, view.worth_map, dispatch_view(study, plan).chart]
    for chart in filter(None, [*charts, fleet.duration, fleet.level, fleet.spell] if seed < 6 else []):
        go.Figure(chart.content)  # Which checks it against Plotly's schema.
    told = [view.text.answer, view.text.detail, view.years.detail, view.worth_detail, view.candidates.content]
    told += [view.text.costs.content, fleet.text.answer, fleet.text.spell, *fleet.text.stats]
    assert not {"nan", "inf", "None", "undefined"} & set(" ".join(map(str, told)).split())


def test_an_unproven_plans_bound_is_rounded_down():
    study = study_of(days(366))
    plan = plan_of(study)
    unproven = replace(plan, solution=replace(plan.solution, lower_bound=1239.0))
    assert "the lower bound is €1,230." in plan_view(study, unproven).text.detail


def test_a_year_that_is_only_partly_in_the_record_is_not_scaled_up():
    study = study_of(days(366 + 365 + 3))
    years = plan_view(study, plan_of(study)).years
    assert [row[0] for row in years.table.content.rows] == ["2020", "2021"]
    assert years.detail.endswith("only partly in the record: 2022.")


@pytest.mark.parametrize(
    ("count", "settings", "caution"),
    [
        (100, {}, "Only part of a year"),
        (730, {"months": "Dec-Feb"}, "Only part of a year"),
        (366, {}, "One weather year"),
    ],
)
def test_a_short_record_is_cautioned_against(count, settings, caution):
    study = study_of(days(count), **settings)
    assert caution in plan_view(study, plan_of(study)).text.notice


def test_a_synthetic_or_repeated_demand_is_named_in_sentences_captions_and_file_names():
    data = days(60)
    real = replace(data.provenance, origin="measured", synthetic=False)
    study = study_of(replace(data, provenance=real, demand=replace(data.demand, synthetic=True, repeated="2006")))
    view = plan_view(study, plan_of(study))
    assert "Demand: test, synthetic, repeated from 2006." in view.text.detail
    assert "synthetic, repeated from 2006; illustrative costs" in str(view.where.caption)
    assert "synthetic-repeated" in view.where.stem
    assert "synthetic" not in file_stem(study, "curves")


@pytest.mark.parametrize(
    "zoom", ["1900-01-01..1900-01-02", "2020-02-01T00:00..2020-02-01T00:01", "0001-01-01..9999-01-01"]
)
def test_any_zoom_shows_some_of_the_record(zoom):
    study = study_of(days(60)).at(zoom=TimeSpan.of(zoom))
    times = pd.to_datetime(dispatch_view(study, plan_of(study)).chart.content["data"][0]["x"])
    assert len(times) > 5
    assert pd.Timestamp("2020-01-01") <= times[0] < times[-1] <= pd.Timestamp("2020-03-01")


def test_a_report_with_a_demand_has_the_plan_and_can_be_repeated():
    data = days(730, region=["North", "South"], lat=[50, 45], lon=[1, 2])
    report = gather(study_of(data, n=1, fleet="even", assume="backup.fuel_cost=99", target="40MW"), silent)
    subjects = [item.exhibit.subject for item in report.numbered]
    assert subjects[subjects.index("residual-duration") :] == [
        *("residual-duration", "store-level", "sizing-spell", "plan-map", "plan-costs", "plan-assumptions"),
        *("plan-dispatch", "plan-years", "plan-years", "plan-worth", "plan-sites", "worth", "worth"),
    ]
    assert report.findings[-1].startswith("At illustrative costs, the least-cost plan")
    assert "--target 40 --assume backup.fuel_cost=99" in report.record["Command"]
    assert "a link from South to a demand in North" in page(report)


def test_a_fleet_needs_a_demand_and_some_output():
    study = study_of(data_of(np.zeros((4, 1)), np.ones(4)), fleet="even")
    with pytest.raises(InputError, match="no output"):
        fleet_mw(study)
