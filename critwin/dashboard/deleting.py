"""The controls that delete a data set or a scenario, and bring it back."""

from collections.abc import Iterable

from dash import dcc, html
from dash.development.base_component import Component

from critwin.dashboard.components import attributes
from critwin.dashboard.rights import may_remove
from critwin.io.store.deleted import KEPT_DAYS, Deleted
from critwin.study.wording import day_text

__all__ = ["delete_button", "deleted_rows"]


def delete_button(id: dict[str, str], name: str, owner: str) -> Component | None:
    """If the user may. Its `submit_n_clicks` counts the times that they have confirmed."""
    if not may_remove(owner):
        return None
    button = html.Button("Delete", **attributes(aria_label=f"Delete {name}"))
    question = f"Delete “{name}” for everyone who uses this server? It can be restored for {KEPT_DAYS} days."
    return dcc.ConfirmDialogProvider(button, id, question)


def deleted_rows(pattern: str, entries: Iterable[Deleted]) -> list[Component]:
    """Those that the user may restore, each with a button whose id is {pattern: key}."""
    return [_row(pattern, entry) for entry in entries if may_remove(entry.owner)]


def _row(pattern: str, entry: Deleted) -> Component:
    about = f"Deleted{f' by {entry.by}' if entry.by else ''}; kept until {day_text(entry.until)}"
    button = html.Button("Restore", id={pattern: entry.key}, **attributes(aria_label=f"Restore {entry.name}"))
    return html.Li([html.Div([html.S(entry.name), html.Small(about)]), button])
