"""The Criticality tab."""

from dash import html
from dash.development.base_component import Component

from critwin.dashboard.panels import Panel
from critwin.dashboard.widgets import card, segments
from critwin.dataset import Dataset
from critwin.figures.map_frame import has_map
from critwin.study.settings import CURVE_SETTINGS, WINDOW_SETTINGS
from critwin.views.criticality import curves_view, site_values_view, window_lengths_view

__all__ = ["PANELS", "layout"]

_CURVES = Panel(
    "curves",
    "criticality",
    (*CURVE_SETTINGS, "beta", "published"),
    curves_view,
    leads=True,
)
_SITES = Panel("sites", "criticality", (*WINDOW_SETTINGS, "map"), site_values_view)
_LENGTHS = Panel("lengths", "criticality", (*CURVE_SETTINGS, "published"), window_lengths_view)
PANELS = (_CURVES, _SITES, _LENGTHS)


def layout(data: Dataset) -> list[Component]:
    mapped = has_map(data)
    choice = segments("map", {"mean": "Capacity factor", "critical": "Critical windows"})
    sites = card(
        "Each site",
        _SITES.error(),
        _SITES.graph("map", hidden=not mapped),
        None if mapped else _SITES.table("list"),
        tools=choice if mapped else None,
    )
    return [
        _CURVES.error(),
        _CURVES.text("answer", html.H2, className="answer"),
        _CURVES.text("detail", className="detail"),
        html.Div([card("How often sites are low together", _CURVES.graph("chart")), sites], className="row tall"),
        card("Γ: share of critical windows, by the share of sites β", _CURVES.table("table")),
        card(
            "By window length",
            _LENGTHS.error(),
            _LENGTHS.text("detail", className="help"),
            _LENGTHS.graph("chart"),
        ),
    ]
