"""Site tables: how files spell their columns, reading them, checking them and applying them to a data set's sites."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import ALL, site_index
from critwin.errors import InputError
from critwin.io.files.opening import user_path
from critwin.io.options import ReadOptions
from critwin.io.source import site_ids
from critwin.io.tables.numbers import NumberReader, is_blank
from critwin.io.tables.opening import open_rows
from critwin.io.tables.row_limits import check_side_table, side_rows
from critwin.io.tables.rows import RawTable, clean, filled_width, fitted
from critwin.io.tables.times import names_time
from critwin.support.column_names import column_key, header_named
from critwin.support.values import counted, listing

__all__ = [
    "STANDARD_NAMES",
    "checked_sites",
    "matching_rows",
    "numbers_within",
    "read_site_table",
    "relabelled",
    "standard_name",
]

_RANGES = {"lat": (-90, 90), "lon": (-180, 360), "height_m": (1, 1000)}
_TEXTS_AND_MEASURES = ("site", "name", "region", "technology", "turbine", *_RANGES)
_UNIT_CELL = re.compile(r"[(\[]?(|-|m|°[NE]?|deg(rees)?|[kM]W)[)\]]?")
_COMMA_OF_EITHER_KIND = r"[1-9]\d{0,2},\d{3}"  # As in 1,200.
_UNIT_SIGNS = {"lat": "°", "lon": "°", "height_m": "m"}

_SPELLINGS = {
    "site": r"site(_id)?",
    "name": r"(site_)?name",
    "region": r"region",
    "lat": r"lat(itude)?(_(n|deg(rees)?))?",
    "lon": r"(lon(g|gitude)?|lng)(_(e|deg(rees)?))?",
    "height_m": r"height_m",
    "hub_height_m": r"hub_height(_m)?",
    "turbine": r"turbine",
    "technology": r"technology|tech|carrier|unit_type",
    "capacity_kw": r"(capacity|p_?max|p_nom)_kwp?",
    "capacity_mw": r"(capacity|p_?max|p_nom)_mwp?",
}
_ANY_SPELLING = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _SPELLINGS.items()))
STANDARD_NAMES = tuple(_SPELLINGS)


def read_site_table(sites: object, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    """A path or a DataFrame as a table by site id, and notes."""
    if isinstance(sites, pd.DataFrame):
        label, notes = "The site table", list[str]()
        check_side_table(len(sites), len(sites.columns), label)
        in_index = standard_name(sites.index.name) == "site" or sites.index.dtype.kind == "O"
        has_column = "site" in map(standard_name, sites.columns)
        table = sites.assign(site=sites.index) if in_index and not has_column else sites
    elif isinstance(sites, str | os.PathLike):
        path = user_path(sites)
        label, (table, notes) = path.name, _read_file(path, options)
    else:
        raise InputError(f"A site table is a path or a pandas DataFrame, not {type(sites).__name__}.")
    table = table.rename(columns=standard_name)
    if "site" not in table:
        # A wrong guess does no harm: its ids will match none of the data's.
        if table.columns.empty or table.columns[0] in ("region", *_RANGES):
            raise InputError(f"{label} has no column named site. Give that header to the column of site ids.")
        notes.append(f"{label} has no column named site, so {table.columns[0]!r} was taken as the site id.")
        table = table.assign(site=table.iloc[:, 0])
    if table.columns.has_duplicates:
        raise InputError(f"{label} has two columns for {table.columns[table.columns.duplicated()][0]}. Keep one.")
    if table.empty:
        raise InputError(f"{label} has a header but no sites. It needs a row for each site.")
    table = table[~table.astype(str).duplicated()]
    ids = site_ids(table["site"].astype(object).fillna(""), label)
    table = table.drop(columns="site").set_axis(site_index(ids))
    return checked_sites(table, label, options.decimal), notes


def checked_sites(table: pd.DataFrame, label: str, decimal: str | None = None) -> pd.DataFrame:
    """The table with names and regions as text, and coordinates and heights as numbers within range."""
    texts = {
        name: table[name].astype(object).fillna("").map(str).str.normalize("NFC").str.strip()
        for name in ("name", "region", "technology")
        if name in table
    }
    return table.assign(**texts, **{name: _measures(table[name], label, decimal) for name in _RANGES if name in table})


def numbers_within(
    sites: pd.DataFrame, key: str, least: float, most: float, decimal: str | None
) -> NDArray[np.float64]:
    """A column as numbers within that range; NaN where it is empty or absent."""
    if (header := header_named(sites.columns, key)) is None:
        return np.full(len(sites), np.nan)
    column = sites[header]
    is_text = column.dtype.kind not in "iuf"
    if is_text and not decimal and (doubtful := column.astype("str").str.fullmatch(_COMMA_OF_EITHER_KIND)).any():
        row = int(np.argmax(doubtful))
        raise InputError(
            f"The site table, {header} of site {sites.index[row]}: the comma in {column.iloc[row]!r} may mark decimals "
            "or not. Set --decimal."
        )
    return _numbers(column, least, most, "The site table", decimal)


def matching_rows(table: pd.DataFrame, ids: pd.Index) -> pd.DataFrame:
    """The table's rows for those of `ids` that it lists, even if loosely spelled. A doubtful match is refused."""
    listed, sites = _by_loose_spelling(table.index), _by_loose_spelling(ids)
    row_of = {}
    for site in ids:
        rows, rivals = listed.get(_loose(site), []), sites[_loose(site)]
        if site in rows:
            row_of[site] = site
        elif len(rows) == len(rivals) == 1:
            row_of[site] = rows[0]
        elif set(rows) - set(rivals):
            raise InputError(
                f"It is unclear which row of the site table is for {site!r}: the table has "
                f"{listing(map(repr, rows))}, and the data has {listing(map(repr, rivals))}. "
                "Spell the ids alike in both, with the same letter case and leading zeros."
            )
    found = ids[ids.isin(row_of)]
    return table.loc[[row_of[site] for site in found]].set_axis(found)


