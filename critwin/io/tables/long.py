"""Tables with a row per time and site, and a column per quantity. They are then read as grids are."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.limits import check_size
from critwin.io.options import ReadOptions
from critwin.io.source import EXTENSION, Source, moment, place_id, site_ids
from critwin.io.tables.batches import Batch, batches
from critwin.io.tables.layout import Layout
from critwin.io.tables.numbers import NumberReader
from critwin.io.tables.quantities import quantity_source, wanted_columns
from critwin.io.tables.rows import Table, clean
from critwin.io.tables.site_tables import checked_sites
from critwin.io.tables.times import parse_times

__all__ = ["long_source"]

_DATES_AND_EXTENSION = re.compile(r"[\W_]*(?<!\d)(19|20)\d\d([-_]?\d\d){0,2}(?!\d)|" + EXTENSION)


@dataclass
class _Codes:
    """Numbers the distinct times or sites of all batches, in order of first appearance."""

    of_key: dict[Any, int] = field(default_factory=dict)
    parts: list[NDArray[np.int32]] = field(default_factory=list)

    def add(self, codes: NDArray[np.intp], keys: Iterable[Any]) -> None:
        own = np.array([self.of_key.setdefault(key, len(self.of_key)) for key in keys], np.int32)
        self.parts.append(own[codes])


def long_source(table: Table, layout: Layout, options: ReadOptions) -> Source:
    about = layout.site_columns or {}
    wanted, notes = wanted_columns(layout, options, table.label)
    columns = [layout.value_columns[at] for at in wanted]
    numbers = NumberReader(options.decimal, options.unit)
    times, sites, parts, line_parts = _Codes(), _Codes(), [], []

    def add(batch: Batch) -> None:
        codes, cells = batch.distinct(layout.times.columns)
        times.add(codes, map(layout.times.text, cells))
        codes, cells = batch.distinct(list(about.values()))
        sites.add(codes, (tuple(clean(str(cell)) for cell in row) for row in cells))
        check_size(len(sites.of_key), len(times.of_key), table.label)
        values = batch.numbers(
            columns, numbers, lambda line, at: f"{table.label}, line {line}, {layout.names[wanted[at]]}"
        )
        parts.append(values.astype(np.float32))
        line_parts.append(batch.lines.astype(np.uint32))

    for batch in batches(table, layout):
        add(batch)
    lines = np.concatenate(line_parts)
    site_of_key, site_table = _sites(list(sites.of_key), list(about), table, options)
    site_of = site_of_key[np.concatenate(sites.parts)]
    time_of, time, time_notes = _times(times, site_of, lines, layout, table.label, options)
    grids = {}
    for position, at in enumerate(wanted):
        values = np.concatenate([part[:, position] for part in parts])
        known = ~np.isnan(values)
        grid = grids[at] = np.full((len(time), len(site_table)), np.nan, np.float32)
        grid[time_of[known], site_of[known]] = values[known]
        if (differing := known & (grid[time_of, site_of] != values)).any():
            row = int(np.argmax(differing))
            raise InputError(
                f"{table.label}, line {lines[row]}: {moment(time[time_of[row]])} occurs twice with different values "
                f"({values[row]:g} and {grid[time_of[row], site_of[row]]:g} at site {site_table.index[site_of[row]]}). "
                "Keep one row for each time and site or, for local times with daylight saving, set --timezone."
            )
    source = quantity_source(grids, time, site_table, layout, table, options)
    return replace(source, notes=(*table.notes, *layout.notes, *notes, *time_notes, *source.notes))


def _sites(
    keys: list[tuple[str, ...]], columns: list[str], table: Table, options: ReadOptions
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


def _times(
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
        utc, notes = stamps.in_utc(first_line)
        positions, axis = pd.factorize(utc, sort=True)
        return positions[codes], pd.DatetimeIndex(axis), notes
    # Only the order of a site's own rows tells the two readings of an autumn hour apart.
    of_row, notes = np.empty(len(codes), "datetime64[s]"), []
    for rows in np.split(np.argsort(site_of, kind="stable"), np.cumsum(np.bincount(site_of))[:-1]):
        of_row[rows], own = stamps.take(codes[rows]).in_utc(lambda at, rows=rows: f"{label}, line {lines[rows[at]]}")  # type: ignore[misc]
        notes += own
    positions, axis = pd.factorize(pd.DatetimeIndex(of_row), sort=True)
    return positions, pd.DatetimeIndex(axis), list(dict.fromkeys(notes))
