"""A panel is the part of a tab that one callback draws.

Its store `NAME-settings` holds, as a link, just the settings that it reads, so its callback runs only when they change.
The panel is marked stale until the callback has answered, and shows the callback's error. Drawing that proves heavy
becomes a job, which the page asks after by sending the same link again.
"""

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import wraps
from itertools import count
from typing import Any, Literal, NoReturn

import orjson
from dash import ALL, ClientsideFunction, Input, Output, State, clientside_callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate
from plotly.io.json import to_json_plotly

from critwin.dashboard.control_words import in_control_words
from critwin.dashboard.jobs import UNEXPECTED
from critwin.dashboard.served import file_version, served
from critwin.dashboard.traffic import is_superseded, note_drawing
from critwin.errors import InputError
from critwin.hosting.sign_in import visitor
from critwin.study.study import Study
from critwin.support.threads import let_others_go_first
from critwin.support.workload import HeavyWorkError, Overseer, light_only

__all__ = ["PAGE", "drawn", "from_study", "panel", "reply", "show_fault", "shown_in", "study_of"]

PAGE = (State("page-file", "data"), State("page-token", "data"))
"""The last dependencies of a callback that reads the data or starts a job."""

_SHARE_WHILE_QUEUED = 0.05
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
    study = served().catalog.study(link)
    # The header, the controls and any running search are those of the file that the page was opened on.
    if ctx.states.get("page-file.data") not in (None, file_version(study.whole)):
        raise InputError("This data set’s file has changed. Reload the page to see the new one.")
    return study


def from_study(
    draw: Callable[..., Any], unread: Callable[[Study], Sequence[str]] = lambda study: ()
) -> Callable[..., Any]:
    """Makes a panel's callback of a function of the study and any further inputs. List `PAGE` after those.

    `unread` names those of the panel's settings that make no difference while the others stay as they are.
    """

    @wraps(draw)
    def callback(link: str | None, *values: Any) -> Any:
        study, further = study_of(link), values[: -len(PAGE)]
        outputs = drawn(lambda: draw(study, *further), repr(further))
        if names := unread(study):
            reply("current", unread=list(names))
        return outputs

    return callback


def drawn(draw: Callable[[], Any], variant: str = "") -> Any:
    """The outputs that `draw` gives: at once if its work is light, and otherwise once a job has done it.

    `variant` stands for whatever they depend on beside the panel's link. `draw` may not use the request.
    """
    (name, link), jobs, page = _running_panel(), served().jobs, ctx.states["page-token.data"]
    kind, key = f"{name} panel", f"{link} {variant}"
    # A slider's move is spared the look at the jobs, unless the page says that it may have one.
    earlier = jobs.keep_only(page, kind, key) if "#" in ctx.inputs_list[0]["value"] else None
    if earlier is None or earlier.status == "queued":
        # While a job queues, another may have done its heavy part. That is looked for, but nothing is worked off.
        with suppress(HeavyWorkError), light_only(_SHARE_WHILE_QUEUED if earlier else 1, _while_wanted(page, link)):
            outputs = draw()
            if earlier:
                jobs.forget_kind(page, kind)
            return outputs
        jobs.keep_only(page, kind, key)
    state = jobs.follow(page, kind, key, lambda publish: orjson.loads(to_json_plotly(draw())), user=visitor())
    if state.pending:
        _ask_again(queued=state.status == "queued")
    jobs.forget_kind(page, kind)
    if state.status != "done":
        raise InputError(state.message)
    return state.value


def _while_wanted(page: str, link: str) -> Overseer:
    """Tells jobs that this page waits, and ends the callback between two passes over the data if it has moved on."""
    began, passes = time.time(), count()

    def oversee(size: float) -> None:
        if is_superseded(page, link, began):
            _ask_again()  # The page does so only if it has come back to these settings.
        note_drawing(page)
        if next(passes):  # A moving slider needs a single pass.
            let_others_go_first()

    return oversee


def _ask_again(**more: Any) -> NoReturn:
    reply("waiting", asked=time.time(), **more)
    raise PreventUpdate


def reply(state: Literal["current", "partial", "waiting", "stopped", "failed"], **more: Any) -> None:
    """Tell the page how the running callback leaves its panel."""
    name, link = _running_panel()
    set_props({"reply": name}, {"data": {"link": link, "state": state, **more}})


def _running_panel() -> tuple[str, str]:
    """Its name and its link, without the fragment that it has while it follows a job."""
    settings = ctx.inputs_list[0]
    return settings["id"].removesuffix("-settings"), settings["value"].partition("#")[0]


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
        return in_control_words(str(fault))
    _log.error("A callback failed, on a change of %s", list(ctx.triggered_prop_ids), exc_info=fault)
    return UNEXPECTED
