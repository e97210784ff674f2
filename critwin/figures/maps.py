"""Maps of a value at each site, and the frame that all maps share.

They are drawn on plain axes in degrees, stretched to be true at a panel's middle latitude. They then fill their frame,
need no download, and export like any other chart.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely
import shapely.affinity
from numpy.typing import NDArray

from critwin.dataset import ALL, Dataset
from critwin.figures.theme import MUTED, Figure, colour_bar, figure, literal, note, suffix
from critwin.geo.lattices import FEWEST_CELLS, lattice
from critwin.geo.outlines import countries
from critwin.support.values import counted, listing

__all__ = [
    "BORDER",
    "COOL",
    "GREY",
    "KEY",
    "LAND",
    "MOST_SVG_POINTS",
    "SEA",
    "UNDIMMED",
    "WARM",
    "MapPanel",
    "colour_key",
    "colour_scale",
    "has_map",
    "hover_names",
    "map_figure",
    "map_panels",
    "panel_widths",
    "value_map",
    "value_trace",
]

SEA, LAND, BORDER = "#e3eef7", "#f8f7f3", "#98a4b3"
_APART_DEGREES = 8
_MOST_PANELS = 3
_GUTTER = 0.015
_VEIL = "rgba(255,255,255,0.8)"
COOL = ("#f6f9d4", "#bfe5b9", "#6cc5be", "#2b9bc2", "#2166ab", "#1c2d7a")
WARM = ("#fff5d9", "#fdd38c", "#f99d55", "#e55c36", "#b3212d", "#650d28")
GREY = ("#5fbf8a", "#a9dcb9", "#ecefe6", "#b5bdc8", "#7d8898")
KEY = {
    "orientation": "h",
    "x": 0,
    "y": 1,
    "yref": "container",
    "yanchor": "top",
    "itemclick": False,
    "itemdoubleclick": False,
}
UNDIMMED = {"marker": {"opacity": 1}}
MOST_SVG_POINTS = 4000


@dataclass(frozen=True, eq=False)
class MapPanel:
    number: int
    title: str
    sites: NDArray[np.intp]
    """Positions in the data set, increasing."""
    lon: NDArray[np.float64]
    """Runs past 180 where the sites straddle the date line."""
    lat: NDArray[np.float64]

    @property
    def axes(self) -> dict[str, str]:
        """What puts a trace on this panel."""
        return {"xaxis": f"x{suffix(self.number)}", "yaxis": f"y{suffix(self.number)}"}

    @property
    def places(self) -> NDArray[np.float64]:
        """A new array, with a row of longitude and latitude for each site."""
        return np.column_stack([self.lon, self.lat]).astype(float)

    @cached_property
    def stretch(self) -> float:
        """A degree of latitude over a degree of longitude, on the ground."""
        return 1 / max(math.cos(math.radians((self.lat.min() + self.lat.max()) / 2)), 0.15)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north, with a margin."""
        margin = max(0.06 * max(np.ptp(self.lat), np.ptp(self.lon) / self.stretch), 0.35 if len(self.sites) > 1 else 2)
        sideways = margin * self.stretch
        edges = (
            self.lon.min() - sideways,
            self.lat.min() - margin,
            self.lon.max() + sideways,
            self.lat.max() + margin,
        )
        return float(edges[0]), float(edges[1]), float(edges[2]), float(edges[3])


def has_map(data: Dataset) -> bool:
    return len(_located(data)) > 0


def map_panels(data: Dataset, sites: NDArray[np.intp]) -> list[MapPanel]:
    """One panel, or a few where regions lie so far apart that one map would be mostly sea."""
    sites = np.intersect1d(sites, _located(data))
    lon, lat, region = (data.sites[column].to_numpy()[sites] for column in ("lon", "lat", "region"))
    if len(sites) and np.ptp(lon % 360) < np.ptp(lon) - 90:
        lon = lon % 360
    members = [np.flatnonzero(region == name) for name in dict.fromkeys(region)]
    boxes = [shapely.envelope(shapely.multipoints(np.column_stack([lon[part], lat[part]]))) for part in members]
    clusters = shapely.get_parts(shapely.union_all(shapely.buffer(boxes, _APART_DEGREES / 2))) if boxes else []
    groups = [np.flatnonzero(shapely.intersects_xy(cluster, lon, lat)) for cluster in clusters]
    if len(groups) > _MOST_PANELS:
        groups = [np.arange(len(sites))]
    groups.sort(key=lambda group: lon[group].min())
    titled = len(groups) > 1
    return [
        MapPanel(
            number,
            listing(filter(None, dict.fromkeys(region[group])), 2) if titled else "",
            sites[group],
            lon[group],
            lat[group],
        )
        for number, group in enumerate(groups)
    ]


