"""What the dropped files give as they are now read, and the command that repeats the import."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Input, Output, State, callback, dcc, html, no_update
from dash.development.base_component import Component

from critwin.dashboard.components import figure_of, graph
from critwin.dashboard.served import served
from critwin.dashboard.uploads.fields import options_in_use
from critwin.io.demand.options import DEMAND_OPTIONS
from critwin.io.options import READ_OPTIONS
from critwin.study.settings import data_named, link_texts
from critwin.support.options import flag
from critwin.support.shell import quoted
from critwin.views.overview import first_demand, first_series

__all__ = ["import_command", "outcome"]


def outcome() -> Component:
    plot = html.Div([html.H4(id="outcome-title"), graph("outcome-chart")], id="outcome-plot", hidden=True)
    copy = dcc.Clipboard(target_id="import-command", title="Copy the command")
    command = [html.Small("The same on the command line"), html.Div([html.Code(id="import-command"), copy])]
    return html.Section([plot, html.Div(command, className="command")], id="outcome")


@callback(
    Output("outcome-plot", "hidden"),
    Output("outcome-plot", "className"),
    Output("outcome-title", "children"),
    Output("outcome-chart", "figure"),
    Input("preview", "data"),
    State({"role-of": ALL}, "value"),
)
def draw_outcome(preview: str | None, roles: list[str]) -> tuple[bool, Any, Any, Any]:
    if not preview or not {"data", "demand"} & set(roles):
        return True, no_update, no_update, no_update
    study = served().catalog.study(f"data={preview}")
    if "data" not in roles and study.whole.demand:
        exhibit = first_demand(study, study.whole.demand)
        return False, "measured", exhibit.title, figure_of(exhibit)
    exhibit = first_series(study)
    return False, "synthetic" if study.whole.provenance.synthetic else "measured", exhibit.title, figure_of(exhibit)


@callback(
    Output("import-command", "children"),
    Input({"role-of": ALL}, "value"),
    Input({"read-option": ALL}, "value"),
    Input({"demand-option": ALL}, "value"),
    Input("draft-name", "value"),
    State({"role-of": ALL}, "id"),
    State("link", "data"),
)
def show_command(
    roles: list[str],
    values: list[Any],
    of_demand: list[Any],
    name: str | None,
    ids: list[dict[str, str]],
    link: str | None,
) -> str:
    files = {each["role-of"]: role for each, role in zip(ids, roles, strict=True)}
    options = options_in_use(values, of_demand, roles)
    return import_command(files, options, " ".join((name or "").split()), data_named(link_texts(link or "")))


def import_command(roles: Mapping[str, str], options: Mapping[str, Any], name: str, showing: str = "") -> str:
    """For a folder that holds the files. `roles` is by file name, and `options` are keywords of `load`.

    Without a time series, it starts from the data set whose id is `showing`.
    """
    paths = {f"./{file}" if file.startswith("-") else file: role for file, role in roles.items()}
    series = [path for path, role in paths.items() if role == "data"] or [showing or "DATA"]
    words = ["critwin", "import", *map(quoted, series)]
    words += [_argument(role, path) for path, role in paths.items() if role != "data"]
    for key, value in options.items():
        option = (READ_OPTIONS | DEMAND_OPTIONS)[key]
        if value is None or value == option.default:
            continue
        if isinstance(value, bool):
            words.append(_argument(key, "on" if value else "off") if option.metavar else flag(key))
        else:
            words += [_argument(key, text.strip()) for text in (value if option.repeats else [value])]
    return " ".join([*words, _argument("name", name)] if name else words)


def _argument(key: str, text: str) -> str:
    """A value that starts with a dash would pass for a flag."""
    return f"{flag(key)}{'=' if text.startswith('-') else ' '}{quoted(text)}"
