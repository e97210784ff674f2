"""`critwin.plot` draws the dashboard's figures, with the values of the result that it is given."""

import numpy as np
import plotly.graph_objects as go
import pytest

import critwin
from critwin import plot
from critwin.study import choice_series
from critwin.study.settings import Settings, link_texts
from critwin.study.study import Study
from critwin.views.comparison import holdout_view, thresholds_view
from critwin.views.criticality import curves_view
from critwin.views.events import events_view
from critwin.views.sensitivity import heat_view, years_view

LOW = {"delta": 24, "alpha": 0.3, "beta": 0.5}
LINK = "delta=24&alpha=0.3&beta=0.5"


def study_of(data, link):
    return Study(data, Settings().updated(link_texts(link)))


def assert_is_as_on_screen(figure, exhibit):
    assert isinstance(figure, go.Figure)
    assert go.Figure(figure.data).to_json() == go.Figure(exhibit.content["data"]).to_json()
    assert exhibit.title in figure.layout.title.text
    assert "Synthetic" in figure.layout.title.subtitle.text


def test_windows_and_events_are_as_on_screen(data):
    study, north = study_of(data, f"{LINK}&region=North&year_start=Jul"), {"region": "North", "year_start": "Jul"}
    events = critwin.events(data, **LOW, **north).sort_values("duration_hours")
    assert_is_as_on_screen(plot.curves(critwin.criticality(data, **LOW), data), curves_view(study).chart)
    assert_is_as_on_screen(plot.calendar(events, data), events_view(study, []).calendar)
    assert_is_as_on_screen(plot.return_periods(events), events_view(study, []).returns)
    assert_is_as_on_screen(plot.yearly(critwin.yearly(data, **LOW, **north)), years_view(study).series.chart)
    assert_is_as_on_screen(plot.sensitivity(critwin.sensitivity(data, beta=0.5, **north)), heat_view(study).chart)


def test_gains_are_as_on_screen(data):
    study = study_of(data, "delta=24&alpha=0.3&beta=1&n=2&alphas=0.2,0.4")
    table = critwin.compare(data, 2, delta=24, alpha=[0.2, 0.4], beta=1)
    assert table[["gamma_gain_low", "gamma_gain_held_out"]].notna().all(axis=None)
    on_screen = thresholds_view(study, choice_series.over_thresholds(study)).series.chart
    assert_is_as_on_screen(plot.gain_and_loss(table.set_index("alpha")), on_screen)
    check = critwin.holdout(data, 2, delta=24, alpha=0.3, beta=1)
    assert_is_as_on_screen(plot.holdout(check), holdout_view(study, choice_series.held_out(study)).series.chart)
    marked = {trace.name: len(trace.x) for trace in plot.both_sets(table, data, alpha=0.4).data if trace.name}
    assert marked.get("In both", 0) == len(set(table.sites_yield[1]) & set(table.sites_min[1]))
    assert "α = 40%" in plot.output(table, data, alpha=0.4).layout.title.subtitle.text


def test_a_part_of_a_result_is_drawn_as_that_part(data):
    gamma = critwin.criticality(data, 24, 0.3, [0.5, 1])
    figure = plot.curves(gamma.sel(region="North", beta=1), data)
    assert [trace.name for trace in figure.data if trace.mode == "lines"] == ["North"]
    assert figure.data[-1].y == (float(gamma.sel(region="North", beta=1)),)
    grid = critwin.sensitivity(data, [24, 48], [0.2, 0.3], beta=0.5).sel(delta=48)
    np.testing.assert_array_equal(plot.sensitivity(grid).data[0].z, grid.to_numpy()[:, None])


def test_chosen_sites_are_at_their_places(data):
    best = critwin.select_sites(data, 2, **LOW, drop=["b"])
    marks = [trace for trace in plot.sites(best, data).data if trace.name and "text" in (trace.mode or "")]
    assert [lat for trace in marks for lat in trace.y] == list(best.to_frame().lat)
    assert f"2 {best.sites[1]}" in plot.sites(best, data).layout.title.subtitle.text


def test_the_key_to_shared_places_is_only_on_maps_that_have_some():
    data = critwin.load("europe")
    for region, keys in (("all", 1), ("wind", 0)):
        figure = plot.sites(critwin.select_sites(data, 2, **LOW, region=region, method="yield"), data)
        assert sum("Inner: solar" in note.text for note in figure.layout.annotations) == keys


def test_a_span_of_dispatch_is_drawn_or_refused(data):
    plan = critwin.plan(data)
    assert "1 Mar 2012 to 9 Mar 2012" in plot.dispatch(plan, "2012-03-01", "2012-03-10").layout.title.text
    with pytest.raises(critwin.InputError, match="The plan runs from 2010-01-01"):
        plot.dispatch(plan, "2030-01-01")


def test_what_would_mislead_is_refused(data, farms):
    gamma, events = critwin.criticality(data, **LOW), critwin.events(data, **LOW)
    by_demand = critwin.criticality(data, **LOW, threshold="demand", max_mw=50, demand=7)
    no_places = critwin.load(farms[0])
    cases = {
        "not from this data set": lambda: plot.curves(gamma, data.without(["b"])),
        "the same demand": lambda: plot.curves(by_demand, data),
        "without every row": lambda: plot.return_periods(events.head(3)),
        "all its columns": lambda: plot.return_periods(events[["start"]]),
        "not that of critwin.events": lambda: plot.yearly(events),
        "not this Dataset": lambda: plot.plan(data),
        "no coordinates": lambda: plot.sites(critwin.select_sites(no_places, 1, **LOW), no_places),
        "Pick one row": lambda: plot.both_sets(critwin.compare(data, 1, delta=24, alpha=[0.1, 0.2], beta=1), data),
    }
    for words, draw in cases.items():
        with pytest.raises(critwin.InputError, match=words):
            draw()
