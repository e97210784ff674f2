"""The card on which a download is chosen. It states the size, time and licence without asking any service."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from dash import Input, Output, State, callback, clientside_callback, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from critwin.dashboard.components import attributes, card, field
from critwin.dashboard.downloads.choice import (
    EDGES,
    PLACES,
    RESOURCES,
    SPACINGS,
    Choice,
    IncompleteError,
    country_names,
    in_card_words,
    unfinished,
)
from critwin.dashboard.rights import check_writable, user
from critwin.dashboard.served import served
from critwin.errors import InputError
from critwin.figures.area_map import area_map
from critwin.io.demo.europe import europe_id
from critwin.io.limits import size_text
from critwin.support.extras import optional
from critwin.support.values import counted

if TYPE_CHECKING:
    from critwin.io.download import Plan

__all__ = ["download_card"]

_CONTROLS = [each.name for each in fields(Choice)]
_REMEMBERED: dict[str, Any] = {"persistence": True, "persistence_type": "memory"}
_MAP: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "displayModeBar": True,
    "scrollZoom": True,
    "doubleClick": "reset",
}


def download_card() -> Component:
    from critwin.io.download import SERVICES, full_years, usable_services

    services = {name: SERVICES[name].name.removesuffix(" CDS") for name in usable_services() or [Choice.service]}
    start = unfinished(user()) or Choice()
    if start.service not in services:
        start = replace(start, service=next(iter(services)))
    years = {year: str(year) for year in reversed(full_years())}
    place = dcc.RadioItems(PLACES, start.place, id="download-place", className="segments", **_REMEMBERED)
    settings = [
        field("From", _dropdown("first", years, start)),
        field("To", _dropdown("last", years, start)),
        field("For", _dropdown("resource", RESOURCES, start)),
        field("Spacing", _dropdown("thin", SPACINGS, start), "spacing"),
        field("Service", _dropdown("service", services, start), "service", hidden=len(services) == 1),
    ]
    outcome = [
        html.Details(id="download-details"),
        html.Button("Download", id="download-start", className="primary", disabled=True),
    ]
    form = [
        html.Div(place, role="group", **attributes(aria_label="Where")),
        *_place_controls(start),
        html.Div(settings, className="settings"),
        html.Div(id="download-estimate", role="status"),
        html.Div(outcome, className="outcome"),
    ]
    example = html.Small(
        ["Or open ", html.A("a real year at 34 European places", href=f"?data={europe_id()}"), ", with no download"]
    )
    both = html.Div([html.Div(form, className="form"), html.Div(id="download-map-place", hidden=True)])
    return card("Download real weather", both, tools=example, kind="offer", id="download-card")


def _place_controls(start: Choice) -> list[Component]:
    countries = _dropdown("countries", country_names(), start, multi=True, placeholder="Search by name")
    box = [field(f"{edge.capitalize()} (°)", _text_box(edge, start)) for edge in EDGES]
    box.append(field("Name of the region", _text_box("name", start, placeholder="Box")))
    land = dcc.Checklist({"on": "Land only"}, ["on"] if start.land_only else [], id="download-land_only", **_REMEMBERED)
    return [
        field("Countries", countries, id="download-countries-part", hidden=start.place != "countries"),
        html.Div([*box, html.Div(land, className="switch")], id="download-box-part", hidden=start.place != "box"),
    ]


def _dropdown(name: str, labels: Mapping[Any, str], start: Choice, **more: Any) -> Component:
    options: Any = [{"label": label, "value": value} for value, label in labels.items()]
    is_long, may_be_empty = len(labels) > 10, "multi" in more
    look: dict[str, Any] = {"searchable": is_long, "clearable": may_be_empty, **more, **_REMEMBERED}
    return dcc.Dropdown(options, getattr(start, name), id=f"download-{name}", **look)


def _text_box(name: str, start: Choice, placeholder: str = "") -> Component:
    look: dict[str, Any] = {"debounce": True, "maxLength": 40, "autoComplete": "off", **_REMEMBERED}
    return dcc.Input(getattr(start, name), id=f"download-{name}", placeholder=placeholder, **look)


def _sent(values: tuple[Any, ...]) -> dict[str, Any]:
    """The controls' values, as `Choice.of` takes them."""
    sent = dict(zip(_CONTROLS, values, strict=True))
    return sent | {"land_only": bool(sent["land_only"])}


clientside_callback(
    "place => [place !== 'countries', place !== 'box', place === 'paper']",
    *(Output(part, "hidden") for part in ("download-countries-part", "download-box-part", "download-map-place")),
    Input("download-place", "value"),
)

