"""Receiving files, and storing them or the real sample as a data set. Both go on while another tab is open."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from dash import Input, Output, State, callback, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from flask import Blueprint, request

from critwin.dashboard.components import attributes, card
from critwin.dashboard.controls.link import open_data
from critwin.dashboard.job_bars import JobBar
from critwin.dashboard.jobs import Publish, as_progress
from critwin.dashboard.rights import check_writable, may_write, user
from critwin.dashboard.served import served
from critwin.dashboard.uploads.drafts import Draft
from critwin.errors import InputError
from critwin.io.store import datasets
from critwin.support.values import as_count

__all__ = ["progress", "sample_card", "upload_routes"]

_UPLOAD, _IMPORT, _SAMPLE = JobBar("upload"), JobBar("import"), JobBar("sample")

upload_routes = Blueprint("uploads", __name__)


@upload_routes.post("/upload")
def receive_piece() -> dict[str, str]:
    """`dcc.Upload` would hold a whole file in the browser's memory, and send it in one request."""
    try:
        check_writable()
        size, offset = (as_count(request.args[name], name) for name in ("size", "offset"))
        Draft(request.args["page"]).receive(request.args["name"], size, offset, request.get_data())
    except InputError as mistake:
        return {"error": str(mistake)}
    return {}


@upload_routes.post("/leave")
def leave() -> dict[str, str]:
    """A page that closes can run no callback. Its jobs and its files go with it."""
    served().jobs.forget(request.args["page"])
    Draft(request.args["page"]).discard()
    return {}


def progress(page: str) -> Component:
    stores = [dcc.Store("uploads", data={}), dcc.Store("import-asked"), dcc.Store("sample-asked")]
    known = attributes(data_page=page, data_writable="yes" if may_write() else "")  # For uploads.js.
    return html.Div([*(bar.layout() for bar in (_UPLOAD, _IMPORT, _SAMPLE)), *stores], id="uploader", **known)


@cache
def sample_card() -> Component:
    from critwin.io.download import sample_plan  # It would add a third of a second to every start.

    plan = sample_plan()
    what, *_, licence = plan.statement
    return card(
        "Or try real weather",
        html.Small(" ".join([what, *plan.cost()])),
        html.Details([html.Summary("Licence (CC BY 4.0) and method"), html.Small(" ".join([licence, *plan.notes]))]),
        html.Button("Download the real sample", id="sample", className="primary"),
        kind="offer",
    )


@callback(
    Output("import", "n_clicks"),
    Input("import", "n_clicks"),
    Input("preview", "data"),
    State("draft-name", "value"),
    prevent_initial_call=True,
)
def ask_to_import(clicks: int | None, preview: str | None, name: str) -> int:
    """A click straight after an edit waits until the files have been read again."""
    if not clicks or preview == "":
        raise PreventUpdate
    if preview:
        set_props("import-asked", {"data": {"preview": preview, "name": " ".join(name.split())[:100]}})
    return 0


@callback(Input("import-asked", "data"), *_IMPORT.inputs, prevent_initial_call=True)
def follow_import(asked: dict[str, str], *bar: Any) -> None:
    catalog, page, owner = served().catalog, bar[-1], user()

    def work(publish: Publish) -> str:
        publish("Storing", 0.5, None)
        data = catalog.open(asked["preview"])
        name = asked["name"] or data.provenance.name
        stored_id = datasets.keep(replace(data, provenance=replace(data.provenance, name=name)), owner)
        Draft(page).discard()
        return stored_id

    _store_and_open(_IMPORT, asked["preview"], work)


@callback(Output("sample-asked", "data"), Input("sample", "n_clicks"), prevent_initial_call=True)
def ask_for_sample(clicks: int | None) -> int:
    if not clicks:
        raise PreventUpdate
    return clicks


@callback(Input("sample-asked", "data"), *_SAMPLE.inputs, prevent_initial_call=True)
def follow_sample(*_: Any) -> None:
    from critwin.io.download import fetch, sample_plan

    owner = user()
    _store_and_open(_SAMPLE, "", lambda publish: datasets.keep(fetch(sample_plan(), as_progress(publish)), owner))


def _store_and_open(bar: JobBar, key: str, work: Callable[[Publish], str]) -> None:
    check_writable()
    set_props("page-error", {"children": ""})
    if (state := bar.follow(key, work)).status == "done":
        open_data(state.value, "criticality")
