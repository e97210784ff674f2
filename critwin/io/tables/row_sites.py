"""From the distinct cells of a table's site columns to its sites."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import site_index
from critwin.errors import InputError
from critwin.io.options import ReadOptions
from critwin.io.source import place_id, site_ids, site_of_file
from critwin.io.tables.labels import (
    NO_SERIES,
    Kind,
    choose_series,
    is_load_or_total,
    kinds_of,
    says_wind,
    technology_of,
)
from critwin.io.tables.reading import Reading
from critwin.io.tables.rows import clean
from critwin.io.tables.scanning import Scan
from critwin.io.tables.site_columns import NAMES_QUANTITY, is_sure_id, names_sites
from critwin.io.tables.site_tables import checked_sites
from critwin.support.column_names import column_key
from critwin.support.values import listing

__all__ = ["RowSites", "row_sites"]

_NAMES_FUEL = re.compile(r"fuel|carrier|technology|production.?type", re.IGNORECASE)
_SAMPLED_TIMES = 200
_SAMPLED_RECORDS = 1_000_000
_MOST_KINDS = 100  # A column with more labels names sites, not fuels.


@dataclass(frozen=True)
class RowSites:
    reading: Reading
    """With all the columns that make the ids."""
    of_code: NDArray[np.int32]
    """-1 for rows that are left out."""
    table: pd.DataFrame
    """By id, with what the rows say of each site, and perhaps its `unit`."""
    words: str
    """Labels that all rows share and that speak of the wind, which hints at what the values are."""
    notes: list[str]


ChooseRows = Callable[[pd.DataFrame, list[int], Reading, ReadOptions], tuple[pd.DataFrame, list[str]]]
"""From the distinct cells, and the columns that tell rows apart, to the cells whose rows are read, with notes."""


def row_sites(scan: Scan, path: Path | None, options: ReadOptions, choose: ChooseRows | None = None) -> RowSites:
    """Unless told how to `choose`, it keeps the rows of wind and solar."""
    reading, columns = scan.reading, scan.reading.sites
    cleaned = [[clean(str(cell)).removeprefix("'") for cell in cells] for cells in scan.sites.of_cells]
    cells = pd.DataFrame(cleaned, range(len(cleaned)), columns.keys, "str").apply(
        lambda texts: texts.str.normalize("NFC")
    )
    is_by_place = {"lat", "lon"} <= set(columns.about) and not columns.ids
    place = [columns.about["lat"], columns.about["lon"]] if is_by_place else []
    overlap = _Overlap(scan, cells)
    telling = [*columns.ids, *overlap.needed([*columns.ids, *place], columns.labels)]
    cells, notes = (choose or _without_other_kinds)(cells, telling, reading, options)
    _check_numbered(cells, reading)
    overlap.keep(cells)
    for at in columns.ids:
        cells[at], case_notes = _in_one_case(cells[at], scan.rows_of_site, overlap)
        notes += case_notes
    needed = overlap.needed([*columns.ids, *place], columns.labels)
    _check_one_quantity(cells, needed, reading)
    naming = [*columns.ids, *needed]
    if len(naming) > 1:
        each = listing(reading.header.names[at] for at in naming)
        noun = "an area" if reading.values_are == "demand" else "a site"
        notes.append(f"Each combination of {each} is {noun}; if not, set --site-column or --where.")
        naming = [at for at in naming if cells[at].nunique() > 1 or options.site_column] or naming[:1]
    about = cells[list(columns.about.values())].set_axis(list(columns.about), axis=1)
    given = cells[naming].agg("_".join, axis=1) if len(naming) > 1 else cells[naming[0]] if naming else None
    about = checked_sites(about.set_axis(about.index + 1 if given is None else given), reading.label, reading.decimal)
    ids = _ids(given, about, is_by_place, path)
    for at in (*columns.labels, *columns.ids):
        if "technology" not in about and _tells_technologies(cells[at], reading.header.names[at]):
            about["technology"] = cells[at].map(technology_of).to_numpy()
    codes, table = _by_site(ids, about, reading.label)
    of_code = np.full(len(cleaned), -1, np.int32)
    of_code[cells.index] = codes
    shared = [cells[at].iloc[0] for at in columns.labels if cells[at].nunique() == 1]
    words = " ".join(filter(says_wind, shared))
    return RowSites(replace(reading, sites=replace(columns, ids=tuple(naming))), of_code, table, words, notes)


class _Overlap:
    """Tells which cells keep the rows of one time apart, from the records of some times."""

    def __init__(self, scan: Scan, cells: pd.DataFrame) -> None:
        self._scan, self._cells = scan, cells
        self._pairs: pd.DataFrame | None = None

    def sample(self) -> pd.DataFrame:
        """The time and site codes of some records."""
        if self._pairs is None:
            n_times = max(2, min(_SAMPLED_TIMES, _SAMPLED_RECORDS // len(self._scan.sites)))
            times = np.flatnonzero(self._scan.rows_of_time)
            is_sampled = np.zeros(len(self._scan.rows_of_time), bool)
            is_sampled[np.random.default_rng(0).permutation(times)[:n_times]] = True
            parts = [part[is_sampled[part["time"]]] for _, part in self._scan.records.parts()]
            pairs = pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in ("time", "site")})
            self._pairs = pairs.drop_duplicates()
        return self._pairs[self._pairs["site"].isin(self._cells.index)]

    def keep(self, cells: pd.DataFrame) -> None:
        """Go on with only these sites' cells."""
        self._cells = cells

    def needed(self, sure: list[int], labels: Sequence[int]) -> list[int]:
        """Those of the labels without which two rows of one time would be of one site. The earlier are preferred."""
        kept = [at for at in labels if self._cells[at].nunique() > 1]
        for at in kept[::-1]:
            others = [other for other in kept if other != at]
            if self._count([*sure, *others]) == self._count([*sure, *kept]):
                kept = others
        return kept

    def _count(self, columns: list[int]) -> int:
        pairs = self.sample()
        return len(self._cells.loc[pairs["site"], columns].assign(time=pairs["time"].to_numpy()).drop_duplicates())


