"""A panel is the part of a tab that one callback draws.

Its store `NAME-settings` holds, as a link, just the settings that it reads, so its callback runs only when they change.
The panel is marked stale until the callback has answered, and shows the callback's error.
"""

import logging
from collections.abc import Callable, Iterable
from typing import Any, Literal

from dash import ALL, ClientsideFunction, Input, Output, clientside_callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from critwin.dashboard.jobs import UNEXPECTED
from critwin.dashboard.served import served
from critwin.errors import InputError
from critwin.study.study import Study

__all__ = ["panel", "reply", "show_fault", "shown_in", "study_of"]

_log = logging.getLogger(__name__)


def panel(
    name: str,
    reads: Iterable[str],
    *children: Any,
    pace: Literal["drag", "rest", "job"] = "rest",
    mild: bool = False,
) -> Component:
    """`pace` says when it is drawn: while a slider moves, once it rests, or also after the jobs above it.

    A `mild` panel's errors explain why it does not apply, and are no fault of the user's.
    """
    stores = [
        dcc.Store(f"{name}-settings"),
        dcc.Store({"panel": name}, data={"name": name, "reads": list(reads), "pace": pace}),
        dcc.Store({"reply": name}, data={}),
    ]
    error = html.P(id=f"{name}-error", className="error mild" if mild else "error", role="alert")
    return html.Div([*stores, error, *children], id=f"{name}-panel", className="panel")


# It sets nothing, but Dash calls a callback for components that have just arrived only if it has an output.
clientside_callback(
    ClientsideFunction("link", "notePanels"),
    Output("page", "title"),
    Input({"panel": ALL}, "data"),
    Input({"reply": ALL}, "data"),
)


def study_of(link: str | None) -> Study:
    """The study that a panel's callback is to draw. The panel is up to date once that callback returns."""
    if link is None:
        raise PreventUpdate
    reply("current")
    return served().catalog.study(link)


def reply(state: Literal["current", "partial", "waiting", "stopped", "failed"], **more: Any) -> None:
    """Tell the page how the running callback leaves its panel."""
    settings = ctx.inputs_list[0]
    name = settings["id"].removesuffix("-settings")
    set_props({"reply": name}, {"data": {"link": settings["value"], "state": state, **more}})


def show_fault(fault: Exception) -> None:
    """Any callback's error: in its panel if it has one, and otherwise under the tab bar."""
    first = ctx.inputs_list[0]
    if isinstance(first, dict) and str(first["id"]).endswith("-settings"):
        reply("failed", error=_message_of(fault))
    else:
        shown_in("page-error")(fault)


def shown_in(id: str) -> Callable[[Exception], None]:
    """For the `on_error` of a callback whose errors have a place of their own."""
    return lambda fault: set_props(id, {"children": _message_of(fault)})


def _message_of(fault: Exception) -> str:
    if isinstance(fault, InputError):
        return str(fault)
    _log.error("A callback failed, on a change of %s", list(ctx.triggered_prop_ids), exc_info=fault)
    return UNEXPECTED
