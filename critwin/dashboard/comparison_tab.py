"""The Comparison tab."""

from dash import html
from dash.development.base_component import Component

from critwin.dashboard.panels import Panel
from critwin.dashboard.widgets import card, field, text_box
from critwin.dataset import Dataset
from critwin.figures.map_frame import has_map
from critwin.settings import SITING_SETTINGS
from critwin.siting.tradeoff import tradeoff
from critwin.study import Study
from critwin.views.comparison import comparison_view, thresholds_view
from critwin.views.parts import View

__all__ = ["PANELS", "layout"]


def _draw_pair(study: Study) -> View:
    return comparison_view(study, tradeoff(study.problem(), study.settings.alpha, study.settings.method))


def _draw_thresholds(study: Study) -> View:
    pairs = [tradeoff(study.at(alpha=alpha).problem(), alpha, study.settings.method) for alpha in study.settings.alphas]
    return thresholds_view(study, pairs)


_PAIR = Panel("pair", "comparison", SITING_SETTINGS, _draw_pair, ("answer", "stats"), ("map",))
_THRESHOLDS = Panel(
    "thresholds",
    "comparison",
    (*(name for name in SITING_SETTINGS if name != "alpha"), "alphas", "published"),
    _draw_thresholds,
    ("detail",),
    ("chart",),
)
PANELS = (_PAIR, _THRESHOLDS)


def layout(data: Dataset) -> list[Component]:
    both = [
        card("Both choices", _PAIR.graph("map"), hidden=not has_map(data)),
        card("Their sites", _PAIR.table("table")),
    ]
    return [
        _PAIR.error(),
        _PAIR.text("answer", html.H2, className="answer"),
        _PAIR.text("stats", html.Div, className="stats"),
        html.Div(both, className="row medium"),
        card(
            "Gain and loss at other thresholds",
            _THRESHOLDS.error(),
            _THRESHOLDS.text("detail", className="help"),
            html.Div([_THRESHOLDS.graph("chart"), _THRESHOLDS.table("table")], className="split"),
            tools=field("Thresholds α, in %", text_box("alphas", "percent")),
        ),
    ]
