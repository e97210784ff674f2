"""The Criticality tab."""

from functools import partial
from typing import Any

from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component

from critwin.dashboard.components import answer, card, field, figure_of, graph, map_graph, notice, row
from critwin.dashboard.controls.bound import segments
from critwin.dashboard.controls.link import change_settings
from critwin.dashboard.controls.picking import drawn_region, lasso_of, map_tools, tool_layout
from critwin.dashboard.grids import grid_of, table
from critwin.dashboard.panels import PAGE, from_study, panel, shown_in
from critwin.dashboard.served import served
from critwin.dataset import Dataset
from critwin.figures.maps import has_map
from critwin.figures.theme import Figure
from critwin.study.settings import CURVE_SETTINGS, WINDOW_SETTINGS, link_texts
from critwin.study.study import Study
from critwin.views.criticality import (
    curves_view,
    gamma_table_view,
    paper_lengths,
    shows_means_alone,
    site_values_view,
    window_lengths_view,
)

__all__ = ["layout"]

_READS = (*CURVE_SETTINGS, "beta", "published")


def layout(data: Dataset) -> Component:
    mapped = has_map(data)
    tools = [
        segments("map", {"mean": "Capacity factor", "critical": "Critical windows"}),
        map_tools("sites", {"region": "Draw a region"}),
    ]
    naming = [
        field("Name this region", dcc.Input(id="region-name", maxLength=60, autoComplete="off")),
        html.Button("Save", id="save-region", className="primary"),
        html.Button("Cancel", id="cancel-region"),
        dcc.Store("region-outline"),
        html.P(id="region-error", className="error", role="alert"),
    ]
    sites = [
        html.Div(naming, id="region-form", className="actions floating", hidden=True),
        map_graph("sites-map", hidden=not mapped),
        table("sites-list"),
    ]
    lengths = [html.P(id="lengths-detail", className="help"), graph("lengths-chart")]
    return panel(
        "curves",
        _READS,
        answer("curves-answer"),
        html.P(id="curves-detail", className="detail"),
        notice("curves-notice"),
        row(
            card("How often sites are low together", graph("curves-chart")),
            card(
                "Each site", panel("sites", (*WINDOW_SETTINGS, "map"), *sites), tools=html.Div(tools, hidden=not mapped)
            ),
            kind="tall",
        ),
        card("Γ: share of critical windows, by the share of sites β", panel("gamma", _READS, table("gamma-table"))),
        card("By window length", panel("lengths", (*CURVE_SETTINGS, "published"), *lengths)),
        pace="drag",
    )


@callback(
    Output("curves-answer", "children"),
    Output("curves-detail", "children"),
    Output("curves-notice", "children"),
    Output("curves-chart", "figure"),
    Input("curves-settings", "data"),
    State("curves-notice", "children"),
    *PAGE,
)
@from_study
def draw_curves(study: Study, shown_notice: str | None) -> tuple[str, str, Any, Figure]:
    view = curves_view(study)
    new_notice = no_update if view.notice == shown_notice else view.notice  # Each output slows a slider.
    return view.answer, view.detail, new_notice, figure_of(view.chart)


@callback(Output("gamma-table", "children"), Input("gamma-settings", "data"), *PAGE)
@from_study
def draw_table(study: Study) -> list[Component]:
    return grid_of(gamma_table_view(study))


@callback(
    Output("lengths-detail", "children"),
    Output("lengths-chart", "figure"),
    Output("lengths-chart", "style"),
    Input("lengths-settings", "data"),
    *PAGE,
)
@partial(from_study, unread=lambda study: ["delta"] if study.settings.gaps != "own" and paper_lengths(study) else [])
def draw_lengths(study: Study) -> tuple[str, Figure, dict[str, int]]:
    view = window_lengths_view(study)
    return view.detail, figure_of(view.chart), {"minHeight": view.chart.content["layout"]["height"]}


@callback(
    Output("sites-map", "figure"),
    Output("sites-list", "children"),
    Input("sites-settings", "data"),
    Input({"tool-of": "sites"}, "data"),
    *PAGE,
)
@partial(from_study, unread=lambda study: ["delta", "alpha"] if shows_means_alone(study) else [])
def draw_sites(study: Study, tool: str | None) -> tuple[Figure, list[Component]]:
    view = site_values_view(study)
    return figure_of(view.map, **tool_layout(tool)), grid_of(view.table)


@callback(
    Output("region-outline", "data"),
    Output("region-form", "hidden"),
    Output("region-name", "value"),
    Output("region-error", "children"),
    Input("sites-map", "relayoutData"),
    Input("save-region", "n_clicks"),
    Input("region-name", "n_submit"),
    Input("cancel-region", "n_clicks"),
    State("region-outline", "data"),
    State("region-name", "value"),
    State("link", "data"),
    on_error=shown_in("region-error"),
    prevent_initial_call=True,
)
def name_region(relayout: dict[str, Any] | None, *values: Any) -> Any:
    """An outline opens the form, and saving it makes a region of the user's own."""
    *_, outline, name, link = values
    if ctx.triggered_id == "sites-map":
        number = len(link_texts(link).get("group", [])) + 1
        return (drawn, False, f"Region {number}", "") if (drawn := lasso_of(relayout)) else no_update
    if ctx.triggered_id != "cancel-region":
        change_settings(drawn_region(served().catalog.study(link), name, *outline))
    set_props({"tool-of": "sites"}, {"data": None})
    return None, True, "", ""
