"""From what each site measures to its capacity factor."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.conversion.wind import PowerCurve
from critwin.dataset import to_levels
from critwin.io.convert.sky import Sky, SkyValues
from critwin.io.convert.solar_farms import SUN_OFFSET, Positions, SolarFarms
from critwin.io.convert.wind_farms import WindFarms
from critwin.io.options import READ_OPTIONS, SOLAR, WIND, ReadOptions
from critwin.io.prepare.gaps import Bridges
from critwin.io.source import Block, Source
from critwin.io.units import UNITS_BY_NAME
from critwin.support.column_names import header_named
from critwin.support.options import flag
from critwin.support.threads import map_on_cores
from critwin.support.values import listing

__all__ = ["Converter", "Levels"]

Levels = NDArray[np.uint16]

_CACHED_VALUES = 50_000  # Converting in pieces that fit the processor's cache is several times as fast.
_WORTH_COMPILING = 50_000_000  # Fewer wind speeds take less time than numba needs to start.


class _Group(NamedTuple):
    """Sites that are converted alike."""

    sites: Positions
    output: Callable[[Block, Positions, Positions, SkyValues], Block]
    """Capacity factors of values, given their rows, their sites and what `sky` has for them."""
    compiled: PowerCurve | None = None
    sky: Sky | None = None


class Converter:
    """Takes wind speeds and irradiance through their models, and leaves capacity factors alone."""

    def __init__(self, source: Source, step: pd.Timedelta, options: ReadOptions) -> None:
        self._sites, self._options = source.sites, options
        kinds = np.array([UNITS_BY_NAME[name].kind for name in source.units])
        is_speed, is_solar = kinds == "wind speed", kinds == "irradiance"
        self.wind = WindFarms(source.sites, is_speed, options) if is_speed.any() else None
        self._solar = SolarFarms(source, step, is_solar, options) if is_solar.any() else None
        groups = [_Group(np.flatnonzero(~is_speed & ~is_solar), lambda values, rows, sites, sky: values)]
        if self._solar:
            groups.append(_Group(np.flatnonzero(is_solar), self._solar.output, sky=self._solar.sky))
        if wind := self.wind:
            compiles = options.smoothing and int(is_speed.sum()) * len(source.time) >= _WORTH_COMPILING
            groups += [
                _Group(np.flatnonzero(wind.curve_of == at), partial(_wind, wind, curve), curve if compiles else None)
                for at, curve in enumerate(wind.curves)
            ]
        self._groups = [group for group in groups if len(group.sites)]

    def levels(self, block: Block, rows: slice) -> Levels:
        """The stored levels of those rows."""
        if len(self._groups) == 1:
            return self._group_levels(self._groups[0], block, rows)
        levels = np.empty(block.shape, np.uint16)
        for group in self._groups:
            levels[:, group.sites] = self._group_levels(group, block.take(group.sites, axis=1), rows)
        return levels

    def bridge_levels(self, bridges: Bridges) -> Levels:
        """The stored levels of bridged values. Those of irradiance may stay missing."""
        values, levels = bridges.values, np.empty(len(bridges.rows), np.uint16)
        if self._solar and (own := self._solar.is_solar[bridges.sites]).any():
            values[own] = self._solar.bridged(bridges.only(own))
        for group in self._groups:
            if (own := np.isin(bridges.sites, group.sites)).any():
                rows, sites = bridges.rows[own], bridges.sites[own]
                sky = group.sky.at(rows, sites) if group.sky else {}
                levels[own] = to_levels(group.output(values[own], rows, sites, sky))
        return levels

    def site_table(self) -> pd.DataFrame:
        """The sites, with the technology of those that were converted, and their turbines if these differ."""
        sites = self._sites.drop(columns=header_named(self._sites.columns, SUN_OFFSET) or [])
        if wind := self.wind:
            sites = _filled(sites, "technology", np.where(wind.is_speed, "wind", ""), overrule=False)
            if len(wind.curves) > 1 or header_named(sites.columns, "turbine"):
                names = np.array([*(curve.name for curve in wind.curves), ""])
                sites = _filled(sites, "turbine", names[wind.curve_of], overrule=True)
        if self._solar:
            sites = _filled(sites, "technology", np.where(self._solar.is_solar, "solar", ""), overrule=False)
        return sites

    def details(self, kept: NDArray[np.bool_]) -> dict[str, Any]:
        return (self.wind.details(kept) if self.wind else {}) | (self._solar.details() if self._solar else {})

    def notes(self, kept: NDArray[np.bool_]) -> list[str]:
        wind = self.wind.notes(kept) if self.wind else self._unused(WIND, "wind speeds")
        return [*wind, *(self._solar.notes() if self._solar else self._unused(SOLAR, "irradiance"))]

    def _unused(self, section: str, values: str) -> list[str]:
        names = {name for name, option in READ_OPTIONS.items() if option.section == section}
        unused = [flag(name) for name in self._options.changed() if name in names]
        return [f"No values are {values}, so {listing(unused, 10)} had no effect."] if unused else []

    def _group_levels(self, group: _Group, block: Block, rows: slice) -> Levels:
        if self.wind and group.compiled:
            from critwin.conversion.wind_kernel import farm_levels

            return farm_levels(group.compiled, block, self.wind.factors[group.sites])
        levels, positions = np.empty(block.shape, np.uint16), np.arange(rows.start, rows.stop)[:, None]
        sky = group.sky.read(rows) if group.sky else {}

        def convert(piece: tuple[slice, slice]) -> None:
            own_sky = {name: values[piece] for name, values in sky.items()}
            levels[piece] = to_levels(group.output(block[piece], positions[piece[0]], group.sites[piece[1]], own_sky))

        map_on_cores(convert, _pieces(len(block), len(group.sites), by_site=not block.flags.c_contiguous))
        return levels


def _wind(
    farms: WindFarms, curve: PowerCurve, speeds: Block, rows: Positions, sites: Positions, sky: SkyValues
) -> Block:
    return farms.output(curve, speeds * farms.factors[sites])


def _pieces(n_steps: int, n_sites: int, by_site: bool) -> Iterator[tuple[slice, slice]]:
    """Parts of a block, cut the way that it lies in memory."""
    length, across = (n_sites, n_steps) if by_site else (n_steps, n_sites)
    size = max(1, _CACHED_VALUES // across)
    for start in range(0, length, size):
        part = slice(start, start + size)
        yield (slice(None), part) if by_site else (part, slice(None))


def _filled(sites: pd.DataFrame, key: str, texts: NDArray[np.str_], overrule: bool) -> pd.DataFrame:
    """The sites with these texts in a column, where they are not empty."""
    header = header_named(sites.columns, key)
    new = pd.Series(texts, sites.index, "str").replace("", np.nan)
    if header is None:
        return sites.assign(**{key: new})
    old = sites[header].astype("str").replace("", np.nan)
    return sites.assign(**{header: new.fillna(old) if overrule else old.fillna(new)}).rename(columns={header: key})
