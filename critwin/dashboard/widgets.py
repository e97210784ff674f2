"""Controls bound to a setting, and the frames around results.

A control holds no value of its own: `assets/controls.js` keeps it and the address bar in step, by its kind.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

__all__ = [
    "card",
    "chooser",
    "dropdown",
    "field",
    "folded",
    "map_tools",
    "only_on",
    "segments",
    "set_button",
    "slider",
    "switch",
    "text_box",
]


def _control_id(kind: str, setting: str) -> dict[str, str]:
    return {"control": kind, "setting": setting}


def only_on(*tabs: str) -> dict[str, Any]:
    """Attributes for an element that shows on these tabs alone."""
    return {"data-tabs": " ".join(tabs), "hidden": True}


def field(label: str, control: Component, inline: bool = False) -> Component:
    return html.Label([html.Span(label, className="label"), control], className="field inline" if inline else "field")


def text_box(setting: str, kind: str = "text", placeholder: str = "") -> Component:
    """Takes effect on Enter or on leaving it, so that half a number is never an error."""
    return dcc.Input(
        id=_control_id(kind, setting),
        type="text",
        debounce=True,
        placeholder=placeholder,
        autoComplete="off",
        value="",
    )


def dropdown(setting: str, options: Mapping[str, str], kind: str = "text") -> Component:
    choices: Any = [{"value": value, "label": label} for value, label in options.items()]
    return dcc.Dropdown(choices, id=_control_id(kind, setting), clearable=False, searchable=len(options) > 10)


def switch(setting: str, label: str) -> Component:
    return dcc.Checklist([{"value": "on", "label": label}], [], id=_control_id("switch", setting), className="switch")


def slider(
    setting: str, symbol: str, label: str, hint: Component, unit: str, top: int, marks: Mapping[int, str]
) -> Component:
    """A slider with a box for a typed value. In hours it runs over uneven stops, and in percent from 0 to 100.

    The browser's own slider fills the track, since Dash's takes longer to move than the curves take to redraw.
    """
    box, kind = ("percent", "percent-slider") if unit == "%" else ("text", "stops-slider")
    heading = [
        html.Span([label, " ", html.I(symbol)], className="label"),
        text_box(setting, box),
        html.Span(unit, className="unit"),
    ]
    ticks = [html.Span(text, style={"left": f"{100 * at / max(top, 1)}%"}) for at, text in marks.items()]
    named: dict[str, Any] = {
        "data-slider": setting,
        "data-kind": kind,
        "data-top": top,
        "data-name": f"{label} {symbol}",
        "data-unit": unit,
    }
    track = [html.Div(className="track", **named), html.Div(ticks, className="marks")]
    return html.Div([html.Label(heading), hint, *track], className="slider")


def set_button(
    label: Any, changes: Mapping[str, str | Sequence[str]], pressable: bool = True, **attributes: Any
) -> Component:
    """A button that changes settings. If `pressable`, it shows as pressed while they hold."""
    texts = {name: [value] if isinstance(value, str) else list(value) for name, value in changes.items()}
    attributes |= {"data-set": json.dumps(texts)} | ({"data-pressable": ""} if pressable else {})
    return html.Button(label, type="button", **attributes)


def segments(setting: str, options: Mapping[str, str]) -> Component:
    return html.Div(
        [set_button(label, {setting: value}) for value, label in options.items()],
        className="segments",
        role="group",
    )


def chooser(label: str, buttons: Component) -> Component:
    return html.Div([html.Span(label), buttons], className="presets", role="group")


def map_tools(graph: str, tools: Mapping[str, str]) -> Component:
    """Buttons that turn a click or a lasso on a map into a change of settings. See `picking.py`."""
    attributes: list[dict[str, Any]] = [{"data-tool": tool, "aria-pressed": "false"} for tool in tools]
    buttons = [html.Button(label, **extra) for label, extra in zip(tools.values(), attributes, strict=True)]
    on_map: dict[str, Any] = {"data-map": graph}
    return html.Div(buttons, className="segments", role="group", **on_map)


def folded(title: str, settings: Sequence[str], *body: Any) -> Component:
    """Controls behind a heading, which opens by itself when one of their `settings` is in use."""
    holds: dict[str, Any] = {"data-holds": " ".join(settings)}
    return html.Details([html.Summary(title), html.Div(body)], **holds)


def card(title: str, *body: Any, tools: Any = None, kind: str = "", hidden: bool = False) -> Component:
    heading = html.Header([html.H3(title), html.Div(tools, className="tools")])
    return html.Section([heading, *body], className=f"card {kind}".strip(), hidden=hidden)
