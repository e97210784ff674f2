"""The Events tab."""

from typing import Any

from dash import Input, Output, callback, clientside_callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component

from critwin.dashboard.components import answer, card, figure_of, graph, map_graph, notice, row
from critwin.dashboard.controls.link import action_buttons, change_settings, chooser
from critwin.dashboard.grids import grid_of, table
from critwin.dashboard.job_bars import Siting
from critwin.dataset import Dataset
from critwin.figures.maps import has_map
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import one_choice
from critwin.study.settings import link_texts
from critwin.study.study import Study
from critwin.views.events import EVENTS_EXPLAINED, events_view, needs_choice, one_event_view

__all__ = ["layout"]

_EVENTS = Siting("events", one_choice, needs_choice)
_EVENT = Siting("event", one_choice)


def layout(data: Dataset) -> Component:
    sides = [
        html.Div(
            [
                html.P(id=f"{side}-text", className="label"),
                map_graph(f"{side}-map", hidden=not has_map(data)),
                table(f"{side}-list"),
            ],
            className="side",
        )
        for side in ("event-yield", "event-min")
    ]
    listed = [html.P(f"Click one to see it. {EVENTS_EXPLAINED}", className="help"), table("events-table")]
    course = [_EVENT.layout(), html.P(id="event-detail", className="help"), graph("event-chart")]
    down = [html.P(id="event-down", className="help"), html.Div(sides, className="split roomy")]
    one_event = [card("One event", *course, id="one-event"), card("Which sites were down", *down, kind="across")]
    return _EVENTS.panel(
        ["of", "by"],
        answer("events-answer"),
        html.P(id="events-detail", className="detail"),
        notice("events-notice"),
        chooser("Events of", "events-sets"),
        _EVENTS.layout(),
        dcc.Store("reveal"),
        row(
            card("When they fall", graph("events-calendar"), kind="wider"),
            card("How rare long events are", graph("events-returns"), id="returns-card"),
            kind="short",
        ),
        html.Div(
            [card("Every event", *listed), _EVENT.panel(["of", "event"], *one_event, mild=True)], className="halves"
        ),
    )


@callback(
    Output("events-answer", "children"),
    Output("events-detail", "children"),
    Output("events-notice", "children"),
    Output("events-sets", "children"),
    Output("events-calendar", "figure"),
    Output("events-returns", "figure"),
    Output("returns-card", "hidden"),
    Output("events-table", "children"),
    Input("events-settings", "data"),
    *_EVENTS.inputs,
)
@_EVENTS.from_choices
def draw_events(study: Study, pairs: list[Tradeoff]) -> tuple[Any, ...]:
    view = events_view(study, pairs)
    figures = figure_of(view.calendar), figure_of(view.returns)
    texts = view.answer, view.detail, view.notice
    return *texts, action_buttons("of", view.sets), *figures, not view.returns, grid_of(view.table)


@callback(
    Output("event-detail", "children"),
    Output("event-chart", "figure"),
    Output("event-down", "children"),
    Output("event-yield-text", "children"),
    Output("event-yield-map", "figure"),
    Output("event-yield-list", "children"),
    Output("event-min-text", "children"),
    Output("event-min-map", "figure"),
    Output("event-min-list", "children"),
    Input("event-settings", "data"),
    *_EVENT.inputs,
)
@_EVENT.from_choices
def draw_event(study: Study, pairs: list[Tradeoff]) -> tuple[Any, ...]:
    view = one_event_view(study, pairs)
    drawn = [view.detail, figure_of(view.chart), view.down]
    for side in (view.highest_yield, view.min_gamma):
        drawn += [side.text, figure_of(side.map), grid_of(side.table)]
    return tuple(drawn)


@callback(Input("events-calendar", "clickData"), Input("events-returns", "clickData"), prevent_initial_call=True)
def pick_event(*_: Any) -> None:
    if key := ctx.triggered[0]["value"]["points"][0].get("text"):
        change_settings({"event": key})
        set_props("reveal", {"data": "one-event"})


clientside_callback(
    "id => document.getElementById(id)?.scrollIntoView({block: 'nearest', behavior: 'smooth'})",
    Input("reveal", "data"),
    prevent_initial_call=True,
)


@callback(
    Output({"grid": "events"}, "selectedRows"),
    Input({"grid": "events"}, "selectedRows"),
    Input("link", "data"),
)
def select_row(rows: Any, link: str) -> Any:
    """The selected row and the setting follow each other."""
    selected = [row["id"] for row in rows] if isinstance(rows, list) else []
    named = link_texts(link).get("event", [])
    if selected == named:
        return no_update
    if ctx.triggered_id != {"grid": "events"}:
        return {"ids": named}
    if selected:
        change_settings({"event": selected})
    return no_update
