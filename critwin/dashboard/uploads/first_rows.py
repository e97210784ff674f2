"""A dropped table's first rows, as in a spreadsheet's import dialog: each column's role stands above it.

Changing a role fills in the fields for the options, which alone say how the files are read.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from critwin.dashboard.components import attributes, field, was_pressed
from critwin.dashboard.rights import check_writable
from critwin.dashboard.uploads.drafts import Draft
from critwin.dashboard.uploads.fields import changed_values, given_options
from critwin.errors import InputError
from critwin.io.files.finding import Finder
from critwin.io.files.opening import first_bytes, holds_arrays
from critwin.io.form_words import in_form_words
from critwin.io.options import ReadOptions
from critwin.io.tables.inspection import Inspection, inspect_table, options_for_role
from critwin.io.tables.opening import is_table
from critwin.io.tables.reading import Reading
from critwin.io.tables.rows import Row
from critwin.support.progress import silent
from critwin.support.values import counted

__all__ = ["first_rows"]

_ROLES = {"time": "Time", "site": "Site", "values": "Values", "none": "Skip"}
_DESCRIBING = {"filter": "Filter", "lat": "Latitude", "lon": "Longitude", "height_m": "Height", "unit": "Unit"}
_DATA_ROWS, _PREAMBLE_ROWS, _MOST_COLUMNS = 5, 3, 60
_ROWS_WITHOUT_HEADER = 12
_LONGEST_CELL = 200
_LARGEST_ARCHIVE = 20_000_000  # It is unpacked anew for each change.


def first_rows() -> Component:
    files = dcc.Dropdown(id="rows-file", clearable=False, searchable=False)
    heading = [html.H4("First rows"), html.Small(id="rows-hint"), field("File", files, id="rows-choice", hidden=True)]
    body = [html.Div(id="rows-table", className="scroller"), html.Dl(id="rows-reading"), dcc.Store("rows-roles")]
    return html.Section([html.Header(heading), *body], id="first-rows", hidden=True)


@callback(
    Output("rows-file", "options"),
    Output("rows-file", "value"),
    Output("rows-choice", "hidden"),
    Input({"role-of": ALL}, "value"),
    State({"role-of": ALL}, "id"),
    State("rows-file", "value"),
)
def offer_files(roles: list[str], ids: list[dict[str, str]], shown: str | None) -> tuple[list[str], str | None, bool]:
    names = [each["role-of"] for each, role in zip(ids, roles, strict=True) if role == "data"]
    return names, shown if shown in names else next(iter(names), None), len(names) < 2


@callback(
    Output("first-rows", "hidden"),
    Output("rows-hint", "children"),
    Output("rows-table", "children"),
    Output("rows-reading", "children"),
    Output("rows-roles", "data"),
    Input("rows-file", "value"),
    Input({"read-option": ALL}, "value"),
    State("page-token", "data"),
)
def draw_rows(name: str | None, values: list[Any], page: str) -> tuple[Any, ...]:
    try:
        options = ReadOptions.from_keywords(given_options(values))
    except InputError:  # The error says which field is wrong, and the rows stay.
        return (no_update,) * 5
    if (inspection := _inspected(name, options, page)) is None:
        return True, "", None, None, []
    reading = inspection.reading
    width = (
        len(reading.header.names) if reading else max(len(row.cells) for row in inspection.rows[:_ROWS_WITHOUT_HEADER])
    )
    hint = "Set each column's role above it. Click a line's number to make that line the header."
    if reading is None:
        hint = "Click the number of the line that holds the columns' names."
    if width > _MOST_COLUMNS:
        hint += f" These are the first {_MOST_COLUMNS} of {counted(width, 'column')}."
    roles = [reading.roles.get(at, "none") for at in range(min(width, _MOST_COLUMNS))] if reading else []
    return False, hint, _table(inspection, roles, min(width, _MOST_COLUMNS)), _in_words(reading), roles


@callback(
    Output({"read-option": ALL}, "value", allow_duplicate=True),
    Input({"column-role": ALL}, "value"),
    Input({"header-line": ALL}, "n_clicks"),
    State("rows-roles", "data"),
    State("rows-file", "value"),
    State({"read-option": ALL}, "value"),
    State("page-token", "data"),
    prevent_initial_call=True,
)
def change_reading(roles: list[str], _: Any, drawn: list[str], name: str, values: list[Any], page: str) -> Any:
    if "header-line" in (ctx.triggered_id or {}) and was_pressed():
        # Under another header, the columns have other names.
        by_name = dict.fromkeys(("variable", "time_column", "site_column", "where"), "")
        return changed_values(by_name | {"header_row": str(ctx.triggered_id["header-line"])})
    changed = [at for at, (role, before) in enumerate(zip(roles, drawn, strict=False)) if role != before]
    if changed and (inspection := _inspected(name, ReadOptions.from_keywords(given_options(values)), page)):
        return changed_values(options_for_role(inspection, changed[0], roles[changed[0]]))
    raise PreventUpdate


@callback(Output("first-rows", "className"), Input("draft-error", "children"))
def mark_roles(error: str | None) -> str:
    """A refusal that a role would settle leads here, too."""
    fields = [in_form_words(flag) for flag in ("--variable", "--time-column", "--site-column", "--header-row")]
    return "invalid" if any(name in (error or "") for name in fields) else ""


def _inspected(name: str | None, options: ReadOptions, page: str) -> Inspection | None:
    """None for a file that is no table, or cannot be opened: reading it says why."""
    if not name:
        return None
    check_writable()
    try:
        with _first_table(Draft(page).path(name), options) as path:
            return inspect_table(path, options) if path else None
    except InputError:
        return None


@contextmanager
def _first_table(path: Path, options: ReadOptions) -> Iterator[Path | None]:
    """The file itself, or the first series in a small zip file."""
    with ExitStack() as stack:
        is_packed = first_bytes(path).startswith(b"PK")
        if is_packed and path.stat().st_size > _LARGEST_ARCHIVE:
            yield None
            return
        first = Finder(stack, silent, options=options).files(path)[0] if is_packed else path
        yield first if not holds_arrays(first) and is_table(first_bytes(first)) else None


def _table(inspection: Inspection, roles: list[str], width: int) -> Component:
    if (reading := inspection.reading) is None:
        return html.Table(html.Tbody([_row(row, width, [], "") for row in inspection.rows[:_ROWS_WITHOUT_HEADER]]))
    header = reading.header
    above = header.preamble[:_PREAMBLE_ROWS] + header.preamble[_PREAMBLE_ROWS:][-_PREAMBLE_ROWS:]
    rows = [
        *(_remark(row, width) for row in above),
        *(_row(row, width, roles, "names") for row in header.rows),
        *(_row(row, width, roles, "") for row in inspection.rows[header.first_row : header.first_row + _DATA_ROWS]),
    ]
    choices = [html.Th(_role_choice(at, role, reading), className=role) for at, role in enumerate(roles)]
    return html.Table([html.Thead(html.Tr([html.Th(), *choices])), html.Tbody(rows)])


def _role_choice(column: int, role: str, reading: Reading) -> Component:
    choices = dict(_ROLES)
    if role not in _ROLES:  # What describes a site, or filters the rows, is always read.
        del choices["none"]
        choices[role] = _DESCRIBING.get(role, role.partition("_")[0].capitalize())
    dropdown = dcc.Dropdown(choices, role, id={"column-role": column}, clearable=False, searchable=False)
    return field(f"Role of {reading.header.names[column] or f'column {column + 1}'}", dropdown)


def _row(row: Row, width: int, roles: list[str], kind: str) -> Component:
    texts = [*row.cells[:width], *[""] * (width - len(row.cells))]
    cells = [
        html.Td(text[:_LONGEST_CELL], className=roles[at] if roles else "", title=text[:_LONGEST_CELL])
        for at, text in enumerate(texts)
    ]
    return html.Tr([_line_number(row), *cells], className=kind)


def _remark(row: Row, width: int) -> Component:
    text = "  ".join(filter(None, row.cells))[:_LONGEST_CELL]
    return html.Tr([_line_number(row), html.Td(text, colSpan=width)], className="remark")


def _line_number(row: Row) -> Component:
    """Line 0 is a header that critwin supplied."""
    named = attributes(aria_label=f"Make line {row.line} the header")
    return html.Th(html.Button(row.line, id={"header-line": row.line}, **named) if row.line else None)


def _in_words(reading: Reading | None) -> list[Component]:
    words = reading.in_words() if reading else {}
    # The rows themselves show the header, and the roles which columns are read.
    shown = {part: text for part, text in words.items() if part not in ("header", "values", "not read")}
    return [html.Div([html.Dt(part.capitalize()), html.Dd(in_form_words(text))]) for part, text in shown.items()]
