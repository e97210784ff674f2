"""A table of demand, through the one reader of tables, as megawatts over time."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.demand.choosing import are_in_proportion, says_demand, total_among
from critwin.io.demand.columns import demand_columns, demand_rows
from critwin.io.demand.intervals import Intervals, Seconds, as_seconds, tidied
from critwin.io.demand.spacing import is_spaced_out, row_lengths
from critwin.io.limits import check_memory
from critwin.io.options import ReadOptions
from critwin.io.prepare.time_axis import without_jitter
from critwin.io.source import moment
from critwin.io.tables.data_rows import body_of
from critwin.io.tables.detection import detect
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.reading import Reading
from critwin.io.tables.row_sites import RowSites, row_sites
from critwin.io.tables.row_times import RowTimes, row_times
from critwin.io.tables.rows import RawTable
from critwin.io.tables.scanning import Scan, check_pivot, scan
from critwin.io.tables.sources import pivoted, reading_notes
from critwin.io.units import UNITS_BY_NAME, Unit, find_unit
from critwin.support.folders import scratch_folder
from critwin.support.progress import Progress
from critwin.support.values import counted, listing

__all__ = ["TableDemand", "read_demand_table"]

_MEGAWATTS = UNITS_BY_NAME["MW"]
_BYTES_PER_VALUE = 32  # With the copies that are made on the way.
_LARGEST_MW = 1e12


@dataclass(frozen=True)
class TableDemand:
    label: str
    intervals: Intervals
    parts: list[str]
    """The names of what was added up."""
    notes: list[str]
    """They name the table reader's flags."""


@dataclass(frozen=True)
class _Parts:
    """The series of a table: one for each area of its rows, and each chosen column."""

    time: pd.DatetimeIndex
    values: NDArray[np.float64]
    names: list[str]
    units: list[str]


def read_demand_table(table: RawTable, options: ReadOptions, progress: Progress) -> TableDemand:
    reading = detect(table, options, demand_columns)
    if reading.refusal:
        raise InputError(reading.refusal)
    _check_marks(table, reading)
    parts, notes = _parts(table, replace(reading, values_are="demand"), options, progress)
    if not options.variable and _starts_with_row_numbers(parts):
        notes.append(f"Left out {parts.names[0]}, which numbers the rows; to choose otherwise, set --variable.")
        parts = _Parts(parts.time, parts.values[:, 1:], parts.names[1:], parts.units[1:])
    _check_values(parts, table.label)
    units = [
        _unit(options.unit or unit, name, table.label) for unit, name in zip(parts.units, parts.names, strict=True)
    ]
    if not (options.unit or all(parts.units)):
        notes.append("It states no unit, and was taken as MW; if that is wrong, set --unit.")
    has_value = np.count_nonzero(~np.isnan(parts.values), axis=1) > 0
    if not any(unit.is_per_step for unit in units) and is_spaced_out(parts.time, has_value):
        parts = replace(parts, time=parts.time[has_value], values=parts.values[has_value])
        notes.append("Its values have a longer step than its rows, so each holds over the empty rows after it.")
    if len(parts.time) < 2:
        raise InputError(f"{table.label} has a single time. Give a series, or a flat demand such as 500MW.")
    lengths, step_notes = row_lengths(parts.time)
    mw = np.column_stack(
        [_in_megawatts(column, unit, lengths) for column, unit in zip(parts.values.T, units, strict=True)]
    )
    notes += step_notes + [
        f"Its values are {unit.name}{' in each step' if unit.is_per_step else ''}, and were converted to MW."
        for unit in dict.fromkeys(units)
        if unit is not _MEGAWATTS
    ]
    total, names, sum_notes = _added_up(mw, parts.names, options)
    starts = as_seconds(parts.time)
    return TableDemand(table.label, Intervals(starts, starts + lengths, total), names, notes + sum_notes)


def _parts(table: RawTable, reading: Reading, options: ReadOptions, progress: Progress) -> tuple[_Parts, list[str]]:
    with ExitStack() as stack:
        scanned = scan(table, reading, options, scratch_folder(stack))
        areas = row_sites(scanned, table.path, options, demand_rows)
        times = _interval_starts(scanned, areas, options)
        reading = replace(areas.reading, times=times.columns)
        n_steps, n_areas = len(times.axis), len(areas.table)
        check_pivot(reading, scanned.records.count, n_areas, n_steps)
        n_bytes = _BYTES_PER_VALUE * n_steps * n_areas * len(reading.values)
        check_memory(n_bytes, table.label, "Choose fewer columns with --variable, or add them up first")
        pivot = pivoted(scanned, areas, times, progress)
        values = pivot.read(slice(None)).reshape(n_steps, -1).astype(np.float64)
    of_rows = areas.table["unit"].fillna("") if "unit" in areas.table else pd.Series("", areas.table.index)
    pairs = [(str(area), unit, column) for area, unit in of_rows.items() for column in reading.values]
    names = [_part_name(area, column.name, n_areas, len(reading.values)) for area, _, column in pairs]
    notes = [*table.notes, *reading.notes, *areas.notes, *times.notes]
    notes += reading_notes(reading, pivot, times.axis, options)
    time, jitter_notes = without_jitter(times.axis)
    return _Parts(time, values, names, [column.unit or unit for _, unit, column in pairs]), notes + jitter_notes


