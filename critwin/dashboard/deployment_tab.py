"""The Deployment tab."""

from dash import html
from dash.development.base_component import Component

from critwin import paper
from critwin.dashboard.panels import Panel
from critwin.dashboard.widgets import card, set_button
from critwin.dataset import Dataset
from critwin.figures.map_frame import has_map
from critwin.settings import SITING_SETTINGS
from critwin.siting.solve import solve
from critwin.study import Study
from critwin.values import plain
from critwin.views.deployment import deployment_view
from critwin.views.parts import View

__all__ = ["PANELS", "layout"]


def _draw(study: Study) -> View:
    return deployment_view(study, solve(study.problem(), study.settings.method))


_CHOICE = Panel("choice", "deployment", (*SITING_SETTINGS, "published"), _draw, ("answer", "stats"), ("map",))
PANELS = (_CHOICE,)


def layout(data: Dataset) -> list[Component | None]:
    cards = [
        card("Where to build", _CHOICE.graph("map"), hidden=not has_map(data)),
        card("Chosen sites", _CHOICE.table("table")),
    ]
    return [
        _CHOICE.error(),
        _CHOICE.text("answer", html.H2, className="answer"),
        _paper_cases() if paper.applies_to(data.regions) else None,
        _CHOICE.text("stats", html.Div, className="stats"),
        html.Div(cards, className="row medium"),
    ]


def _paper_cases() -> Component:
    shared = {"delta": plain(paper.SITING_DELTA), "alpha": plain(paper.ALPHA), "beta": "1", "n": "5"}
    buttons = [set_button(case.label, {**shared, "region": case.region, "quota": case.quotas}) for case in paper.CASES]
    return html.Div([html.Span("The paper’s cases"), *buttons], className="presets")
