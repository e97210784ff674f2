"""Named parts of the globe, from country names, boxes of degrees or a GeoJSON file."""

import json
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pycountry
import shapely
import shapely.geometry
from numpy.typing import ArrayLike, NDArray

from critwin.errors import InputError
from critwin.geo.outlines import countries, within_one_turn, wrapped
from critwin.support.values import as_number

__all__ = ["Area", "named_areas", "on_land"]

# Coordinates stored in single precision miss a box's edge by up to this, which is two metres.
_EDGE_DEGREES = 2e-5

# Where ISO 3166 is not what people say. The first name is the one shown.
_USUAL_NAMES = {
    "ARE": ("United Arab Emirates", "UAE"),
    "BIH": ("Bosnia and Herzegovina", "Bosnia"),
    "BRN": ("Brunei",),
    "CIV": ("Côte d'Ivoire", "Ivory Coast"),
    "COD": ("DR Congo", "DRC", "Democratic Republic of the Congo"),
    "CPV": ("Cabo Verde", "Cape Verde"),
    "FLK": ("Falkland Islands", "Falklands"),
    "FRO": ("Faroe Islands", "Faroes"),
    "FSM": ("Micronesia",),
    "GBR": ("United Kingdom", "UK", "Great Britain", "Britain"),
    "GRC": ("Greece", "EL"),
    "MKD": ("North Macedonia", "Macedonia"),
    "MMR": ("Myanmar", "Burma"),
    "NLD": ("Netherlands", "Holland"),
    "PSE": ("Palestine",),
    "RUS": ("Russia",),
    "SHN": ("Saint Helena",),
    "SWZ": ("Eswatini", "Swaziland"),
    "TLS": ("Timor-Leste", "East Timor"),
    "TUR": ("Türkiye", "Turkey"),
    "VAT": ("Vatican City", "Vatican"),
    "VGB": ("British Virgin Islands",),
    "VIR": ("US Virgin Islands",),
    "XKX": ("Kosovo", "XK", "XKX"),
}
# What is kept of countries with far territories, as west, south, east, north.
_HOMELANDS = {
    "AUS": (112, -45, 155, -9),
    "CHL": (-77, -57, -66, -17),
    "ECU": (-82, -6, -75, 2),
    "ESP": (-10, 35, 5, 44),
    "FRA": (-6, 41, 10, 52),
    "NLD": (3, 50, 8, 54),
    "NOR": (4, 57, 32, 72),
    "NZL": (166, -48, 179, -34),
    "PRT": (-10, 36, -6, 43),
    "ZAF": (16, -35, 33, -22),
}

_NAME_KEYS = ("region", "name", "name_en", "nom", "nuts_name", "shapename", "name_2", "name_1", "admin", "country")
_ID_KEYS = ("zone", "label", "title", "nuts_id", "id")
_DEGREES = re.compile(r"CRS84|\b(4326|4258|4269|4283|4171|4979)\b")


@dataclass(frozen=True)
class Area:
    name: str
    shape: shapely.Geometry
    """In degrees (longitude, latitude), with longitudes from -180 to 180."""

    def contains(self, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
        """Whether each point is inside or on the edge. Longitudes may follow any convention."""
        return _covers(self.shape, lat, lon)


def named_areas(
    countries: Sequence[str], boxes: Sequence[str], geojson: Path | None, read: Callable[[Path], bytes]
) -> list[Area]:
    """Countries, boxes, and the areas of a file that `read` opens, in that order. Those of one name are merged."""
    named = [country for text in countries for country in _named_countries(text)]
    named += [_box(text, f"Box {number}" if len(boxes) > 1 else "Box") for number, text in enumerate(boxes, 1)]
    named += _named_polygons(read(geojson), geojson) if geojson else []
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


def _named_countries(text: str) -> list[tuple[str, shapely.Geometry]]:
    """The plain name and the land of a country, or of each in a comma-separated list."""
    names = [text] if _key(text) in _codes() else [name for name in text.split(",") if name.strip()]
    return [_country(name.strip()) for name in names or [text]]


def _country(name: str) -> tuple[str, shapely.Geometry]:
    key = _key(name)
    if key not in _codes():
        spelled = [known for known in _codes() if len(known) > 3]
        similar = get_close_matches(key, spelled, 3, 0.75) or [each for each in spelled if len(key) > 3 and key in each]
        names = list(dict.fromkeys(_names()[_codes()[each]][0] for each in similar))[:3]
        hint = f"Did you mean {' or '.join(names)}?" if names else "Give its English name or ISO code, or use --box."
        raise InputError(f"There is no country {name!r}. {hint}")
    code = _codes()[key]
    plain_name, land = _names()[code][0], countries().get(code)
    if land is None or land.is_empty:
        raise InputError(f"critwin's map has no outline of {plain_name} alone. Use --box or --geojson for it.")
    if code in _HOMELANDS:
        parts = shapely.get_parts(land)
        land = shapely.MultiPolygon(list(parts[shapely.intersects(parts, shapely.box(*_HOMELANDS[code]))]))
    return plain_name, land


@cache
def _names() -> dict[str, tuple[str, ...]]:
    """Every name and code of each country, the plainest first."""
    names = dict(_USUAL_NAMES)
    for country in pycountry.countries:
        stated = (getattr(country, kind, "") for kind in ("common_name", "name", "official_name", "alpha_2", "alpha_3"))
        names[country.alpha_3] = (*names.get(country.alpha_3, ()), *filter(None, stated))
    return names


@cache
def _codes() -> dict[str, str]:
    return {_key(name): code for code, names in _names().items() for name in names}


def _key(name: str) -> str:
    """A name without case, accents, punctuation or article."""
    letters = unicodedata.normalize("NFKD", name.replace("&", " and ")).encode("ascii", "ignore").decode().lower()
    return "".join(word for word in re.findall(r"[a-z0-9]+", letters) if word != "the")


def _named_polygons(content: bytes, path: Path) -> list[tuple[str, shapely.Geometry]]:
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
    names = _feature_names(features) or [path.stem] * len(features)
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


def _feature_names(features: list[dict[str, Any]]) -> list[str]:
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
