"""The Sensitivity tab."""

from typing import Any

from dash import Input, Output, callback, html
from dash.development.base_component import Component

from critwin.dashboard.components import Drawn, answer, card, graph, notice, series_of, series_outputs
from critwin.dashboard.controls.link import action_buttons, change_settings, chooser
from critwin.dashboard.grids import table
from critwin.dashboard.panels import PAGE, from_study, panel
from critwin.dataset import Dataset
from critwin.study.settings import FLEET_SETTINGS
from critwin.study.study import Study
from critwin.views.sensitivity import heat_view, years_view

__all__ = ["layout"]


def layout(data: Dataset) -> Component:
    heat = [
        card("Other thresholds and window lengths", html.P(id="heat-detail", className="help"), graph("heat-chart")),
        card("Γ by threshold and window length", table("heat-table"), kind="across last"),
    ]
    cards = [
        panel("heat", FLEET_SETTINGS, *heat, mild=True),
        card("Year by year", html.P(id="years-detail", className="help"), graph("years-chart")),
        card("Γ in each year", table("years-table"), kind="across"),
    ]
    opening = [answer("years-answer"), notice("years-notice"), chooser("Sites", "years-sets")]
    return panel("years", FLEET_SETTINGS, *opening, html.Div(cards, className="halves tall"), pace="drag")


@callback(
    Output("years-answer", "children"),
    Output("years-notice", "children"),
    Output("years-sets", "children"),
    *series_outputs("years"),
    Input("years-settings", "data"),
    *PAGE,
)
@from_study
def draw_years(study: Study) -> tuple[Any, ...]:
    view = years_view(study)
    return view.answer, view.notice, action_buttons("sites", view.sets), *series_of(view.series)


@callback(*series_outputs("heat"), Input("heat-settings", "data"), *PAGE)
@from_study
def draw_heat_map(study: Study) -> Drawn:
    return series_of(heat_view(study))


@callback(Input("heat-chart", "clickData"), prevent_initial_call=True)
def pick_cell(click: dict[str, Any]) -> None:
    delta, alpha = click["points"][0]["hovertext"].split()
    change_settings({"delta": delta, "alpha": alpha})
