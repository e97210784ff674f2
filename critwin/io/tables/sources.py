"""The one reader of tables: it carries out a `Reading`, and gives a source."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.files.opening import first_bytes
from critwin.io.limits import check_room
from critwin.io.options import ReadOptions
from critwin.io.source import Source, moment, site_ids
from critwin.io.tables.detection import detect, has_times
from critwin.io.tables.opening import open_rows
from critwin.io.tables.pypsa import with_generators, with_snapshots
from critwin.io.tables.reading import PREAMBLE, Reading
from critwin.io.tables.records import Clash, Pivot
from critwin.io.tables.row_sites import RowSites, row_sites
from critwin.io.tables.row_times import RowTimes, row_times
from critwin.io.tables.rows import RawTable
from critwin.io.tables.scanning import Scan, check_pivot, scan
from critwin.io.tables.series import placed_sites, series_source
from critwin.io.tables.service_exports import is_json, json_table, without_service_header
from critwin.support.folders import scratch_folder
from critwin.support.progress import Progress, silent
from critwin.support.values import counted, listing

__all__ = ["open_table", "pivoted", "read_table", "reading_notes", "table_source"]


@contextmanager
def open_table(path: Path, options: ReadOptions, progress: Progress = silent) -> Iterator[RawTable]:
    """A file's time series as rows under a header, whatever service wrote it."""
    is_reply = is_json(first_bytes(path))
    with nullcontext(json_table(path)) if is_reply else open_rows(path, options, progress, has_times) as raw:
        yield with_snapshots(without_service_header(raw, options), options)


def table_source(path: Path, options: ReadOptions, progress: Progress, stack: ExitStack) -> Source:
    """A file's table, which can be read for as long as `stack` lasts."""
    with open_table(path, options, progress) as table:
        source = read_table(table, detect(table, options), options, progress, stack)
    return replace(with_generators(source, path, options), files=(path.name,), paths=(path,))


def read_table(table: RawTable, reading: Reading, options: ReadOptions, progress: Progress, stack: ExitStack) -> Source:
    """A table can be read only from its start, so its numbers wait in a file for as long as `stack` lasts."""
    if reading.refusal:
        raise InputError(reading.refusal)
    if reading.values_are == "sites":
        site_ids((value.name for value in reading.values), table.label)
    folder = scratch_folder(stack)
    scanned = scan(table, reading, options, folder)
    sites = row_sites(scanned, table.path, options)
    times = row_times(scanned, sites.of_code, options)
    reading = replace(sites.reading, times=times.columns)
    n_steps, n_sites = len(times.axis), len(sites.table)
    check_pivot(reading, scanned.records.count, n_sites, n_steps)
    check_room(folder, 4 * n_steps * n_sites * len(reading.values), table.label)
    pivot = pivoted(scanned, sites, times, progress)
    if reading.values_are == "weather":
        from critwin.io.tables.weather import weather_source

        source = weather_source(pivot, times.axis, placed_sites(sites.table, reading), reading, table.origin, options)
    else:
        source = series_source(pivot, times.axis, sites, reading, table.origin)
    title = " ".join(cell for row in reading.header.preamble for cell in row.cells)
    notes = (
        *table.notes,
        *reading.notes,
        *sites.notes,
        *times.notes,
        *reading_notes(reading, pivot, times.axis, options),
    )
    return replace(
        source,
        description=f"{source.description} {sites.words} {title}",
        notes=(*notes, *source.notes),
        readings={table.label: reading.in_words()},
        times_end_steps=reading.times.marks == "end",
    )


def pivoted(scanned: Scan, sites: RowSites, times: RowTimes, progress: Progress) -> Pivot:
    def placing(part: NDArray[np.void], first_record: int) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
        steps = times.steps(part["time"], first_record)
        return steps, np.where(steps < 0, -1, sites.of_code[part["site"]])

    reading = sites.reading
    try:
        return scanned.records.pivot(
            placing, len(times.axis), len(sites.table), partial(progress, f"Sorting {reading.label}")
        )
    except Clash as clash:
        is_by_column = reading.values_are in ("sites", "demand") and len(sites.table) == 1
        noun = "area" if reading.values_are == "demand" else "site"
        site = reading.values[clash.column].name if is_by_column else sites.table.index[clash.site]
        read = {*reading.roles, *reading.times.spare}
        others = listing((name for at, name in enumerate(reading.header.names) if name and at not in read), 12)
        remedies = (
            [f"if another column ({others}) tells such rows apart, set --site-column or --where"] if others else []
        )
        if not reading.times.zone:
            remedies.append("for local times with daylight saving, set --timezone")
        zone = ", in UTC" if reading.times.zone else ""
        raise InputError(
            f"{reading.label}, line {clash.line}: {moment(times.axis[clash.step])} occurs twice with different values "
            f"({clash.values[0]:g} and {clash.values[1]:g} at {noun} {site}{zone}). "
            f"{'; '.join([f'Keep one row for each time and {noun}', *remedies])}."
        ) from None


def reading_notes(reading: Reading, pivot: Pivot, time: pd.DatetimeIndex, options: ReadOptions) -> list[str]:
    notes, label = [], reading.label
    if pivot.n_repeats:
        notes.append(
            f"Dropped {counted(pivot.n_repeats, 'duplicate row')} of {label}, with the time and values of another."
        )
    if reading.decimal and not options.decimal:
        other = "," if reading.decimal == "." else "."
        notes.append(f"In {label}, 1{other}250 was read as 1250; if {other!r} begins the decimals, set --decimal.")
    if scaled := [value for value in reading.values if value.scale != 1 and not options.scale]:
        notes.append(
            f"{scaled[0].name} was multiplied by {scaled[0].scale:g}, as its unit says; if wrongly, set --scale."
        )
    if reading.times.zone_source == PREAMBLE and reading.times.zone != "UTC":
        notes.append(f"{label} gives its zone as {reading.times.zone}; if that is wrong, set --timezone.")
    if 8000 < len(time) <= 8784 and time.month.nunique() == 12 and time.year.nunique() > 3:
        notes.append(
            f"{label} looks like a typical year, whose months come from several. To join them, set "
            "--time-convention rows, and --start to the middle of the first hour, as in 2019-01-01T00:30."
        )
    if reading.times.across in ("hour", "period"):
        notes.append(
            f"The columns of {label} were taken as the {reading.times.across}s of each day; "
            "if they are sites, set --time-convention clock."
        )
    if options.start and reading.times.convention != "rows":
        notes.append(f"{label} has times, so --start had no effect; to replace them, set --time-convention rows.")
    if options.step and reading.times.convention not in ("rows", "period"):
        notes.append(f"{label} has times, so --step had no effect.")
    return notes
