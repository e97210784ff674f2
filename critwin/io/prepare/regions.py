"""Which sites are kept, and how they are grouped: by area, by the files they came from, and as wind or solar."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import ALL
from critwin.dataset.technologies import technologies_of
from critwin.errors import InputError
from critwin.io.files.opening import read_whole, user_path
from critwin.io.options import ReadOptions
from critwin.io.source import Source, without_extension
from critwin.support.values import counted, listing

if TYPE_CHECKING:
    from critwin.geo.areas import Area


from critwin.dataset.technologies import TECHNOLOGIES, technology_named
from critwin.io.tables.site_tables import matching_rows
from critwin.io.units import UNITS_BY_NAME

__all__ = ["ON_GRID", "SiteFilter", "areas_from", "named_by_files", "told_apart", "with_suffix", "with_suffixed_rows"]

ON_GRID = "_on_grid"
"""While loading, the column that marks a grid's cells, which are chosen before they are read."""
_OF_KIND = {"wind speed": "wind", "irradiance": "solar"}


@dataclass(frozen=True)
class SiteFilter:
    """Which of the sites that are read are kept."""

    areas: "list[Area]"
    land_only: bool
    thin: int

    @classmethod
    def of(cls, options: ReadOptions) -> "SiteFilter":
        return cls(areas_from(options.country, options.box, options.geojson), options.land_only, options.thin)

    def inside(
        self, lat: NDArray[np.float64], lon: NDArray[np.float64], label: str
    ) -> tuple[NDArray[np.bool_], list[str]]:
        """Which points are in an area, and on land if that is asked for; and notes."""
        kept, notes = np.ones(len(lat), bool), []
        if self.areas:
            kept = self._area_of(lat, lon) >= 0
            if outside := int((~kept).sum()):
                notes.append(f"Dropped {counted(outside, 'site')} of {label} outside {self._names()}.")
        if self.land_only:
            from critwin.geo.areas import on_land

            at_sea = np.flatnonzero(kept)[~on_land(lat[kept], lon[kept])]
            kept[at_sea] = False
            if len(at_sea):
                notes.append(f"Dropped {counted(len(at_sea), 'site')} of {label} at sea.")
        return kept, notes

    def applied(self, sites: pd.DataFrame, label: str) -> tuple[pd.DataFrame, NDArray[np.bool_], list[str]]:
        """The sites with the areas as their regions, which of them are kept, and notes."""
        listed = sites[ON_GRID].isna().to_numpy() if ON_GRID in sites else np.ones(len(sites), bool)
        sites = sites.drop(columns=ON_GRID, errors="ignore")
        kept, notes = np.ones(len(sites), bool), list[str]()
        if self.areas or self.land_only:
            lat, lon = sites["lat"].to_numpy(float), sites["lon"].to_numpy(float)
            if len(unplaced := sites.index[np.isnan(lat + lon)]):
                raise InputError(
                    f"Choosing sites by place needs their coordinates, and {label} has none for "
                    f"{listing(unplaced, 4)}. Give lat and lon in a site table, with --sites."
                )
            kept[listed], notes = self.inside(lat[listed], lon[listed], label)
            if not kept.any():
                raise self.nothing_left(label)
        if self.areas:
            area_of = self._area_of(lat, lon)
            if empty := [area.name for at, area in enumerate(self.areas) if not (area_of[kept] == at).any()]:
                raise self.nothing_left(label, empty)
            regions = np.array([area.name for area in self.areas])[area_of]
            if ((sites["region"] != "") & (sites["region"] != regions))[kept].any():
                notes.append(f"The sites' own regions were replaced by {self._names()}.")
            sites = sites.assign(region=regions)
        if self.thin > 1 and (thinned := kept & listed).any():
            # Counting within each region and technology leaves none of them empty.
            groups = sites[thinned].reindex(columns=["region", "technology"]).astype(object).fillna("")
            kept[thinned] = groups.groupby(["region", "technology"]).cumcount() % self.thin == 0
            notes.append(f"Thinning by {self.thin} kept {kept[thinned].sum():,} of {counted(thinned.sum(), 'site')}.")
        return sites, kept, notes

    def nothing_left(self, label: str, areas: Iterable[str] = ()) -> InputError:
        names = listing(areas) or self._names()
        if self.land_only:
            where = f"on land in {names}" if names else "on land"
        else:
            where = f"in {names}" if names else "with coordinates"
        overlap = " Where areas overlap, the first takes the sites." if len(self.areas) > 1 else ""
        remedy = "Thin less, or check" if self.thin > 1 else "Check"
        return InputError(f"No site of {label} lies {where}. {remedy} that the data covers the place.{overlap}")

    def _names(self) -> str:
        return listing(area.name for area in self.areas)

    def _area_of(self, lat: NDArray[np.float64], lon: NDArray[np.float64]) -> NDArray[np.intp]:
        """The first area that holds each point, or -1."""
        found = np.full(len(lat), -1, np.intp)
        for at, area in enumerate(self.areas):
            free = np.flatnonzero(found < 0)
            found[free[area.contains(lat[free], lon[free])]] = at
        return found


