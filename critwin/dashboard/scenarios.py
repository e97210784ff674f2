"""The menu of the team's named scenarios."""

from datetime import UTC, datetime
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component

from critwin.compute.windows import windows_of
from critwin.dashboard.components import field, was_pressed
from critwin.dashboard.deleting import delete_button, deleted_rows
from critwin.dashboard.panels import shown_in
from critwin.dashboard.rights import check_removable, check_writable, may_write, user
from critwin.dashboard.served import served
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
        html.Div(saving, className="actions", hidden=not may_write()),
    ]
    return html.Details([html.Summary("Scenarios", id="scenarios"), html.Div(body)], className="menu")


@callback(
    Output("scenario-list", "children"),
    Output("scenario-error", "children"),
    Input("scenarios", "n_clicks"),
    Input("save-scenario", "n_clicks"),
    Input("scenario-name", "n_submit"),
    Input({"delete-scenario": ALL}, "submit_n_clicks"),
    Input({"restore-scenario": ALL}, "n_clicks"),
    State("scenario-name", "value"),
    State("link", "data"),
    on_error=shown_in("scenario-error"),
    prevent_initial_call=True,
)
def list_scenarios(*values: Any) -> tuple[list[Component], str]:
    """After saving, deleting or restoring one, if that was asked."""
    *_, name, link = values
    if ctx.triggered_id in ("save-scenario", "scenario-name"):
        _save(" ".join(name.split()), link)
        set_props("scenario-name", {"value": ""})
    elif isinstance(ctx.triggered_id, dict) and was_pressed():
        _delete_or_restore(ctx.triggered_id)
    found, faults = scenarios.saved()
    notes = faults if found or faults else ["No scenario is saved yet."]
    listed = html.Ul(
        [*map(_row, found), *deleted_rows("restore-scenario", scenarios.deleted().entries())], className="entries"
    )
    return [listed, *(html.P(note, className="help") for note in notes)], ""


def _save(name: str, link: str) -> None:
    check_writable()
    study = served().catalog.study(link)
    _ = windows_of(study.data, study.settings.delta)  # A view that shows only an error is not worth sharing.
    data, now = study.whole, iso_time(datetime.now(UTC).replace(tzinfo=None))
    query, author = study.settings.query(FIELDS), user()
    scenarios.save(scenarios.Scenario(name, query, data.provenance.name, data.fingerprint, author, now))


def _delete_or_restore(button: dict[str, str]) -> None:
    if key := button.get("restore-scenario"):
        check_removable(scenarios.deleted().entry(key).owner)
        scenarios.restore(key)
    else:
        check_removable(scenarios.author_of(button["delete-scenario"]))
        scenarios.delete(button["delete-scenario"], user())


def _row(scenario: scenarios.Scenario) -> Component:
    about = " · ".join(filter(None, [scenario.data_name, scenario.author, scenario.saved[:10]]))
    warning = html.Small(_warning(scenario), className="warning")
    text = html.Div([html.A(scenario.name, href=f"?{scenario.link}"), html.Small(about), warning])
    return html.Li([text, delete_button({"delete-scenario": scenario.name}, scenario.name, scenario.author)])


def _warning(scenario: scenarios.Scenario) -> str:
    try:
        is_same = served().catalog.open(data_named(link_texts(scenario.link))).fingerprint == scenario.fingerprint
    except InputError:
        return f"Its data set, {scenario.data_name}, is no longer here."
    return "" if is_same else f"It was saved on other data ({scenario.data_name}), so its results will differ."
