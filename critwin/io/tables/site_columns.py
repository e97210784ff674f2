"""The columns that describe a site, and how files spell them."""

import re

from critwin.io.tables.rows import column_key

__all__ = ["STANDARD_NAMES", "standard_name"]

_SPELLINGS = {
    "site": r"site(_id)?",
    "name": r"(site_)?name",
    "region": r"region",
    "lat": r"lat(itude)?(_(n|deg(rees)?))?",
    "lon": r"(lon(g|gitude)?|lng)(_(e|deg(rees)?))?",
    "height_m": r"height_m",
    "hub_height_m": r"hub_height(_m)?",
    "turbine": r"turbine",
    "technology": r"technology|tech|carrier|unit_type",
    "capacity_kw": r"(capacity|p_?max|p_nom)_kwp?",
    "capacity_mw": r"(capacity|p_?max|p_nom)_mwp?",
}
_ANY_SPELLING = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _SPELLINGS.items()))
STANDARD_NAMES = tuple(_SPELLINGS)


def standard_name(header: object) -> str:
    """A column's name in `Dataset.sites`."""
    match = _ANY_SPELLING.fullmatch(column_key(header))
    return str(match.lastgroup if match else header)
