"""From a table's first rows, and the options, to the one description of how it is read."""

import re
from dataclasses import replace

from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.tables.data_rows import body_of
from critwin.io.tables.headers import find_header
from critwin.io.tables.numbers import is_number, mark_beside_thousands
from critwin.io.tables.preamble import Preamble, read_preamble
from critwin.io.tables.reading import OWN_ZONE, PREAMBLE, Reading, SiteColumns, TimeColumns, ValueColumn
from critwin.io.tables.rows import RawTable
from critwin.io.tables.site_columns import NAMES_QUANTITY, Sample, find_site_columns, holds_text, times_repeat
from critwin.io.tables.time_columns import find_time_columns, is_aside
from critwin.io.tables.times import is_time, zone_of
from critwin.io.tables.value_columns import ChooseValues, choose_values, value_column
from critwin.io.units import is_unit, split_scale
from critwin.support.column_names import column_key
from critwin.support.values import counted, listing

__all__ = ["detect", "has_times"]

_ASIDE_NAMES = re.compile(
    r"year|month|week|day|weekday|hour|minute|time_?step|(remark|comment|note)s?|settlement_?period"
)
_MOST_COLUMNS_WEIGHED = 20


def has_times(table: RawTable) -> bool:
    try:
        header = find_header(table, None)
        times = find_time_columns(header.names, body_of(table, header), ReadOptions(), table.label)
    except InputError:
        return False
    return times.convention != "rows"


def detect(table: RawTable, options: ReadOptions, choose: ChooseValues = choose_values) -> Reading:
    """Raises only if there is no header. Any later fault is the reading's `refusal`."""
    header = find_header(table, options.header_row)
    body, preamble = body_of(table, header), read_preamble(header.preamble, table.separator)
    reading = Reading(table.label, header, TimeColumns({}), place=preamble.place, missing=options.missing)
    try:
        times = find_time_columns(header.names, body, options, table.label)
        reading = replace(reading, times=_with_zone(times, body, preamble, options))
        sample = _other_columns(reading, body)
        if not options.time_column:
            _check_one_time(reading, sample, body)
        stamps = [tuple(cells[at] for at in times.parts.values()) or (str(row),) for row, cells in enumerate(body)]
        first_time = min(times.parts.values(), default=0)
        reading = replace(
            reading, sites=find_site_columns(header.names, sample, stamps, first_time, options, table.label)
        )
        reading = _with_values(reading, sample, body, times_repeat(stamps), preamble, options, choose)
    except InputError as refusal:
        return replace(reading, refusal=_time_refusal(reading, preamble) or str(refusal))
    return replace(reading, refusal=_time_refusal(reading, preamble))


def _with_zone(times: TimeColumns, body: list[list[str]], preamble: Preamble, options: ReadOptions) -> TimeColumns:
    """The times' own zone counts first, then the option, the header and the preamble."""
    if options.timezone:
        return replace(times, zone=options.timezone, zone_source="--timezone")
    if "date" in times.parts and (own := zone_of(body[0][times.parts["date"]])):
        return replace(times, zone_source=f"{OWN_ZONE}, as in {own}")
    if times.zone or "zone" in times.parts or not preamble.zone:
        return times
    return replace(times, zone=preamble.zone, zone_source=PREAMBLE)


def _time_refusal(reading: Reading, preamble: Preamble) -> str:
    times, label = reading.times, reading.label
    if times.convention == "rows" and times.start is None:
        return (
            f"{label} has no times that critwin knows. Give the first row's time with --start, such as 2019-01-01, "
            "and set --step unless it is one hour. If a column holds the times, set --time-column to one of: "
            f"{listing(filter(None, reading.header.names), 20)}."
        )
    if not times.has_year:
        return f"{label} has dates without a year. Set --time-convention rows, and give the first time with --start."
    is_placed = times.zone or times.zone_source or "zone" in times.parts or times.convention == "rows"
    if preamble.unknown_zone and not is_placed:
        return (
            f"{label} gives its zone as {preamble.unknown_zone!r}. "
            "Give --timezone its name or offset, such as America/New_York or UTC-5."
        )
    if preamble.is_solar_time and not is_placed:
        hours = f", such as UTC{round(float(reading.place['lon']) / 15):+}" if "lon" in reading.place else ""
        return f"{label} is in local solar time. Give --timezone its offset{hours}, or export it in UTC."
    return ""


