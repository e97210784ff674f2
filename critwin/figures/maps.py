"""Maps of a value at each site, and of chosen sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critwin.dataset import ALL, Dataset
from critwin.figures.map_frame import MapPanel, map_figure, map_panels
from critwin.figures.theme import MUTED, Figure, colour_bar, literal

__all__ = ["COOL", "GREY", "WARM", "Marks", "choice_map", "colour_scale", "value_map"]

COOL = ("#f6f9d4", "#bfe5b9", "#6cc5be", "#2b9bc2", "#2166ab", "#1c2d7a")
WARM = ("#fff5d9", "#fdd38c", "#f99d55", "#e55c36", "#b3212d", "#650d28")
_PALE = ("#f3f2e4", "#dde8d3", "#bbd7c3", "#93c0b3", "#6da5a6")
GREY = ("#5fbf8a", "#a9dcb9", "#ecefe6", "#b5bdc8", "#7d8898")
_KEY = {
    "orientation": "h",
    "x": 0,
    "y": 1,
    "yref": "container",
    "yanchor": "top",
    "itemclick": False,
    "itemdoubleclick": False,
}
_UNDIMMED = {"marker": {"opacity": 1}}
_FEWEST_CELLS = 60
_MOST_SVG_POINTS = 4000
_MOST_LABELS = 25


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


def value_map(data: Dataset, values: NDArray[np.float64], label: str, colours: Sequence[str]) -> Figure:
    """Every site, coloured by a share."""
    panels = map_panels(data, data.regions[ALL])
    traces = [_value_trace(data, panel, values, label) for panel in panels]
    return map_figure(data, panels, traces, showlegend=False, **_colour_bar(label, colours))


def choice_map(
    data: Dataset,
    offered: NDArray[np.intp],
    marks: Sequence[Marks],
    ground: tuple[NDArray[np.float64], str, Sequence[str]] | None = None,
) -> Figure:
    """The marked sites, over those `offered`. `ground` is their shares, its label and colours, if not their yield."""
    values, label, colours = ground or (data.mean_capacity_factors, "Mean capacity factor", _PALE)
    panels, key = map_panels(data, offered), _colour_bar(label, colours, top=30)
    key["coloraxis"] |= {"cmin": 0, "cmax": 1} if ground else {}
    traces = [_value_trace(data, panel, values, label) for panel in panels]
    return map_figure(data, panels, traces + _marked(data, panels, marks), legend=_KEY, **key)


def _marked(data: Dataset, panels: list[MapPanel], marks: Sequence[Marks]) -> list[dict[str, Any]]:
    crowd, traces = sum(len(group.sites) for group in marks if group.scale >= 1), []
    for group in marks:
        on_panels = [_marks_trace(data, panel, group, crowd) for panel in panels]
        shown = [trace for trace in on_panels if len(trace["x"])]
        traces += [trace | {"showlegend": number == 0} for number, trace in enumerate(shown)]
    return traces


def colour_scale(colours: Sequence[str]) -> list[list[float | str]]:
    return [[number / (len(colours) - 1), colour] for number, colour in enumerate(colours)]


def _colour_bar(label: str, colours: Sequence[str], top: int = 4) -> dict[str, Any]:
    return {
        "coloraxis": {"colorscale": colour_scale(colours), "colorbar": colour_bar(label)},
        "margin": {"l": 4, "r": 4, "t": top, "b": 16},
    }


def _value_trace(data: Dataset, panel: MapPanel, values: NDArray[np.float64], label: str) -> dict[str, Any]:
    """Grid cells where the sites form a grid, dots otherwise."""
    shown = values[panel.sites].astype(np.float32)
    names = _hover_names(data, panel.sites)
    columns, rows = _lattice(panel.lon), _lattice(panel.lat)
    if columns and rows and len(shown) >= max(_FEWEST_CELLS, len(columns[0]) * len(rows[0]) / 20):
        cells = np.full((len(rows[0]), len(columns[0])), np.nan, np.float32)
        cells[rows[1], columns[1]] = shown
        if np.isfinite(cells).sum() == len(shown):  # Else two sites share a cell, and one would be hidden.
            text = np.full(cells.shape, "", object)
            text[rows[1], columns[1]] = names
            return panel.axes | {
                "type": "heatmap",
                "x": columns[0],
                "y": rows[0],
                "z": cells,
                "text": text.tolist(),
                "coloraxis": "coloraxis",
                "hoverongaps": False,
                "hovertemplate": f"%{{text}}<br>{label}: %{{z:.1%}}<extra></extra>",
            }
    size = float(np.clip(150 / np.sqrt(len(shown)), 3, 12))
    return panel.axes | {
        "type": "scattergl" if len(shown) > _MOST_SVG_POINTS else "scatter",
        "mode": "markers",
        "x": panel.lon,
        "y": panel.lat,
        "text": names,
        "showlegend": False,
        "unselected": _UNDIMMED,
        "marker": {
            "color": shown,
            "coloraxis": "coloraxis",
            "size": size,
            "line": {"color": MUTED, "width": 0.6 if size > 6 else 0},
        },
        "hovertemplate": f"%{{text}}<br>{label}: %{{marker.color:.1%}}<extra></extra>",
    }


def _marks_trace(data: Dataset, panel: MapPanel, marks: Marks, crowd: int) -> dict[str, Any]:
    sites, on_panel, rank = np.intersect1d(panel.sites, data.positions(marks.sites), return_indices=True)
    numbered = marks.numbered and len(marks.sites) <= _MOST_LABELS
    size = 20 if numbered else marks.scale * float(np.clip(70 / np.sqrt(max(crowd, 1)), 5, 14))
    return panel.axes | {
        "type": "scatter",
        "mode": "markers+text" if numbered else "markers",
        "name": marks.name,
        "x": panel.lon[on_panel],
        "y": panel.lat[on_panel],
        "unselected": _UNDIMMED,
        "text": [str(number + 1) for number in rank],
        "textfont": {"color": "white", "size": 11, "weight": 600},
        "hovertext": _hover_names(data, sites),
        "hovertemplate": f"%{{hovertext}}<br>{marks.name}<extra></extra>",
        "marker": {
            "color": marks.colour,
            "symbol": marks.symbol,
            "size": size,
            "line": {"color": marks.outline, "width": max(size / 8, 0.8)},
        },
    }


def _hover_names(data: Dataset, sites: NDArray[np.intp]) -> list[str]:
    names = data.sites["name"].iloc[sites]
    return [literal(site if name == site else f"{name} ({site})") for site, name in names.items()]


def _lattice(degrees: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.intp]] | None:
    """Evenly spaced lines through all these coordinates and each one's line, if there are such lines."""
    lines = np.unique(degrees.round(4))
    if len(lines) < 3:
        return None
    count = round(np.ptp(lines) / np.diff(lines).min())
    position = (degrees - lines[0]) / np.ptp(lines) * count
    if count > 3000 or np.abs(position - position.round()).max() > 0.05:
        return None
    return np.linspace(lines[0], lines[-1], count + 1), position.round().astype(np.intp)
