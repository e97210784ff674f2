"""The options beyond the paper's three: folded away in the sidebar, and shown as chips while they are in use."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from critwin.compute.criterion import COLUMN, FIXED, SITE_MEAN, SITE_QUANTILE, measure_text
from critwin.dashboard.panels import Panel
from critwin.dashboard.widgets import dropdown, field, folded, map_tools, only_on, text_box
from critwin.dataset import Dataset
from critwin.figures.map_frame import has_map
from critwin.study.selection import threshold_columns
from critwin.study.settings import Settings
from critwin.study.study import Study
from critwin.study.wording import options_in_use
from critwin.views.parts import Action

__all__ = ["CHIPS", "more_settings"]

_NAMES = ("years", "months", "measure", "threshold", "by", "group")
_THRESHOLDS = {
    FIXED: "share of capacity",
    SITE_MEAN: "share of each site’s mean",
    SITE_QUANTILE: "quantile of each site’s windows",
}
_ALPHA_HINTS = {
    FIXED: "At most this share of capacity.",
    SITE_MEAN: "At most this share of the site’s mean.",
    SITE_QUANTILE: "This share of a site’s lowest windows.",
}


def _draw_chips(study: Study) -> dict[str, Any]:
    """It leaves the data alone, so that a chip can undo a setting that does not fit it."""
    settings = study.settings
    chips = [Action(text, {name: Settings().texts()[name]}) for name, text in options_in_use(settings).items()]
    if settings.by != "region":
        chips.append(Action("Curves by technology", {"by": "region"}))
    for group in settings.group:
        others = {"group": [str(other) for other in settings.group if other != group]}
        chips.append(
            Action(f"Region: {group.name}", others | ({"region": ["all"]} if settings.region == group.name else {}))
        )
    is_mean = settings.measure == "mean"
    return {
        "list": chips,
        "delta": "Output is averaged over this long."
        if is_mean
        else f"The {measure_text(settings.measure)} over this long.",
        "alpha": _ALPHA_HINTS.get(settings.threshold, "Not used: the site table gives α."),
    }


CHIPS = Panel("chips", "", (*_NAMES, "region"), _draw_chips)


def more_settings(data: Dataset) -> Component:
    thresholds = _THRESHOLDS | {COLUMN + name: f"column “{name}”" for name in threshold_columns(data)}
    measures = {"mean": "mean", "median": "median", "percentile": "a percentile"}
    drawing = html.Div(map_tools("sites-map", {"group": "Draw a region on the map"}), **only_on("criticality"))
    percentile: dict[str, Any] = {"data-percentile": "", "hidden": True}
    return folded(
        "More settings",
        (),
        field("Years", text_box("years", placeholder="all, or 2010-2014, 2017")),
        field("Months", text_box("months", placeholder="all, or Dec-Feb")),
        field("Judge a window by its", dropdown("measure", measures, "measure")),
        html.Div(field("Percentile, 0 to 100", text_box("measure", "percentile"), inline=True), **percentile),
        field("α is a", dropdown("threshold", thresholds)),
        field("Curves by", dropdown("by", {"region": "region", "technology": "technology"})) if data.groups else None,
        drawing if has_map(data) else None,
    )
