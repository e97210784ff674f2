"""The Data tab. `assets/importing.js` builds the file list and the form, and runs the import."""

from functools import cache
from typing import TYPE_CHECKING, Any

from dash import html
from dash.development.base_component import Component

from critwin.conversion.wind import turbine_names
from critwin.dashboard.catalog import Catalog, Entry, is_demo
from critwin.dashboard.drafts import ROLES
from critwin.dashboard.panels import Panel
from critwin.dashboard.widgets import card
from critwin.dataset import Dataset
from critwin.io.limits import limits_text
from critwin.io.options import FILE_OPTIONS, READ_OPTIONS
from critwin.views.overview import overview_view

if TYPE_CHECKING:
    from critwin.io.download.plan import Plan

__all__ = ["PANELS", "form_description", "layout"]

_OVERVIEW = Panel("overview", "data", (), overview_view)
PANELS = (_OVERVIEW,)
_FORMATS = (
    "CSV, Excel, Parquet, NetCDF, GRIB or zip: capacity factors, power, wind speed or sunshine. "
    "Add a site table for names, regions and coordinates."
)


def layout(data: Dataset, catalog: Catalog) -> list[Component | None]:
    sources = [] if catalog.read_only else [_import_card()]
    offer = _sample_offer() if is_demo(data) and not catalog.read_only else None
    listed = html.Ul([_entry_row(entry, data, catalog) for entry in catalog.entries()], className="entries")
    sources.append(
        card("Data sets", html.P(id="entries-error", className="error", role="alert"), listed, offer, kind="library")
    )
    figures = [
        card("Sites", _OVERVIEW.graph("map"), kind="optional"),
        card("Power curve", _OVERVIEW.graph("curve"), kind="optional"),
    ]
    facts = [
        card("Regions", _OVERVIEW.table("table")),
        card("What was assumed or altered", _OVERVIEW.text("notes", html.Ul, className="notes")),
    ]
    overview = [
        _OVERVIEW.text("stats", html.Div, className="stats"),
        html.Div(figures, className="row figures"),
        html.Div(facts, className="row"),
    ]
    return [
        _OVERVIEW.error(),
        _OVERVIEW.text("answer", html.H2, className="answer"),
        html.Div(sources, className="row"),
        html.Div(overview, className="sheet", id="overview"),
    ]


def form_description() -> dict[str, Any]:
    """What the browser needs to build the form."""
    options = [
        {key: getattr(option, key) for key in ("name", "default", "section", "label", "help", "metavar", "repeats")}
        | {"choices": option.choices or None, "suggestions": turbine_names() if name == "turbine" else []}
        for name, option in READ_OPTIONS.items()
        if name not in FILE_OPTIONS
    ]
    return {"options": options, "roles": ROLES}


def _import_card() -> Component:
    zone = html.Button([html.Strong("Drop files here, or click to choose"), html.Small(_FORMATS)], id="drop-zone")
    return card(
        "Bring your own data", zone, html.Div(id="draft"), html.Small(limits_text(), id="limits"), kind="import"
    )


def _entry_row(entry: Entry, showing: Dataset, catalog: Catalog) -> Component:
    is_showing = is_demo(showing) if entry.id == "demo" else entry.readable and catalog.open(entry.id) is showing
    opens: dict[str, Any] = {"data-open": entry.id, "aria-label": f"Open {entry.name}"}
    deletes: dict[str, Any] = {"data-delete": entry.id, "data-name": entry.name, "aria-label": f"Delete {entry.name}"}
    return html.Li(
        [
            html.Div([html.Strong(entry.name), html.Small(entry.summary)]),
            html.Span("Showing", className="showing") if is_showing else None,
            html.Button("Open", **opens) if entry.readable and not is_showing else None,
            html.Button("Delete", **deletes) if entry.stored and not catalog.read_only else None,
        ]
    )


def _sample_offer() -> Component:
    plan = _sample_plan()
    what, *_, licence = plan.statement
    return html.Div(
        [
            html.Small(" ".join([what, *plan.cost()])),
            html.Details(
                [html.Summary("Licence (CC BY 4.0) and method"), html.Small(" ".join([licence, *plan.notes]))]
            ),
            html.P(id="sample-error", className="error", role="alert"),
            html.Div(id="sample-progress", className="progress"),
            html.Button("Download the real sample", id="sample", className="primary"),
        ],
        className="offer",
    )


@cache
def _sample_plan() -> "Plan":
    from critwin.io.download import sample_plan

    return sample_plan()
