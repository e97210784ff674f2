"""The settings for reading data. The command line makes a flag of each, so this imports nothing heavy."""

import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from critwin.errors import InputError
from critwin.io.units import UNITS, find_unit
from critwin.values import as_number, listing

__all__ = ["ReadOptions", "find_zone", "flag"]

_UNIT_NAMES = tuple(unit.name for unit in UNITS)
_DATE_ORDERS = ("dmy", "mdy", "ymd")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])([01]?\d):?([0-5]\d)?", re.IGNORECASE)


def flag(name: str) -> str:
    """An option as messages name it."""
    return "--" + name.replace("_", "-")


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


def _option(help: str, parse: Callable[[Any], Any], metavar: str, default: Any = None, **more: Any) -> Any:
    return field(default=default, metadata={"help": help, "parse": parse, "metavar": metavar, **more})


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say of itself, and how wind becomes output. None leaves it to the default."""

    unit: str | None = _option(f"what the values are: {', '.join(_UNIT_NAMES)}", _unit, "UNIT")
    variable: str | None = _option("the NetCDF variable to read", str, "NAME")
    height: float | None = _option(
        "height of the wind speeds, where the site table gives none (default: the hub height)",
        _between("height", 1, 1000),
        "METRES",
    )
    hub_height: float | None = _option(
        "the turbines' hub height (default: 100)", _between("hub_height", 1, 1000), "METRES"
    )
    shear: float | None = _option(
        "exponent of the wind profile's power law (default: 0.2)", _between("shear", 0, 1), "EXPONENT"
    )
    cut_out: float | None = _option(
        "wind speed at which the turbines stop (default: 25)", _between("cut_out", 5, 100), "M/S"
    )
    max_gap: float = _option(
        "longest gap that is bridged linearly (default: 6)", _between("max_gap", 0, 8784), "HOURS", 6.0
    )
    timezone: str | None = _option(
        "zone of times that name none, such as Europe/Paris or UTC+1 (default: UTC)", _zone, "ZONE"
    )
    date_order: str | None = _option(
        "order of day, month and year in dates such as 01/02/2024: dmy, mdy or ymd",
        _one_of("date_order", _DATE_ORDERS),
        "ORDER",
        choices=_DATE_ORDERS,
    )
    decimal: str | None = _option(
        "the decimal mark: . or ,", _one_of("decimal", (".", ",")), "MARK", choices=(".", ",")
    )
    encoding: str | None = _option("encoding of text files that are not Unicode, such as cp1250", _encoding, "NAME")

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
