"""The Data tab. The import and the download that it starts are in `uploads` and `downloads`."""

from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, html, no_update
from dash.development.base_component import Component

from critwin.dashboard.components import (
    answer,
    attributes,
    card,
    figure_of,
    graph,
    map_graph,
    row,
    stat_tiles,
    was_pressed,
)
from critwin.dashboard.controls.link import open_data
from critwin.dashboard.deleting import delete_button, deleted_rows
from critwin.dashboard.downloads.card import download_card
from critwin.dashboard.grids import grid_of, table
from critwin.dashboard.panels import PAGE, drawn, panel, study_of
from critwin.dashboard.rights import check_removable, may_write, user
from critwin.dashboard.served import Entry, served
from critwin.dashboard.uploads.form import import_card
from critwin.dataset import Dataset
from critwin.io.store import datasets
from critwin.study.settings import data_named, link_texts
from critwin.study.study import Study
from critwin.views.overview import OverviewView, overview_view

__all__ = ["data_sets", "layout"]


def layout(data: Dataset) -> Component:
    sources = row(import_card(), download_card() if may_write() else None, kind="sources")
    overview = [
        html.Div(id="overview-stats", className="stats"),
        row(
            card("Sites", map_graph("overview-map"), id="map-card", hidden=True),
            card("Power curve", graph("overview-curve"), id="curve-card", hidden=True),
            kind="figures",
        ),
        card(
            "Demand",
            html.P(id="demand-detail", className="detail"),
            graph("overview-demand"),
            id="demand-card",
            hidden=True,
        ),
        row(
            card("Regions", table("overview-table")),
            card("What was assumed or altered", html.Ul(id="overview-notes", className="notes")),
        ),
    ]
    return panel(
        "overview",
        [],
        answer("overview-answer"),
        html.Div(sources, hidden=not may_write()),
        html.Div(overview, id="overview"),
    )


def data_sets(data: Dataset) -> Component:
    return html.Section([html.H2("Data sets"), html.Ul(_entry_rows(data), id="data-sets", className="entries")])


@callback(
    Output("overview-answer", "children"),
    Output("overview", "className"),
    Output("overview-stats", "children"),
    Output("overview-map", "figure"),
    Output("map-card", "hidden"),
    Output("overview-curve", "figure"),
    Output("curve-card", "hidden"),
    Output("overview-table", "children"),
    Output("overview-notes", "children"),
    Output("demand-detail", "children"),
    Output("overview-demand", "figure"),
    Output("demand-card", "hidden"),
    Output("demand-card", "className"),
    Input("overview-settings", "data"),
    Input("preview", "data"),
    State({"role-of": ALL}, "value"),
    *PAGE,
)
def draw_overview(link: str, preview: str | None, roles: list[str], *_: str) -> tuple[Any, ...]:
    """Of the dropped files, while there are any. `preview` is empty until they have been read."""
    study = study_of(link)
    if preview == "":  # What is shown would be taken for those files.
        return "These files are not read yet.", "unread", *[no_update] * 11
    if not preview:
        return drawn(lambda: _overview(study, overview_view(study)), "")
    study = served().catalog.study(f"data={preview}")
    subject = "These files hold" if "data" in roles else "These files go into a copy of this data set, which has"
    return drawn(lambda: _overview(study, overview_view(study, subject)), preview)


def _overview(study: Study, view: OverviewView) -> tuple[Any, ...]:
    return (
        view.answer,
        "sheet synthetic" if study.whole.provenance.synthetic else "sheet measured",
        stat_tiles(view.stats),
        figure_of(view.map),
        not view.map,
        figure_of(view.power_curve),
        not view.power_curve,
        grid_of(view.table),
        [html.Li(note) for note in view.notes],
        view.demand_detail,
        figure_of(view.demand),
        not view.demand,
        "card synthetic" if study.whole.demand and study.whole.demand.synthetic else "card measured",
    )


@callback(
    Output("data-sets", "children"),
    Input({"delete-data": ALL}, "submit_n_clicks"),
    Input({"restore-data": ALL}, "n_clicks"),
    State("link", "data"),
    prevent_initial_call=True,
)
def delete_or_restore(*values: Any) -> Any:
    if not was_pressed():
        return no_update
    showing = data_named(link_texts(values[-1]))
    if key := ctx.triggered_id.get("restore-data"):
        check_removable(datasets.deleted().entry(key).owner)
        datasets.restore(key)
    else:
        check_removable(datasets.owner_of(stored_id := ctx.triggered_id["delete-data"]))
        datasets.delete(stored_id, user())
        if stored_id == showing:
            open_data("", "data")
            return no_update
    return _entry_rows(served().catalog.open(showing))


def _entry_rows(showing: Dataset) -> list[Component]:
    present = [_entry_row(entry, showing) for entry in served().catalog.entries()]
    return present + deleted_rows("restore-data", datasets.deleted().entries())


def _entry_row(entry: Entry, showing: Dataset) -> Component:
    catalog, actions = served().catalog, list[Component | None]()
    if entry.readable and catalog.is_showing(entry.id, showing):
        actions.append(html.Span("Showing", className="showing"))
    elif entry.readable:
        named = attributes(aria_label=f"Open {entry.name}")
        actions.append(html.A("Open", href=f"?data={entry.id}&tab=data", className="button", **named))
    if entry.stored:
        actions.append(delete_button({"delete-data": entry.id}, entry.name, datasets.owner_of(entry.id)))
    return html.Li([html.Div([html.Strong(entry.name), html.Small(entry.summary)]), *actions])
