"""Every kind of table as a source: wide, with a column per site, or long, with a row per time and site."""

import re
from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import is_bool_dtype, is_complex_dtype, is_numeric_dtype

from critwin.dataset import site_table
from critwin.errors import InputError
from critwin.io.files.opening import first_bytes
from critwin.io.grids.meanings import SOLAR_ROLES, meaning
from critwin.io.limits import check_listed, check_memory, check_padding, check_size
from critwin.io.options import ReadOptions
from critwin.io.source import EXTENSION, Block, Rows, Source, moment, place_id, site_ids
from critwin.io.tables.batches import Batch, batches
from critwin.io.tables.layout import GENERIC_VALUE, Layout, find_layout, has_times
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.opening import open_rows, typed_table
from critwin.io.tables.pypsa import with_generators, with_snapshots
from critwin.io.tables.rows import RawTable, clean, column_key
from critwin.io.tables.service_exports import is_json, json_table, without_service_header
from critwin.io.tables.site_tables import checked_sites
from critwin.io.tables.times import index_times, is_time, names_time, parse_times
from critwin.io.units import split_unit
from critwin.support.folders import scratch_folder, writing_to_cache
from critwin.support.progress import Progress
from critwin.support.values import counted, listing

__all__ = ["frame_source", "table_source"]

_MOST_QUANTITIES = 60  # A frame with more columns is wide, and is not even sampled.

# Stations with short records make a long table sparse too, but each of them has a series.
_FEWEST_ROWS_OF_A_SERIES = 10
_MOST_STEPS_PER_ROW_OF_SERIES = 1000
_MOST_STEPS_PER_LONE_ROW = 100
_MOST_REPEATS = 1_000_000

_FRAME_LABEL = "The DataFrame"

_DATES_AND_EXTENSION = re.compile(r"[\W_]*(?<!\d)(19|20)\d\d([-_]?\d\d){0,2}(?!\d)|" + EXTENSION)


def table_source(path: Path, options: ReadOptions, progress: Progress, stack: ExitStack) -> Source:
    """A file's table, which can be read for as long as `stack` lasts."""
    opening = (
        nullcontext(json_table(path)) if is_json(first_bytes(path)) else open_rows(path, options, progress, has_times)
    )
    with opening as raw:
        table = with_snapshots(without_service_header(raw), options)
        layout = find_layout(table, options)
        if layout.site_columns is None:
            source = with_generators(_wide_source(table, layout, options, stack), path, options)
        else:
            source = _long_source(table, layout, options)
    return replace(source, files=(path.name,), paths=(path,))


def frame_source(frame: pd.DataFrame, options: ReadOptions) -> Source:
    if frame.columns.nlevels == 1 and not frame.empty and len(frame.columns) <= _MOST_QUANTITIES:
        table = typed_table(iter([frame]), _FRAME_LABEL, "pandas DataFrame")
        if has_times(table) and (layout := find_layout(table, options)).site_columns is not None:
            return _long_source(table, layout, options)
    return _wide_frame_source(frame, options)


def _wide_source(table: RawTable, layout: Layout, options: ReadOptions, stack: ExitStack) -> Source:
    """A table can be read only from its start, so its numbers wait in a file for as long as `stack` lasts."""
    ids = site_ids(layout.names, table.label)
    check_size(len(ids), table.count_rows() - (layout.first_row - 1), table.label)
    numbers = NumberReader(options.decimal, options.unit)
    lines: list[int] = []
    times: list[str] = []
    # A named file needs no handle, of which a thousand tables would take too many.
    path = scratch_folder(stack) / "values"
    with writing_to_cache(), path.open("wb") as spool:
        for batch in batches(table, layout):
            lines += batch.lines.tolist()
            check_size(len(ids), len(lines), table.label)
            times += map(layout.times.text, batch.cells.iloc[:, list(layout.times.columns)].to_numpy(object))
            values = batch.numbers(
                layout.value_columns, numbers, lambda line, site: f"{table.label}, line {line}, site {ids[site]}"
            )
            spool.write(values.tobytes())
    stamps = parse_times(times, layout.time_header, options, lambda row: f"{table.label}, line {lines[row]}")
    time, notes = stamps.in_utc()
    shape = (len(time), len(ids))
    unused = [f"{table.label} has no column {options.variable!r}, so --variable had no effect on it."]
    return Source(
        label=table.label,
        origin=table.origin,
        time=time,
        sites=site_table(ids),
        units=tuple(layout.units),
        # Mapped anew for each block, so that the pages of earlier blocks are let go.
        read=lambda rows: np.array(np.memmap(path, np.float64, "r", shape=shape)[rows]),
        description=layout.title,
        notes=(*table.notes, *layout.notes, *notes, *(unused if options.variable else [])),
    )


