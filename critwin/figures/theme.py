"""The one look of every figure.

Figures are plain dictionaries in Plotly's schema: `plotly.graph_objects.Figure(figure)` accepts them,
but its validation would take longer than the computation behind a slider.
"""

import html
from collections.abc import Iterable
from typing import Any

from critwin.dataset import ALL

__all__ = [
    "BACKUP",
    "FAINT",
    "FUEL",
    "INK",
    "LEAST_COST",
    "LOST",
    "MIN_GAMMA",
    "MUTED",
    "SITES",
    "STORE",
    "SUNLIT",
    "YIELD",
    "Figure",
    "axis",
    "colour_bar",
    "figure",
    "literal",
    "note",
    "region_colours",
    "series_colour",
    "share_axis",
    "suffix",
    "tint",
]

Figure = dict[str, Any]

INK = "#17212e"
MUTED = "#566273"
FAINT = "#e6eaf0"
FONT = "Inter, Helvetica, Arial, sans-serif"

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
YIELD = "#e69f00"
MIN_GAMMA = "#882255"
LEAST_COST = "#117733"
# The parts of a system. They differ in lightness as well as in hue.
SITES, SUNLIT, STORE, BACKUP, FUEL, LOST = "#33669f", "#ddaa33", "#44bb99", "#aab2bd", "#6b7280", "#cc3311"
_REGIONS = ("#0072b2", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#999933", "#332288", "#44aa99", "#aa4499")


def region_colours(regions: Iterable[str]) -> dict[str, str]:
    """Each region's colour. Their union is always ink, unless it stands alone."""
    named = [region for region in regions if region != ALL]
    colours = {region: series_colour(number) for number, region in enumerate(named)}
    return colours | {ALL: INK if named else _REGIONS[0]}


def series_colour(number: int) -> str:
    return _REGIONS[number % len(_REGIONS)]


def tint(colour: str, strength: float) -> str:
    """A colour mixed with white; `strength` 1 leaves it as it is."""
    return "#" + "".join(f"{round(255 - (255 - part) * strength):02x}" for part in bytes.fromhex(colour[1:]))


def literal(text: str) -> str:
    """A user's text, safe from Plotly's markup and hover templates."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def suffix(number: int) -> str:
    """What Plotly appends to the names of the axes of subplot `number`, counted from 0."""
    return str(number + 1) if number else ""


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 12, "color": MUTED}},
        "gridcolor": FAINT,
        "zeroline": False,
        "ticks": "",
        "automargin": True,
        "fixedrange": True,
        "tickfont": {"color": MUTED},
        "ticklabelstandoff": 4,
    } | settings


def share_axis(title: str, **settings: Any) -> dict[str, Any]:
    """An axis of fractions, labelled in percent."""
    return axis(title, tickformat=".3~%", hoverformat=".3~%") | settings


def colour_bar(title: str) -> dict[str, Any]:
    """A slim key to shares, below the plot."""
    return {
        "title": {"text": title, "side": "bottom", "font": {"size": 12, "color": MUTED}},
        "orientation": "h",
        "thickness": 8,
        "len": 0.6,
        "y": 0,
        "yref": "container",
        "yanchor": "bottom",
        "ypad": 6,
        "outlinewidth": 0,
        "tickformat": ".3~%",
        "nticks": 6,
        "tickfont": {"color": MUTED},
    }


def note(text: str, x: float, y: float, **settings: Any) -> dict[str, Any]:
    """An annotation, placed by default in fractions of the plotting area."""
    return {"text": text, "x": x, "y": y, "xref": "paper", "yref": "paper", "showarrow": False} | settings


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    base = {
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 56, "r": 16, "t": 30, "b": 46},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": FAINT, "font": {"family": FONT, "color": INK}},
        "hovermode": "closest",
        "dragmode": False,
    }
    return {"data": traces, "layout": base | layout}