def _without_other_kinds(
    cells: pd.DataFrame, telling: list[int], reading: Reading, options: ReadOptions
) -> tuple[pd.DataFrame, list[str]]:
    """The `ChooseRows` that keeps wind and solar, where a table has a row for each fuel or for each quantity."""
    notes = []
    for at in (*reading.sites.ids, *reading.sites.labels):
        name, labels = reading.header.names[at], list(cells[at].unique())
        if at in reading.sites.where:
            continue
        if at in telling and 0 < len(totals := list(filter(is_load_or_total, labels))) < len(labels):
            cells, labels = cells[~cells[at].isin(totals)], [label for label in labels if label not in totals]
            notes.append(f"Left out the rows whose {name} is {listing(totals)}; to choose otherwise, set --where.")
        if is_sure_id(name) or len(labels) > _MOST_KINDS:
            continue
        kinds = kinds_of(labels)
        n_others = sum(kind in NO_SERIES for kind in kinds)
        # A town may be called Price, and a site's terrain may be water.
        may_be_places = at not in telling or n_others <= (1 if names_sites(name) else len(labels) // 5)
        if not n_others or (may_be_places and Kind.RENEWABLE not in kinds and not _NAMES_FUEL.search(name)):
            continue
        choice = choose_series(labels, labels, options)
        if not choice.is_clear:
            raise InputError(
                f"{reading.label} has rows for {listing(labels, 30)}, which are not all wind or solar. "
                f'Choose with --where, as in --where "{name}={labels[choice.kept[0] if choice.kept else 0]}".'
            )
        cells = cells[cells[at].isin([labels[position] for position in choice.kept])]
        notes.append(f"Left out the rows whose {name} is {choice.left_out}; to choose otherwise, set --where.")
    return cells.copy(), notes


def _check_numbered(cells: pd.DataFrame, reading: Reading) -> None:
    """Counted rows would make one long series of all sites."""
    varying = [at for at in (*reading.sites.ids, *reading.sites.labels) if cells[at].nunique() > 1]
    if varying and not reading.times.parts:
        raise InputError(
            f"{reading.label} has rows for several of {reading.header.names[varying[0]]}, but no time. Give "
            "--time-column the column that numbers the steps, or choose rows with --where, or set --site-column none."
        )


def _check_one_quantity(cells: pd.DataFrame, needed: list[int], reading: Reading) -> None:
    for at in needed:
        name, labels = reading.header.names[at], list(cells[at].unique())
        if (
            NAMES_QUANTITY.fullmatch(column_key(name))
            and at not in reading.sites.where
            and not all(map(technology_of, labels))
        ):
            raise InputError(
                f"{reading.label} has rows for {listing(labels, 30)}. "
                f'Choose one with --where, as in --where "{name}={labels[0]}".'
            )


def _in_one_case(ids: pd.Series, rows_of_site: NDArray[np.int64], overlap: _Overlap) -> tuple[pd.Series, list[str]]:
    """Ids that differ only in letter case are one site, spelt as in most rows, unless they run side by side."""
    folded, notes = ids.str.casefold(), []
    spellings = ids.groupby(folded).nunique()
    for key in spellings.index[spellings > 1]:
        twins = ids[folded == key]
        by_rows = pd.Series(rows_of_site[twins.index], twins.to_numpy()).groupby(level=0, sort=False).sum()
        pairs = overlap.sample()
        own = pairs[pairs["site"].isin(twins.index)]
        per_time = own.assign(site=ids[own["site"]].to_numpy()).groupby("time")["site"].nunique()
        names = listing(map(repr, by_rows.index))
        if 2 * (per_time > 1).sum() > len(per_time):
            notes.append(f"{names} differ only in letter case, but have values at the same times, so each is a site.")
        else:
            ids = ids.mask(folded == key, by_rows.idxmax())
            notes.append(f"{names} differ only in letter case, and were taken as one site, {by_rows.idxmax()}.")
    return ids, notes


def _ids(given: pd.Series | None, about: pd.DataFrame, by_place: bool, path: Path | None) -> list[str]:
    """Without ids, sites are named by place or by file."""
    if by_place and about[["lat", "lon"]].notna().all(axis=None):
        places = list(map(place_id, about["lat"], about["lon"]))
        return places if given is None else [f"{place}_{label}" for place, label in zip(places, given, strict=True)]
    if given is not None:
        return given.tolist()
    return [site_of_file(path)] * len(about)


def _tells_technologies(labels: pd.Series, name: str) -> bool:
    distinct = list(labels.unique())
    return (
        not is_sure_id(name)
        and len(distinct) <= _MOST_KINDS
        and set(kinds_of(distinct)) == {Kind.RENEWABLE}
        and all(map(technology_of, distinct))
    )


def _by_site(ids: list[str], about: pd.DataFrame, label: str) -> tuple[NDArray[np.intp], pd.DataFrame]:
    codes, distinct = pd.factorize(np.array(ids, object))
    by_site = about.replace("", np.nan).groupby(codes)
    if (varying := by_site.nunique() > 1).any(axis=None):
        site, column = np.argwhere(varying.to_numpy())[0]
        raise InputError(
            f"{label}: site {distinct[site]} has more than one {varying.columns[column]}. "
            "Give it the same in every row, give each an id of its own, or choose rows with --where."
        )
    return codes, by_site.first().set_axis(site_index(site_ids(distinct, label)))
