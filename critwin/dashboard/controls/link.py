"""The settings in the browser. `assets/link.js` holds them, and passes them on to the address bar and the panels.

The store `link` has them all, once the sliders have come to rest.
"""

import json
from collections.abc import Iterable, Mapping, Sequence

from dash import MATCH, ClientsideFunction, Input, Output, State, clientside_callback, dcc, html, set_props
from dash.development.base_component import Component

from critwin.dashboard.components import attributes
from critwin.dashboard.controls.sliders import slider_stops
from critwin.study.study import Study, default_settings
from critwin.views.parts import Action

__all__ = ["action_buttons", "change_settings", "chooser", "link_stores", "open_data"]


def link_stores(study: Study) -> list[Component]:
    start = {
        "texts": study.settings.texts(),
        "defaults": default_settings(study.whole).texts(),
        "stops": slider_stops(study.whole),
    }
    return [dcc.Store("start", data=start), *map(dcc.Store, ("link", "changes", "next-page", "shown-values"))]


def change_settings(changes: Mapping[str, str | Sequence[str]]) -> None:
    """From any callback. It sends only what changes, so that a slider's move in the meantime is kept."""
    set_props("changes", {"data": dict(changes)})


def open_data(data_id: str, tab: str) -> None:
    """Load the page anew. Other data has other regions and steps, so only the tab carries over."""
    set_props("next-page", {"data": f"?data={data_id}&tab={tab}"})


def action_buttons(place: str, actions: Iterable[Action]) -> list[Component]:
    """Buttons that change settings. `place` keeps their ids apart from others'."""
    return [
        html.Button(
            action.label,
            id={"action": f"{place}-{number}"},
            value=json.dumps(dict(action.changes)),
            **({} if action.pressed is None else attributes(aria_pressed=str(action.pressed).lower())),
        )
        for number, action in enumerate(actions)
    ]


def chooser(label: str, id: str) -> Component:
    """A labelled place for `action_buttons`."""
    return html.Div([html.Span(label), html.Div(id=id)], className="presets", role="group")


clientside_callback(ClientsideFunction("link", "start"), Output("link", "data"), Input("start", "data"))
clientside_callback(ClientsideFunction("link", "goBack"), Input("address", "search"))
clientside_callback(ClientsideFunction("link", "change"), Input("changes", "data"), prevent_initial_call=True)
clientside_callback("link => location.assign(link)", Input("next-page", "data"), prevent_initial_call=True)
clientside_callback(
    "(clicks, changes) => { if (clicks) dash_clientside.link.change(JSON.parse(changes)); }",
    Input({"action": MATCH}, "n_clicks"),
    State({"action": MATCH}, "value"),
    prevent_initial_call=True,
)
