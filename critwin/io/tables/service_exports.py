"""The exports of renewables.ninja and Open-Meteo, as CSV or JSON, rewritten as ordinary long tables."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import Any

from critwin.errors import InputError
from critwin.io.files.opening import read_whole
from critwin.io.options import ReadOptions
from critwin.io.tables.rows import HEAD_ROWS, RawTable, Row, clean, fitted
from critwin.io.tables.times import has_clock, offset_text
from critwin.io.tables.typical_years import with_named_first_line
from critwin.support.column_names import column_key

__all__ = ["is_json", "json_table", "without_service_header"]

_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
_NINJA_LICENCE = "Renewables.ninja's data is for non-commercial use (CC BY-NC 4.0)."


def is_json(head: bytes) -> bool:
    return bool(_JSON.match(head.decode("ascii", "ignore").replace("\0", "")))


def without_service_header(table: RawTable, options: ReadOptions) -> RawTable:
    """The table with what its first lines say moved into columns. Any other table is returned as it is."""
    if (rewritten := with_named_first_line(table)) is not None:
        return rewritten
    start = next((at for at, row in enumerate(table.head) if _names_time(row)), None)
    if not start:
        return table
    keys = [[column_key(cell) for cell in row.cells] for row in table.head[: start + 1]]
    for at, row in enumerate(keys[:start]):
        if {"latitude", "longitude", "utc_offset_seconds"} <= set(row):
            places = [
                dict(zip(row, each.cells, strict=False))
                for each in table.head[at + 1 : start]
                if each.cells[0][-1:].isdigit()
            ]
            return _open_meteo(table, places, start)
    title = " ".join(cell for row in table.head[:start] for cell in row.cells)
    asks_for_other = column_key(options.variable or "electricity") != "electricity"
    if asks_for_other or "electricity" not in keys[start] or not re.search(r"\bparams\W", title):
        return table
    about = dict(re.findall(r"\b(lat|lon|capacity|height|tilt)\W*?(-?\d[\d.]*)", title[title.index("params") :]))
    time, power = keys[start].index("time"), keys[start].index("electricity")
    rows = (
        (row.line, cells[time], cells[power])
        for row in chain(table.head[start + 1 :], table.rest)
        if (cells := fitted(row, max(time, power) + 1, table.label) if len(row.cells) <= power else row.cells)
    )
    return _ninja(table, about, rows)


def _names_time(row: Row) -> bool:
    return len(row.cells) > 1 and "time" in map(str.lower, row.cells)


def json_table(path: Path) -> RawTable:
    table = RawTable(path.name, "JSON file", path, [], iter(()), [])
    text = read_whole(path)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"{path.name} is cut short or not valid JSON. Copy or download it again.") from None
    try:
        if isinstance(content, dict) and "metadata" in content:
            about = {name: str(value) for name, value in content["metadata"]["params"].items()}
            rows = [(at, time, _cell(row["electricity"])) for at, (time, row) in enumerate(content["data"].items(), 1)]
            return _ninja(table, about, rows)
        return _open_meteo_json(table, content if isinstance(content, list) else [content])
    except (LookupError, TypeError, AttributeError, ValueError):
        reason = content.get("reason") if isinstance(content, dict) else None
        raise InputError(
            f"{path.name} holds a service's error ({str(reason)[:200]}). Download it again."
            if reason
            else f"{path.name} is not an hourly reply of Open-Meteo or renewables.ninja. Save the data as CSV."
        ) from None


def _ninja(table: RawTable, about: dict[str, str], rows: Iterable[tuple[int, str, str]]) -> RawTable:
    names = {"lat": "lat", "lon": "lon", "capacity": "capacity_kw", "height": "height_m"}
    site = {name: about[key].rstrip(".") for key, name in names.items() if key in about}
    site["technology"] = "solar" if "tilt" in about else "wind"
    table.notes.append(_NINJA_LICENCE)
    body = (Row(line, [time, *site.values(), power]) for line, time, power in rows)
    return _rewritten(table, "renewables.ninja", ["time (UTC)", *site, "electricity (kW)"], body)


def _open_meteo(table: RawTable, places: list[dict[str, str]], start: int) -> RawTable:
    """Its first block of rows. Daily values may follow, under a header of their own."""
    header = table.head[start].cells
    keys = list(map(column_key, header))
    others = [at for at, key in enumerate(keys) if key not in ("time", "location_id")]
    by_id = {place.get("location_id", ""): place for place in places}

    def body() -> Iterator[Row]:
        rows = chain(table.head[start + 1 :], table.rest)
        for row in takewhile(lambda row: "time" not in map(str.lower, row.cells), rows):
            cells = fitted(row, len(header), table.label)
            if (place := by_id.get(clean(cells[keys.index("location_id")]) if "location_id" in keys else "")) is None:
                raise InputError(
                    f"{table.label}, line {row.line}: its first lines lack this location. Download it again."
                )
            yield _placed(row.line, place, [cells[at] for at in (keys.index("time"), *others)], table.label)

    return _rewritten(table, "Open-Meteo", ["time (UTC)", "lat", "lon", *(header[at] for at in others)], body())


def _open_meteo_json(table: RawTable, replies: list[Any]) -> RawTable:
    names = [name for name in replies[0]["hourly"] if name != "time"]
    rows = [
        _placed(line, reply, list(map(_cell, cells)), table.label)
        for reply in replies
        for line, cells in enumerate(zip(*(reply["hourly"][name] for name in ["time", *names]), strict=True), 1)
    ]
    header = ["time", "lat", "lon", *(f"{name} ({replies[0]['hourly_units'][name]})" for name in names)]
    return _rewritten(table, "Open-Meteo", header, iter(rows))


def _placed(line: int, place: dict[str, Any], cells: list[str], label: str) -> Row:
    """Open-Meteo labels all times at one offset, whatever daylight saving does."""
    time, offset = clean(cells[0]), str(place.get("utc_offset_seconds"))
    if not re.fullmatch(r"-?\d+([.,]0*)?", offset):
        raise InputError(f"{label} has no number for utc_offset_seconds. Download it again.")
    seconds = int(re.split(r"[.,]", offset)[0])
    if re.fullmatch(r"\d{5}([.,]\d+)?", time):  # A spreadsheet's day number.
        time = str(float(time.replace(",", ".")) - seconds / 86_400)
    elif time and not time.isdigit():  # Seconds since 1970 are in UTC already.
        time += ("" if has_clock(time) else " 00:00") + offset_text(int(seconds / 60))
    return Row(line, [time, str(place["latitude"]), str(place["longitude"]), *cells[1:]])


def _cell(value: object) -> str:
    return "" if value is None else str(value)


def _rewritten(table: RawTable, origin: str, header: list[str], body: Iterator[Row]) -> RawTable:
    head = [Row(line, list(map(clean, cells))) for line, cells in islice(body, HEAD_ROWS)]
    return replace(table, origin=origin, head=[Row(0, header), *head], rest=body, blocks=None)
