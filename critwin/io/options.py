"""The settings for reading data. The command line makes a flag of each, so this imports nothing heavy."""

import io
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import timedelta, timezone, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from critwin.errors import InputError
from critwin.io.units import UNITS, find_unit
from critwin.support.values import as_count, as_number, listing

__all__ = ["FILE_OPTIONS", "ReadOptions", "find_zone", "flag", "in_form_words"]

_UNIT_NAMES = tuple(unit.name for unit in UNITS)
_DATE_ORDERS = ("dmy", "mdy", "ymd")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])([01]?\d):?([0-5]\d)?", re.IGNORECASE)


def flag(name: str) -> str:
    """An option as messages name it."""
    return "--" + name.replace("_", "-")


@cache
def find_zone(text: str) -> tzinfo:
    """The zone of a name such as "Europe/Paris" or an offset such as "UTC+1"."""
    if match := _OFFSET.fullmatch(text):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    for name in available_timezones():
        if name.lower() == text.lower():
            return ZoneInfo(name)
    raise InputError(f"There is no time zone {text!r}. Give --timezone a name such as Europe/Paris, or UTC+1.")


def _zone(value: Any) -> str:
    find_zone(str(value))
    return str(value)


def _unit(value: Any) -> str:
    unit = find_unit(str(value))
    if unit is None:
        raise InputError(f"There is no unit {value!r}. Give --unit one of: {', '.join(_UNIT_NAMES)}.")
    return unit.name


def _encoding(value: Any) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), str(value))
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {value!r}. Give --encoding a name such as cp1252.") from None
    return str(value)


def _between(name: str, least: float, most: float) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        number = float(as_number(value, flag(name)))
        if not least <= number <= most:
            raise InputError(f"{flag(name)} must be between {least:g} and {most:g}, not {number:g}.")
        return number

    return parse


def _one_of(name: str, choices: tuple[str, ...]) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        if str(value).lower() not in choices:
            raise InputError(f"{flag(name)} must be {' or '.join(map(repr, choices))}, not {value!r}.")
        return str(value).lower()

    return parse


def _switch(name: str) -> Callable[[Any], bool]:
    def parse(value: Any) -> bool:
        return value if isinstance(value, bool) else _one_of(name, ("on", "off"))(value) == "on"

    return parse


def _texts(value: Any) -> tuple[str, ...]:
    """One value, several, or a mapping such as {"France": 0.25}, which stands for "France=0.25"."""
    if isinstance(value, Mapping):
        value = [
            f"{key}={','.join(map(str, each)) if isinstance(each, list | tuple) else each}"
            for key, each in value.items()
        ]
    return tuple(str(each).strip() for each in (value if isinstance(value, list | tuple) else [value]))


def _option(
    section: str, label: str, metavar: str, parse: Callable[[Any], Any], help: str, default: Any = None, **more: Any
) -> Any:
    """`section` and `label` place it in the help and on the Data tab. A metavar of FILE marks a path."""
    about = {"section": section, "label": label, "metavar": metavar, "parse": parse, "help": help}
    return field(default=default, metadata=about | more)


def _choice(section: str, label: str, name: str, choices: tuple[str, ...], help: str) -> Any:
    return _option(section, label, "|".join(choices), _one_of(name, choices), help, choices=choices)


def _repeated(section: str, label: str, metavar: str, help: str) -> Any:
    return _option(section, label, metavar, _texts, help, (), repeats=True)