def map_figure(
    data: Dataset, panels: list[MapPanel], traces: list[dict[str, Any]], has_rings: bool = True, **layout: Any
) -> Figure:
    """The traces over land and sea, with borders above any grid cells. `value_trace` draws rings, which need a key."""
    edges = np.append(0, np.cumsum(panel_widths(panels))).clip(max=1)
    axes, shapes, borders, notes = {}, [], [], []
    for panel, left, right in zip(panels, edges, edges[1:], strict=False):
        x, y = panel.axes.values()
        west, south, east, north = panel.bounds
        domain = [float(left) + (_GUTTER if panel.number else 0), float(right)]
        axes[f"xaxis{x[1:]}"] = _map_axis(west, east) | {"anchor": y, "domain": domain}
        axes[f"yaxis{y[1:]}"] = _map_axis(south, north) | {"anchor": x, "scaleanchor": x, "scaleratio": panel.stretch}
        path, outline = _land_around(panel.bounds, panel.stretch)
        if path:
            shapes.append(
                {
                    "type": "path",
                    "path": path,
                    "xref": x,
                    "yref": y,
                    "layer": "below",
                    "fillcolor": LAND,
                    "line": {"width": 0},
                }
            )
        style = {
            "mode": "lines",
            "line": {"color": BORDER, "width": 0.7},
            "hoverinfo": "skip",
            "showlegend": False,
        }
        borders.append({"type": "scatter", "x": outline[:, 0], "y": outline[:, 1]} | style | panel.axes)
        if panel.title:
            look = {
                "xanchor": "left",
                "yanchor": "top",
                "xshift": 4,
                "yshift": -4,
                "bgcolor": _VEIL,
            }
            notes.append(note(f"<b>{literal(panel.title)}</b>", domain[0], 1, **look))
    unplaced = len(data.regions[ALL]) - len(_located(data))
    if unplaced:
        text = f"Not shown: {counted(unplaced, 'site')} without coordinates"
        notes.append(note(text, 0, 0, xanchor="left", yanchor="bottom", bgcolor=_VEIL))
    if has_rings and (key := _key_to_rings(data, panels)):
        notes.append(note(key, 1, 0, xanchor="right", yanchor="bottom", bgcolor=_VEIL))
    frame = {
        "plot_bgcolor": SEA,
        "margin": {"l": 4, "r": 4, "t": 4, "b": 4},
        "dragmode": "pan",
        "modebar": {"orientation": "v"},
        "uirevision": repr([panel.bounds for panel in panels]),
    }
    return figure(borders + traces, shapes=shapes, annotations=notes, **(axes | frame | layout))


def _map_axis(low: float, high: float) -> dict[str, Any]:
    """Plotly would widen a plain range at each change of the frame's shape, and never narrow it again."""
    return {"autorange": True, "autorangeoptions": {"minallowed": low, "maxallowed": high}, "visible": False}


def panel_widths(panels: list[MapPanel]) -> NDArray[np.float64]:
    """Each panel's share of the map."""
    widths = np.sqrt([(panel.bounds[2] - panel.bounds[0]) / panel.stretch for panel in panels])
    shares: NDArray[np.float64] = widths / widths.sum()
    return shares


def _key_to_rings(data: Dataset, panels: list[MapPanel]) -> str:
    """Which technology is which, where two that are shown share their places."""
    shown = [site for panel in panels for site in panel.sites]
    sites = data.sites.iloc[shown].reindex(columns=["lat", "lon", "technology"])
    shared = sites[sites.duplicated(["lat", "lon"], keep=False)]
    is_dot = shared.duplicated(["lat", "lon"])
    rings, dots = (set(shared["technology"][part].dropna()) for part in (~is_dot, is_dot))
    if len(rings) == len(dots) == 1 and rings != dots:
        return literal(f"Outer: {rings.pop()} · Inner: {dots.pop()}")
    return ""


