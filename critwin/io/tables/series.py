"""A table whose columns are sites, or hold one quantity, as a source."""

from dataclasses import replace

import numpy as np
import pandas as pd

from critwin.dataset import site_index, site_table
from critwin.io.grids.meanings import meaning
from critwin.io.source import Source, site_ids
from critwin.io.tables.reading import Reading, ValueColumn
from critwin.io.tables.records import Pivot
from critwin.io.tables.row_sites import RowSites
from critwin.io.tables.site_tables import checked_sites
from critwin.support.values import listing

__all__ = ["placed_sites", "series_source"]


def placed_sites(sites: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """A full site table. What the preamble says holds where it can only mean the one site."""
    stated = {name: float(text) for name, text in reading.place.items() if name not in sites and len(sites) == 1}
    full = site_table(sites.index, **{str(name): column for name, column in sites.items()}, **stated)
    full["name"] = full["name"].fillna(full.index.to_series())
    full["region"] = full["region"].fillna("")
    return checked_sites(full, reading.label) if stated else full


def series_source(pivot: Pivot, time: pd.DatetimeIndex, sites: RowSites, reading: Reading, origin: str) -> Source:
    """A site for each of the rows' sites and each column."""
    values, of_rows = reading.values, sites.table
    has_own_places = reading.values_are == "sites" and len(values) > 1 and not all(value.quantity for value in values)
    table = placed_sites(of_rows, replace(reading, place={}) if has_own_places else reading)
    table = table.iloc[np.arange(len(table)).repeat(len(values))]
    if reading.values_are == "sites" and (len(values) > 1 or len(of_rows) == 1):
        names = [value.name for value in values]
        is_pair = bool(reading.sites.ids) or len(of_rows) > 1
        ids = site_ids(
            [f"{site}_{name}" for site in of_rows.index for name in names] if is_pair else names, reading.label
        )
        table = table.set_axis(site_index(ids)).assign(name=ids)
    for name, column in _about_columns(reading).items():
        own = pd.Series(np.tile(column.to_numpy(), len(of_rows)), table.index)
        table[name] = own.where(own.notna() & (own != ""), table[name]) if name in table else own
    stated = table.pop("unit").fillna("") if "unit" in table else [""] * len(table)
    units = tuple(_unit(value, own) for value, own in zip(values * len(of_rows), stated, strict=True))
    is_speed = all(meaning(value.quantity, {}).role == "speed" for value in values)
    words = "wind speed" if is_speed else values[0].name if reading.values_are != "sites" else ""
    source = Source(
        reading.label, origin, time, table, units, lambda rows: pivot.read(rows).reshape(-1, len(table)), words
    )
    if reading.times.marks and "sun_offset_h" not in table and len(time) > 1:
        half = (time[1:] - time[:-1]).min() / pd.Timedelta(hours=2)
        source = replace(source, sites=table.assign(sun_offset_h=half if reading.times.marks == "start" else -half))
    is_constant = pivot.is_constant.ravel()
    if reading.times.convention == "rows" and is_constant.any() and not is_constant.all():
        note = f"Left out {listing(table.index[is_constant])}, whose values never change, as those of firm plants."
        return source.keeping(~is_constant).noting(note)
    return source


def _unit(value: ValueColumn, of_row: str) -> str:
    """Beside capacity factors, a column of units is that of something else."""
    return value.unit or ("" if meaning(value.quantity, {}).role == "output" else of_row)


def _about_columns(reading: Reading) -> pd.DataFrame:
    """What the header says of each column's site."""
    values = reading.values
    about = pd.DataFrame(
        {name: [cells[value.position] for value in values] for name, cells in reading.header.about.items()},
        [value.name for value in values],
        dtype="str",
    )
    about = checked_sites(about, reading.label, reading.decimal)
    if any(value.height_m for value in values):
        about["height_m"] = [value.height_m or np.nan for value in values]
    technologies = [value.technology for value in values]
    if {"wind", "solar"} == set(technologies) or (reading.values_are != "sites" and any(technologies)):
        about["technology"] = technologies
    return about
