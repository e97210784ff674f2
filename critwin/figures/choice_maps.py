"""Maps of chosen sites: their marks, kept apart, over the sites on offer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import Dataset
from critwin.figures.maps import (
    KEY,
    UNDIMMED,
    MapPanel,
    colour_key,
    hover_names,
    map_figure,
    map_panels,
    panel_widths,
    value_trace,
)
from critwin.figures.spreading import spread
from critwin.figures.theme import INK, Figure

__all__ = ["Marks", "choice_map"]

_PALE = ("#f3f2e4", "#dde8d3", "#bbd7c3", "#93c0b3", "#6da5a6")
_MOST_LABELS, _MOST_ASIDE = 25, 6
_NUMBERED_PIXELS, _AROUND_PIXELS = 20, 28
_SMALLEST_PIXELS = (340, 235)  # Of a map, on a laptop or in a report. Marks that are apart there are so on any.


@dataclass(frozen=True)
class Marks:
    """Sites that stand out on a map, under one legend entry."""

    name: str
    sites: Sequence[str]
    colour: str
    symbol: str = "circle"
    outline: str = "white"
    numbered: bool = False
    scale: float = 1
    around: bool = False
    """Among numbered marks these are drawn larger than those, which would hide one at the next site."""


def choice_map(
    data: Dataset,
    offered: NDArray[np.intp],
    marks: Sequence[Marks],
    ground: tuple[NDArray[np.float64], str, Sequence[str]] | None = None,
) -> Figure:
    """The marked sites, over those `offered`. `ground` is their shares, its label and colours, if not their yield."""
    values, label, colours = ground or (data.mean_capacity_factors, "Mean capacity factor", _PALE)
    panels, key = map_panels(data, offered), colour_key(label, colours, top=30)
    key["coloraxis"] |= {"cmin": 0, "cmax": 1} if ground else {}
    traces = [value_trace(data, panel, values, label) for panel in panels]
    return map_figure(data, panels, traces + _marked(data, panels, marks), legend=KEY, **key)


def _marked(data: Dataset, panels: list[MapPanel], marks: Sequence[Marks]) -> list[dict[str, Any]]:
    """Where a few marks would cover each other, some stand aside, with a line to their site."""
    main = data.positions(dict.fromkeys(site for group in marks if group.scale >= 1 for site in group.sites))
    rings = data.positions(site for group in marks if group.around for site in group.sites)
    usual, has_numbers = float(np.clip(70 / np.sqrt(max(len(main), 1)), 5, 14)), any(map(_is_numbered, marks))
    apart = (_NUMBERED_PIXELS if has_numbers else usual) + 2
    movable = main if len(main) <= _MOST_LABELS else main[:0]
    places = [
        _mark_places(panel, width, movable, rings, apart)
        for panel, width in zip(panels, panel_widths(panels), strict=True)
    ]
    if sum(_are_aside(panel, at).sum() for panel, at in zip(panels, places, strict=True)) > _MOST_ASIDE:
        # A cluster would look like a spread. It stays where it is, with no numbers to cover each other.
        places, has_numbers = [panel.places for panel in panels], False
        marks = [replace(group, numbered=False) for group in marks]
    traces = [line for panel, at in zip(panels, places, strict=True) for line in _leaders(panel, at)]
    for group in marks:
        size = group.scale * usual
        if _is_numbered(group):
            size = _NUMBERED_PIXELS
        elif group.around and has_numbers:
            size = _AROUND_PIXELS
        on_panels = [_marks_trace(data, panel, at, group, size) for panel, at in zip(panels, places, strict=True)]
        shown = [trace for trace in on_panels if len(trace["x"])]
        traces += [trace | {"showlegend": number == 0} for number, trace in enumerate(shown)]
    return traces


def _mark_places(
    panel: MapPanel, width: float, movable: NDArray[np.intp], fixed: NDArray[np.intp], apart: float
) -> NDArray[np.float64]:
    """The longitude and latitude of a mark for each of the panel's sites. `apart` is in pixels."""
    west, south, east, north = panel.bounds
    frame = np.array(_SMALLEST_PIXELS) * (width, 1)
    pixels_per_degree = min(frame[0] / (east - west), frame[1] / (north - south) / panel.stretch)
    scale, middle = pixels_per_degree * np.array([1, panel.stretch]), np.array([west + east, south + north]) / 2
    places, moves = panel.places, np.isin(panel.sites, movable)
    pixels = (places - middle) * scale
    corner = np.array([east - west, north - south]) * scale / 2  # Frames differ in shape, but all show this much.
    moved = spread(pixels[moves], pixels[np.isin(panel.sites, fixed)], apart, corner)
    places[moves] += (moved - pixels[moves]) / scale
    return places


def _are_aside(panel: MapPanel, places: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.asarray((places != panel.places).any(axis=1))


def _leaders(panel: MapPanel, places: NDArray[np.float64]) -> list[dict[str, Any]]:
    """A trace of lines from the marks that stand aside to dots at their sites, if any do."""
    aside = _are_aside(panel, places)
    if not aside.any():
        return []
    x, y = np.stack([panel.places, places, np.full_like(places, np.nan)], axis=1)[aside].reshape(-1, 2).T.copy()
    look = {"line": {"color": INK, "width": 1.2}, "marker": {"color": INK, "size": 5}, "unselected": UNDIMMED}
    trace = {"type": "scatter", "mode": "lines+markers", "x": x, "y": y, "hoverinfo": "skip", "showlegend": False}
    return [panel.axes | trace | look]


def _is_numbered(marks: Marks) -> bool:
    return marks.numbered and len(marks.sites) <= _MOST_LABELS


def _marks_trace(
    data: Dataset, panel: MapPanel, places: NDArray[np.float64], marks: Marks, size: float
) -> dict[str, Any]:
    sites, on_panel, rank = np.intersect1d(panel.sites, data.positions(marks.sites), return_indices=True)
    return panel.axes | {
        "type": "scatter",
        "mode": "markers+text" if _is_numbered(marks) else "markers",
        "name": marks.name,
        "x": places[on_panel, 0],
        "y": places[on_panel, 1],
        "customdata": panel.places[on_panel].tolist(),
        "cliponaxis": False,
        "unselected": UNDIMMED,
        "text": [str(number + 1) for number in rank],
        "textfont": {"color": "white", "size": 11, "weight": 600},
        "hovertext": hover_names(data, sites),
        "hovertemplate": f"%{{hovertext}}<br>{marks.name}<extra></extra>",
        "marker": {
            "color": marks.colour,
            "symbol": marks.symbol,
            "size": size,
            "line": {"color": marks.outline, "width": 1.2 if marks.around else max(size / 8, 0.8)},
        },
    }
