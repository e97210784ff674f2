"""A figure outside the page: of a fixed size, under its title and caption."""

import textwrap
from collections.abc import Sequence
from typing import Any

from critwin.figures.theme import MUTED, Figure, literal

__all__ = ["standalone_layout"]

# The page's own typeface is not on a reader's machine, and text must be measured in the one that draws it.
_FONT = "Arial, Helvetica, Liberation Sans, sans-serif"
_TITLE_PIXELS, _LINE_PIXELS, _LETTER_PIXELS, _INDENT = 28, 14, 6.1, 6
_NARROW = 500


def standalone_layout(figure: Figure, title: str, captions: Sequence[str], width: int, height: int) -> dict[str, Any]:
    """What to change in the figure's layout. `height` is without the heading, and gives way to the figure's own."""
    layout = figure["layout"]
    lines = [line for text in captions for line in textwrap.wrap(text, int((width - 2 * _INDENT) / _LETTER_PIXELS))]
    head = _TITLE_PIXELS + _LINE_PIXELS * len(lines) + 8
    entries = sum(trace.get("showlegend", True) and "name" in trace for trace in figure["data"]) * layout["showlegend"]
    legend_rows = -(-entries // (2 if width < _NARROW else 5))
    top = head + max(layout["margin"]["t"], 20 * legend_rows + 10 * bool(legend_rows))
    total = layout.get("height", height) + top - layout["margin"]["t"]
    heading = {
        "text": f"<b>{literal(title)}</b>",
        "subtitle": {"text": "<br>".join(map(literal, lines)), "font": {"size": 11, "color": MUTED}},
        "font": {"size": 14},
        "xref": "container",
        "x": _INDENT / width,
        "xanchor": "left",
        "yref": "container",
        "y": 1 - 20 / total,
        "yanchor": "bottom",
    }
    return {
        "width": width,
        "height": total,
        "font": layout["font"] | {"family": _FONT},
        "title": heading,
        "margin": layout["margin"] | {"t": top},
        "legend": layout["legend"] | {"yref": "container", "y": 1 - head / total, "yanchor": "top"},
    }
