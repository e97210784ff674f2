"""The one way in: files, the demo and objects in memory become a `Dataset`."""

import os
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io import library
from critwin.io.building import build
from critwin.io.files import first_bytes
from critwin.io.grids.netcdf import is_netcdf
from critwin.io.joining import joined
from critwin.io.options import ReadOptions, flag
from critwin.io.quantity import with_units
from critwin.io.readers import open_source
from critwin.io.source import Source
from critwin.io.tables.site_tables import matching_rows, read_site_table, relabelled
from critwin.progress import Progress, silent
from critwin.values import listing

__all__ = ["load"]

_SITE_TABLE_OPTIONS = ("decimal", "encoding")


def load(source: Any, sites: Any = None, *, progress: Progress = silent, **options: Any) -> Dataset:
    """Read capacity factors or wind speeds.

    `source` is a CSV or NetCDF file, a stored data set, "demo", a wide pandas DataFrame, an xarray
    object of time by site, a `Dataset`, or a list of these. `sites` is a site table, as a path or a
    DataFrame. `options` are the fields of `ReadOptions`. What was assumed or altered is in the
    result's `provenance.notes`; input that cannot be used raises `InputError`.
    """
    settings = ReadOptions.from_keywords(options)
    table, table_notes = (None, []) if sites is None else read_site_table(sites, settings)
    items = [_resolved(item, progress) for item in (source if isinstance(source, list | tuple) else [source])]
    if not items:
        raise InputError("There is nothing to load. Name at least one file, or 'demo'.")
    if len(items) == 1 and isinstance(items[0], Dataset):
        return _finished(items[0], table, table_notes, settings)
    with ExitStack() as stack:
        sources = []
        for item in items:
            raw = stack.enter_context(open_source(item, settings, progress))
            # --unit speaks of the other inputs: a data set holds capacity factors.
            sources.append(raw if isinstance(item, Dataset) else with_units(raw, settings, _has_heights(raw, table)))
        whole = joined(sources)
        labelled, notes = relabelled(whole.sites, table)
        return build(replace(whole, sites=labelled).noting(*table_notes, *notes), settings, progress)


def _resolved(item: object, progress: Progress) -> object:
    """The demo and stored data sets as `Dataset`s, and other files as paths."""
    if isinstance(item, str) and item == "demo":
        from critwin.io.demo import load_demo

        return load_demo(progress)
    if not isinstance(item, str | os.PathLike):
        return item
    path = Path(os.path.expanduser(item))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if isinstance(item, str) and not path.exists() and (stored := library.find(item)):
        return library.open_stored(stored)
    if is_netcdf(first_bytes(path)):
        from critwin.io.store import is_stored, read_stored

        if is_stored(path):
            return read_stored(path)
    return path


def _has_heights(source: Source, table: pd.DataFrame | None) -> bool:
    if table is None or "height_m" not in table:
        return False
    return bool(matching_rows(table, source.sites.index)["height_m"].notna().any())


def _finished(data: Dataset, table: pd.DataFrame | None, table_notes: list[str], options: ReadOptions) -> Dataset:
    """A data set that is already converted takes new labels, but no new conversion."""
    if unusable := [flag(name) for name in options.changed() if name not in _SITE_TABLE_OPTIONS]:
        raise InputError(
            f"{listing(unusable)} cannot change {data.provenance.name!r}, which is already converted to "
            "capacity factors. Leave that out, or load the original files."
        )
    if table is None:
        return data
    sites, notes = relabelled(data.sites, table)
    all_notes = tuple(dict.fromkeys([*data.provenance.notes, *table_notes, *notes]))
    return replace(data, sites=sites, provenance=replace(data.provenance, notes=all_notes))
