"""The card for dropped files: what each is, how to read them, and reading them as a preview.

Its controls remember their values while another tab is open. `assets/uploads.js` sends the files, and sets the store
`uploads`.
"""

import json
import re
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component

from critwin.conversion.wind import turbine_names
from critwin.dashboard.components import attributes, card, field, was_pressed
from critwin.dashboard.job_bars import JobBar
from critwin.dashboard.jobs import as_progress
from critwin.dashboard.rights import check_writable
from critwin.dashboard.served import served
from critwin.dashboard.uploads.drafts import ROLES, Draft
from critwin.errors import InputError
from critwin.io.files.roles import guess_roles
from critwin.io.limits import limits_text
from critwin.io.options import FILE_OPTIONS, READ_OPTIONS, in_form_words
from critwin.support.options import Option, flag

__all__ = ["import_card"]

_BAR = JobBar("read")
_OPTIONS = [option for name, option in READ_OPTIONS.items() if name not in FILE_OPTIONS]
_SECTIONS = {each.section: [option for option in _OPTIONS if option.section == each.section] for each in _OPTIONS}
_REMEMBERED: dict[str, Any] = {"persistence": True, "persistence_type": "memory"}
_FORMATS = (
    "CSV, Excel, Parquet, NetCDF, GRIB or zip: capacity factors, power, wind speed or sunshine. "
    "Add a site table for names, regions and coordinates."
)


def import_card() -> Component:
    zone = html.Button([html.Strong("Drop files here, or click to choose"), html.Small(_FORMATS)], id="drop-zone")
    actions = [
        field("Name", dcc.Input(id="draft-name", value="", maxLength=100, autoComplete="off", **_REMEMBERED)),
        html.Button("Import", id="import", className="primary", disabled=True),
        html.Button("Discard", id="discard"),
    ]
    files = [
        html.Ul(id="draft-files", className="files"),
        _BAR.layout(),
        html.P(id="draft-error", className="error", role="alert"),
        html.Div(actions, className="actions"),
    ]
    sections = [
        html.Details([html.Summary(section), html.Div(list(map(_field, options)))], id={"read-section": section})
        for section, options in _SECTIONS.items()
    ]
    turbines = html.Datalist([html.Option(name) for name in turbine_names()], id="turbine-suggestions")
    options = html.Div([html.Small("Correct what was understood"), *sections, turbines], className="options")
    return card(
        "Bring your own data",
        zone,
        html.Div([html.Div(files), options], id="draft", hidden=True),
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
    return list(map(_unset, _OPTIONS)), ""


@callback(
    Output("preview", "data"),
    Output("draft-error", "children"),
    Input("listed", "data"),
    Input({"role-of": ALL}, "value"),
    Input({"read-option": ALL}, "value"),
    *_BAR.inputs,
    State("preview", "data"),
    prevent_initial_call=True,
)
def read_files(listed: dict[str, Any] | None, __: list[str], values: list[Any], *rest: Any) -> Any:
    """The preview is None without files, empty while they are not read, and then the id of a data set."""
    if listed is None:
        return no_update
    *_, page, shown = rest
    roles = {each["id"]["role-of"]: each["value"] for each in ctx.inputs_list[1]}
    options = {option.name: _given(option, value) for option, value in zip(_OPTIONS, values, strict=True)}
    preview, error = "" if roles else None, listed.get("error") or ""
    _BAR.hide()
    if roles and not error and not listed.get("arriving"):
        check_writable()
        try:
            key = json.dumps([roles, options, listed["versions"]])
            preview = (
                _BAR.follow(key, lambda publish: Draft(page).read(roles, options, as_progress(publish))).value or ""
            )
        except InputError as mistake:
            error = str(mistake)
            set_props("import", {"n_clicks": 0})  # An import that waited for this reading is off.
    else:
        _BAR.forget()
    return no_update if preview == shown else preview, error


@callback(Output("import", "disabled"), Output("draft-name", "placeholder"), Input("preview", "data"))
def offer_import(preview: str | None) -> tuple[bool, str]:
    return not preview, served().catalog.open(preview).provenance.name if preview else ""


@callback(
    Output({"read-field": ALL}, "className"), Output({"read-section": ALL}, "open"), Input("draft-error", "children")
)
def mark_named_fields(error: str | None) -> tuple[list[str], list[Any]]:
    """A refusal leads to the fields that would settle it."""
    named = [option for option in _OPTIONS if in_form_words(flag(option.name)) in (error or "")]
    opens = [True if set(options) & set(named) else no_update for options in _SECTIONS.values()]
    return ["field invalid" if option in named else "field" for option in _OPTIONS], opens


def _file_row(name: str, role: str) -> Component:
    roles = dcc.Dropdown(ROLES, role, id={"role-of": name}, clearable=False, searchable=False, **_REMEMBERED)
    remove = html.Button("×", id={"remove-file": name}, **attributes(aria_label=f"Remove {name}"))
    return html.Li([field(name, roles), remove])


def _field(option: Option) -> Component:
    props = {"id": {"read-option": option.name}, "value": _unset(option), **_REMEMBERED}
    control: Component
    if isinstance(option.default, bool):
        control = dcc.Checklist({"on": ""}, className="switch", **props)
    elif option.choices:
        control = dcc.Dropdown(list(option.choices), placeholder="from the file", searchable=False, **props)
    else:
        stated = re.search(r"default: ([^)]*)", option.help)
        usual = stated[1] if stated else option.metavar.lower() if option.repeats else ""
        suggestions = "turbine-suggestions" if option.name == "turbine" else None
        control = dcc.Input(placeholder=usual, debounce=True, autoComplete="off", list=suggestions, **props)
    help = option.help + (". Separate several with semicolons." if option.repeats else "")
    return field(option.label, control, id={"read-field": option.name}, title=help)


def _unset(option: Option) -> Any:
    if isinstance(option.default, bool):
        return ["on"] if option.default else []
    return None if option.choices else ""


def _given(option: Option, value: Any) -> Any:
    """A control's value as a keyword of `load`."""
    if isinstance(option.default, bool):
        return bool(value)
    text = (value or "").strip()
    return ([part for part in text.split(";") if part.strip()] if option.repeats else text) or None
