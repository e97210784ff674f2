"""The Comparison tab."""

from typing import Any

from dash import Input, Output, callback, html
from dash.development.base_component import Component

from critwin.dashboard.components import (
    answer,
    card,
    field,
    figure_of,
    gains_of,
    gains_outputs,
    gains_parts,
    graph,
    map_graph,
    notice,
    on_demand,
    row,
    stat_tiles,
)
from critwin.dashboard.controls.bound import dropdown, text_box
from critwin.dashboard.controls.link import action_buttons, change_settings
from critwin.dashboard.controls.megawatts import flat_demand_box
from critwin.dashboard.grids import grid_of, table
from critwin.dashboard.job_bars import Planning, Siting
from critwin.dataset import ALL, Dataset
from critwin.dataset.technologies import TECHNOLOGIES
from critwin.errors import InputError
from critwin.figures.maps import has_map
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import along_front, checked_choice, over_sizes, over_thresholds
from critwin.study.interconnector import INTERCONNECTOR, Interconnector
from critwin.study.study import Study
from critwin.study.wording import NO_ALPHA_TO_VARY
from critwin.study.worth import WORTH, Worth
from critwin.views.comparison import comparison_view, front_view, sizes_view, thresholds_view
from critwin.views.worth import interconnector_view, worth_view

__all__ = ["layout"]

_PAIR = Siting("pair", checked_choice)
_THRESHOLDS = Siting("thresholds", over_thresholds, are_needed=lambda study: study.settings.uses_alpha)
_FRONT = Siting("front", along_front)
_SIZES = Siting("sizes", over_sizes)
_WORTH = Planning("worth", WORTH, chooses_sites=True)
_LINK = Planning("interconnector", INTERCONNECTOR)


def layout(data: Dataset) -> Component:
    mapped = has_map(data)
    front = [graph("front-chart"), map_graph("front-map", hidden=not mapped), table("front-list")]
    return _PAIR.panel(
        ["published"],
        answer("pair-answer"),
        html.P(id="pair-detail", className="detail"),
        notice("pair-notice"),
        html.Div(id="pair-stats", className="stats"),
        row(
            card("Both choices", map_graph("pair-map"), hidden=not mapped),
            card("Their sites", _PAIR.layout(), table("pair-table"), kind="wider"),
            kind="medium compact",
        ),
        _worth_card(data),
        _link_card(data),
        card(
            "Gain and loss at other thresholds",
            _THRESHOLDS.panel(["published"], _THRESHOLDS.layout(), *gains_parts("thresholds"), mild=True),
            tools=field("Thresholds α, in %", text_box("alphas", "percents")),
        ),
        card(
            "What each step in Γ costs in yield",
            _FRONT.panel(
                ["point"],
                _FRONT.layout(),
                html.P(id="front-detail", className="help"),
                html.Div(front, className="split roomy"),
                html.P(id="front-names", className="help"),
            ),
            tools=[html.Span("Show set", className="label"), html.Div(id="front-points", className="segments")],
        ),
        card("Γ by the number of sites", _SIZES.panel([], _SIZES.layout(), *gains_parts("sizes"))),
    )


def _worth_card(data: Dataset) -> Component:
    explained = html.Div([graph("worth-chart"), html.P(id="worth-detail", className="help")], className="split")
    parts = [html.P(id="worth-answer", className="finding"), explained, table("worth-table")]
    tools = [
        field("Flat demand, MW", flat_demand_box(data, "worth"), "narrow"),
        field("Total, MW", text_box("total", placeholder="automatic", place="worth"), "narrow"),
    ]
    return card("What complementarity is worth", _WORTH.panel([], _WORTH.layout(), *parts, mild=True), tools=tools)


def _link_card(data: Dataset) -> Component | None:
    # Files of wind and of solar sites become regions, but no line runs between those.
    regions = {name: name for name in data.regions if name not in (ALL, *TECHNOLOGIES)}
    if len(regions) < 2:
        return None
    parts = [
        html.P(id="interconnector-answer", className="finding"),
        html.Div(id="interconnector-stats", className="stats"),
        html.P(id="interconnector-detail", className="help"),
    ]
    tools = [field("Demand in", dropdown("home", regions)), field("Link to", dropdown("away", regions))]
    return card("What a link between regions is worth", _LINK.panel([], _LINK.layout(), *parts, mild=True), tools=tools)


@callback(
    Output("pair-answer", "children"),
    Output("pair-detail", "children"),
    Output("pair-notice", "children"),
    Output("pair-stats", "children"),
    Output("pair-map", "figure"),
    Output("pair-table", "children"),
    Input("pair-settings", "data"),
    *_PAIR.inputs,
)
@_PAIR.from_choices
def draw_pair(study: Study, pairs: list[Tradeoff]) -> tuple[Any, ...]:
    view = comparison_view(study, pairs)
    return view.answer, view.detail, view.notice, stat_tiles(view.stats), figure_of(view.map), grid_of(view.table)


@callback(
    Output("worth-answer", "children"),
    Output("worth-chart", "figure"),
    Output("worth-table", "children"),
    Output("worth-detail", "children"),
    Input("worth-settings", "data"),
    *_WORTH.inputs,
)
@_WORTH.from_result
def draw_worth(study: Study, kept: dict[str, Any]) -> tuple[Any, ...]:
    view = worth_view(study, Worth.from_json(kept))
    return view.answer, figure_of(view.chart), grid_of(view.table), on_demand(view.detail, study)


@callback(
    Output("interconnector-answer", "children"),
    Output("interconnector-stats", "children"),
    Output("interconnector-detail", "children"),
    Input("interconnector-settings", "data"),
    *_LINK.inputs,
)
@_LINK.from_result
def draw_interconnector(study: Study, kept: dict[str, Any]) -> tuple[Any, ...]:
    view = interconnector_view(study, Interconnector(**kept))
    return view.answer, stat_tiles(view.stats), view.detail


@callback(*gains_outputs("thresholds"), Input("thresholds-settings", "data"), *_THRESHOLDS.inputs)
@_THRESHOLDS.from_choices
def draw_thresholds(study: Study, pairs: list[Tradeoff]) -> tuple[Any, ...]:
    if not pairs:
        raise InputError(NO_ALPHA_TO_VARY)
    return gains_of(thresholds_view(study, pairs))


@callback(
    Output("front-detail", "children"),
    Output("front-chart", "figure"),
    Output("front-points", "children"),
    Output("front-map", "figure"),
    Output("front-names", "children"),
    Output("front-list", "children"),
    Input("front-settings", "data"),
    *_FRONT.inputs,
)
@_FRONT.from_choices
def draw_front(study: Study, pairs: list[Tradeoff]) -> tuple[Any, ...]:
    view = front_view(study, pairs)
    points = action_buttons("point", view.points)
    return view.detail, figure_of(view.chart), points, figure_of(view.map), view.names, grid_of(view.table)


@callback(Input("front-chart", "clickData"), prevent_initial_call=True)
def pick_point(click: dict[str, Any]) -> None:
    change_settings({"point": str(click["points"][0]["pointIndex"] + 1)})


@callback(*gains_outputs("sizes"), Input("sizes-settings", "data"), *_SIZES.inputs)
@_SIZES.from_choices
def draw_sizes(study: Study, pairs: list[Tradeoff]) -> tuple[Any, ...]:
    return gains_of(sizes_view(study, pairs))
