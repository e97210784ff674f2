"""The Deployment tab."""

from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component

from critwin import paper
from critwin.dashboard.components import (
    answer,
    card,
    field,
    figure_of,
    gains_of,
    gains_outputs,
    gains_parts,
    graph,
    map_graph,
    notice,
    row,
    stat_tiles,
)
from critwin.dashboard.controls.bound import text_box
from critwin.dashboard.controls.link import action_buttons, change_settings, chooser
from critwin.dashboard.controls.picking import lasso_of, map_tools, picked_changes, tool_layout
from critwin.dashboard.grids import grid_of, table
from critwin.dashboard.job_bars import Siting
from critwin.dashboard.panels import shown_in
from critwin.dashboard.served import served
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.export.names import file_stem
from critwin.export.site_files import SITE_FORMATS
from critwin.figures.maps import has_map
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Tradeoff
from critwin.study.choice_series import held_out, one_choice
from critwin.study.settings import FIELDS
from critwin.study.study import Study
from critwin.views.comparison import holdout_view
from critwin.views.deployment import deployment_view, output_view, paper_cases

__all__ = ["layout"]

_CHOICE = Siting("choice", one_choice)
_HOLDOUT = Siting("holdout", held_out)


def layout(data: Dataset) -> Component:
    mapped = has_map(data)
    tools = map_tools("choice", {"include": "Must be in", "exclude": "Rule out", "free": "Free"})
    where = [map_graph("choice-map"), html.P(id="pick-error", className="error floating", role="alert")]
    downloads = [
        html.Button(label, id={"sites-as": kind}, className="download", title=f"Download as {label}")
        for kind, label in ({"csv": "CSV", "geojson": "GeoJSON"} if mapped else {"csv": "CSV"}).items()
    ]
    chosen = [_CHOICE.layout(), table("choice-table"), graph("choice-output")]
    return _CHOICE.panel(
        ["published"],
        answer("choice-answer"),
        notice("choice-notice"),
        html.Div(chooser("The paper’s cases", "choice-cases"), hidden=not paper.applies_to(data.regions)),
        html.Div(id="choice-stats", className="stats"),
        row(
            card("Where to build", *where, tools=tools, hidden=not mapped),
            card("The sites, and their output", *chosen, tools=downloads, kind="wider chosen"),
            kind="medium",
        ),
        card(
            "Does the gain hold in other years?",
            _HOLDOUT.panel([], _HOLDOUT.layout(), *gains_parts("holdout"), mild=True),
            tools=field("Years to choose on", text_box("train", placeholder="the first half")),
        ),
        dcc.Store("choice-shown"),
        dcc.Download("choice-file"),
    )


@callback(
    Output("choice-answer", "children"),
    Output("choice-notice", "children"),
    Output("choice-stats", "children"),
    Output("choice-map", "figure"),
    Output("choice-table", "children"),
    Output("choice-output", "figure"),
    Output("choice-shown", "data"),
    Input("choice-settings", "data"),
    Input({"tool-of": "choice"}, "data"),
    *_CHOICE.inputs,
)
@_CHOICE.from_choices
def draw_choice(study: Study, pairs: list[Tradeoff], tool: str | None) -> tuple[Any, ...]:
    view = deployment_view(study, pairs)
    return (
        view.answer,
        view.notice,
        stat_tiles(view.stats),
        figure_of(view.map, **tool_layout(tool)),
        grid_of(view.table, saves=False),
        figure_of(output_view(study, pairs[0])),
        {"link": study.settings.query(FIELDS), "result": vars(pairs[0].min_gamma)},
    )


@callback(Output("choice-cases", "children"), Input("link", "data"))
def offer_cases(link: str) -> list[Component]:
    """Apart from the answer, so that a case is still one click away when the settings have none."""
    try:
        settings = served().catalog.study(link).settings
    except InputError:
        settings = None
    return action_buttons("case", paper_cases(settings))


@callback(*gains_outputs("holdout"), Input("holdout-settings", "data"), *_HOLDOUT.inputs)
@_HOLDOUT.from_choices
def draw_holdout(study: Study, pairs: list[Tradeoff]) -> tuple[Any, ...]:
    return gains_of(holdout_view(study, pairs))


@callback(
    Output("pick-error", "children"),
    Input("choice-map", "clickData"),
    Input("choice-map", "relayoutData"),
    Input("link", "data"),
    State({"tool-of": "choice"}, "data"),
    on_error=shown_in("pick-error"),
    prevent_initial_call=True,
)
def pick_sites(click: dict[str, Any], relayout: dict[str, Any] | None, link: str, tool: str | None) -> str:
    places = lasso_of(relayout) if ctx.triggered_id == "choice-map" else None
    if places:
        set_props({"tool-of": "choice"}, {"data": tool})  # Redraws the map, without the outline.
    if "choice-map.clickData" in ctx.triggered_prop_ids:
        point = click["points"][0]
        lon, lat = point.get("customdata") or (point["x"], point["y"])  # A mark may stand beside its site.
        places = [lon], [lat]
    if tool and places:
        change_settings(picked_changes(served().catalog.study(link), tool, *places))
    return ""


@callback(
    Output("choice-file", "data"),
    Input({"sites-as": ALL}, "n_clicks"),
    State("choice-shown", "data"),
    prevent_initial_call=True,
)
def save_sites(_: list[int], shown: dict[str, Any]) -> Any:
    """The set on the screen, which may be the best so far of a search that goes on."""
    study, kind = served().catalog.study(shown["link"]), ctx.triggered_id["sites-as"]
    text = SITE_FORMATS[kind](study, SitingResult(**shown["result"]))
    return dcc.send_string(text, f"{file_stem(study, 'chosen-sites')}.{kind}")