def _located(data: Dataset) -> NDArray[np.intp]:
    return np.flatnonzero(data.sites[["lat", "lon"]].notna().all(axis=1))


@lru_cache(32)
def _land_around(bounds: tuple[float, float, float, float], stretch: float) -> tuple[str, NDArray[np.float32]]:
    """The land as an SVG path and as lines. It reaches well past the bounds, as a frame may be of any shape."""
    west, south, east, north = bounds
    extent = max(north - south, (east - west) / stretch)
    view = (west - 2.2 * extent * stretch, south - 2 * extent, east + 2.2 * extent * stretch, north + 2 * extent)
    land = list(countries().values())
    if east > 180:
        land += [shapely.affinity.translate(country, 360) for country in land]
    pieces = shapely.get_parts(shapely.simplify(shapely.clip_by_rect(land, *view), extent / 700))
    pieces = pieces[shapely.area(pieces) > (extent / 250) ** 2]
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(pieces)]
    path = "".join("M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in ring) + "Z" for ring in rings)
    broken = [part for ring in rings for part in (ring, [[np.nan, np.nan]])]
    return path, np.concatenate([np.empty((0, 2)), *broken]).astype(np.float32)


def value_map(data: Dataset, values: NDArray[np.float64], label: str, colours: Sequence[str]) -> Figure:
    """Every site, coloured by a share."""
    panels = map_panels(data, data.regions[ALL])
    traces = [value_trace(data, panel, values, label) for panel in panels]
    return map_figure(data, panels, traces, showlegend=False, **colour_key(label, colours))


def colour_scale(colours: Sequence[str]) -> list[list[float | str]]:
    return [[number / (len(colours) - 1), colour] for number, colour in enumerate(colours)]


def colour_key(label: str, colours: Sequence[str], top: int = 4) -> dict[str, Any]:
    return {
        "coloraxis": {"colorscale": colour_scale(colours), "colorbar": colour_bar(label)},
        "margin": {"l": 4, "r": 4, "t": top, "b": 16},
    }


def value_trace(
    data: Dataset, panel: MapPanel, values: NDArray[np.float64], label: str, number_format: str = ".1%"
) -> dict[str, Any]:
    """Grid cells where the sites form a grid, dots otherwise."""
    known = ~np.isnan(values[panel.sites])  # The others would be black.
    shown, lon, lat = values[panel.sites][known].astype(np.float32), panel.lon[known], panel.lat[known]
    names = hover_names(data, panel.sites[known])
    columns, rows = lattice(lon), lattice(lat)
    if columns and rows and len(shown) >= max(FEWEST_CELLS, len(columns[0]) * len(rows[0]) / 20):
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
                "hovertemplate": f"%{{text}}<br>{label}: %{{z:{number_format}}}<extra></extra>",
            }
    size = float(np.clip(150 / np.sqrt(len(known)), 3, 12))
    # Where a place has a wind and a solar site, the first shows as a ring around the second.
    place = pd.Series(lon + 1j * lat)
    sizes = size * np.select([place.duplicated(), place.duplicated(keep=False)], [0.65, 1.4], 1)
    return panel.axes | {
        "type": "scattergl" if len(shown) > MOST_SVG_POINTS else "scatter",
        "mode": "markers",
        "x": lon,
        "y": lat,
        "text": names,
        "showlegend": False,
        "unselected": UNDIMMED,
        "marker": {
            "color": shown,
            "coloraxis": "coloraxis",
            "size": sizes if place.duplicated().any() else size,
            "opacity": 1,
            "line": {"color": MUTED, "width": 0.6 if size > 6 else 0},
        },
        "hovertemplate": f"%{{text}}<br>{label}: %{{marker.color:{number_format}}}<extra></extra>",
    }


def hover_names(data: Dataset, sites: NDArray[np.intp]) -> list[str]:
    names = data.sites["name"].iloc[sites]
    return [literal(site if name == site else f"{name} ({site})") for site, name in names.items()]
