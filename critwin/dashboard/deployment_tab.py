"""The Deployment tab."""

from dash import html
from dash.development.base_component import Component

from critwin import paper
from critwin.dashboard.panels import Panel, Siting
from critwin.dashboard.widgets import card, chooser, field, map_tools, set_button, text_box
from critwin.dataset import Dataset
from critwin.figures.map_frame import has_map
from critwin.study import choice_series
from critwin.study.settings import SITING_SETTINGS
from critwin.views.deployment import deployment_view
from critwin.views.holdout import holdout_view

__all__ = ["ONE_CHOICE", "PANELS", "layout"]

ONE_CHOICE = Siting(choice_series.one_choice, SITING_SETTINGS)
_HELD_OUT = Siting(choice_series.held_out, (*SITING_SETTINGS, "train"))

_CHOICE = Panel("choice", "deployment", ("published",), deployment_view, siting=ONE_CHOICE)
_HOLDOUT = Panel("holdout", "deployment", (), holdout_view, siting=_HELD_OUT)
PANELS = (_CHOICE, _HOLDOUT)


def layout(data: Dataset) -> list[Component | None]:
    mapped = has_map(data)
    tools = map_tools(_CHOICE.slot("map"), {"include": "Must be in", "exclude": "Rule out", "free": "Free"})
    downloads = [_CHOICE.download("csv", "CSV"), _CHOICE.download("geojson", "GeoJSON") if mapped else None]
    cards = [
        card("Where to build", _CHOICE.graph("map"), tools=tools, hidden=not mapped),
        card("Chosen sites", _CHOICE.progress(), _CHOICE.table("table", saves=False), tools=downloads),
    ]
    return [
        _CHOICE.error(),
        _CHOICE.text("answer", html.H2, className="answer"),
        _paper_cases() if paper.applies_to(data.regions) else None,
        _CHOICE.text("stats", html.Div, className="stats"),
        html.Div(cards, className="row medium"),
        card(
            "Does the gain hold in other years?",
            _HOLDOUT.progress(),
            _HOLDOUT.error(mild=True),
            _HOLDOUT.text("detail", className="help"),
            html.Div([_HOLDOUT.graph("chart"), _HOLDOUT.table("table")], className="split"),
            tools=field("Years to choose on", text_box("train", placeholder="the first half")),
        ),
    ]


def _paper_cases() -> Component:
    buttons = [set_button(case.label, case.texts()) for case in paper.CASES]
    return chooser("The paper’s cases", html.Div(buttons))
