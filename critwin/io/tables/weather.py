"""A table of weather as a source: its wind or sunshine is chosen and combined as a grid's is."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from critwin.dataset import site_table
from critwin.io.grids.field_choice import choose, nothing_known
from critwin.io.grids.fields import fields_of
from critwin.io.grids.lazy import lazy_array
from critwin.io.grids.meanings import SOLAR_ROLES, WIND_ROLES, meaning
from critwin.io.grids.opening import Arrays
from critwin.io.grids.sources import listed_fields_source
from critwin.io.options import ReadOptions
from critwin.io.prepare.energy import one_step
from critwin.io.source import Source
from critwin.io.tables.numbers import scaled
from critwin.io.tables.reading import Reading, ValueColumn
from critwin.io.tables.records import Pivot
from critwin.io.units import find_unit

__all__ = ["in_use", "weather_source"]


def in_use(columns: list[ValueColumn], label: str, options: ReadOptions) -> tuple[list[ValueColumn], list[str]]:
    """Those of the columns that make the wind or the sunshine which the options ask for, and notes."""
    variables = {column.quantity: (("time", "site"), np.zeros((1, 1)), {"units": column.unit}) for column in columns}
    sample = _arrays(variables, pd.DatetimeIndex(["2000"]), site_table(["site"]), label, "")
    fields = list(fields_of(sample, _settled(options), {}))
    if not (choices := choose(fields, options)):
        raise nothing_known(fields, fields, options)
    used = {field.name for choice in choices for field in choice.fields}
    notes = [note for choice in choices for note in choice.notes]
    return [column for column in columns if column.quantity in used], notes


def weather_source(
    pivot: Pivot, time: pd.DatetimeIndex, sites: pd.DataFrame, reading: Reading, origin: str, options: ReadOptions
) -> Source:
    """`time` is in UTC."""
    variables, notes = {}, []
    for at, value in enumerate(reading.values):
        unit, factor, note = _unit(value, time, reading.label, options)
        values = _column(pivot, at, factor)
        variables[value.quantity] = xr.Variable(("time", "site"), values, {"units": unit})
        notes.append(note)
    arrays = _arrays(variables, time, sites.drop(columns="unit", errors="ignore"), reading.label, origin)
    if reading.times.marks and len(time) > 1:
        step = (time[1:] - time[:-1]).min()
        starts = time if reading.times.marks == "start" else time - step
        arrays.dataset.coords["time_bounds"] = (("time", "bounds"), np.column_stack([starts, starts + step]))
        arrays.dataset["time"].attrs["bounds"] = "time_bounds"
    roles = {meaning(value.quantity, {}).role for value in reading.values}
    has_both = roles & set(WIND_ROLES) and roles & set(SOLAR_ROLES)
    options = replace(_settled(options), resource="both" if has_both else options.resource)
    return listed_fields_source(arrays, options).noting(*filter(None, notes))


def _column(pivot: Pivot, column: int, factor: float) -> Any:
    return lazy_array(pivot.shape[:2], np.float32, lambda key: scaled(pivot.read((*key, column)), np.float32(factor)))


def _settled(options: ReadOptions) -> ReadOptions:
    """The options less those that the table's reader has applied already."""
    return replace(options, timezone=None, variable=None)


def _arrays(
    variables: Mapping[str, Any], time: pd.DatetimeIndex, sites: pd.DataFrame, label: str, origin: str
) -> Arrays:
    coordinates: dict[str, Any] = {str(name): ("site", column.to_numpy()) for name, column in sites.items()}
    dataset = xr.Dataset(variables, coordinates | {"time": time, "site": sites.index.to_numpy(object)})
    dataset["time"].encoding["units"] = "seconds since 1970-01-01"
    return Arrays(dataset, label, origin)


def _unit(value: ValueColumn, time: pd.DatetimeIndex, label: str, options: ReadOptions) -> tuple[str, float, str]:
    """The unit for the grid's reader, the factor that leads to it, and a note."""
    if meaning(value.quantity, {}).role not in SOLAR_ROLES:
        return value.unit, 1, ""
    asked = find_unit(options.unit or "")
    unit = asked if asked and asked.kind in ("irradiance", "irradiation") else find_unit(value.unit)
    if unit and unit.is_per_step:
        rate, factor = unit.as_rate(one_step(time, label) / pd.Timedelta(hours=1))
        return rate.name, factor, f"Irradiance was read as {unit.name} in each step, and converted to {rate.name}."
    return unit.name if unit else value.unit, 1, ""