def _wide_frame_source(frame: pd.DataFrame, options: ReadOptions) -> Source:
    """A frame whose times are its index or one of its columns."""
    if frame.empty:
        raise InputError(f"{_FRAME_LABEL} is empty. It needs a row for each time and a column for each site.")
    if frame.columns.nlevels > 1 or frame.index.nlevels > 1:
        raise InputError(f"{_FRAME_LABEL} has a MultiIndex. Give it a row for each time and a column for each site.")
    has_time_index = _holds_times(frame.index)
    n_sites = len(frame.columns) if has_time_index else len(frame.columns) - 1
    check_listed(n_sites, len(frame), _FRAME_LABEL, options.drops_sites)
    if not has_time_index:
        frame = frame.set_index(_time_column(frame))
    time, notes = index_times(frame.index, options, _FRAME_LABEL)
    headers = [split_unit(str(column).strip()) for column in frame.columns]
    ids = site_ids((name for name, _ in headers), _FRAME_LABEL)
    numeric = all(
        is_numeric_dtype(kind) and not is_bool_dtype(kind) and not is_complex_dtype(kind) for kind in set(frame.dtypes)
    )
    precision = np.float32 if set(frame.dtypes) == {np.dtype(np.float32)} else np.float64
    numbers = NumberReader(options.decimal, options.unit)

    def read(rows: Rows) -> Block:
        part = frame.iloc[rows]
        if numeric:
            return part.to_numpy(precision)
        return numbers.read(
            part.to_numpy(object), lambda row, site: f"{_FRAME_LABEL}, {moment(time[rows][row])}, site {ids[site]}"
        )

    units = tuple(unit or str(frame.attrs.get("units", "")) for _, unit in headers)
    return Source(_FRAME_LABEL, "pandas DataFrame", time, site_table(ids), units, read, notes=tuple(notes))


def _holds_times(values: pd.Index) -> bool:
    first = values[0]
    return isinstance(first, date | pd.Period) or first is pd.NaT or (isinstance(first, str) and is_time(first.strip()))


def _time_column(frame: pd.DataFrame) -> object:
    kinds = list(frame.dtypes)
    for at, column in enumerate(frame.columns):
        if names_time(column) or (kinds[at].kind not in "fiub" and _holds_times(pd.Index(frame.iloc[:1, at]))):
            return column
    raise InputError(f"{_FRAME_LABEL} has no times. Give it a DatetimeIndex or a column named time.")


@dataclass
class _Codes:
    """Numbers the distinct times or sites of all batches, in order of first appearance."""

    of_key: dict[Any, int] = field(default_factory=dict)
    parts: list[NDArray[np.int32]] = field(default_factory=list)

    def add(self, codes: NDArray[np.intp], keys: Iterable[Any]) -> None:
        own = np.array([self.of_key.setdefault(key, len(self.of_key)) for key in keys], np.int32)
        self.parts.append(own[codes])


def _long_source(table: RawTable, layout: Layout, options: ReadOptions) -> Source:
    """It has a column per quantity, among which to choose as among a grid's variables."""
    about = layout.site_columns or {}
    wanted, notes = _wanted_columns(layout, options, table.label)
    columns = [layout.value_columns[at] for at in wanted]
    numbers = NumberReader(options.decimal, options.unit)
    times, sites, parts, line_parts = _Codes(), _Codes(), [], []

    def add(batch: Batch) -> None:
        codes, cells = batch.distinct(layout.times.columns)
        times.add(codes, map(layout.times.text, cells))
        codes, cells = batch.distinct(list(about.values()))
        sites.add(codes, (tuple(clean(str(cell)) for cell in row) for row in cells))
        n_rows, n_sites, n_steps = sum(map(len, sites.parts)), len(sites.of_key), len(times.of_key)
        check_size(n_sites, n_steps, table.label, _doubt_about_sites(layout, n_rows, n_sites, n_steps))
        _check_repeats(n_rows, n_sites * n_steps, table.label)
        values = batch.numbers(
            columns, numbers, lambda line, at: f"{table.label}, line {line}, {layout.names[wanted[at]]}"
        )
        parts.append(values.astype(np.float32))
        line_parts.append(batch.lines.astype(np.uint32))

    for batch in batches(table, layout):
        add(batch)
    lines = np.concatenate(line_parts)
    site_of_key, described = _long_sites(list(sites.of_key), list(about), table, options)
    site_of = site_of_key[np.concatenate(sites.parts)]
    _check_pivot(layout, len(lines), len(described), len(times.of_key), len(wanted), table.label)
    time_of, time, time_notes = _long_times(times, site_of, lines, layout, table.label, options)
    grids = {}
    for position, at in enumerate(wanted):
        values = np.concatenate([part[:, position] for part in parts])
        known = ~np.isnan(values)
        grid = grids[at] = np.full((len(time), len(described)), np.nan, np.float32)
        grid[time_of[known], site_of[known]] = values[known]
        if (differing := known & (grid[time_of, site_of] != values)).any():
            row = int(np.argmax(differing))
            raise InputError(
                f"{table.label}, line {lines[row]}: {moment(time[time_of[row]])} occurs twice with different values "
                f"({values[row]:g} and {grid[time_of[row], site_of[row]]:g} at site {described.index[site_of[row]]}). "
                "Keep one row for each time and site or, for local times with daylight saving, set --timezone."
            )
    source = _quantity_source(grids, time, described, layout, table, options)
    return replace(source, notes=(*table.notes, *layout.notes, *notes, *time_notes, *source.notes))


