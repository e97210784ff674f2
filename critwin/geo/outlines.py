"""Country outlines (Natural Earth, 1:50m) and distances on the globe."""

import json
from functools import cache
from typing import Any

import numpy as np
import shapely
import shapely.affinity
from numpy.typing import ArrayLike, NDArray

from critwin.support.folders import bundled

__all__ = ["EARTH_RADIUS_KM", "countries", "distance_km", "mainland", "within_one_turn", "wrapped"]

EARTH_RADIUS_KM = 6371.0088

_WITHOUT_ISO_CODE = {130: "XKX"}  # Kosovo, by its place in the file and the code in common use.


@cache
def countries() -> dict[str, shapely.Geometry]:
    """Each country's land in degrees (longitude, latitude), by ISO 3166 three-letter code."""
    topology = json.loads((bundled("data") / "world_50m.json").read_bytes())
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    outlines: dict[str, list[Any]] = {}
    for number, country in enumerate(topology["objects"]["countries"]["geometries"]):
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        parts = outlines.setdefault(country.get("id") or _WITHOUT_ISO_CODE.get(number, f"unnamed {number}"), [])
        for polygon in filter(None, polygons):
            shell, *holes = (_ring(arcs, ring) for ring in polygon)
            parts.extend(within_one_turn(shapely.make_valid(shapely.Polygon(shell, holes))))
    return {code: shapely.MultiPolygon(parts) for code, parts in outlines.items()}


def mainland(code: str) -> shapely.Geometry:
    """A country's largest piece of land."""
    return max(shapely.get_parts(countries()[code]), key=shapely.area)


def distance_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> NDArray[np.float64]:
    """Great-circle distance between points given in degrees (haversine formula)."""
    lat1, lon1, lat2, lon2 = (np.radians(angle) for angle in (lat1, lon1, lat2, lon2))
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def wrapped(lon: ArrayLike) -> NDArray[np.float64]:
    """Longitudes from -180 up to 180. Those already there keep every digit."""
    degrees = np.asarray(lon, float)
    return degrees - 360 * np.floor((degrees + 180) / 360)


def within_one_turn(land: shapely.Geometry) -> list[shapely.Polygon]:
    """The land's polygons, cut at the date line and moved to longitudes -180 to 180."""
    pieces = [land]
    west, _, east, _ = land.bounds
    if west < -180 or east > 180:
        world = shapely.box(-180, -90, 180, 90)
        pieces = [shapely.affinity.translate(land, turn).intersection(world) for turn in (-360, 0, 360)]
    parts = shapely.get_parts(shapely.get_parts(pieces))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def _ring(arcs: list[NDArray[np.float64]], indices: list[int]) -> NDArray[np.float64]:
    """A TopoJSON ring's points, with no jump at the date line."""
    points = np.concatenate([arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices])
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    if abs(points[-1, 0] - points[0, 0]) > 180:  # Antarctica circles the pole.
        points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
    return points