def relabelled(sites: pd.DataFrame, table: pd.DataFrame | None) -> tuple[pd.DataFrame, list[str]]:
    """`sites`, in their order, with what the table says of them, and notes."""
    sites, notes = sites.copy(), []
    if table is not None:
        rows = matching_rows(table, sites.index)
        if len(rows) == 0:
            raise InputError(
                f"The site table lists none of the data's sites. It has {listing(table.index, 4)}; "
                f"the data has {listing(sites.index, 4)}. Use the same ids in both."
            )
        if len(loose := rows.index.difference(table.index, sort=False)):
            notes.append(f"The site table spells {listing(loose)} in another letter case or with other leading zeros.")
        if len(absent := sites.index.difference(rows.index, sort=False)):
            effect = ", left without a region" if "region" in rows else ""
            notes.append(f"The site table lacks {counted(len(absent), 'site')}{effect}: {listing(absent)}.")
        for name, column in rows.reindex(sites.index).items():
            if name == "region":
                column = column.fillna("")
            elif name in sites:
                column = column.where(column.notna() & (column != ""), sites[name])
            sites[name] = column
    regions = set(sites["region"]) - {""}
    if {region.lower() for region in regions} == {ALL}:
        sites["region"] = ""
    elif ALL in map(str.lower, regions):
        raise InputError(f"A region is named {ALL!r}, which stands for all regions together. Rename it.")
    elif len(regions) > len({region.casefold() for region in regions}):
        sites["region"] = sites["region"].groupby(sites["region"].str.casefold()).transform("first")
        notes.append("Regions whose names differ only in letter case were taken as one.")
    return sites, notes


def _loose(site: str) -> str:
    """An id without letter case, and without the leading zeros that spreadsheets drop from numbers."""
    return site.lstrip("0") if site.isdigit() else site.replace("İ", "i").replace("ı", "i").casefold()  # noqa: RUF001


def _by_loose_spelling(ids: pd.Index) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for site in ids.unique():
        groups.setdefault(_loose(site), []).append(site)
    return groups


def _measures(column: pd.Series, label: str, decimal: str | None) -> pd.Series:
    """Coordinates or heights, which may have their unit's sign."""
    sign = re.compile(rf"(?<=\d)\s*{_UNIT_SIGNS[str(column.name)]}$")
    cells = [sign.sub("", cell) if isinstance(cell, str) else cell for cell in column]
    values = _numbers(pd.Series(cells, column.index, object, column.name), *_RANGES[str(column.name)], label, decimal)
    return pd.Series(np.where(values > 180, values - 360, values) if column.name == "lon" else values, column.index)