def _starts_with_row_numbers(parts: _Parts) -> bool:
    first = parts.values[:, 0]
    counts_up = len(first) > 2 and first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    return counts_up and len(parts.names) > 1 and not (parts.units[0] or says_demand(parts.names[0]))


def _part_name(area: str, column: str, n_areas: int, n_columns: int) -> str:
    if n_areas == 1:
        return column
    return area if n_columns == 1 else f"{area} {column}"


def _interval_starts(scanned: Scan, areas: RowSites, options: ReadOptions) -> RowTimes:
    """Weather is left at the times that it is stamped with, but a demand is a mean over its interval."""
    times = row_times(scanned, areas.of_code, options)
    if times.columns.marks != "end" or options.time_convention == "clock":
        return times
    as_ends = replace(scanned.reading, times=replace(scanned.reading.times, convention="end"))
    times = row_times(replace(scanned, reading=as_ends), areas.of_code, options)
    example = "hour 1 covers 00:00 to 01:00" if times.columns.parts.keys() - {"date"} else "each covers the step before"
    return replace(times, notes=[f"Its times end their intervals, so {example}.", *times.notes])


def _check_marks(table: RawTable, reading: Reading) -> None:
    """A demand is often in the thousands throughout, and then no row shows what its mark means."""
    if reading.decimal or table.frames:
        return
    numbers, positions = NumberReader(None), reading.value_positions
    for cell in dict.fromkeys(cells[at] for cells in body_of(table, reading.header) for at in positions):
        with suppress(InputError):
            numbers.number(cell)
    is_usual = numbers.mark == "." and table.separator != ";"
    if numbers.mark and not (numbers.is_sure or is_usual):
        raise InputError(
            f"{table.label} has numbers like 41{numbers.mark}250, whose {numbers.mark!r} may part thousands "
            "or begin the decimals. Set --decimal to the decimal mark."
        )


def _check_values(parts: _Parts, label: str) -> None:
    if names := listing(parts.names[at] for at in np.flatnonzero(np.isnan(parts.values).all(axis=0))):
        raise InputError(
            f"{label} has no values for {names}. Check the export, or choose what to read with --variable or --where."
        )
    if (wrong := (parts.values < 0) | (parts.values > _LARGEST_MW)).any():
        row, part = np.argwhere(wrong)[0]
        value = parts.values[row, part]
        raise InputError(
            f"{label} has {'a negative' if value < 0 else 'an impossible'} demand: {value:g} for {parts.names[part]} "
            f"at {moment(parts.time[row])} UTC. Correct it or, if it stands for no value, name it with --missing."
        )


def _unit(text: str, name: str, label: str) -> Unit:
    unit = find_unit(text or "MW")
    if unit is None or unit.kind not in ("power", "energy"):
        raise InputError(
            f"{label} gives {name} in {'percent' if text == '1' else text}, which critwin cannot convert to MW. "
            "Choose another column with --variable, or set --unit, with --scale for a factor."
        )
    return unit


def _in_megawatts(values: NDArray[np.float64], unit: Unit, lengths: Seconds) -> NDArray[np.float64]:
    if unit is _MEGAWATTS:
        return values
    mega = values * (unit.scale / _MEGAWATTS.scale)
    return tidied(mega * (3600 / lengths) if unit.is_per_step else mega)


def _added_up(
    mw: NDArray[np.float64], names: list[str], options: ReadOptions
) -> tuple[NDArray[np.float64], list[str], list[str]]:
    """The sum, the names of its parts, and notes."""
    if len(names) == 1:
        return mw[:, 0], names, []
    remedy = "to choose otherwise, set --variable or --where"
    notes = [f"It is the sum of {len(names):,} series: {listing(names)}."]
    if (total := total_among(mw)) is not None:
        others = counted(len(names) - 1, "other")
        if not (options.variable or options.where or are_in_proportion(mw)):
            return mw[:, total], [names[total]], [f"Took {names[total]} alone, as it is the sum of {others}; {remedy}."]
        notes.append(f"{names[total]} equals the sum of the {others}, which may so be counted twice; {remedy}.")
    return tidied(mw.sum(axis=1)), names, notes
