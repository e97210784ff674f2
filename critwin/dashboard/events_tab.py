"""The Events tab."""

from dash import html
from dash.development.base_component import Component

from critwin.dashboard.deployment_tab import ONE_CHOICE
from critwin.dashboard.panels import Panel
from critwin.dashboard.widgets import card, chooser
from critwin.dataset import Dataset
from critwin.figures.map_frame import has_map
from critwin.views.events import EVENTS_EXPLAINED, events_view, needs_choice
from critwin.views.one_event import one_event_view

__all__ = ["PANELS", "layout"]

_EVENTS = Panel(
    "events",
    "events",
    ("of", "by"),
    events_view,
    siting=ONE_CHOICE,
    waits=needs_choice,
)
_EVENT = Panel(
    "event",
    "events",
    ("of", "event"),
    one_event_view,
    siting=ONE_CHOICE,
)
PANELS = (_EVENTS, _EVENT)


def layout(data: Dataset) -> list[Component]:
    mapped = has_map(data)
    overview = [
        card("When they fall", _EVENTS.graph("calendar"), kind="wider"),
        card("How rare long events are", _EVENTS.graph("returns"), kind="optional"),
    ]
    listed = card(
        "Every event", html.P(f"Click one to see it. {EVENTS_EXPLAINED}", className="help"), _EVENTS.table("table")
    )
    course = card(
        "One event",
        _EVENT.progress(),
        _EVENT.error(mild=True),
        _EVENT.text("detail", className="help"),
        _EVENT.graph("chart"),
    )
    sides = [
        html.Div(
            [
                _EVENT.text(f"{key}-text", className="label"),
                _EVENT.graph(f"{key}-map", hidden=not mapped),
                None if mapped else _EVENT.table(f"{key}-list"),
            ],
            className="side",
        )
        for key in ("yield", "min")
    ]
    return [
        _EVENTS.error(),
        _EVENTS.text("answer", html.H2, className="answer"),
        _EVENTS.text("detail", className="detail"),
        chooser("Events of", _EVENTS.text("sets", html.Div)),
        _EVENTS.progress(),
        html.Div(overview, className="row short"),
        html.Div([listed, course], className="row short", **{"data-reveal": "event-detail"}),  # type: ignore[arg-type]
        html.Div(
            card(
                "Which sites were down",
                _EVENT.text("down", className="help"),
                html.Div(sides, className="split roomy"),
            ),
            className="row",
        ),
    ]
