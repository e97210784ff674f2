"""One pass over a table's rows: their times and sites as codes, and their values on disk."""

import re
from dataclasses import dataclass, field, replace
from itertools import count, filterfalse
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.limits import check_padding, check_size
from critwin.io.naming import pattern_of
from critwin.io.options import ReadOptions
from critwin.io.source import Block
from critwin.io.tables.batches import Batch, batches
from critwin.io.tables.data_rows import NO_DATA
from critwin.io.tables.numbers import NumberReader, scaled
from critwin.io.tables.reading import Reading
from critwin.io.tables.records import Records
from critwin.io.tables.rows import RawTable, clean
from critwin.support.values import counted, listing

__all__ = ["Scan", "check_pivot", "scan"]

# Stations with short records make a long table sparse too, but each of them has a series.
_FEWEST_ROWS_OF_A_SERIES = 10
_MOST_STEPS_PER_ROW_OF_SERIES = 1000
_MOST_STEPS_PER_LONE_ROW = 100
_MOST_REPEATS = 1_000_000
_MOST_VALUES_LISTED = 1000


@dataclass
class Codes:
    """Numbers the distinct cells of all batches, in order of first appearance."""

    of_cells: dict[tuple[Any, ...], int] = field(default_factory=dict)
    first_lines: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.of_cells)

    def add(
        self, codes: NDArray[np.intp], distinct: list[tuple[Any, ...]], lines: NDArray[np.int64]
    ) -> NDArray[np.int32]:
        """From a batch's own codes, which stand for `distinct`, to the table's."""
        known = len(self)
        self.of_cells.update(zip(filterfalse(self.of_cells.__contains__, distinct), count(known)))
        own = np.fromiter(map(self.of_cells.__getitem__, distinct), np.int32, len(distinct))[codes]
        is_first = np.diff(np.maximum.accumulate(np.maximum(own, known - 1)), prepend=known - 1) > 0
        self.first_lines += lines[is_first].tolist()
        return own


@dataclass(frozen=True)
class Scan:
    reading: Reading
    """With the words for no value that were met."""
    records: Records
    times: Codes
    """Where columns run across, a record's code is that of its row times their number, plus its own."""
    sites: Codes
    rows_of_time: NDArray[np.int64]
    """How many records with values have each time code."""
    rows_of_site: NDArray[np.int64]


def scan(table: RawTable, reading: Reading, options: ReadOptions, folder: Path) -> Scan:
    numbers = NumberReader(reading.decimal, options.unit, reading.missing)
    # A column for each site keeps all its digits, as in a DataFrame.
    is_wide = reading.values_are == "sites" and not reading.sites.ids
    records = Records(
        folder, len(reading.values), np.float64 if is_wide or reading.values_are == "demand" else np.float32
    )
    times, sites, conditions = Codes(), Codes(), _Conditions(reading)
    n_across = len(reading.times.across_columns) or 1
    n_series = len(reading.values) if reading.values_are == "sites" else 1
    rows_of_time = rows_of_site = np.zeros(0, np.int64)
    if not (reading.sites.keys or reading.sites.where):
        check_size(n_series, table.count_rows() - (reading.header.first_row - 1), table.label)
    for whole in batches(table, reading, numbers):
        if not len((batch := conditions.applied(whole)).lines):
            continue
        if reading.times.parts:
            time_codes = times.add(*batch.distinct(list(reading.times.parts.values())), batch.lines)
        else:
            counts = [(len(times) + row,) for row in range(len(batch.lines))]
            time_codes = times.add(np.arange(len(counts)), counts, batch.lines)
        site_codes = sites.add(*batch.distinct(reading.sites.keys), batch.lines)
        n_rows = records.count // n_across + len(site_codes)
        check_size(
            len(sites) * n_series,
            len(times) * n_across,
            table.label,
            _doubt_about_sites(reading, n_rows, len(sites), len(times)),
        )
        _check_repeats(n_rows, len(sites) * len(times), table.label)
        values = _values(batch, reading, numbers).reshape(-1, len(reading.values))
        time_codes = (time_codes[:, None] * n_across + np.arange(n_across)).ravel()
        records.add(time_codes, site_codes.repeat(n_across), batch.lines.repeat(n_across), values)
        rows_of_time = _tallied(rows_of_time, time_codes[~np.isnan(values).all(axis=1)], len(times) * n_across)
        rows_of_site = _tallied(rows_of_site, site_codes, len(sites))
    conditions.check_met()
    if not records.count:
        raise InputError(f"{table.label} {NO_DATA}")
    _check_thousands(numbers, table, reading, options)
    missing = tuple(dict.fromkeys([*reading.missing, *filter(None, numbers.words_seen)]))
    return Scan(replace(reading, missing=missing), records, times, sites, rows_of_time, rows_of_site)


def _tallied(counts: NDArray[np.int64], codes: NDArray[np.integer], n_codes: int) -> NDArray[np.int64]:
    return np.pad(counts, (0, n_codes - len(counts))) + np.bincount(codes, minlength=n_codes)


