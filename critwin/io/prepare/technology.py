"""Telling wind sites from solar ones, and keeping their ids apart."""

from dataclasses import replace

import pandas as pd

from critwin.dataset.technologies import TECHNOLOGIES, technologies_of, technology_named
from critwin.io.source import Source
from critwin.io.tables.site_tables import matching_rows
from critwin.io.units import UNITS_BY_NAME

__all__ = ["told_apart", "with_suffix", "with_suffixed_rows"]

_OF_KIND = {"wind speed": "wind", "irradiance": "solar"}


def told_apart(sources: list[Source]) -> list[Source]:
    """Where there is solar: the sources with a technology for each site, and suffixes on ids that both have."""
    marked = [_marked(source) for source in sources]
    ids = {
        kind: {site for source in marked for site in source.sites.index[technologies_of(source.sites) == kind]}
        for kind in TECHNOLOGIES
    }
    if not ids["solar"]:
        return sources
    if not ids["wind"] & ids["solar"]:
        return marked
    note = "Wind and solar sites have the same ids, so these end in _wind and _solar."
    return [with_suffix(source).noting(note) for source in marked]


def with_suffix(source: Source) -> Source:
    """The source with each site's technology at the end of its id."""
    sites = source.sites
    kinds = technologies_of(sites)
    ids = pd.Index(
        [f"{site.removesuffix(f'_{kind}')}_{kind}" if kind else site for site, kind in kinds.items()],
        name="site",
        dtype="str",
    )
    names = sites["name"].where(sites["name"] != sites.index, ids)
    return replace(source, sites=sites.assign(name=names).set_axis(ids))


def with_suffixed_rows(table: pd.DataFrame, ids: pd.Index) -> pd.DataFrame:
    """The site table, in which the row of a place also serves its wind and its solar site."""
    rows = [table]
    for suffix in map("_{}".format, TECHNOLOGIES):
        unlisted = ids[ids.str.endswith(suffix) & ~ids.isin(table.index)]
        if len(unlisted):
            places = matching_rows(table, unlisted.str.removesuffix(suffix)).drop(columns="technology", errors="ignore")
            rows.append(places.set_axis(places.index + suffix))
    return pd.concat(rows) if len(rows) > 1 else table


def _marked(source: Source) -> Source:
    """With the technology that the reader gave, or else the unit, or else the name."""
    stated = source.sites.reindex(columns=["technology"])["technology"].astype(object).fillna("")
    kinds = [own or _OF_KIND.get(UNITS_BY_NAME[unit].kind, "") for own, unit in zip(stated, source.units, strict=True)]
    named = technology_named(f"{source.label} {source.description}")
    if named and "" in kinds:
        kinds = [kind or named for kind in kinds]
        source = source.noting(f"The sites of {source.label} were taken as {named}, as its name or title says.")
    return replace(source, sites=source.sites.assign(technology=kinds))
