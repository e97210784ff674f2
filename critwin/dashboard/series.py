"""A series of results in a panel: a sentence, a chart and a table."""

from dash import Output, html
from dash.development.base_component import Component

from critwin.dashboard.components import figure_of, graph
from critwin.dashboard.grids import grid_of, table
from critwin.figures.theme import Figure
from critwin.views.parts import SeriesView

__all__ = ["Drawn", "series_of", "series_outputs", "series_parts"]

Drawn = tuple[str, Figure, list[Component]]


def series_parts(name: str) -> list[Component]:
    both = html.Div([graph(f"{name}-chart"), table(f"{name}-table")], className="split")
    return [html.P(id=f"{name}-detail", className="help"), both]


def series_outputs(name: str) -> list[Output]:
    return [
        Output(f"{name}-detail", "children"),
        Output(f"{name}-chart", "figure"),
        Output(f"{name}-table", "children"),
    ]


def series_of(view: SeriesView) -> Drawn:
    """The values for `series_outputs`."""
    return view.detail, figure_of(view.chart), grid_of(view.table)
