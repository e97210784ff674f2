"""The Comparison tab."""

from dash import html
from dash.development.base_component import Component

from critwin.dashboard.deployment_tab import ONE_CHOICE
from critwin.dashboard.panels import Panel, Siting
from critwin.dashboard.widgets import card, field, text_box
from critwin.dataset import Dataset
from critwin.figures.map_frame import has_map
from critwin.study import choice_series
from critwin.study.settings import SITING_SETTINGS
from critwin.views.comparison import comparison_view, sizes_view, thresholds_view
from critwin.views.front import front_view

__all__ = ["PANELS", "layout"]

_TAB = "comparison"
_BY_ALPHA = Siting(choice_series.over_thresholds, (*(name for name in SITING_SETTINGS if name != "alpha"), "alphas"))
_BY_FLOOR = Siting(choice_series.along_front, SITING_SETTINGS)
_BY_SIZE = Siting(choice_series.over_sizes, SITING_SETTINGS)

_PAIR = Panel("pair", _TAB, (), comparison_view, siting=ONE_CHOICE)
_THRESHOLDS = Panel("thresholds", _TAB, ("published",), thresholds_view, siting=_BY_ALPHA)
_FRONT = Panel("front", _TAB, ("point",), front_view, siting=_BY_FLOOR)
_SIZES = Panel("sizes", _TAB, (), sizes_view, siting=_BY_SIZE)
PANELS = (_PAIR, _THRESHOLDS, _FRONT, _SIZES)


def layout(data: Dataset) -> list[Component]:
    mapped = has_map(data)
    both = [
        card("Both choices", _PAIR.graph("map"), hidden=not mapped),
        card("Their sites", _PAIR.progress(), _PAIR.table("table")),
    ]
    front = [_FRONT.graph("chart"), _FRONT.graph("map", hidden=not mapped), None if mapped else _FRONT.table("list")]
    return [
        _PAIR.error(),
        _PAIR.text("answer", html.H2, className="answer"),
        _PAIR.text("detail", className="detail"),
        _PAIR.text("stats", html.Div, className="stats"),
        html.Div(both, className="row medium"),
        card(
            "Gain and loss at other thresholds",
            *_chart_and_table(_THRESHOLDS),
            tools=field("Thresholds α, in %", text_box("alphas", "percent")),
        ),
        card(
            "What each step in Γ costs in yield",
            *_introduction(_FRONT),
            html.Div(front, className="split roomy"),
            _FRONT.text("names", className="help"),
            tools=[html.Span("Show set", className="label"), _FRONT.text("points", html.Div, className="segments")],
        ),
        card("Γ by the number of sites", *_chart_and_table(_SIZES)),
    ]


def _introduction(panel: Panel) -> list[Component]:
    return [panel.progress(), panel.error(), panel.text("detail", className="help")]


def _chart_and_table(panel: Panel) -> list[Component]:
    return [*_introduction(panel), html.Div([panel.graph("chart"), panel.table("table")], className="split")]
