"""What a source's values can be, and how files spell it."""

import re
from dataclasses import dataclass

__all__ = ["CAPACITY_FACTOR", "METRES_PER_SECOND", "PERCENT", "UNITS", "Unit", "find_unit", "split_unit"]


@dataclass(frozen=True)
class Unit:
    name: str
    scale: float
    """One of it, as a capacity factor or in m/s."""
    is_speed: bool
    spelling: str
    """A pattern for its names, in lower case and without spaces."""


CAPACITY_FACTOR = Unit(
    "capacity-factor", 1, False, r"capacityfactors?|cf|1|-|0-1|p\.?u\.?|perunit|fraction|dimensionless|mw/mw"
)
PERCENT = Unit("percent", 0.01, False, r"%|percent(age)?|pct")
METRES_PER_SECOND = Unit("m/s", 1, True, r"m/s(ec)?|m\.?s-1|mps|met(er|re)s?(per|/)sec(ond)?")
UNITS = (
    CAPACITY_FACTOR,
    PERCENT,
    METRES_PER_SECOND,
    Unit("km/h", 1 / 3.6, True, r"km/?hr?|km\.?hr?-1|kph|kilomet(er|re)s?(per|/)hour"),
    Unit("knots", 1852 / 3600, True, r"knots?|kts?|kn"),
    Unit("mph", 0.44704, True, r"mph|mi/h|miles?(per|/)hour"),
)

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_OTHER_UNITS = re.compile(r"[kmg]wh?|w/m[2²]|°[cf]?|deg|hpa", re.IGNORECASE)


def find_unit(text: str) -> Unit | None:
    """The unit that a text such as "m s**-1" or "Knots" names."""
    key = re.sub(r"[\s_*^]|(?<=[a-z])-(?=[a-z])", "", text.lower().replace("⁻¹", "-1"))
    return next((unit for unit in UNITS if re.fullmatch(unit.spelling, key)), None)


def split_unit(header: str) -> tuple[str, str]:
    """A header such as "Brest (km/h)" as name and unit. Other brackets, as in "Moray (1)", stay."""
    match = _BRACKETED.fullmatch(header)
    if match and match[2] != "1" and (find_unit(match[2]) or _OTHER_UNITS.fullmatch(match[2])):
        return match[1], match[2]
    return header, ""
