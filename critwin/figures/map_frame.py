"""The ground under every map: which sites share a panel, and the land around them.

Maps are drawn on plain axes in degrees, stretched to be true at the panel's middle latitude. They
then fill their frame, need no download, and export like any other chart.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import shapely
import shapely.affinity
from numpy.typing import NDArray

from critwin.dataset import ALL, Dataset
from critwin.figures.theme import Figure, figure, literal, note, suffix
from critwin.geo.outlines import countries
from critwin.support.values import counted, listing

__all__ = ["MapPanel", "has_map", "map_figure", "map_panels"]

_SEA, _LAND, _BORDER = "#e3eef7", "#f8f7f3", "#98a4b3"
_APART_DEGREES = 8
_MOST_PANELS = 3
_GUTTER = 0.015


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


def map_figure(data: Dataset, panels: list[MapPanel], traces: list[dict[str, Any]], **layout: Any) -> Figure:
    """The traces over land and sea, with borders above any grid cells."""
    widths = np.sqrt([(panel.bounds[2] - panel.bounds[0]) / panel.stretch for panel in panels])
    edges = np.append(0, np.cumsum(widths / widths.sum())).clip(max=1)
    axes, shapes, borders, notes = {}, [], [], []
    for panel, left, right in zip(panels, edges, edges[1:], strict=False):
        x, y = panel.axes.values()
        west, south, east, north = panel.bounds
        domain = [float(left) + (_GUTTER if panel.number else 0), float(right)]
        axes[f"xaxis{x[1:]}"] = {"range": [west, east], "visible": False, "anchor": y, "domain": domain}
        axes[f"yaxis{y[1:]}"] = {
            "range": [south, north],
            "visible": False,
            "anchor": x,
            "scaleanchor": x,
            "scaleratio": panel.stretch,
        }
        path, outline = _land_around(panel.bounds, panel.stretch)
        if path:
            shapes.append(
                {
                    "type": "path",
                    "path": path,
                    "xref": x,
                    "yref": y,
                    "layer": "below",
                    "fillcolor": _LAND,
                    "line": {"width": 0},
                }
            )
        style = {
            "mode": "lines",
            "line": {"color": _BORDER, "width": 0.7},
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
                "bgcolor": "rgba(255,255,255,0.8)",
            }
            notes.append(note(f"<b>{literal(panel.title)}</b>", domain[0], 1, **look))
    unplaced = len(data.regions[ALL]) - len(_located(data))
    if unplaced:
        notes.append(
            note(
                f"Not shown: {counted(unplaced, 'site')} without coordinates",
                0,
                0,
                xanchor="left",
                yanchor="bottom",
            )
        )
    frame = {
        "plot_bgcolor": _SEA,
        "margin": {"l": 4, "r": 4, "t": 4, "b": 4},
        "dragmode": "pan",
        "uirevision": repr([panel.bounds for panel in panels]),
    }
    return figure(borders + traces, shapes=shapes, annotations=notes, **(axes | frame | layout))


def _located(data: Dataset) -> NDArray[np.intp]:
    return np.flatnonzero(data.sites[["lat", "lon"]].notna().all(axis=1))


@lru_cache(32)
def _land_around(bounds: tuple[float, float, float, float], stretch: float) -> tuple[str, NDArray[np.float32]]:
    """The land as an SVG path and as lines. It reaches well past the bounds, as a frame may be of any shape."""
    west, south, east, north = bounds
    extent = max(north - south, (east - west) / stretch)
    view = (west - 1.5 * extent * stretch, south - 2 * extent, east + 1.5 * extent * stretch, north + 2 * extent)
    land = list(countries().values())
    if east > 180:
        land += [shapely.affinity.translate(country, 360) for country in land]
    pieces = shapely.get_parts(shapely.simplify(shapely.clip_by_rect(land, *view), extent / 700))
    pieces = pieces[shapely.area(pieces) > (extent / 250) ** 2]
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(pieces)]
    path = "".join("M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in ring) + "Z" for ring in rings)
    broken = [part for ring in rings for part in (ring, [[np.nan, np.nan]])]
    return path, np.concatenate([np.empty((0, 2)), *broken]).astype(np.float32)