def _other_columns(reading: Reading, body: list[list[str]]) -> Sample:
    """The columns that have nothing to do with the time."""
    times, sample = reading.times, {}
    first_time = min(times.parts.values(), default=0)
    for at, name in enumerate(reading.header.names):
        if at in times.parts.values() or at in times.spare or at in times.across_columns:
            continue
        cells = [row[at] for row in body]
        counts_rows = at < first_time and column_key(name) in ("", "index", "unnamed_0") and "".join(cells).isdecimal()
        if counts_rows or not (name or any(cells)):
            continue
        if not name:
            line = reading.header.rows[0].line
            raise InputError(f"{reading.label}, line {line}: column {at + 1} has no header. Give it a site id.")
        sample[at] = cells
    return sample


def _check_one_time(reading: Reading, sample: Sample, body: list[list[str]]) -> None:
    """Tables that were pasted side by side each have times of their own."""
    names, date = reading.header.names, reading.times.parts.get("date", len(reading.header.names))
    numbers = [at for at, cells in sample.items() if at > date and any(map(is_number, cells))]
    for at in sorted(reading.times.spare):
        is_between = numbers and min(numbers) < at < max(numbers)
        if (
            is_between
            and is_time(body[0][at])
            and not is_aside(names[at])
            and any(row[at] not in ("", row[date]) for row in body)
        ):
            raise InputError(
                f"{reading.label} has other times in column {at + 1} than in column {date + 1}. "
                "Read each part by itself, with --time-column and --variable."
            )


def _with_values(
    reading: Reading,
    sample: Sample,
    body: list[list[str]],
    repeats: bool,
    preamble: Preamble,
    options: ReadOptions,
    choose: ChooseValues,
) -> Reading:
    header, sites = reading.header, reading.sites
    free = {at: cells for at, cells in sample.items() if at not in sites.keys}
    is_asked = bool(options.variable)
    skipped = [
        at for at, cells in free.items() if not is_asked and _ASIDE_NAMES.fullmatch(column_key(header.names[at]))
    ]
    skipped += [at for at, cells in free.items() if at not in skipped and _is_text(cells, options)]
    if reading.times.across:
        reading = replace(reading, values=(_across_column(reading, options),), values_are="one quantity")
        cells = [[row[at] for row in body for at in reading.times.across_columns]]
    else:
        columns = [value_column(header, at, free[at], preamble, options) for at in free if at not in skipped]
        is_long = bool(sites.ids or {"lat", "lon"} <= set(sites.about) or (repeats and sites.keys))
        values = choose(columns, header, is_long, options, reading.label)
        reading = replace(reading, values=values.columns, values_are=values.are, notes=values.notes)
        cells = [free[value.position] for value in values.columns[:_MOST_COLUMNS_WEIGHED] if value.part is None]
    if reading.values_are != "sites" and not options.site_column and "lat" not in reading.place:
        reading = replace(reading, sites=_with_an_id(sites, header.names))
    if skipped and not is_asked:
        names = listing(header.names[at] for at in sorted(skipped))
        note = f"Skipped {counted(len(skipped), 'column')} of text or calendar parts: {names}."
        reading = replace(reading, notes=(note, *reading.notes))
    if decimal := options.decimal or mark_beside_thousands(cells, preamble.separator):
        reading = replace(reading, decimal=decimal)
    return reading


def _is_text(cells: list[str], options: ReadOptions) -> bool:
    missing = {word.casefold() for word in options.missing}
    return holds_text([cell for cell in cells if cell.casefold() not in missing])


def _with_an_id(sites: SiteColumns, names: list[str]) -> SiteColumns:
    """Where the columns do not name the sites, the first label does; unless places do, or it names quantities."""
    described = set(sites.about.values())
    own = [at for at in sites.labels if at not in sites.where and not NAMES_QUANTITY.fullmatch(column_key(names[at]))]
    if "lat" in sites.about:
        own = [at for at in own if column_key(names[at]) in ("id", "name", "location")]
    candidates = [at for at in own if at not in described or at == sites.about.get("name")]
    candidates += [at for at in own if at == sites.about.get("region")]
    if sites.ids or not candidates:
        return sites
    about = {name: at for name, at in sites.about.items() if at != candidates[0]}
    return replace(
        sites, ids=(candidates[0],), labels=tuple(at for at in sites.labels if at != candidates[0]), about=about
    )


def _across_column(reading: Reading, options: ReadOptions) -> ValueColumn:
    """The one quantity of a table whose columns are years, hours or periods."""
    if options.variable:
        raise InputError(
            f"{reading.label} has a column for each {reading.times.across}, so --variable has nothing to choose. "
            "Leave it out; to choose rows, set --where."
        )
    first = min(reading.times.across_columns)
    scale, unit = split_scale(reading.header.units[first] if is_unit(reading.header.units[first]) else "")
    return ValueColumn(first, f"one column for each {reading.times.across}", unit, options.scale or scale)