def _check_thousands(numbers: NumberReader, table: RawTable, reading: Reading, options: ReadOptions) -> None:
    """Power in a file whose commas part the cells seldom has decimal commas, and always three digits after them."""
    is_power = bool(options.capacity) or any(value.unit.upper().endswith(("W", "WH")) for value in reading.values)
    if numbers.looks_grouped(table.separator) or (
        is_power and numbers.mark == table.separator == "," and not numbers.is_sure
    ):
        raise InputError(
            f"{table.label} has numbers like 1{numbers.mark}250, whose {numbers.mark!r} may part thousands "
            "or begin the decimals. Set --decimal to the decimal mark."
        )


def _values(batch: Batch, reading: Reading, numbers: NumberReader) -> Block:
    positions = reading.value_positions
    names = (
        [reading.header.names[at] for at in positions]
        if reading.times.across
        else [value.name for value in reading.values]
    )
    noun = "site " if reading.values_are == "sites" else ""
    for value in reading.values:
        if value.part is not None:
            parts = batch.cells[value.position].astype("str").str.split(",").str[value.part]
            batch.cells[value.position] = parts.astype(object).replace("9999", "")
    values = batch.numbers(positions, numbers, lambda line, at: f"{reading.label}, line {line}, {noun}{names[at]}")
    scales = np.array([value.scale for value in reading.values])
    return values if (scales == 1).all() else scaled(values, scales)


class _Conditions:
    """Keeps the rows that --where asks for."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._seen: dict[int, dict[str, None]] = {at: {} for at in reading.sites.where}
        self._unmet = {(at, text) for at, texts in reading.sites.where.items() for text in texts}
        self._n_kept = 0

    def applied(self, batch: Batch) -> Batch:
        kept = np.ones(len(batch.lines), bool)
        for at, wanted in self._reading.sites.where.items():
            codes, distinct = batch.distinct([at])
            cells = [clean(str(cell)) for (cell,) in distinct]
            if len(self._seen[at]) < _MOST_VALUES_LISTED:
                self._seen[at] |= dict.fromkeys(cells)
            matches = np.array([[_is_meant(text, cell) for cell in cells] for text in wanted])
            self._unmet -= {(at, text) for text, own in zip(wanted, matches, strict=True) if own.any()}
            kept &= np.any(matches, axis=0, keepdims=True)[0, codes]
        self._n_kept += int(kept.sum())
        return batch if kept.all() else batch.only(kept)

    def check_met(self) -> None:
        label, names = self._reading.label, self._reading.header.names
        if self._unmet:
            at, text = min(self._unmet)
            raise InputError(
                f"{label} has no row whose {names[at]} is {text!r}. Give --where one of: {listing(self._seen[at], 40)}."
            )
        if self._seen and not self._n_kept:
            raise InputError(f"{label} has no row that meets all of --where. Leave a condition out.")


def _is_meant(wanted: str, cell: str) -> bool:
    """Whatever the letter case, and a number's leading zeros."""
    if wanted.isdecimal() and re.fullmatch(r"\d+(\.0)?", cell):
        return wanted.lstrip("0") == cell.removesuffix(".0").lstrip("0")
    return bool(pattern_of(wanted).fullmatch(cell))


def _doubt_about_sites(reading: Reading, n_rows: int, n_sites: int, n_steps: int) -> str:
    """Advice for a long table whose sites have too few rows to be sites; empty for any other."""
    columns = listing(repr(reading.header.names[at]) for at in reading.sites.ids or reading.sites.keys)
    if n_sites > 1 and n_rows < 2 * n_sites:
        cause = f"Nearly every row has another id ({n_sites:,} in {n_rows:,} rows)"
    elif n_sites * n_steps > _MOST_STEPS_PER_LONE_ROW * n_rows:
        cause = f"Its {n_sites:,} sites hardly share a time: each has about {n_rows // n_sites:,} of the {n_steps:,}"
    else:
        return ""
    return f"{cause}. Can {columns} really be the site? Set --site-column, or give all sites the same times"


def _check_repeats(n_rows: int, n_pairs: int, label: str) -> None:
    """Repeated rows pack to next to nothing, yet each is kept until all are read."""
    if n_rows > _MOST_REPEATS and n_rows > 1000 * n_pairs:
        raise InputError(
            f"{label} has only {counted(n_pairs, 'pair')} of time and site in its first {n_rows:,} rows. "
            "Check that the times are complete, and keep one row for each time and site."
        )


def check_pivot(reading: Reading, n_rows: int, n_sites: int, n_steps: int) -> None:
    """The rows are spread out to a value for every time and site."""
    n_columns, has_series = len(reading.values), n_rows >= _FEWEST_ROWS_OF_A_SERIES * n_sites
    most = _MOST_STEPS_PER_ROW_OF_SERIES if has_series else _MOST_STEPS_PER_LONE_ROW
    doubt = _doubt_about_sites(reading, n_rows, n_sites, n_steps)
    check_padding(n_sites * n_steps * n_columns, n_rows * n_columns, most, reading.label, doubt)
