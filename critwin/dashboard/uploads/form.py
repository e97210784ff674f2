"""The card for dropped files: what each is, how to read them, and reading them as a preview.

Its controls remember their values while another tab is open. `assets/uploads.js` sends the files, and sets the store
`uploads`.
"""

import json
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component

from critwin.dashboard.components import attributes, card, field, was_pressed
from critwin.dashboard.job_bars import JobBar
from critwin.dashboard.jobs import as_progress
from critwin.dashboard.rights import check_writable
from critwin.dashboard.served import served
from critwin.dashboard.uploads.drafts import ROLES, Draft
from critwin.dashboard.uploads.fields import (
    REMEMBERED,
    option_fields,
    options_in_use,
    unset_demand_values,
    unset_values,
)
from critwin.dashboard.uploads.first_rows import first_rows
from critwin.dashboard.uploads.outcome import outcome
from critwin.errors import InputError
from critwin.io.files.roles import guess_roles
from critwin.io.form_words import in_form_words
from critwin.io.limits import limits_text
from critwin.study.settings import data_named, link_texts

__all__ = ["import_card"]

_BAR = JobBar("read")
_FORMATS = (
    "CSV, Excel, Parquet, NetCDF, HDF5, GRIB or zip: capacity factors, power, wind speed or sunshine. "
    "Add a site table or a demand, or drop those alone for the data set that is showing."
)


def import_card() -> Component:
    zone = html.Button([html.Strong("Drop files here, or click to choose"), html.Small(_FORMATS)], id="drop-zone")
    actions = [
        field("Name", dcc.Input(id="draft-name", value="", maxLength=100, autoComplete="off", **REMEMBERED)),
        html.Button("Import", id="import", className="primary", disabled=True),
        html.Button("Discard", id="discard"),
    ]
    files = [
        html.Ul(id="draft-files", className="files"),
        _BAR.layout(),
        html.P(id="draft-error", className="error", role="alert"),
        html.Div(actions, className="actions"),
        html.Ul(id="draft-guesses", className="notes"),
    ]
    return card(
        "Bring your own data",
        zone,
        html.Div([html.Div(files), option_fields(), first_rows(), outcome()], id="draft", hidden=True),
        html.Small(limits_text(), id="limits"),
        *map(dcc.Store, ("listed", "preview")),
        kind="import",
    )


@callback(
    Output("draft", "hidden"),
    Output("draft-files", "children"),
    Output("listed", "data"),
    Input("uploads", "data"),
    State("page-token", "data"),
)
def list_files(uploads: dict[str, Any], page: str) -> tuple[bool, list[Component], dict[str, Any]]:
    paths = Draft(page).files()
    rows = [_file_row(path.name, role) for path, role in zip(paths, guess_roles(paths), strict=True)]
    versions = [path.stat().st_mtime_ns for path in paths]
    return not (paths or uploads.get("error")), rows, uploads | {"versions": versions}


@callback(
    Output({"read-option": ALL}, "value"),
    Output({"demand-option": ALL}, "value"),
    Output("draft-name", "value"),
    Input({"remove-file": ALL}, "n_clicks"),
    Input("discard", "n_clicks"),
    State("page-token", "data"),
    prevent_initial_call=True,
)
def remove_files(_: list[int], __: int, page: str) -> Any:
    if not was_pressed():
        return no_update
    draft = Draft(page)
    set_props("uploads", {"data": {}})
    if ctx.triggered_id != "discard":
        draft.remove(ctx.triggered_id["remove-file"])
        if draft.files():
            return no_update
    draft.discard()
    return unset_values(), unset_demand_values(), ""


@callback(
    Output("preview", "data"),
    Output("draft-error", "children"),
    Input("listed", "data"),
    Input({"role-of": ALL}, "value"),
    Input({"read-option": ALL}, "value"),
    Input({"demand-option": ALL}, "value"),
    *_BAR.inputs,
    State("preview", "data"),
    State("link", "data"),
    prevent_initial_call=True,
)
def read_files(
    listed: dict[str, Any] | None, __: list[str], values: list[Any], of_demand: list[Any], *rest: Any
) -> Any:
    """The preview is None without files, empty while they are not read, and then the id of a data set."""
    if listed is None:
        return no_update
    *_, page, shown, link = rest
    roles = {each["id"]["role-of"]: each["value"] for each in ctx.inputs_list[1]}
    options = options_in_use(values, of_demand, roles.values())
    preview, error = "" if roles else None, listed.get("error") or ""
    _BAR.hide()
    if roles and not error and not listed.get("arriving"):
        check_writable()
        try:
            showing = None if "data" in roles.values() else served().catalog.open(data_named(link_texts(link or "")))
            key = json.dumps([roles, options, listed["versions"]])
            preview = (
                _BAR.follow(key, lambda publish: Draft(page).read(roles, options, as_progress(publish), showing)).value
                or ""
            )
        except InputError as mistake:
            error = str(mistake)
            set_props("import", {"n_clicks": 0})  # An import that waited for this reading is off.
    else:
        _BAR.forget()
    return no_update if preview == shown else preview, error


@callback(Output("draft-guesses", "children"), Input("preview", "data"))
def list_guesses(preview: str | None) -> list[Component]:
    """The notes that a field could change stand beside the button that accepts them."""
    notes = served().catalog.open(preview).provenance.notes if preview else ()
    return [html.Li(in_form_words(note)) for note in notes if "set --" in note]


@callback(Output("import", "disabled"), Output("draft-name", "placeholder"), Input("preview", "data"))
def offer_import(preview: str | None) -> tuple[bool, str]:
    return not preview, served().catalog.open(preview).provenance.name if preview else ""


def _file_row(name: str, role: str) -> Component:
    roles = dcc.Dropdown(ROLES, role, id={"role-of": name}, clearable=False, searchable=False, **REMEMBERED)
    remove = html.Button("×", id={"remove-file": name}, **attributes(aria_label=f"Remove {name}"))
    return html.Li([field(name, roles), remove])
