"""Named parts of the globe, from country names, boxes of degrees or a GeoJSON file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from critwin.errors import InputError
from critwin.geo.countries import named_countries
from critwin.geo.geojson import read_geojson
from critwin.geo.outlines import countries, within_one_turn, wrapped
from critwin.support.values import as_number

__all__ = ["Area", "areas_from", "on_land"]

# Coordinates stored in single precision miss a box's edge by up to this, which is two metres.
_EDGE_DEGREES = 2e-5


@dataclass(frozen=True)
class Area:
    name: str
    shape: shapely.Geometry
    """In degrees (longitude, latitude), with longitudes from -180 to 180."""

    def contains(self, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
        """Whether each point is inside or on the edge. Longitudes may follow any convention."""
        return _covers(self.shape, lat, lon)


def areas_from(countries: Sequence[str], boxes: Sequence[str], geojson: str | None) -> list[Area]:
    """The areas of `--country`, `--box` and `--geojson`, in that order. Those of one name are merged."""
    named = [country for text in countries for country in named_countries(text)]
    named += [_box(text, f"Box {number}" if len(boxes) > 1 else "Box") for number, text in enumerate(boxes, 1)]
    named += read_geojson(geojson) if geojson else []
    shapes: dict[str, list[shapely.Geometry]] = {}
    for name, shape in named:
        shapes.setdefault(name, []).append(shape)
    return [Area(name, shapely.union_all(parts)) for name, parts in shapes.items()]


def on_land(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
    """Whether each point is in some country. Lakes count as land, and the smallest islands as sea."""
    lat, lon = np.broadcast_arrays(np.asarray(lat, float), wrapped(lon))
    found = np.zeros(lat.shape, bool)
    for land, (west, south, east, north) in _lands():
        near = (lat >= south) & (lat <= north)
        if west > -180 and east < 180:
            near &= (lon >= west) & (lon <= east)
        if near.any():
            found[near] |= _covers(land, lat[near], lon[near])
    return found


@cache
def _lands() -> list[tuple[shapely.Geometry, tuple[float, ...]]]:
    return [(land, land.bounds) for land in countries().values() if not land.is_empty]


def _covers(shape: shapely.Geometry, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
    lat, lon = np.broadcast_arrays(np.asarray(lat, float), wrapped(lon))
    padded = shapely.buffer(shape, _EDGE_DEGREES, join_style="mitre")
    shapely.prepare(padded)
    # The date line has two longitudes.
    other_side = np.where(np.abs(lon) >= 180 - _EDGE_DEGREES, -lon, np.nan)
    return np.asarray(shapely.intersects_xy(padded, lon, lat) | shapely.intersects_xy(padded, other_side, lat))


def _box(text: str, default_name: str) -> tuple[str, shapely.Geometry]:
    name, _, numbers = text.rpartition("=")
    edges = numbers.strip("[]() ").split(",")
    if len(edges) != 4:
        raise InputError(f"--box {text!r} needs four numbers: north, west, south, east, as in Brittany=49,-5,47,-1.")
    north, west, south, east = (float(as_number(edge, f"Each edge of --box {text!r}")) for edge in edges)
    if not -90 <= south < north <= 90:
        raise InputError(
            f"--box {text!r} has north {north:g} and south {south:g}. Give north, west, south, east, "
            "with north above south and both between -90 and 90."
        )
    if west == east or not (min(west, east) >= -180 and max(west, east) <= 360):
        raise InputError(f"--box {text!r} needs two different longitudes between -180 and 360.")
    width = (east - west) % 360 or 360
    if west > east and width > 180:
        raise InputError(
            f"--box {text!r} runs {width:g}° eastwards, most of the way round the globe. "
            "Give the western edge first, or split the box in two of one name."
        )
    box = shapely.box(west, south, east if west < east <= west + 360 else west + width, north)
    return name.strip() or default_name, shapely.union_all(within_one_turn(box))
