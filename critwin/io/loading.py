"""The one way in: files, the examples and objects in memory become a `Dataset`."""

import os
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.io.demand.loading import GivenDemand, with_joined_demand
from critwin.io.demand.options import DEMAND_OPTIONS, DemandOptions
from critwin.io.demo import load_demo
from critwin.io.demo.europe import load_europe, names_europe
from critwin.io.files.finding import Finder
from critwin.io.files.opening import user_path
from critwin.io.options import ReadOptions
from critwin.io.prepare.building import build
from critwin.io.prepare.joining import by_sites, side_by_side
from critwin.io.prepare.regions import SiteFilter, named_by_files, told_apart, with_suffixed_rows
from critwin.io.prepare.unit_inference import with_units
from critwin.io.readers import DATA_SET, open_sources
from critwin.io.source import Source
from critwin.io.store import datasets, is_stored, read_stored
from critwin.io.tables.pypsa import without_companions
from critwin.io.tables.site_tables import matching_rows, read_site_table, relabelled
from critwin.support.options import flag
from critwin.support.progress import Progress, silent
from critwin.support.values import listing

__all__ = ["load"]

_LABELLING_OPTIONS = ("decimal", "encoding", "country", "box", "geojson", "land_only", "thin")


def load(source: Any, sites: Any = None, *, demand: Any = None, progress: Progress = silent, **options: Any) -> Dataset:
    """As `critwin.load`, for callers that have the options by name: the `READ_OPTIONS` and the `DEMAND_OPTIONS`."""
    settings = ReadOptions.from_keywords(options, others=DEMAND_OPTIONS)
    demand_options = DemandOptions.from_keywords(options)
    # Raised within a handler, the error would keep the traceback, and with it all that filled the memory.
    with suppress(MemoryError):
        given = GivenDemand(demand, demand_options, progress)
        return given.added_to(_loaded(source, sites, demand, settings, progress))
    raise InputError(
        "There is not enough memory to load this data. Check that it holds what you expect, or load fewer sites or a "
        "shorter period. JSON is held in memory; other tables and NetCDF are read in blocks."
    )


def _loaded(source: Any, sites: Any, demand: Any, settings: ReadOptions, progress: Progress) -> Dataset:
    site_filter = SiteFilter.of(settings)
    table, table_notes = (None, []) if sites is None else read_site_table(sites, settings)
    named = [_resolved(item, progress) for item in (source if isinstance(source, list | tuple) else [source])]
    if not named:
        raise InputError("There is nothing to load. Name at least one file, 'demo' or 'europe'.")
    others = (
        sites,
        settings.geojson,
        settings.power_curve,
        *(demand if isinstance(demand, list | tuple) else [demand]),
    )
    side_files = [path for path in others if isinstance(path, str | os.PathLike)]
    with ExitStack() as stack:
        finder = Finder(stack, progress, {Path(path).resolve() for path in side_files}, settings)
        items = _unfolded(named, finder)
        if len(items) == 1 and isinstance(items[0], Dataset):
            return _finished(items[0], table, table_notes, settings, site_filter)
        bare = [item.with_demand(None) if isinstance(item, Dataset) else item for item in items]
        sources = [
            # --unit speaks of the other inputs: a data set holds capacity factors.
            raw if raw.origin == DATA_SET else with_units(finder.credited(raw), settings, _listed(raw, table))
            for raw in open_sources(bare, settings, site_filter, progress, stack)
        ]
        by_stem = not site_filter.areas and (table is None or "region" not in table)
        whole = side_by_side(named_by_files(by_sites(told_apart(sources)), settings.region_name, by_stem))
        labelled, notes = relabelled(
            whole.sites, None if table is None else with_suffixed_rows(table, whole.sites.index)
        )
        labelled, kept, dropped = site_filter.applied(labelled, whole.label)
        whole = replace(whole, sites=labelled).keeping(kept)
        data = build(whole.noting(*finder.notes, *table_notes, *notes, *dropped), settings, progress)
    if demand is not None:
        return data
    return with_joined_demand(data, [item for item in items if isinstance(item, Dataset)])


def _resolved(item: object, progress: Progress) -> object:
    """The examples and stored data sets as `Dataset`s, and other files as paths."""
    if isinstance(item, str) and item == "demo":
        return load_demo(progress)
    if not isinstance(item, str | os.PathLike):
        return item
    path = user_path(item)
    if isinstance(item, str) and not path.exists() and (stored := datasets.find(item)):
        shared = datasets.open_stored(stored)
        return replace(shared, sites=shared.sites.copy(), follows_edits=True)  # No edit may reach later loads.
    if isinstance(item, str) and not path.exists() and names_europe(item):
        return load_europe()
    return path


def _unfolded(named: list[object], finder: Finder) -> list[object]:
    """The items with folders, patterns and archives replaced by their files, and stored data sets opened."""
    wanted = set(without_companions([item for item in named if isinstance(item, Path)]))
    items: list[object] = []
    for item in named:
        if not isinstance(item, Path):
            items.append(item)
        elif item in wanted:
            items += [read_stored(path) if is_stored(path) else path for path in finder.files(item)]
    return items


def _listed(source: Source, table: pd.DataFrame | None) -> pd.DataFrame:
    return pd.DataFrame() if table is None else matching_rows(table, source.sites.index)


def _finished(
    data: Dataset, table: pd.DataFrame | None, table_notes: list[str], options: ReadOptions, site_filter: SiteFilter
) -> Dataset:
    """A data set that is already converted takes new labels and regions, but no new conversion."""
    if unusable := [flag(name) for name in options.changed() if name not in _LABELLING_OPTIONS]:
        raise InputError(
            f"{listing(unusable)} cannot change {data.provenance.name!r}, which is already converted to "
            "capacity factors. Leave that out, or load the original files."
        )
    if table is None and not options.changed():
        return data
    sites, notes = relabelled(data.sites, table)
    sites, kept, dropped = site_filter.applied(sites, data.provenance.name)
    all_notes = tuple(dict.fromkeys([*data.provenance.notes, *table_notes, *notes, *dropped]))
    return replace(data, sites=sites, provenance=replace(data.provenance, notes=all_notes)).without(sites.index[~kept])
