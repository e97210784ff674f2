"""What a variable is, by its CF standard name or by the names that well-known sources give it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

__all__ = ["SOLAR_ROLES", "WIND_ROLES", "Meaning", "meaning", "stated_height"]

WIND_ROLES = ("speed", "u", "v")
SOLAR_ROLES = ("global", "direct", "diffuse")

# In lower case, with # for a height in metres. Of two at one height, the earlier is taken.
# A speed comes first, since the speed of averaged components is too low.
_SPEEDS = ("uvz", "wnd#m", "si#", "#si", "ws#", "ws#m", "ws_#m", "wind_speed_#m", "wind_speed_#", "#m_wind_speed")
_SPEEDS_IN_TABLES = ("windspeed_#m", "wind_speed_#_m", "wind_speed_at_#m", "wind_speed_at_#_m", "#m")
_SPEEDS_OF_NO_HEIGHT = ("sfcwind", "wind_speed", "windspeed", "ws", "wspd", "uv")
_COMPONENTS = (
    ("uuz", "vvz"),  # MAR
    ("u2z", "v2z"),
    ("u#", "v#"),  # ERA5, WRF
    ("#u", "#v"),
    ("#m_u_component_of_wind", "#m_v_component_of_wind"),
    ("u#m", "v#m"),  # MERRA-2
    ("u_#m", "v_#m"),
    ("x_wind_#m", "y_wind_#m"),  # MET Norway
    ("ua#m", "va#m"),  # CORDEX, CMIP
    ("uas", "vas"),
    ("uwnd", "vwnd"),  # NCEP
    ("u_component_of_wind", "v_component_of_wind"),
    ("u", "v"),
    ("uu", "vv"),
)
_OTHERS = {
    "global": r"ssrd|surface_solar_radiation_downwards|swgdn|rsds|swd|swdown|ghi|influx|sis|msdwswrf|(avg_)?s?dswrf"
    r"|shortwave_radiation",
    "direct": r"influx_direct",  # atlite
    "diffuse": r"influx_diffuse",
    "output": r".*capacity.?factors?|cf",
}
_STANDARD_NAMES = {
    "speed": r"wind_speed",
    "u": r"(grid_)?eastward_wind|x_wind",
    "v": r"(grid_)?northward_wind|y_wind",
    "global": r"(integral_wrt_time_of_)?surface_downwelling_shortwave_flux(_in_air)?",
}
_METRES = re.compile(r"(?<![\d.])(\d+)[ _-]?(?:m|met(?:er|re)s?)(?![a-z/])", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    role: str
    """One of `WIND_ROLES` or `SOLAR_ROLES`, "output" for capacity factors, or empty if unknown."""
    rank: int = 0
    """Lower is better. The two components of one wind have the same."""
    partner: str = ""
    """The other component's name."""
    height: float | None = None


def meaning(name: str, attributes: Mapping[Any, Any]) -> Meaning:
    known = [*((speed,) for speed in (*_SPEEDS, *_SPEEDS_IN_TABLES, *_SPEEDS_OF_NO_HEIGHT)), *_COMPONENTS]
    for rank, forms in enumerate(known):
        for at, form in enumerate(forms):
            if match := re.fullmatch(form.replace("#", r"(\d+)"), name.lower()):
                digits = match[1] if "#" in form else ""
                height = float(digits) if digits else stated_height(name, attributes)
                if len(forms) == 1:
                    return Meaning("speed", rank, height=height)
                partner = forms[1 - at].replace("#", digits)
                return Meaning("uv"[at], rank, partner.upper() if name.isupper() else partner, height)
    for role, pattern in _OTHERS.items():
        if re.fullmatch(pattern, name.lower()):
            return Meaning(role)
    for role, pattern in _STANDARD_NAMES.items():
        # Maxima and gusts may carry the plain wind's standard name.
        is_extreme = re.search(r"max|gust", f"{name} {attributes.get('cell_methods')}".lower())
        if re.fullmatch(pattern, str(attributes.get("standard_name"))) and not is_extreme:
            partner = {"u": "the northward component", "v": "the eastward component"}.get(role, "")
            return Meaning(role, len(known), partner, stated_height(name, attributes))
    return Meaning("")


def stated_height(name: str, attributes: Mapping[Any, Any]) -> float | None:
    """The height in a name such as "100 metre U wind component", or in an attribute."""
    texts = (name, attributes.get("long_name"), f"{attributes.get('height_m', attributes.get('height'))} m")
    match = _METRES.search(" ; ".join(str(text).replace(".0 ", " ") for text in texts))
    return float(match[1]) if match else None
