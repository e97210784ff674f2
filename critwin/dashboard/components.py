"""The frames around results, and figures and series of results as components take them."""

from collections.abc import Iterable
from typing import Any

from dash import MATCH, ClientsideFunction, Input, Output, clientside_callback, ctx, dcc, html, no_update
from dash.development.base_component import Component

from critwin.dashboard.grids import grid_of, table
from critwin.figures.standalone import standalone_layout
from critwin.figures.theme import Figure
from critwin.study.study import Study
from critwin.views.comparison import GainsView
from critwin.views.parts import Exhibit, SeriesView, Stat

__all__ = [
    "Drawn",
    "answer",
    "attributes",
    "card",
    "field",
    "figure_of",
    "gains_of",
    "gains_outputs",
    "gains_parts",
    "graph",
    "map_graph",
    "notice",
    "on_demand",
    "row",
    "series_of",
    "series_outputs",
    "stat_tiles",
    "was_pressed",
    "zoomed_graph",
]

_CHART: Any = {"displaylogo": False, "showSendToCloud": False, "showTips": False, "displayModeBar": False}
_MAP = _CHART | {
    "displayModeBar": "hover",
    "doubleClick": "reset",
    "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
}
_BLANK = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
_EXPORT_PIXELS = (760, 460)
Drawn = tuple[str, Figure, list[Component]]


def attributes(**named: Any) -> dict[str, Any]:
    """Those whose names have dashes, such as aria-label."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def answer(id: str) -> Component:
    """The sentence that a tab opens with."""
    return html.H2(id=id, className="answer")


def notice(id: str) -> Component:
    """A line on how not to read the answer. It takes no room while it is empty."""
    return html.P(id=id, className="caution", role="status")


def card(title: str | Component, *body: Any, tools: Any = None, kind: str = "", **props: Any) -> Component:
    heading = html.Header([html.H3(title), html.Div(tools, className="tools")])
    return html.Section([heading, *body], className=f"card {kind}".strip(), **props)


def row(*cards: Any, kind: str = "") -> Component:
    return html.Div(list(cards), className=f"row {kind}".strip())


def field(label: str, control: Component, kind: str = "", **props: Any) -> Component:
    return html.Label([html.Span(label, className="label"), control], className=f"field {kind}".strip(), **props)


def on_demand(text: str, study: Study) -> Component:
    """A line that names the demand. If that is synthetic, the figures of its panel are stamped so."""
    return html.Span(text, className="synthetic-demand" if study.demand.synthetic else "")


def was_pressed() -> bool:
    """Whether a button set the callback off, not its arrival in the page. `ctx.triggered` fails on ids with accents."""
    inputs = [each for group in ctx.inputs_list for each in (group if isinstance(group, list) else [group])]
    return any(each["id"] == ctx.triggered_id and each.get("value") for each in inputs)


def stat_tiles(stats: Iterable[Stat]) -> list[Component]:
    return [
        html.Div(
            [html.Span(stat.label), html.Strong(stat.value), html.Small(stat.detail)],
            className="stat",
            style={"borderLeftColor": stat.colour},
        )
        for stat in stats
    ]


def graph(id: str, config: Any = _CHART, hidden: bool = False) -> Component:
    """A `dcc.Graph` with this id, and buttons that save it."""
    saves = [
        html.Button(kind.upper(), id={"save": id, "format": kind}, title=f"Download as {kind.upper()}")
        for kind in ("png", "svg")
    ]
    plot = dcc.Graph(id, figure=_BLANK, config=config, responsive=True, className="graph")
    return html.Div([plot, html.Div(saves, className="saves")], className="figure", hidden=hidden)


def map_graph(id: str, hidden: bool = False) -> Component:
    return graph(id, _MAP, hidden)


def zoomed_graph(id: str) -> Component:
    """For a chart that is drawn anew for each span, and so has nothing to reset to."""
    return graph(id, _CHART | {"doubleClick": False, "showAxisDragHandles": False})


def figure_of(exhibit: Exhibit[Figure] | None, **layout: Any) -> Any:
    """The figure, carrying the name and heading that it gets as a file. Without one, the graph is left as it is."""
    if exhibit is None:
        return no_update
    figure, caption = exhibit.content, exhibit.caption
    alone = standalone_layout(figure, exhibit.title, [caption.settings, caption.source], *_EXPORT_PIXELS)
    return figure | {"layout": figure["layout"] | layout | {"meta": {"stem": exhibit.stem, "alone": alone}}}


clientside_callback(
    ClientsideFunction("saving", "figure"),
    Input({"save": MATCH, "format": MATCH}, "n_clicks"),
    prevent_initial_call=True,
)


def series_outputs(name: str) -> list[Output]:
    return [
        Output(f"{name}-detail", "children"),
        Output(f"{name}-chart", "figure"),
        Output(f"{name}-table", "children"),
    ]


def series_of(view: SeriesView) -> Drawn:
    """The values for `series_outputs`."""
    return view.detail, figure_of(view.chart), grid_of(view.table)


def gains_parts(name: str) -> list[Component]:
    both = html.Div([graph(f"{name}-chart"), table(f"{name}-table")], className="split gains")
    return [html.P(id=f"{name}-detail", className="help"), both, table(f"{name}-evidence")]


def gains_outputs(name: str) -> list[Output]:
    return [*series_outputs(name), Output(f"{name}-evidence", "children")]


def gains_of(view: GainsView) -> tuple[Any, ...]:
    """The values for `gains_outputs`."""
    return *series_of(view.series), grid_of(view.evidence)
