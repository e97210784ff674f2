"""Boxes, lists and switches that are bound to a setting, and the one callback that keeps them and the link in step."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, no_update
from dash.development.base_component import Component

from critwin.dashboard.controls.kinds import KINDS, Form
from critwin.dashboard.controls.link import change_settings
from critwin.dashboard.served import served
from critwin.study.settings import data_named, link_texts
from critwin.study.study import default_settings
from critwin.study.wording import region_label

__all__ = ["dropdown", "segments", "switch", "text_box"]

_CONTROLS = {"kind": ALL, "setting": ALL}


def text_box(setting: str, kind: str = "text", placeholder: str = "") -> Component:
    """Takes effect on Enter or on leaving it, so that half a number is never an error."""
    return dcc.Input(id=_id(kind, setting), debounce=True, placeholder=placeholder, autoComplete="off")


def dropdown(setting: str, options: Mapping[str, str], kind: str = "text") -> Component:
    return dcc.Dropdown(_listed(options), id=_id(kind, setting), clearable=False, searchable=len(options) > 10)


def segments(setting: str, options: Mapping[str, str]) -> Component:
    return dcc.RadioItems(_listed(options), id=_id("text", setting), className="segments")


def switch(setting: str, label: str) -> Component:
    return dcc.Checklist(_listed({"on": label}), [], id=_id("switch", setting), className="switch")


def _id(kind: str, setting: str) -> dict[str, str]:
    """`kind` is a key of `KINDS`."""
    return {"kind": kind, "setting": setting}


def _listed(options: Mapping[str, str]) -> Any:
    return [{"value": value, "label": label} for value, label in options.items()]


@callback(
    Output(_CONTROLS, "value"),
    Output("shown-values", "data"),
    Output({"kind": "region", "setting": ALL}, "options"),
    Input(_CONTROLS, "value"),
    Input("link", "data"),
    State("shown-values", "data"),
)
def keep_in_step(values: list[Any], link: str, shown: dict[str, Any] | None) -> tuple[list[Any], dict[str, Any], Any]:
    """A control was edited if it no longer holds what this callback last gave it. A new one holds None."""
    controls = [(each["id"]["kind"], each["id"]["setting"]) for each in ctx.inputs_list[0]]
    data = served().catalog.open(data_named(link_texts(link)))
    form = Form(link, default_settings(data).texts(), dict(zip(controls, values, strict=True)))
    changes: dict[str, list[str]] = {}
    for (kind, setting), value in form.values.items():
        if value is not None and value != (shown or {}).get(f"{kind} {setting}", value):
            changes |= KINDS[kind].changes(form, setting, value)
            form.texts |= changes
    if changes:
        change_settings(changes)
    wanted = {f"{kind} {setting}": KINDS[kind].value(form, setting) for kind, setting in controls}
    regions = {region: region_label(region) for region in data.regions | data.groups}
    regions |= {name: name for name in (group.partition("=")[0] for group in form.texts["group"])}
    updates = [no_update if new == old else new for new, old in zip(wanted.values(), values, strict=True)]
    return updates, wanted, [_listed(regions)] * len(ctx.outputs_list[2])
