"""Countries as people name them."""

import re
import unicodedata
from difflib import get_close_matches
from functools import cache

import pycountry
import shapely

from critwin.errors import InputError
from critwin.geo.outlines import countries

__all__ = ["named_countries"]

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


def named_countries(text: str) -> list[tuple[str, shapely.Geometry]]:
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
