"""The sliders for δ, α and β. They change the link in the browser, so that a move costs one request: the redrawing."""

from collections.abc import Mapping
from fractions import Fraction

from dash import ALL, ClientsideFunction, Input, clientside_callback, dcc, html
from dash.development.base_component import Component

from critwin.compute.windows import step_in_hours
from critwin.dataset import Dataset
from critwin.support.values import plain

__all__ = ["slider_stops", "sliders"]

_HOURS = (*range(1, 5), 6, 8, *range(9, 24, 3), *range(24, 48, 6), *range(48, 96, 12))
_DAYS = (*range(4, 15), *range(16, 31, 2))
_HOUR_MARKS = {"24": "1 d", "168": "7 d", "720": "30 d"}
_PERCENT_MARKS = {0: "0%", 50: "50%", 100: "100%"}
_AGAINST_DEMAND = {"delta": "Energy is summed over this long.", "alpha": "At most this share of the demand."}
"""The hints where a fleet's windows are judged against its demand."""


def slider_stops(data: Dataset) -> dict[str, list[str]]:
    """Each setting's value at each position. δ runs from one time step to 30 days, densest for short windows."""
    step = step_in_hours(data)
    counts = {1, 2, 3, *(max(1, hours // step) for hours in (*_HOURS, *(24 * days for days in _DAYS)))}
    lengths = sorted({min(count, data.n_steps) * step for count in counts})
    shares = [plain(Fraction(percent, 100)) for percent in range(101)]
    return {"delta": list(map(plain, lengths)), "alpha": shares, "beta": shares}


def sliders(data: Dataset) -> list[Component]:
    hours = slider_stops(data)["delta"]
    marks = {0: f"{float(hours[0]):.3g} h", len(hours) - 1: f"{float(hours[-1]):g} h"}
    marks |= {hours.index(stop): label for stop, label in _HOUR_MARKS.items() if stop in hours}
    return [
        _slider("delta", "Window length", "δ", "h", marks),
        _slider("alpha", "Low output", "α", "%", _PERCENT_MARKS),
        html.Div(id="presets", className="segments", role="group", title="Presets for α"),
        _slider("beta", "Share of sites", "β", "%", _PERCENT_MARKS, "At least this many low together."),
    ]


def _slider(setting: str, label: str, symbol: str, unit: str, marks: Mapping[int, str], hint: str = "") -> Component:
    """With a box for a value between the stops."""
    heading = [
        html.Span([label, " ", html.I(symbol)], className="label"),
        dcc.Input(id={"slider-box": setting}, value="", debounce=True, autoComplete="off"),
        html.Span(unit, className="unit"),
    ]
    slider = dcc.Slider(
        0,
        max(marks),
        1,
        id={"slider": setting},
        value=0,
        marks={str(position): text for position, text in marks.items()},
        updatemode="drag",
        allow_direct_input=False,
    )
    parts = [html.Label(heading), html.Small(hint, id=f"{setting}-hint"), slider]
    if setting in _AGAINST_DEMAND:
        parts.insert(2, html.Small(_AGAINST_DEMAND[setting], className="against-demand"))
    return html.Div(parts, id=f"{setting}-slider", className="slider")


clientside_callback(ClientsideFunction("link", "slide"), Input({"slider": ALL}, "drag_value"))
clientside_callback(ClientsideFunction("link", "type"), Input({"slider-box": ALL}, "value"))
