"""The controls that govern every tab."""

from fractions import Fraction

from dash import html
from dash.development.base_component import Component

from critwin import paper
from critwin.compute.windows import step_in_hours
from critwin.dashboard.more_settings import CHIPS, more_settings
from critwin.dashboard.widgets import dropdown, field, folded, only_on, slider, switch, text_box
from critwin.dataset import ALL, Dataset
from critwin.figures.map_frame import has_map
from critwin.siting.request import METHODS
from critwin.study.wording import region_label

__all__ = ["delta_stops", "region_options", "sidebar"]

_HOURS = (*range(1, 5), 6, 8, *range(9, 24, 3), *range(24, 48, 6), *range(48, 96, 12))
_DAYS = (*range(4, 15), *range(16, 31, 2))
_HOUR_MARKS = {24: "1 d", 168: "7 d", 720: "30 d"}
_PERCENT_MARKS = {0: "0%", 50: "50%", 100: "100%"}
_RELATIONS = {"=": "exactly", ">=": "at least", "<=": "at most"}


def delta_stops(data: Dataset) -> list[Fraction]:
    """Where the δ slider rests: from one time step to 30 days or the record's end, densest for short windows."""
    step = step_in_hours(data)
    steps = {1, 2, 3, *(max(1, hours // step) for hours in (*_HOURS, *(24 * days for days in _DAYS)))}
    return sorted({min(count, data.n_steps) * step for count in steps})


def region_options(data: Dataset) -> dict[str, str]:
    return {region: region_label(region) for region in data.regions | data.groups}


def sidebar(data: Dataset) -> Component:
    siting = html.Section(_siting_controls(data), **only_on("deployment", "comparison", "events"))
    return html.Aside([html.Section(_window_controls(data)), siting])


def _window_controls(data: Dataset) -> list[Component | None]:
    stops = delta_stops(data)
    marks = {stops.index(Fraction(hours)): label for hours, label in _HOUR_MARKS.items() if hours in stops}
    marks = {0: f"{float(stops[0]):.3g} h", len(stops) - 1: f"{float(stops[-1]):g} h"} | marks
    return [
        html.H2("What counts as critical"),
        slider("delta", "δ", "Window length", CHIPS.text("delta", html.Small), "h", len(stops) - 1, marks),
        slider("alpha", "α", "Low output", CHIPS.text("alpha", html.Small), "%", 100, _PERCENT_MARKS),
        slider("beta", "β", "Share of sites", html.Small("At least this many low together."), "%", 100, _PERCENT_MARKS),
        switch("published", "Show published figures") if paper.applies_to(data.regions) else None,
        more_settings(data),
    ]


def _siting_controls(data: Dataset) -> list[Component | None]:
    named = [region for region in data.regions if region != ALL]
    several = len(named) > 1 or (bool(named) and len(data.regions[named[0]]) < data.n_sites)
    regions = field("From", dropdown("region", region_options(data)))
    by_id = "site ids" + (", or pick on the map" if has_map(data) else ", with commas")
    rules = [
        field("Must be in", text_box("include", "list", by_id)),
        field("Ruled out", text_box("exclude", "list", by_id)),
        field("Minimum spacing, km", text_box("spacing", placeholder="none"), inline=True) if has_map(data) else None,
        field("Least mean capacity factor, %", text_box("floor", "percent", "none"), inline=True),
    ]
    effort = [
        field("Time limit, s", text_box("time_limit", placeholder="usual"), inline=True),
        field("Random seed", text_box("seed"), inline=True),
    ]
    return [
        html.H2("Sites to choose"),
        html.Div([field("How many", text_box("n")), regions], className="pair"),
        field("Method", dropdown("method", METHODS)),
        folded("Quotas per region", ["quota"], *map(_quota_row, named)) if several else None,
        folded("Rules for sites", ["include", "exclude", "spacing", "floor"], *rules),
        folded("Search effort", ["time_limit", "seed"], *effort),
    ]


def _quota_row(region: str) -> Component:
    relation = field(f"{region}: kind of quota", dropdown(region, _RELATIONS, "relation"))
    return html.Div([field(region, text_box(region, "quota", "any")), relation], className="quota")
