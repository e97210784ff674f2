"""Which columns of a long table to read, and making wind, sunshine or output of them."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import site_table
from critwin.errors import InputError
from critwin.io.grids.names import SOLAR_ROLES, meaning
from critwin.io.options import ReadOptions
from critwin.io.source import Source
from critwin.io.tables.layout import Layout
from critwin.io.tables.rows import Table, column_key
from critwin.io.tables.shapes import GENERIC_VALUE
from critwin.support.values import listing

__all__ = ["quantity_source", "wanted_columns"]


def wanted_columns(layout: Layout, options: ReadOptions, label: str) -> tuple[list[int], list[str]]:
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


def quantity_source(
    grids: dict[int, NDArray[np.float32]],
    time: pd.DatetimeIndex,
    sites: pd.DataFrame,
    layout: Layout,
    table: Table,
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
