"""The settings for reading data. The command line makes a flag of each, so this imports nothing heavy."""

import io
import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from critwin.errors import InputError
from critwin.io.units import UNITS, find_unit
from critwin.support.options import RuleError, between, flag, option, options_of, switch, whole_number
from critwin.support.values import listing

__all__ = ["FILE_OPTIONS", "READ_OPTIONS", "TABLE_OPTIONS", "ReadOptions", "find_zone"]

_UNIT_NAMES = tuple(unit.name for unit in UNITS)
_DATE_ORDERS = ("dmy", "mdy", "ymd")
_CONVENTIONS = ("clock", "hour-ending", "period", "end", "rows")
_STEP = re.compile(r"(\d*\.?\d*) ?(?:(s|sec|seconds?)|(min|minutes?)|(|h|hours?)|(d|days?))", re.IGNORECASE)
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])([01]?\d):?([0-5]\d)?", re.IGNORECASE)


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


def _names(value: Any) -> str | None:
    return (",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)).strip() or None


def _lines(value: Any) -> range:
    """Line numbers such as 4 or 1-3. 0 stands for none."""
    if isinstance(value, range):
        return value
    match = re.fullmatch(r"(\d{1,9})(?: ?- ?(\d{1,9}))?", str(value).strip())
    if match is None or (match[2] and not 0 < int(match[1]) <= int(match[2])):
        raise RuleError("a line number such as 4, several such as 1-3, or 0 for none")
    return range(max(int(match[1]), 1), int(match[2] or match[1]) + 1)


def _moment(value: Any) -> datetime:
    text = str(value).strip()
    try:
        return datetime.fromisoformat(f"{text}-01-01" if re.fullmatch(r"\d{4}", text) else text)
    except ValueError:
        raise RuleError("a time such as 2019-01-01 or 2019-01-01 06:00") from None


def _step(value: Any) -> timedelta:
    step = value if isinstance(value, timedelta) else timedelta(0)
    if match := _STEP.fullmatch(str(value).strip()):
        seconds = {2: 1, 3: 60, 4: 3600, 5: 86_400}[match.lastindex or 4]
        with suppress(ValueError, OverflowError):
            step = timedelta(seconds=round(float(match[1] or 1) * seconds))
    if not timedelta(0) < step <= timedelta(days=1):
        raise RuleError("a time step of a day or less, such as 15min or 1h")
    return step


def _condition(value: Any) -> str:
    if not str(value).partition("=")[0].strip() or "=" not in str(value):
        raise RuleError("a column and a value, as in Fuel=Wind")
    return str(value)


def _lower_case(value: Any) -> str:
    return str(value).lower()


def _elements(value: Any) -> Sequence[Any]:
    """One value, several, or a mapping such as {"France": 0.25}, which stands for "France=0.25"."""
    if isinstance(value, Mapping):
        value = [
            f"{key}={','.join(map(str, each)) if isinstance(each, list | tuple) else each}"
            for key, each in value.items()
        ]
    return [str(each).strip() for each in (value if isinstance(value, list | tuple) else [value])]


def _in(section: str, label: str, parse: Callable[[Any], Any], metavar: str, help: str, **more: Any) -> Any:
    """An option with a place on the Data tab, left to the file unless it has a `default`."""
    default = more.pop("default", () if more.get("repeats") else None)
    return option(default, parse, metavar, help, section=section, label=label, **more)


VALUES, TABLE, TEXT = "Values", "Rows and columns", "Dates and text"
PLACES, WIND, SOLAR = "Sites and regions", "Wind", "Solar"


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say of itself, and how weather becomes output. None leaves it to the default."""

    unit: str | None = _in(
        VALUES, "Unit", _unit, "UNIT", f"what the values are: {', '.join(_UNIT_NAMES)}", choices=_UNIT_NAMES
    )
    variable: str | None = _in(
        VALUES,
        "Variable",
        _names,
        "NAME[,NAME]",
        "the variables or columns to read: names, patterns such as *wind*, #3, or U,V for wind components",
    )
    resource: str | None = _in(
        VALUES,
        "Resource",
        _lower_case,
        "",
        "what to take from weather data (default: wind, if there is any)",
        choices=("wind", "solar", "both"),
    )
    capacity: str | None = _in(
        VALUES, "Capacity", str, "POWER", "of each site, such as 50MW, where the values are power and no table gives it"
    )
    scale: float | None = _in(
        VALUES, "Scale", between(1e-9, 1e9), "FACTOR", "by which to multiply a table's numbers, such as 0.1 for tenths"
    )
    missing: tuple[str, ...] = _in(
        VALUES, "Missing values", str, "WORD", "a word or number that stands for no value in a table", repeats=True
    )
    pick: tuple[str, ...] = _in(
        VALUES,
        "Level or member",
        str,
        "DIMENSION=VALUE",
        "one level or ensemble member of a grid, such as number=0",
        repeats=True,
    )
    max_gap: float = _in(
        VALUES,
        "Bridge gaps up to (h)",
        between(0, 8784),
        "HOURS",
        "longest gap that is bridged linearly (default: 6)",
        default=6.0,
    )

    sheet: str | None = _in(TABLE, "Sheet", str, "NAME", "the sheet of a workbook")
    header_row: range | None = _in(
        TABLE, "Header row", _lines, "LINE[-LINE]", "the line or lines with the columns' names; 0 if there are none"
    )
    time_column: str | None = _in(
        TABLE, "Time columns", _names, "NAME[,NAME]", "the column of times, or several such as Date,Hour"
    )
    site_column: str | None = _in(
        TABLE, "Site columns", _names, "NAME[,NAME]", "the column or columns that name each row's site, or none"
    )
    where: tuple[str, ...] = _in(
        TABLE, "Only rows where", _condition, "COLUMN=VALUE", "keep only the rows with this value", repeats=True
    )

    timezone: str | None = _in(
        TEXT, "Time zone", _zone, "ZONE", "of times that name none, such as Europe/Paris or UTC+1 (default: UTC)"
    )
    date_order: str | None = _in(
        TEXT,
        "Date order",
        _lower_case,
        "",
        "order of day, month and year in dates such as 01/02/2024",
        choices=_DATE_ORDERS,
    )
    time_convention: str | None = _in(
        TEXT,
        "Time convention",
        _lower_case,
        "",
        "times as written; hours 1 to 24; periods numbered from midnight; ends of intervals, to be moved to their "
        "starts; or rows counted from --start",
        choices=_CONVENTIONS,
    )
    start: datetime | None = _in(TEXT, "First time", _moment, "TIME", "of a table without times, such as 2019-01-01")
    step: timedelta | None = _in(
        TEXT,
        "Time step",
        _step,
        "STEP",
        "of a table without times, or of numbered periods, such as 15min (default: 1h)",
    )
    decimal: str | None = _in(TEXT, "Decimal mark", _lower_case, "", "the decimal mark", choices=(".", ","))
    encoding: str | None = _in(
        TEXT, "Encoding", _encoding, "NAME", "of text files that are not Unicode, such as cp1250"
    )

    country: tuple[str, ...] = _in(
        PLACES, "Countries", str, "NAME", "keep a country's sites, as a region", repeats=True
    )
    box: tuple[str, ...] = _in(
        PLACES, "Boxes", str, "[NAME=]N,W,S,E", "keep the sites in a box of degrees, as a region", repeats=True
    )
    geojson: str | None = _in(
        PLACES, "Region outlines", os.fspath, "FILE", "keep the sites in a GeoJSON file's areas, each as a region"
    )
    region_name: tuple[str, ...] = _in(
        PLACES, "Region names", str, "NAME", "for each group of files with sites of its own, in order", repeats=True
    )
    land_only: bool = _in(PLACES, "Land only", switch, "", "drop sites at sea", default=False)
    thin: int = _in(
        PLACES,
        "Keep every nth",
        whole_number(1),
        "N",
        "keep every Nth row and column of a grid, or every Nth site of a list",
        default=1,
    )

    height: float | None = _in(
        WIND,
        "Height of the data (m)",
        between(1, 1000),
        "METRES",
        "of the wind speeds, where neither file nor site table gives one (default: the hub height)",
    )
    hub_height: float | None = _in(
        WIND, "Hub height (m)", between(1, 1000), "METRES", "the turbines' hub height (default: 100)"
    )
    shear: float | None = _in(
        WIND, "Shear exponent", between(0, 1), "EXPONENT", "of the wind profile's power law (default: 0.2)"
    )
    turbine: tuple[str, ...] = _in(
        WIND, "Turbine", str, "[REGION=]NAME", "for all sites, a region or a site (default: SCD168/8000)", repeats=True
    )
    power_curve: str | None = _in(
        WIND, "Own power curve", os.fspath, "FILE", "a table of wind speed in m/s and power, a column per turbine"
    )
    cut_out: float | None = _in(
        WIND, "Cut-out (m/s)", between(5, 100), "M/S", "wind speed at which the turbines stop (default: 25)"
    )
    smoothing: bool = _in(
        WIND, "Farm smoothing", switch, "on|off", "smooth the turbine's curve into a farm's (default: on)", default=True
    )
    scale_to: tuple[str, ...] = _in(
        WIND,
        "Known mean output",
        str,
        "[REGION=]SHARE",
        "scale speeds so that the mean capacity factor is this",
        repeats=True,
    )

    tilt: float | None = _in(
        SOLAR, "Tilt (°)", between(0, 90), "DEGREES", "of solar panels from the horizontal (default: by latitude)"
    )
    azimuth: float | None = _in(
        SOLAR,
        "Azimuth (°)",
        between(0, 360),
        "DEGREES",
        "of solar panels, clockwise from north (default: towards the equator)",
    )

    def __post_init__(self) -> None:
        for name, each in READ_OPTIONS.items():
            if (given := getattr(self, name)) is None:
                value = each.default
            elif each.repeats:
                value = tuple(each.read(element, flag(name)) for element in _elements(given))
            else:
                value = each.read(given, flag(name))
            object.__setattr__(self, name, value)

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any], others: Collection[str] = ()) -> "ReadOptions":
        """`others` are keywords that are known, but for something else."""
        known = [*READ_OPTIONS, *others]
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(f"There is no option {listing(unknown)}. Choose from: {', '.join(known)}.")
        return cls(**{name: value for name, value in keywords.items() if name in READ_OPTIONS})

    @property
    def drops_sites(self) -> bool:
        """Whether fewer sites may be kept than the data has."""
        return bool(self.country or self.box or self.geojson or self.land_only or self.thin > 1)

    def changed(self) -> list[str]:
        """The options that are not at their default."""
        return [name for name, each in READ_OPTIONS.items() if getattr(self, name) != each.default]


READ_OPTIONS = options_of(ReadOptions)
FILE_OPTIONS = frozenset(name for name, each in READ_OPTIONS.items() if each.metavar == "FILE")
"""The options that name a path, which a browser may therefore never set."""
TABLE_OPTIONS = (
    "header_row",
    "time_column",
    "site_column",
    "where",
    "time_convention",
    "start",
    "step",
    "scale",
    "missing",
)
"""The options that mean nothing to a grid."""