def _doubt_about_sites(layout: Layout, n_rows: int, n_sites: int, n_steps: int) -> str:
    """Advice for a long table whose sites have too few rows to be sites; empty for any other."""
    about = layout.site_columns or {}
    columns = listing(repr(layout.header[at]) for at in ([about["site"]] if "site" in about else about.values()))
    if n_rows < 2 * n_sites:
        cause = f"Nearly every row has another id ({n_sites:,} in {n_rows:,} rows)"
    elif n_sites * n_steps > _MOST_STEPS_PER_LONE_ROW * n_rows:
        cause = f"Its {n_sites:,} sites hardly share a time: each has about {n_rows // n_sites:,} of the {n_steps:,}"
    else:
        return ""
    return f"{cause}. Can {columns} really be the site? Give each site one id, and all sites the same times"


def _check_repeats(n_rows: int, n_pairs: int, label: str) -> None:
    """Repeated rows pack to next to nothing, yet each is held until all are read."""
    if n_rows > _MOST_REPEATS and n_rows > 1000 * n_pairs:
        raise InputError(
            f"{label} has only {counted(n_pairs, 'pair')} of time and site in its first {n_rows:,} rows. "
            "Check that the times are complete, and keep one row for each time and site."
        )


def _check_pivot(layout: Layout, n_rows: int, n_sites: int, n_steps: int, n_quantities: int, label: str) -> None:
    """The rows are spread out to a value for every time and site, in memory."""
    n_values, doubt = n_sites * n_steps * n_quantities, _doubt_about_sites(layout, n_rows, n_sites, n_steps)
    has_series = n_rows >= _FEWEST_ROWS_OF_A_SERIES * n_sites
    most = _MOST_STEPS_PER_ROW_OF_SERIES if has_series else _MOST_STEPS_PER_LONE_ROW
    check_padding(n_values, n_rows * n_quantities, most, label, doubt)
    check_memory(
        n_values * np.float32().nbytes,
        f"{label}, a long table of {n_sites:,} sites and {n_steps:,} times,",
        doubt or "Save it with a column for each site, or as NetCDF, which are read in blocks",
    )


def _long_sites(
    keys: list[tuple[str, ...]], columns: list[str], table: RawTable, options: ReadOptions
) -> tuple[NDArray[np.int32], pd.DataFrame]:
    """The site of each distinct description, and the sites. Without ids, they are named by place or by file."""
    described = pd.DataFrame(keys, columns=columns, index=range(len(keys)), dtype="str")
    given = described.pop("site") if "site" in described else None
    described = checked_sites(
        described.set_axis(described.index + 1 if given is None else given), table.label, options.decimal
    )
    if given is not None:
        ids = given.str.normalize("NFC").str.removeprefix("'").tolist()
    elif {"lat", "lon"} <= set(described) and described[["lat", "lon"]].notna().all(axis=None):
        ids = list(map(place_id, described["lat"], described["lon"]))
    else:
        # The files of one site's years differ only in their dates.
        ids = [_DATES_AND_EXTENSION.sub("", table.path.name if table.path else "").strip("_- ") or "site"] * len(keys)
    codes, distinct = pd.factorize(np.array(ids, object))
    by_site = described.replace("", np.nan).groupby(codes)
    if (varying := by_site.nunique() > 1).any(axis=None):
        site, column = np.argwhere(varying.to_numpy())[0]
        raise InputError(
            f"{table.label}: site {distinct[site]} has more than one {varying.columns[column]}. "
            "Give it the same in every row, or give each an id of its own."
        )
    sites = by_site.first().set_axis(pd.Index(site_ids(distinct, table.label), name="site", dtype="str"))
    return codes.astype(np.int32), sites


