"""What all of `critwin.plot` shares: telling where a result is from, and finishing a figure."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from critwin.errors import InputError
from critwin.figures.standalone import standalone_layout
from critwin.figures.theme import Figure
from critwin.views.parts import Exhibit

__all__ = ["attrs_of", "drawn", "finished"]

_WIDTH, _HEIGHT, _MAP_HEIGHT = 760, 400, 500


def attrs_of(result: Any, function: str, whole: bool = False) -> dict[Any, Any]:
    """Those of a result of this function. `whole` is for a figure that would mislead with rows left out."""
    attrs = getattr(result, "attrs", {})
    if (source := attrs.get("function")) != function:
        given = f"that of critwin.{source}" if source else f"this {type(result).__name__}"
        raise InputError(f"This figure needs the result of critwin.{function}, with its attrs, and not {given}.")
    if "columns" in attrs and not set(attrs["columns"]) <= set(pd.DataFrame(result).reset_index()):
        raise InputError(f"This figure needs the table of critwin.{function} with all its columns.")
    if whole and len(result) != attrs["rows"]:
        raise InputError(f"This figure would mislead without every row that critwin.{function} gave. Pass them all.")
    if not whole and getattr(result, "size", 1) == 0:
        raise InputError(f"Nothing is left of the result of critwin.{function}, so there is nothing to draw.")
    return attrs


def finished(figure: Figure, title: str, *captions: str) -> go.Figure:
    """Plotly's default template would change what the theme leaves unsaid."""
    height = _MAP_HEIGHT if "scaleanchor" in figure["layout"].get("yaxis", {}) else _HEIGHT
    layout = figure["layout"] | standalone_layout(figure, title, captions, _WIDTH, height)
    return go.Figure(figure["data"], layout | {"template": {}})


def drawn(exhibit: Exhibit[Figure] | None) -> go.Figure:
    """Views give None for a map that cannot be drawn."""
    if exhibit is None:
        raise InputError(
            "These sites have no coordinates, so there is no map. Load them with a site table that has lat and lon."
        )
    return finished(exhibit.content, exhibit.title, str(exhibit.caption))
