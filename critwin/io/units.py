"""What a source's values can be, and how files spell it."""

import re
from dataclasses import dataclass
from typing import Literal

__all__ = [
    "CAPACITY_FACTOR",
    "METRES_PER_SECOND",
    "PERCENT",
    "UNITS",
    "UNITS_BY_NAME",
    "Unit",
    "find_unit",
    "split_unit",
]


@dataclass(frozen=True)
class Unit:
    name: str
    scale: float
    """One of it, as a capacity factor, or in m/s, kW or W/m²."""
    kind: Literal["capacity factor", "wind speed", "power", "irradiance"]
    spelling: str
    """A pattern for its names, in lower case and without spaces."""

    @property
    def is_speed(self) -> bool:
        return self.kind == "wind speed"


CAPACITY_FACTOR = Unit(
    "capacity-factor",
    1,
    "capacity factor",
    r"capacityfactors?|cf|1|-|0-1|p\.?u\.?|perunit|fraction|dimensionless|mw/mw|kw/kwp?",
)
PERCENT = Unit("percent", 0.01, "capacity factor", r"%|percent(age)?|pct")
METRES_PER_SECOND = Unit("m/s", 1, "wind speed", r"m/s(ec)?|m\.?s-1|mps|met(er|re)s?(per|/)sec(ond)?")
UNITS = (
    CAPACITY_FACTOR,
    PERCENT,
    METRES_PER_SECOND,
    Unit("km/h", 1 / 3.6, "wind speed", r"km/?hr?|km\.?hr?-1|kph|kilomet(er|re)s?(per|/)hour"),
    Unit("knots", 1852 / 3600, "wind speed", r"knots?|kts?|kn"),
    Unit("mph", 0.44704, "wind speed", r"mph|mi/h|miles?(per|/)hour"),
    Unit("W", 1e-3, "power", r"w|watts?"),
    Unit("kW", 1, "power", r"kw|kilowatts?"),
    Unit("MW", 1e3, "power", r"mw|megawatts?"),
    Unit("GW", 1e6, "power", r"gw|gigawatts?"),
    # Global, on the horizontal.
    Unit("W/m2", 1, "irradiance", r"w(atts?)?(/m[2²]|\.?m(-2|⁻²)|(per|/)squaremet(er|re))"),
)
UNITS_BY_NAME = {unit.name: unit for unit in UNITS}

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_OTHER_UNITS = re.compile(r"[kmg]wh|°[cf]?|deg|hpa", re.IGNORECASE)


def find_unit(text: str) -> Unit | None:
    """The unit that a text such as "m s**-1" or "Knots" names."""
    key = re.sub(r"[\s_*^]|(?<=[a-z])-(?=[a-z])", "", text.lower().replace("⁻¹", "-1"))
    return next((unit for unit in UNITS if re.fullmatch(unit.spelling, key)), None)


def split_unit(header: str, is_quantity: bool = False) -> tuple[str, str]:
    """A header such as "Brest (km/h)" as name and unit. A site keeps other brackets, as in "Moray (W)"."""
    match = _BRACKETED.fullmatch(header)
    if match and is_quantity and not re.match(r"\d+ ?m", match[2]):
        return match[1], match[2]
    if match and match[2] not in ("1", "W", "w") and (find_unit(match[2]) or _OTHER_UNITS.fullmatch(match[2])):
        return match[1], match[2]
    return header, ""
