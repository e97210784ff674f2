"""The named polygons of a GeoJSON file."""

import json
import re
from pathlib import Path
from typing import Any

import shapely
import shapely.geometry

from critwin.errors import InputError
from critwin.geo.outlines import within_one_turn

__all__ = ["named_polygons"]

_NAME_KEYS = ("region", "name", "name_en", "nom", "nuts_name", "shapename", "name_2", "name_1", "admin", "country")
_ID_KEYS = ("zone", "label", "title", "nuts_id", "id")
_DEGREES = re.compile(r"CRS84|\b(4326|4258|4269|4283|4171|4979)\b")


def named_polygons(content: bytes, path: Path) -> list[tuple[str, shapely.Geometry]]:
    """Each feature's name and shape. A file that names none of its features is one area, named after it."""
    document = _document(content, path.name)
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list) or not features or not all(isinstance(each, dict) for each in features):
        raise InputError(f"{path.name} has no features. It needs a polygon for each region.")
    shapes = [_shape(feature, number, path.name) for number, feature in enumerate(features, 1)]
    west, south, east, north = shapely.total_bounds(shapes)
    in_degrees = west >= -360 and east <= 360 and south >= -90.001 and north <= 90.001
    if not in_degrees or (document.get("crs") and not _DEGREES.search(str(document["crs"]))):
        raise InputError(
            f"{path.name} is not in degrees of longitude, then latitude. Export it again in WGS 84 (EPSG:4326)."
        )
    names = _names(features) or [path.stem] * len(features)
    return [(name, shapely.union_all(within_one_turn(shape))) for name, shape in zip(names, shapes, strict=True)]


def _document(content: bytes, label: str) -> dict[str, Any]:
    try:
        try:
            document = json.loads(content)  # Finds UTF-16 and byte order marks by itself.
        except UnicodeDecodeError:
            document = json.loads(content.decode("cp1252"))
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("type") in (None, "Topology"):
        raise InputError(f"{label} is not GeoJSON, or is cut short. Export the outlines as GeoJSON.")
    return document


def _shape(feature: dict[str, Any], number: int, label: str) -> shapely.Geometry:
    try:
        shape = shapely.geometry.shape(feature.get("geometry", feature))
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.force_2d(shape))))
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{label}: feature {number} has no usable geometry. Remove or redraw it.") from None
    polygons = [part for part in parts if part.area > 0]
    if not polygons:
        raise InputError(
            f"{label}: feature {number} is a {shape.geom_type} and encloses nothing. Give polygons; "
            "single places belong in a site table."
        )
    return shapely.union_all(polygons)


def _names(features: list[dict[str, Any]]) -> list[str]:
    """By the first usual property that all features have, else that some have."""
    properties = []
    for feature in features:
        stated = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
        named = {"id": feature.get("id")} | {key.lower(): value for key, value in stated.items()}
        properties.append({key: str(value).strip() for key, value in named.items() if value is not None})
    for keys in (_NAME_KEYS, _ID_KEYS):
        for enough in (all, any):
            for key in keys:
                if enough(each.get(key) for each in properties):
                    return [each.get(key) or f"Area {number}" for number, each in enumerate(properties, 1)]
    return []
