"""Receiving files, and storing them as a data set. Both go on while another tab is open."""

from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, callback, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from flask import Blueprint, request

from critwin.dashboard.components import attributes
from critwin.dashboard.controls.link import open_data
from critwin.dashboard.downloads.following import download_progress
from critwin.dashboard.job_bars import JobBar
from critwin.dashboard.jobs import Publish
from critwin.dashboard.rights import check_writable, may_write, user
from critwin.dashboard.served import served
from critwin.dashboard.uploads.drafts import Draft
from critwin.errors import InputError
from critwin.io.store import datasets
from critwin.support.values import as_count

__all__ = ["progress", "upload_routes"]

_UPLOAD, _IMPORT = JobBar("upload"), JobBar("import")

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
    stores = [dcc.Store("uploads", data={}), dcc.Store("import-asked")]
    known = attributes(data_page=page, data_writable="yes" if may_write() else "")  # For uploads.js.
    return html.Div([_UPLOAD.layout(), _IMPORT.layout(), download_progress(), *stores], id="uploader", **known)


@callback(
    Output("import", "n_clicks"),
    Input("import", "n_clicks"),
    Input("preview", "data"),
    State("draft-name", "value"),
    State({"column-role": ALL}, "value"),
    State("rows-roles", "data"),
    State({"header-line": ALL}, "n_clicks"),
    prevent_initial_call=True,
)
def ask_to_import(
    clicks: int | None,
    preview: str | None,
    name: str,
    roles: list[str],
    drawn: list[str] | None,
    lines: list[int | None],
) -> int:
    """A click straight after an edit waits until the files have been read again."""
    is_changing = roles != (drawn or []) or any(lines)  # The fields are yet to follow the first rows.
    if not clicks or preview == "" or (preview and is_changing):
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
        del data  # Windows removes no file that is mapped.
        Draft(page).discard()
        return stored_id

    check_writable()
    set_props("page-error", {"children": ""})
    if (state := _IMPORT.follow(asked["preview"], work)).status == "done":
        open_data(state.value, "criticality")