def _long_times(
    times: _Codes,
    site_of: NDArray[np.int32],
    lines: NDArray[np.uint32],
    layout: Layout,
    label: str,
    options: ReadOptions,
) -> tuple[NDArray[np.intp], pd.DatetimeIndex, list[str]]:
    """Each row's position on the time axis, the axis in UTC, and notes."""
    codes = np.concatenate(times.parts)

    def first_line(code: int) -> str:
        return f"{label}, line {lines[np.argmax(codes == code)]}"

    stamps = parse_times(list(times.of_key), layout.time_header, options, first_line)
    if not stamps.may_repeat:
        utc, notes = stamps.in_utc()
        positions, axis = pd.factorize(utc, sort=True)
        return positions[codes], pd.DatetimeIndex(axis), notes
    # Only the order of a site's own rows tells the two readings of an autumn hour apart.
    # The sites that have no such hour go together, since each group takes a while.
    group = np.where(np.isin(site_of, site_of[stamps.is_unclear()[codes]]), site_of, -1)
    order = np.argsort(group, kind="stable")
    of_row, notes = np.empty(len(codes), "datetime64[s]"), []
    for rows in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        of_row[rows], own = stamps.take(codes[rows], lambda at, rows=rows: f"{label}, line {lines[rows[at]]}").in_utc()  # type: ignore[misc]
        notes += own
    positions, axis = pd.factorize(pd.DatetimeIndex(of_row), sort=True)
    return positions, pd.DatetimeIndex(axis), list(dict.fromkeys(notes))


def _wanted_columns(layout: Layout, options: ReadOptions, label: str) -> tuple[list[int], list[str]]:
    """Positions among the value columns, and notes."""
    keys = [column_key(name) for name in layout.names]
    if not keys:
        raise InputError(f"{label} has no column of numbers. It needs capacity factors, wind speeds or power.")
    if options.variable:
        wanted = [column_key(name) for name in options.variable.split(",")]
        if not set(wanted) <= set(keys):
            raise InputError(
                f"{label} has no column {options.variable!r}. Set --variable to one of: {listing(layout.names, 40)}."
            )
        return [keys.index(key) for key in wanted], []
    chosen = [at for at, key in enumerate(keys) if meaning(key, {}).role]
    if not chosen:
        chosen = [at for at, key in enumerate(keys) if GENERIC_VALUE.fullmatch(key)] or list(range(len(keys)))
        if len(chosen) > 1:
            raise InputError(f"{label} has {listing(layout.names, 12)}. Name the column to read with --variable.")
    if len({keys[at] for at in chosen}) < len(chosen):
        raise InputError(f"{label} has two columns of one name. Keep one, or rename it.")
    unused = listing(name for at, name in enumerate(layout.names) if at not in chosen)
    return chosen, [f"Did not use {unused}; to read another column, set --variable."] if unused else []


def _quantity_source(
    grids: dict[int, NDArray[np.float32]],
    time: pd.DatetimeIndex,
    sites: pd.DataFrame,
    layout: Layout,
    table: RawTable,
    options: ReadOptions,
) -> Source:
    """`grids` has time by site for each wanted value column. `time` is in UTC."""
    import xarray as xr

    from critwin.io.grids.opening import Arrays
    from critwin.io.grids.sources import listed_fields_source

    variables, notes = {}, []
    for at, grid in grids.items():
        name, unit = column_key(layout.names[at]) or "values", layout.units[at]
        if not unit and meaning(name, {}).role in SOLAR_ROLES:
            unit = "J m-2" if name == "ssrd" and not options.unit else "W/m2"
            notes.append(f"{layout.names[at]} states no unit, and was taken as {unit}.")
        variables[name] = (("time", "site"), grid, {"units": unit})
    full = site_table(sites.index, **{str(name): column for name, column in sites.items()})
    full["name"] = full["name"].fillna(full.index.to_series())
    coordinates = {name: ("site", column.to_numpy()) for name, column in full.items()}
    dataset = xr.Dataset(variables, coordinates | {"time": time, "site": full.index.to_numpy(object)})
    dataset["time"].encoding["units"] = "seconds since 1970-01-01"
    settled = replace(options, timezone=None, variable=",".join(variables) if options.variable else None)
    source = listed_fields_source(Arrays(dataset, table.label, table.origin), settled)
    return replace(source, description=f"{source.description} {layout.title}").noting(*notes)
