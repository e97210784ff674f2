"""Answering a panel's request: drawing its view, and sorting the parts into slots.

This is a plain route, since a Dash callback's bookkeeping takes longer than computing and drawing the curves.
"""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any

import orjson
from flask import Blueprint, Response, request

from critwin.dashboard.jobs import UNEXPECTED, Jobs, JobState, Publish
from critwin.dashboard.panels import Panel, Siting
from critwin.errors import InputError
from critwin.export.table import Table
from critwin.figures.standalone import standalone_layout
from critwin.siting.rules import constraints_for
from critwin.study import choice_cache
from critwin.study.study import Study
from critwin.views.parts import Download
from critwin.views.titles import label_of

__all__ = ["panel_routes"]

_EXPORT_PIXELS = (760, 460)
_log = logging.getLogger(__name__)


def panel_routes(panels: Iterable[Panel], study_of: Callable[[str], Study], jobs: Jobs) -> Blueprint:
    routes, by_name = Blueprint("panels", __name__), {panel.name: panel for panel in panels}

    @routes.post(f"/panel/<any({','.join(by_name)}):name>")
    def answer(name: str) -> Response:
        asked = request.json
        try:
            reply = _reply(by_name[name], study_of(asked["link"]), jobs, asked)
        except InputError as mistake:
            reply = {"error": str(mistake)}
        except Exception:
            _log.exception("Panel %s failed for %r", name, asked)
            reply = {"error": UNEXPECTED}
        # orjson leaves arrays that are not contiguous to `default`.
        return Response(
            orjson.dumps(reply, lambda array: array.tolist(), orjson.OPT_SERIALIZE_NUMPY), mimetype="application/json"
        )

    return routes


def _reply(panel: Panel, study: Study, jobs: Jobs, asked: Mapping[str, Any]) -> dict[str, Any]:
    reply: dict[str, Any] = {"synthetic": study.whole.provenance.synthetic}
    if not panel.siting:
        return reply | {"parts": _parts(panel, study, panel.draw(study))}
    waits = panel.waits(study)
    state = _follow(panel.siting, study, jobs, str(asked["token"])) if waits else JobState("done")
    reply["job"] = {name: getattr(state, name) for name in ("status", "message", "share", "version")}
    if not waits or (state.value and (state.version != asked.get("version") or not state.pending)):
        reply["parts"] = _parts(panel, study, panel.draw(study, choice_cache.from_json(state.value or [])))
    return reply


def _follow(siting: Siting, study: Study, jobs: Jobs, token: str) -> JobState:
    key = choice_cache.key_of(siting.name, study, siting.reads)
    if known := choice_cache.recall(key):
        return JobState("done", value=choice_cache.to_json(known))
    constraints_for(study.data, study.settings.request)  # A plain mistake need not queue for a slot.

    def work(publish: Publish) -> Any:
        pairs = siting.series(
            study,
            lambda share, so_far: publish("Searching", share, choice_cache.to_json(so_far)),
            choice_cache.choose_once,
        )
        return choice_cache.to_json(choice_cache.keep(key, pairs))

    state = jobs.follow(token, work)
    if state.status == "failed":
        raise InputError(state.message)
    return state


def _parts(panel: Panel, study: Study, view: Mapping[str, Any]) -> dict[str, Any]:
    """By slot, as `assets/slots.js` takes them. Figures and tables come with what they need to stand alone as files."""
    parts: dict[str, Any] = {}
    for name, part in view.items():
        slot = panel.slot(name)
        if isinstance(part, Download):
            parts[slot] = {"file": asdict(part)}
        elif isinstance(part, str | list):
            parts[slot] = {
                "items": [{type(item).__name__: item} for item in ([part] if isinstance(part, str) else part)]
            }
        else:
            label = label_of(slot, study, panel.all_reads, view.get("about", ""))
            if isinstance(part, Table):
                own = {"table": _table_payload(part), "caption": label.caption}
            else:
                own = {
                    "figure": part,
                    "alone": standalone_layout(part, label.title, [label.settings, label.source], *_EXPORT_PIXELS),
                }
            parts[slot] = own | {"stem": label.stem}
    return parts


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
