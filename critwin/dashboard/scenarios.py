"""The menu of the team's named scenarios."""

from datetime import UTC, datetime
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from flask import g

from critwin.compute.windows import windows_of
from critwin.dashboard.components import delete_button, field, was_pressed
from critwin.dashboard.panels import shown_in
from critwin.dashboard.served import check_writable, served
from critwin.errors import InputError
from critwin.io.store import scenarios
from critwin.study.settings import FIELDS, data_named, link_texts
from critwin.study.wording import iso_time

__all__ = ["menu"]


def menu() -> Component:
    name = dcc.Input(id="scenario-name", value="", maxLength=60, autoComplete="off")
    saving = [field("Name this view for the team", name), html.Button("Save", id="save-scenario", className="primary")]
    body = [
        html.Div(id="scenario-list"),
        html.P(id="scenario-error", className="error", role="alert"),
        html.Div(saving, className="actions", hidden=served().hosting.read_only),
    ]
    return html.Details([html.Summary("Scenarios", id="scenarios"), html.Div(body)], className="menu")


@callback(
    Output("scenario-list", "children"),
    Output("scenario-error", "children"),
    Input("scenarios", "n_clicks"),
    Input("save-scenario", "n_clicks"),
    Input("scenario-name", "n_submit"),
    Input({"delete-scenario": ALL}, "submit_n_clicks"),
    State("scenario-name", "value"),
    State("link", "data"),
    on_error=shown_in("scenario-error"),
    prevent_initial_call=True,
)
def list_scenarios(*values: Any) -> tuple[list[Component], str]:
    """After saving or deleting one, if that was asked."""
    *_, name, link = values
    if ctx.triggered_id in ("save-scenario", "scenario-name"):
        _save(" ".join(name.split()), link)
        set_props("scenario-name", {"value": ""})
    elif isinstance(ctx.triggered_id, dict) and was_pressed():
        check_writable()
        scenarios.delete(ctx.triggered_id["delete-scenario"])
    found, faults = scenarios.saved()
    notes = faults if found or faults else ["No scenario is saved yet."]
    listed = html.Ul(list(map(_row, found)), className="entries")
    return [listed, *(html.P(note, className="help") for note in notes)], ""


def _save(name: str, link: str) -> None:
    check_writable()
    study = served().catalog.study(link)
    _ = windows_of(study.data, study.settings.delta)  # A view that shows only an error is not worth sharing.
    data, now = study.whole, iso_time(datetime.now(UTC).replace(tzinfo=None))
    query, author = study.settings.query(FIELDS), g.get("user", "")
    scenarios.save(scenarios.Scenario(name, query, data.provenance.name, data.fingerprint, author, now))


def _row(scenario: scenarios.Scenario) -> Component:
    about = " · ".join(filter(None, [scenario.data_name, scenario.author, scenario.saved[:10]]))
    warning = html.Small(_warning(scenario), className="warning")
    text = html.Div([html.A(scenario.name, href=f"?{scenario.link}"), html.Small(about), warning])
    delete = delete_button({"delete-scenario": scenario.name}, scenario.name)
    return html.Li([text, None if served().hosting.read_only else delete])


def _warning(scenario: scenarios.Scenario) -> str:
    try:
        is_same = served().catalog.open(data_named(link_texts(scenario.link))).fingerprint == scenario.fingerprint
    except InputError:
        return f"Its data set, {scenario.data_name}, is no longer here."
    return "" if is_same else f"It was saved on other data ({scenario.data_name}), so its results will differ."
