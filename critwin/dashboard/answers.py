"""Answering a panel's request: drawing its view, and sorting the parts into slots."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from dash import Dash, Input, Output, html, no_update

from critwin import remembered
from critwin.dashboard.jobs import UNEXPECTED, Jobs, JobState, Publish
from critwin.dashboard.panels import Panel, Siting
from critwin.dashboard.widgets import set_button
from critwin.errors import InputError
from critwin.figures.standalone import standalone_layout
from critwin.siting.checking import constraints_for
from critwin.study import Study
from critwin.table import Table
from critwin.views.parts import Action, Download, Note, Stat
from critwin.views.titles import label_of

__all__ = ["register_panel"]

_EXPORT_PIXELS = (760, 460)
_log = logging.getLogger(__name__)


def register_panel(app: Dash, panel: Panel, study_of: Callable[[str], Study], jobs: Jobs) -> None:
    outputs = {name: Output(panel.slot(name), "children") for name in panel.texts}
    outputs |= {name: Output(panel.slot(name), "figure") for name in panel.figures}

    @app.callback(
        output={"reply": Output(panel.slot("reply"), "data"), "slots": outputs},
        inputs={"request": Input(panel.slot("request"), "data")},
        prevent_initial_call=True,
    )
    def answer(request: dict[str, Any]) -> dict[str, Any]:
        reply = {
            "number": request["number"],
            "link": request["link"],
            "tables": {},
            "heights": {},
            "files": {},
            "exports": {},
        }
        slots: dict[str, Any] = dict.fromkeys(outputs, no_update)
        try:
            study = study_of(request["link"])
            reply["synthetic"] = study.whole.provenance.synthetic
            if panel.siting:
                waits = panel.waits(study)
                state = _follow(panel.siting, study, jobs, str(request["token"])) if waits else JobState("done")
                reply["job"] = {name: getattr(state, name) for name in ("status", "message", "share", "version")}
                is_news = state.value and (state.version != request.get("version") or not state.pending)
                view = panel.draw(study, remembered.from_json(state.value or [])) if is_news or not waits else {}
            else:
                view = panel.draw(study)
            reply["drawn"] = bool(view)
            reply["absent"] = [panel.slot(name) for name in panel.figures if view and name not in view]
            reply["exports"] = _exports(panel, study, view)
            _fill(panel, view, reply, slots)
        except InputError as mistake:
            reply["error"] = str(mistake)
        except Exception:
            _log.exception("Panel %s failed for %r", panel.name, request["link"])
            reply["error"] = UNEXPECTED
        return {"reply": reply, "slots": slots}

    receive = f"reply => critwin.panels.receive({panel.name!r}, reply)"
    app.clientside_callback(receive, Input(panel.slot("reply"), "data"), prevent_initial_call=True)


def _follow(siting: Siting, study: Study, jobs: Jobs, token: str) -> JobState:
    key = remembered.key_of(siting.name, study, siting.reads)
    if known := remembered.recall(key):
        return JobState("done", value=remembered.to_json(known))
    constraints_for(study.data, study.settings.request)  # A plain mistake need not queue for a slot.

    def work(publish: Publish) -> Any:
        pairs = siting.series(
            study, lambda share, so_far: publish("Searching", share, remembered.to_json(so_far)), remembered.choose_once
        )
        return remembered.to_json(remembered.keep(key, pairs))

    state = jobs.follow(token, work)
    if state.status == "failed":
        raise InputError(state.message)
    return state


def _exports(panel: Panel, study: Study, view: Mapping[str, Any]) -> dict[str, Any]:
    """What each figure and table needs to stand alone as a file."""
    exports: dict[str, Any] = {}
    for name, part in view.items():
        if isinstance(part, Table) or name in panel.figures:
            label = label_of(panel.slot(name), study, panel.all_reads, view.get("about", ""))
            own: dict[str, Any] = {"stem": label.stem, "caption": label.caption}
            if name in panel.figures:
                own["layout"] = standalone_layout(part, label.title, [label.settings, label.source], *_EXPORT_PIXELS)
            exports[panel.slot(name)] = own
    return exports


def _fill(panel: Panel, view: Mapping[str, Any], reply: dict[str, Any], slots: dict[str, Any]) -> None:
    for name, part in view.items():
        if isinstance(part, Table):
            reply["tables"][panel.slot(name)] = _table_payload(part)
        elif isinstance(part, Download):
            reply["files"][panel.slot(name)] = asdict(part)
        elif name in panel.figures:
            reply["heights"][panel.slot(name)] = part["layout"].pop("height", None)
            slots[name] = part
        elif name in panel.texts:
            slots[name] = list(map(_component, part)) if isinstance(part, list) else part


def _component(item: Any) -> Any:
    if isinstance(item, Stat):
        lines = [html.Span(item.label), html.Strong(item.value), html.Small(item.detail)]
        return html.Div(lines, className="stat", style={"borderLeftColor": item.colour} if item.colour else {})
    if isinstance(item, Note):
        return html.Li(item.text)
    if isinstance(item, Action):
        pressed: dict[str, Any] = {} if item.pressed is None else {"aria-pressed": str(item.pressed).lower()}
        return set_button(item.label, item.changes, pressable=False, **pressed)
    return item


def _table_payload(table: Table) -> dict[str, Any]:
    return {
        "columns": [{"label": column.label, "numeric": column.numeric} for column in table.columns],
        "cells": table.cells(),
        "values": [
            [value if value is None or isinstance(value, str) else float(value) for value in row] for row in table.rows
        ],
        "colours": list(table.colours),
        "clicks": list(table.clicks),
    }