def areas_from(countries: Sequence[str], boxes: Sequence[str], geojson: str | None) -> "list[Area]":
    """The areas of `--country`, `--box` and `--geojson`."""
    if not (countries or boxes or geojson):
        return []
    from critwin.geo.areas import named_areas

    return named_areas(countries, boxes, user_path(geojson) if geojson else None, read_whole)


def named_by_files(series: list[Source], names: tuple[str, ...], by_stem: bool) -> list[Source]:
    """Each group of files as a region: under `names`, or else, if `by_stem`, under its files' name."""
    keys = [frozenset(source.paths) or at for at, source in enumerate(series)]
    groups = dict(zip(keys, series, strict=True))
    if names and len(names) != len(groups):
        raise InputError(
            f"--region-name was given {counted(len(names), 'time')}, but the data has "
            f"{counted(len(groups), 'group')} of sites ({'; '.join(source.label for source in groups.values())}). "
            "Give one name for each."
        )
    if names:
        chosen = dict(zip(groups, names, strict=True))
        return [_in_region(source, chosen[key]) for key, source in zip(keys, series, strict=True)]
    # A region for each single site would say nothing.
    is_useful = len(groups) > 1 and any(len(source.sites) > 1 for source in series)
    if not (by_stem and is_useful and all(source.files for source in series)):
        return series
    chosen = dict(zip(groups, _stems(list(groups.values())), strict=True))
    note = "Files with different sites became regions; to name them, set --region-name for each."
    return [
        source if (source.sites["region"] != "").any() else _in_region(source, chosen[key]).noting(note)
        for key, source in zip(keys, series, strict=True)
    ]


def _in_region(source: Source, name: str) -> Source:
    return replace(source, sites=source.sites.assign(region=name))


def _stems(sources: list[Source]) -> list[str]:
    """Distinct names: their technologies, what the file names of each have in common, their folders', or numbers."""
    by_file = [_common(source.files) for source in sources]
    by_folder = [_common(Path.absolute(path).parent.name for path in source.paths) for source in sources]
    kinds = [technologies_of(source.sites).unique() for source in sources]
    by_technology = [own[0] if len(own) == 1 else "" for own in kinds]
    for names in (by_technology, by_file, by_folder):
        if len({name.casefold() for name in names} - {"", ALL}) == len(names):
            return names
    return [f"{name or 'Region'} {number}" for number, name in enumerate(by_file, 1)]


def _common(names: Iterable[str]) -> str:
    stems = list({without_extension(name) for name in names})
    if len(stems) == 1:
        return stems[0]
    return re.sub(r"[\W\d_]+$", "", os.path.commonprefix(stems))  # noqa: RUF071 (these are not paths)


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
    kinds = technologies_of(source.sites).items()
    return source.with_ids(f"{site.removesuffix(f'_{kind}')}_{kind}" if kind else site for site, kind in kinds)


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
