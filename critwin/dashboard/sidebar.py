"""The controls that govern every tab."""

from fractions import Fraction
from typing import Any

from dash import html
from dash.development.base_component import Component

from critwin import paper
from critwin.compute.windows import step_in_hours
from critwin.dashboard.widgets import dropdown, field, folded, slider, switch, text_box
from critwin.dataset import ALL, Dataset
from critwin.siting.request import METHODS
from critwin.wording import region_label

__all__ = ["delta_stops", "sidebar"]

_HOURS = (
    1,
    2,
    3,
    4,
    6,
    8,
    9,
    12,
    15,
    18,
    21,
    24,
    30,
    36,
    42,
    48,
    60,
    72,
    84,
    *range(96, 337, 24),
    *range(384, 721, 48),
)
_HOUR_MARKS = {24: "1 d", 168: "7 d", 720: "30 d"}
_PERCENT_MARKS = {0: "0%", 50: "50%", 100: "100%"}


def delta_stops(data: Dataset) -> list[Fraction]:
    """Where the δ slider rests: from one time step to 30 days or the record's end, densest for short windows."""
    step = step_in_hours(data)
    steps = {1, 2, 3, *(max(1, hours // step) for hours in _HOURS)}
    return sorted({min(count, data.n_steps) * step for count in steps})


def sidebar(data: Dataset) -> Component:
    stops = delta_stops(data)
    marks = {stops.index(Fraction(hours)): label for hours, label in _HOUR_MARKS.items() if hours in stops}
    marks = {0: f"{float(stops[0]):.3g} h", len(stops) - 1: f"{float(stops[-1]):g} h"} | marks
    only_siting: dict[str, Any] = {"data-tabs": "deployment comparison"}
    return html.Aside(
        [
            html.Section(
                [
                    html.H2("What counts as critical"),
                    slider(
                        "delta", "δ", "Window length", "Output is averaged over this long.", "h", len(stops) - 1, marks
                    ),
                    slider("alpha", "α", "Low output", "At most this share of capacity.", "%", 100, _PERCENT_MARKS),
                    slider("beta", "β", "Share of sites", "At least this many low together.", "%", 100, _PERCENT_MARKS),
                    switch("published", "Show published figures") if paper.applies_to(data.regions) else None,
                ]
            ),
            html.Section([html.H2("Sites to choose"), *_siting_controls(data)], hidden=True, **only_siting),
        ]
    )


def _siting_controls(data: Dataset) -> list[Component]:
    named = [region for region in data.regions if region != ALL]
    how_many = field("How many", text_box("n"))
    if len(named) < 2:
        return [how_many, field("Method", dropdown("method", METHODS))]
    regions = {region: region_label(region) for region in data.regions}
    quotas = [field(region, text_box(region, "quota", "any")) for region in named]
    return [
        html.Div([how_many, field("From", dropdown("region", regions))], className="pair"),
        field("Method", dropdown("method", METHODS)),
        folded("Quotas per region", ["quota"], html.Div(quotas, className="quotas")),
    ]