VALUES, TEXT, PLACES, WIND, SOLAR = "Values", "Dates and text", "Sites and regions", "Wind", "Solar"


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say of itself, and how weather becomes output. None leaves it to the default."""

    unit: str | None = _option(
        VALUES, "Unit", "UNIT", _unit, f"what the values are: {', '.join(_UNIT_NAMES)}", choices=_UNIT_NAMES
    )
    variable: str | None = _option(
        VALUES, "Variable", "NAME", str, "the variable or column to read; U,V for wind components"
    )
    resource: str | None = _choice(
        VALUES,
        "Resource",
        "resource",
        ("wind", "solar", "both"),
        "what to take from weather data (default: wind, if there is any)",
    )
    capacity: str | None = _option(
        VALUES, "Capacity", "POWER", str, "of each site, such as 50MW, where the values are power and no table gives it"
    )
    pick: tuple[str, ...] = _repeated(
        VALUES, "Level or member", "DIMENSION=VALUE", "one level or ensemble member of a grid, such as number=0"
    )
    max_gap: float = _option(
        VALUES,
        "Bridge gaps up to (h)",
        "HOURS",
        _between("max_gap", 0, 8784),
        "longest gap that is bridged linearly (default: 6)",
        6.0,
    )

    timezone: str | None = _option(
        TEXT, "Time zone", "ZONE", _zone, "of times that name none, such as Europe/Paris or UTC+1 (default: UTC)"
    )
    date_order: str | None = _choice(
        TEXT, "Date order", "date_order", _DATE_ORDERS, "order of day, month and year in dates such as 01/02/2024"
    )
    decimal: str | None = _choice(TEXT, "Decimal mark", "decimal", (".", ","), "the decimal mark")
    encoding: str | None = _option(
        TEXT, "Encoding", "NAME", _encoding, "of text files that are not Unicode, such as cp1250"
    )
    sheet: str | None = _option(TEXT, "Sheet", "NAME", str, "the sheet of a workbook")

    country: tuple[str, ...] = _repeated(PLACES, "Countries", "NAME", "keep a country's sites, as a region")
    box: tuple[str, ...] = _repeated(
        PLACES, "Boxes", "[NAME=]N,W,S,E", "keep the sites in a box of degrees, as a region"
    )
    geojson: str | None = _option(
        PLACES, "Region outlines", "FILE", os.fspath, "keep the sites in a GeoJSON file's areas, each as a region"
    )
    region_name: tuple[str, ...] = _repeated(
        PLACES, "Region names", "NAME", "for each group of files with sites of its own, in order"
    )
    land_only: bool = _option(PLACES, "Land only", "", _switch("land_only"), "drop sites at sea", False)
    thin: int = _option(
        PLACES,
        "Keep every nth",
        "N",
        lambda value: as_count(value, "--thin", 1),
        "keep every Nth row and column of a grid, or every Nth site of a list",
        1,
    )

    height: float | None = _option(
        WIND,
        "Height of the data (m)",
        "METRES",
        _between("height", 1, 1000),
        "of the wind speeds, where neither file nor site table gives one (default: the hub height)",
    )
    hub_height: float | None = _option(
        WIND, "Hub height (m)", "METRES", _between("hub_height", 1, 1000), "the turbines' hub height (default: 100)"
    )
    shear: float | None = _option(
        WIND, "Shear exponent", "EXPONENT", _between("shear", 0, 1), "of the wind profile's power law (default: 0.2)"
    )
    turbine: tuple[str, ...] = _repeated(
        WIND, "Turbine", "[REGION=]NAME", "for all sites, a region or a site (default: SCD168/8000)"
    )
    power_curve: str | None = _option(
        WIND, "Own power curve", "FILE", os.fspath, "a table of wind speed in m/s and power, a column per turbine"
    )
    cut_out: float | None = _option(
        WIND, "Cut-out (m/s)", "M/S", _between("cut_out", 5, 100), "wind speed at which the turbines stop (default: 25)"
    )
    smoothing: bool = _option(
        WIND,
        "Farm smoothing",
        "on|off",
        _switch("smoothing"),
        "smooth the turbine's curve into a farm's (default: on)",
        True,
    )
    scale_to: tuple[str, ...] = _repeated(
        WIND, "Known mean output", "[REGION=]SHARE", "scale speeds so that the mean capacity factor is this"
    )

    tilt: float | None = _option(
        SOLAR,
        "Tilt (°)",
        "DEGREES",
        _between("tilt", 0, 90),
        "of solar panels from the horizontal (default: by latitude)",
    )
    azimuth: float | None = _option(
        SOLAR,
        "Azimuth (°)",
        "DEGREES",
        _between("azimuth", 0, 360),
        "of solar panels, clockwise from north (default: towards the equator)",
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            object.__setattr__(self, option.name, option.default if value is None else option.metadata["parse"](value))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        known = [option.name for option in fields(cls)]
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(f"There is no option {listing(unknown)}. Choose from: {', '.join(known)}.")
        return cls(**keywords)

    def changed(self) -> list[str]:
        """The options that are not at their default."""
        return [option.name for option in fields(self) if getattr(self, option.name) != option.default]


FILE_OPTIONS = frozenset(option.name for option in fields(ReadOptions) if option.metadata["metavar"] == "FILE")
"""The options that name a path, which a browser may therefore never set."""


def in_form_words(message: str) -> str:
    """A message with the Data tab's names for the flags that it mentions."""
    words = {flag(each.name): f"“{each.metadata['label'].split(' (')[0]}”" for each in fields(ReadOptions)}
    words |= {"--sites": "a site table", "--geojson": "region outlines", "--power-curve": "a power curve"}
    return re.sub(r"--[a-z][a-z-]*", lambda named: words.get(named[0], named[0]), message)