def _numbers(column: pd.Series, least: float, most: float, label: str, decimal: str | None) -> NDArray[np.float64]:
    def place(row: int, _: int = 0) -> str:
        return f"{label}, {column.name} of site {column.index[row]}"

    if column.dtype.kind in "iuf":
        values = column.to_numpy(float, na_value=np.nan)
    else:
        values = NumberReader(decimal).read(column.to_numpy(object)[:, None], place)[:, 0]
    if (wrong := (values < least) | (values > most)).any():
        row = int(np.argmax(wrong))
        raise InputError(f"{place(row)}: {values[row]:g} is not between {least:g} and {most:g}. Correct it.")
    return values


def _lists_sites(sheet: RawTable) -> bool:
    cells = [cell for row in sheet.head[:10] for cell in row.cells[:20]]
    return any(standard_name(cell) in STANDARD_NAMES for cell in cells) and not any(map(names_time, cells))


def _read_file(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    with open_rows(path, replace(options, sheet=None), suits=_lists_sites) as text:
        if text.frames:
            check_side_table(text.count_rows(), len(text.head[0].cells), text.label)
            return pd.concat(text.frames, ignore_index=True), text.notes
        every = side_rows(text)
        known = [set(map(standard_name, row.cells)) & set(STANDARD_NAMES) for row in text.head]
        naming = [at for at, names in enumerate(known) if "site" in names]
        naming += [at for at, names in enumerate(known) if names]
        if not naming:
            return pd.DataFrame(), text.notes
        header = text.head[naming[0]].cells
        header = header[: filled_width(header)]
        rows = [
            list(map(clean, fitted(row, len(header), text.label)))
            for row in every[naming[0] + 1 :]
            if row.cells[: len(header)] != header
            and not (row.cells[0].startswith("#") and len(row.cells) != len(header))
        ]
    if rows and not rows[0][0] and all(map(_UNIT_CELL.fullmatch, rows[0])):
        del rows[0]
    table = pd.DataFrame(rows, columns=header, dtype="str").drop(columns="", errors="ignore")
    if not rows:
        return table, text.notes
    decimal, notes = (options.decimal, []) if options.decimal else _decimal_of(table, text.label)
    return table.apply(lambda column: _typed(column, decimal)), [*text.notes, *notes]


def _decimal_of(table: pd.DataFrame, label: str) -> tuple[str | None, list[str]]:
    """The mark for a column of numbers such as 112.000, which cannot tell by itself, and notes."""
    is_own = [standard_name(name) not in _TEXTS_AND_MEASURES for name in table.columns]
    is_number = [standard_name(name) in _RANGES or own for name, own in zip(table.columns, is_own, strict=True)]
    own, cells = (table.loc[:, columns].stack() for columns in (is_own, is_number))
    if not len(own) or (doubtful := own[own.str.fullmatch(r"[1-9]\d{0,2}\.\d{3}")]).empty:
        return None, []
    has_comma, has_point = (
        cells.str.fullmatch(rf"-?(0{mark}\d+|\d+{mark}(\d\d?|\d{{4,}})|\d{{4,}}{mark}\d+)").any()
        for mark in (",", r"\.")
    )
    if has_point:
        return None, []
    if has_comma:
        return ",", [f"{label} has decimal commas, so the point in {doubtful.iloc[0]} was taken to part thousands."]
    if not doubtful.str.endswith("00").any():
        return None, []
    return None, [f"In {label}, {doubtful.iloc[0]} was read with a decimal point; if that parts thousands, remove it."]


def _typed(column: pd.Series, decimal: str | None) -> pd.Series:
    """A user's own column as numbers, unless it holds text, codes such as 007, or marks as in 1,200."""
    doubtful = r"0\d.*" if decimal else rf"0\d.*|{_COMMA_OF_EITHER_KIND}"
    if standard_name(column.name) in _TEXTS_AND_MEASURES:
        return column
    if column.str.fullmatch(doubtful).any() or column.map(is_blank).all():
        return column.mask(column == "")
    try:
        return pd.Series(
            NumberReader(decimal).read(column.to_numpy(object)[:, None], lambda *_: "")[:, 0], column.index
        )
    except InputError:
        return column.mask(column == "")


def standard_name(header: object) -> str:
    """A column's name in `Dataset.sites`."""
    match = _ANY_SPELLING.fullmatch(column_key(header))
    return str(match.lastgroup if match else header)