# The year that was not changed gives way, so that they are never in the wrong order.
clientside_callback(
    """(first, last) => {
        const { callback_context, no_update } = dash_clientside;
        if (first <= last) return [no_update, no_update];
        return callback_context.triggered_id === "download-first" ? [no_update, first] : [last, no_update];
    }""",
    *(Output(f"download-{end}", "value") for end in ("first", "last")),
    *(Input(f"download-{end}", "value") for end in ("first", "last")),
    prevent_initial_call=True,
)


@callback(
    *(Output(f"download-{edge}", "value") for edge in EDGES),
    Input("download-map", "relayoutData"),
    prevent_initial_call=True,
)
def take_drawn_box(relayout: Mapping[str, Any] | None) -> list[str]:
    """Its edges move to the nearest lines of ERA5's grid."""
    if not (relayout and relayout.get("selections")):
        raise PreventUpdate
    box = relayout["selections"][-1]
    west, east = np.clip(sorted((box["x0"], box["x1"])), -180, 180)
    south, north = np.clip(sorted((box["y0"], box["y1"])), -90, 90)
    return [f"{round(edge * 4) / 4:g}" for edge in (north, west, south, east)]


@callback(
    Output("download-estimate", "children"),
    Output("download-details", "children"),
    Output("download-start", "children"),
    Output("download-start", "disabled"),
    Output("download-map-place", "children"),
    Input("download-running", "data"),
    *(Input(f"download-{name}", "value") for name in _CONTROLS),
)
def estimate(is_running: bool, *values: Any) -> tuple[Any, ...]:
    check_writable()
    choice = Choice.of(_sent(values))
    try:
        plan = choice.plan()
        if choice.resource != "wind":
            optional("pvlib", "solar", "Solar output")
    except InputError as fault:
        look = "error mild" if isinstance(fault, IncompleteError) else "error"
        return html.P(in_card_words(str(fault)), className=look), None, "Download", True, _map_of(choice, None)
    summary, details, action = _in_words(plan)
    return summary, details, "Downloading…" if is_running else action, is_running, _map_of(choice, plan)


def _in_words(plan: "Plan") -> tuple[list[Component], list[Component], str]:
    """The estimate, the full statement, and the button's label."""
    cost, service = plan.cost(), plan.service
    kept_share = 1 - cost.cache_bytes / sum(piece.n_bytes for piece in plan.pieces)
    facts = [counted(plan.n_sites, "site")]
    remarks, action = [f"Hourly ERA5, every {plan.thin / 4:g}°, from {service.name}."], "Download"
    if not cost.n_pieces:
        facts.append("all downloaded already")
        action = "Store and open"
    else:
        facts += [service.size_wording.format(size_text(cost.n_bytes)), cost.duration.words]
    if cost.n_pieces and kept_share:
        remarks.append(f"{min(max(kept_share, 0.01), 0.99):.0%} is here already; the figures are for the rest.")
        action = "Resume"
    if cost.duration.seconds > (limit := served().hosting.job_seconds):
        remarks.append(f"This server stops a job after {limit:,} s: resume it then, or use critwin fetch.")
    elif cost.duration.seconds > 60:
        remarks.append("It pauses if this page is closed.")
    statement = html.Ul([html.Li(in_card_words(line)) for line in plan.statement(cost)])
    return (
        [html.Strong(" · ".join(facts)), html.Small(" ".join(remarks))],
        [html.Summary(f"Licence ({service.licence_name}) and method"), statement],
        action,
    )


def _map_of(choice: Choice, plan: "Plan | None") -> Component | None:
    if choice.place == "paper":
        return None
    shapes = []
    with suppress(InputError):
        shapes = [area.shape for area in choice.areas()]
    lat, lon = plan.sites[["lat", "lon"]].to_numpy(float).T if plan else np.empty((2, 0))
    figure = area_map(shapes, lat, lon)
    # Each drawing wipes out the last outline.
    figure["layout"] |= {"selections": [], "selectionrevision": secrets.token_hex(4)}
    figure["layout"]["dragmode"] = "select" if choice.place == "box" else "pan"
    tools = ["select2d", "pan2d"] if choice.place == "box" else []
    config: Any = _MAP | {"modeBarButtons": [[*tools, "zoomIn2d", "zoomOut2d"]]}
    return dcc.Graph("download-map", figure=figure, config=config, responsive=True, className="graph")


@callback(
    Output("download-asked", "data"),
    Input("download-start", "n_clicks"),
    *(State(f"download-{name}", "value") for name in _CONTROLS),
    prevent_initial_call=True,
)
def ask_to_download(clicks: int | None, *values: Any) -> Any:
    """Each press is a job of its own, also for what was stopped before."""
    return _sent(values) | {"press": secrets.token_hex(4)} if clicks else no_update
