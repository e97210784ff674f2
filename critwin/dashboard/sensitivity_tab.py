"""The Sensitivity tab."""

from dash import html
from dash.development.base_component import Component

from critwin.dashboard.panels import Panel
from critwin.dashboard.widgets import card, chooser
from critwin.dataset import Dataset
from critwin.study.settings import CURVE_SETTINGS
from critwin.views.sensitivity import heat_view, years_view

__all__ = ["PANELS", "layout"]

_READS = (*CURVE_SETTINGS, "beta", "region")
_YEARS = Panel("years", "sensitivity", _READS, years_view, leads=True)
_HEAT = Panel("heat", "sensitivity", _READS, heat_view)
PANELS = (_YEARS, _HEAT)


def layout(data: Dataset) -> list[Component]:
    charts = [
        card(
            "Other thresholds and window lengths",
            _HEAT.error(mild=True),
            _HEAT.text("detail", className="help"),
            _HEAT.graph("chart"),
        ),
        card("Year by year", _YEARS.text("detail", className="help"), _YEARS.graph("chart")),
    ]
    return [
        _YEARS.error(),
        _YEARS.text("answer", html.H2, className="answer"),
        chooser("Sites", _YEARS.text("sets", html.Div)),
        html.Div(charts, className="row tall"),
        html.Div(card("Γ in each year", _YEARS.table("table")), className="row"),
        html.Div(card("Γ by threshold and window length", _HEAT.table("table")), className="row"),
    ]
