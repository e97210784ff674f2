"""What the lines above a table's header say of its zone, its place and its columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from critwin.io.tables.numbers import is_blank, is_number
from critwin.io.tables.rows import Row
from critwin.io.tables.times import stated_zone
from critwin.io.units import find_unit, is_unit
from critwin.support.column_names import column_key

__all__ = ["Preamble", "read_preamble"]

_LONGEST_LINE = 2000
_KEYS = {
    "lat": r"((site|station|point)_)?(lat|latitude|latitud|breite|breitengrad)(_\w+)?",
    "lon": r"((site|station|point)_)?(lon|long|lng|longitude|longitud|l[aä]nge|l[aä]ngengrad)(_\w+)?",
    "height_m": r"(measurement|sensor|anemometer|hub|wind_speed)_height(_m)?",
    # Beside the data's zone, some files give the site's own.
    "data zone": r"data_time_?zone|time_reference",
    "zone": r"time_?zone(_\w+)?|tz|zeitzone|fuseau_horaire|utc_offset(_\w+)?|offset_from_utc|time_offset",
}
_INLINE = re.compile(
    r"(?<![a-z])(lat(?:itude)?|lon(?:gitude|g)?|time ?zone|hub-height)(?: ?\([^()]*\))?\"?[ \t]*[:= ][ \t\"]*"
    r"((?:[NSEW] ?)?[+-]?\d[\d.]*(?: ?°)?(?: ?[NSEW](?![a-z]))?)",
    re.IGNORECASE,
)
_DEGREES = re.compile(r"([NSEW]?) ?([+-]?\d+(?:[.,]\d+)?) ?(?:°|deg\w*)? ?([NSEW]?)", re.IGNORECASE)
_SAYS_ZONE = re.compile(
    r"(?<![a-z_])(?:times?|time ?stamps?|dates?|hours?|zeiten|zeitangaben|heures)\b(?:(?!local)[^,;\d]){0,60}?"
    r"(?:\bin|\ben|\bare|\bis|[:(-]) *(?!in )([A-Z]\S+(?: ?[+-]\d\S*)?)",
    re.IGNORECASE,
)
_SOLAR_TIME = re.compile(r"\bin LST\b|(local|true|mean) solar time(?! *\()", re.IGNORECASE)
_SAYS_UNIT = re.compile(
    r"(?:\b(?:units?|einheit|unit[eéà]|unidad|enhet|eenheid)\W+"
    r"|\b(?:values|output|generation|production|power|energy|werte|angaben|leistung|valeurs)(?: are)? (?:in|en) )"
    r"([\w/%]+)\W*$",
    re.IGNORECASE,
)
_LEGEND = re.compile(r"[#%\s]*(?:\d+\.\s+)?([^\s:=,;][^:=,;\t]{0,60}?)(?:\s*[:=,;\t]+[\s-]*|\s{2,}|\. )(\S.*)")


@dataclass(frozen=True)
class Preamble:
    separator: str
    zone: str | None
    unknown_zone: str
    """What stands for the zone, if critwin cannot tell which that is."""
    is_solar_time: bool
    unit: str
    """Of all the values, if it says so."""
    place: dict[str, str]
    """By the names in a site table."""
    legend: dict[str, str]
    """What a line says after a name, by that name's key."""


def read_preamble(rows: list[Row], separator: str) -> Preamble:
    lines = [(separator or "\t").join(row.cells).rstrip(separator or "\t")[:_LONGEST_LINE] for row in rows]
    found: dict[str, list[str]] = {name: [] for name in _KEYS}
    zone_texts = []
    for key, value in _pairs(rows, lines):
        if re.fullmatch(_KEYS["zone"], column_key(key)) and not is_blank(value):
            zone_texts.append(value)
        for name, pattern in _KEYS.items():
            if re.fullmatch(pattern, column_key(key)):
                found[name].append(_zone(key, value) if name.endswith("zone") else _measure(value))
    values = {name: list(dict.fromkeys(filter(None, texts))) for name, texts in found.items()}
    said = [zone for line in lines for word in _SAYS_ZONE.findall(line) if (zone := stated_zone(word))]
    zones = values["data zone"] or values["zone"] or said
    # Several places belong to a list of stations, or to a station's history.
    place = {name: values[name][0] for name in ("lat", "lon", "height_m") if len(values[name]) == 1}
    if not _is_on_earth(place):
        place = {name: text for name, text in place.items() if name == "height_m"}
    legend = {column_key(match[1]): match[2] for line in reversed(lines) if (match := _LEGEND.fullmatch(line))}
    if separator == " ":
        legend |= {column_key(row.cells[0]): " ".join(row.cells[1:]) for row in rows}
    units = {match[1] for line in lines if (match := _SAYS_UNIT.search(line))}
    return Preamble(
        separator=separator,
        zone=zones[0] if zones else None,
        unknown_zone=zone_texts[0][:60] if zone_texts and not zones else "",
        is_solar_time=any(map(_SOLAR_TIME.search, lines)),
        unit=min(units) if len(units) == 1 and find_unit(min(units)) and is_unit(min(units)) else "",
        place=place,
        legend=legend,
    )


def _pairs(rows: list[Row], lines: list[str]) -> Iterator[tuple[str, str]]:
    """Keys with their values: side by side, one above the other, or within a line."""
    for row, below in pairwise([*rows, Row(0, [])]):
        cells = [cell for cell in row.cells[:100] if cell]
        if len(cells) > 2 and not any(map(is_number, cells)) and any(map(is_number, below.cells)):
            yield from zip(row.cells, below.cells, strict=False)
        else:
            yield from pairwise(cells)
        for cell in cells:
            key, *value = re.split(r"\s*[:=]\s*", cell, maxsplit=1)
            if value:
                yield key, value[0]
    for line in lines:
        if not re.search(r"\d,\d+\s*$", line):  # A decimal comma would cut the number short.
            yield from (
                pair for pair in _INLINE.findall(line) if not re.search(rf"(site|local) {pair[0]}", line, re.IGNORECASE)
            )


def _measure(value: str) -> str:
    """Degrees such as "W 7.9" or "48,5° N", or metres, as a plain number."""
    match = _DEGREES.fullmatch(value.removesuffix("m").strip(" ."))
    if match is None:
        return ""
    number = float(match[2].replace(",", "."))
    return repr(-abs(number) if (match[1] + match[3]).upper() in ("S", "W") else number)


def _zone(key: str, value: str) -> str:
    """A name, or an offset in hours, minutes or seconds."""
    match = re.fullmatch(r"([+-]?\d+(?:[.,]\d+)?)(?::(\d\d))? ?(h\w*|min\w*|s\w*)?", value, re.IGNORECASE)
    if match is None:
        return "UTC" if "universal time" in value.lower() else stated_zone(value) or ""
    unit = (match[3] or column_key(key).rpartition("_")[2]).lower()
    per_unit = 1 if unit.startswith("min") else 1 / 60 if unit.startswith("sec") or unit == "s" else 60
    minutes = round(abs(float(match[1].replace(",", "."))) * per_unit) + int(match[2] or 0)
    if minutes > 14 * 60:
        return ""
    sign = "-" if match[1].startswith("-") else "+"
    return f"UTC{sign}{minutes // 60}{f':{minutes % 60:02}' if minutes % 60 else ''}" if minutes else "UTC"


def _is_on_earth(place: dict[str, str]) -> bool:
    return {"lat", "lon"} <= set(place) and abs(float(place["lat"])) <= 90 and -180 <= float(place["lon"]) <= 360
