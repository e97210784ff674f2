"""The controls that govern every tab."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import ALL, Input, Output, State, callback, ctx, html, no_update
from dash.development.base_component import Component

from critwin import paper
from critwin.compute.criterion import COLUMN, DEMAND, FIXED, SITE_MEAN, SITE_QUANTILE
from critwin.dashboard.components import field
from critwin.dashboard.controls.bound import Form, dropdown, switch, text_box
from critwin.dashboard.controls.sliders import sliders
from critwin.dataset import Dataset
from critwin.figures.maps import has_map
from critwin.siting.request import METHODS
from critwin.study.periods import MONTHS
from critwin.study.selection import threshold_columns
from critwin.system.grid_cells import cell_areas

__all__ = ["folded", "siting_controls", "window_controls"]

_MEASURES = {"mean": "mean", "median": "median", "p90": "a percentile"}
_THRESHOLDS = {
    FIXED: "share of capacity",
    SITE_MEAN: "share of each site’s mean",
    SITE_QUANTILE: "quantile of each site’s windows",
    DEMAND: "share of demand per site",
}
_GAPS = {"common": "common to all sites", "own": "each region on its own gaps"}
_RELATIONS = {"=": "exactly", ">=": "at least", "<=": "at most"}


def window_controls(data: Dataset) -> list[Component | None]:
    thresholds = _THRESHOLDS | {COLUMN + name: f"column “{name}”" for name in threshold_columns(data)}
    more = [
        field("Years", text_box("years", placeholder="all, or 2010-2014, 2017")),
        field("Months", text_box("months", placeholder="all, or Dec-Feb")),
        field("Years start in", dropdown("year_start", {month[:3]: month for month in MONTHS})),
        field("Judge a window by its", dropdown("measure", _MEASURES, "measure")),
        field("Percentile, 0 to 100", text_box("measure", "percentile"), "inline", id="percentile", hidden=True),
        field("α is a", dropdown("threshold", thresholds)),
        *_demand_fields(data),
        field("Windows of the curves", dropdown("gaps", _GAPS)),
        field("Curves by", dropdown("by", {"region": "region", "technology": "technology"})) if data.groups else None,
    ]
    return [
        html.H2("What counts as critical"),
        *sliders(data),
        switch("published", "Show published figures") if paper.applies_to(data.regions) else None,
        html.Details([html.Summary("More settings"), html.Div(more)]),
    ]


def siting_controls(data: Dataset) -> Component:
    *named, _ = data.regions
    several = len(named) > 1 or (bool(named) and len(data.regions[named[0]]) < data.n_sites)
    by_id = "site ids" + (", or pick on the map" if has_map(data) else ", with commas")
    rules = [
        field("Must be in", text_box("include", "sites", by_id)),
        field("Ruled out", text_box("exclude", "sites", by_id)),
        field("Minimum spacing, km", text_box("spacing", "number", "none"), "inline") if has_map(data) else None,
        field("Least mean capacity factor, %", text_box("floor", "percent", "none"), "inline"),
    ]
    effort = [
        field("Time limit, s", text_box("time_limit", "number", "usual"), "inline"),
        field("Random seed", text_box("seed"), "inline"),
    ]
    how_many = [field("How many", text_box("n", "count")), field("From", dropdown("region", {}, "region"))]
    controls = [
        html.H2("Sites to choose"),
        html.Div(how_many, className="pair"),
        field("Method", dropdown("method", METHODS)),
        folded("Quotas per region", ["quota"], list(map(_quota_row, named))) if several else None,
        folded("Rules for sites", ["include", "exclude", "spacing", "floor"], rules),
        folded("Search effort", ["time_limit", "seed"], effort),
    ]
    return html.Section(controls)


@callback(
    Output({"holds": ALL}, "open"),
    Output("percentile", "hidden"),
    Output({"for-demand": ALL}, "hidden"),
    Input("link", "data"),
    State("start", "data"),
)
def reveal_what_is_in_use(link: str, start: dict[str, Any]) -> tuple[list[Any], bool, list[bool]]:
    form = Form(link, start["defaults"], {})
    in_use = {name for name, texts in form.texts.items() if texts != form.defaults.get(name)}
    opens = [True if in_use & set(each["id"]["holds"].split()) else no_update for each in ctx.outputs_list[0]]
    hide_demand = [form.text("threshold") != DEMAND] * len(ctx.outputs_list[2])
    return opens, not form.text("measure").startswith("p"), hide_demand


def _demand_fields(data: Dataset) -> list[Component]:
    """What a threshold from demand needs."""
    boxes = {
        "Sites that share the demand": text_box("n", "count", "all", place=DEMAND),
        "Flat demand, MW": text_box("demand", placeholder="from data" if data.demand else "none", place=DEMAND),
        "Most per site, MW": text_box("max_mw", placeholder="from data", place=DEMAND),
    }
    if not np.isnan(cell_areas(data)).all():
        boxes["Grid cells, MW/km²"] = text_box("density", "number", "2.5", place=DEMAND)
    return [
        field(label, box, "inline", id={"for-demand": number}, hidden=True)
        for number, (label, box) in enumerate(boxes.items())
    ]


def folded(title: str, settings: Sequence[str], body: list[Any]) -> Component:
    """Controls behind a heading, which opens by itself when one of their `settings` is in use."""
    return html.Details([html.Summary(title), html.Div(body)], id={"holds": " ".join(settings)})


def _quota_row(region: str) -> Component:
    relation = field(f"{region}: kind of quota", dropdown(region, _RELATIONS, "quota-relation"))
    return html.Div([field(region, text_box(region, "quota-count", "any")), relation], className="quota")
