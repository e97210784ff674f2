"""The sites whose values are irradiance: their panels, and where the sun stands at each step."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.conversion.solar import default_azimuth, default_tilt, irradiance_above_air, solar_capacity_factor
from critwin.errors import InputError
from critwin.io.convert.sky import Sky, SkyValues
from critwin.io.options import ReadOptions
from critwin.io.prepare.gaps import Bridges
from critwin.io.prepare.time_axis import duration
from critwin.io.source import Block, Source, some_sites
from critwin.io.tables.site_tables import numbers_within
from critwin.support.values import percent

__all__ = ["SUN_OFFSET", "Positions", "SolarFarms"]

SUN_OFFSET = "sun_offset_h"
"""The site column of hours to add to a stamp to reach the middle of the interval that it averages."""

Positions = NDArray[np.intp]

_LONGEST_STEP = pd.Timedelta(hours=3)
_SUN_WELL_UP = 50.0  # W/m² above the air. Below it, a ratio says little about the clouds.
_CLEAREST = 0.85
_DAYLIGHT = 20.0  # W/m², more than a sensor's offset.
_ODD_AT_NIGHT, _WRONG_AT_NIGHT = 0.005, 0.1


@dataclass(frozen=True)
class _Light:
    """The sum of some irradiance, and the parts of it that call for a note."""

    total: float
    at_night: float
    unsplit: float
    """With neither its direct nor its diffuse part known."""
    without_temperature: float


class SolarFarms:
    """Its arrays run along all the source's sites, and mean something only where `is_solar`."""

    def __init__(self, source: Source, step: pd.Timedelta, is_solar: NDArray[np.bool_], options: ReadOptions) -> None:
        self._source, self._options, self.is_solar = source, options, is_solar
        self._lat, self._lon = (source.sites[name].to_numpy(float) for name in ("lat", "lon"))
        if (lost := is_solar & np.isnan(self._lat + self._lon)).any():
            raise InputError(
                f"{source.label} has irradiance, but no position for {some_sites(source.sites.index[lost])}. "
                "Give a site table (--sites) with the columns lat and lon."
            )
        if step > _LONGEST_STEP:
            raise InputError(
                f"{source.label} has irradiance in steps of {duration(step)}, too coarse to follow the sun. "
                f"Use steps of {duration(_LONGEST_STEP)} or less, or capacity factors."
            )
        self._hours = numbers_within(source.sites, SUN_OFFSET, -24, 24, options.decimal)
        self._offsets = np.rint(np.nan_to_num(self._hours) * 3600).astype("timedelta64[s]")
        self._tilt = default_tilt(self._lat) if options.tilt is None else np.full(len(is_solar), options.tilt)
        self._azimuth = (
            default_azimuth(self._lat) if options.azimuth is None else np.full(len(is_solar), options.azimuth)
        )
        self.sky = Sky(source, step, np.flatnonzero(is_solar), options)
        self._light: list[_Light] = []  # One for each piece: threads can share a list.

    def output(self, ghi: Block, rows: Positions, sites: Positions, sky: SkyValues) -> Block:
        """Capacity factors. `rows`, `sites` and the values of `sky` broadcast to the shape of `ghi`."""
        time, lat, lon = self._when_and_where(rows, sites)
        output = solar_capacity_factor(ghi, time, lat, lon, self._tilt[sites], self._azimuth[sites], **sky)
        light = np.where(ghi > _DAYLIGHT, ghi, 0).astype(np.float64)

        def lacking(*names: str) -> float:
            return float(light.sum(where=np.all([np.isnan(sky[name]) for name in names if name in sky], axis=0)))

        unsplit, at_night = lacking("direct_normal", "direct", "diffuse"), float(light[output == 0].sum())
        self._light.append(_Light(float(light.sum()), at_night, unsplit, lacking("temperature")))
        return output

    def bridged(self, bridges: Bridges) -> Block:
        """The bridges' irradiance, with the sky's clearness drawn straight, so that it rises and sets with the sun.

        A gap that holds daylight but has none at either end is left as NaN: nothing tells its weather.
        """
        own, before, after = (
            irradiance_above_air(*self._when_and_where(rows, bridges.sites))
            for rows in (bridges.rows, bridges.before, bridges.after)
        )
        first = bridges.first / np.where(before > _SUN_WELL_UP, before, np.nan)
        last = bridges.last / np.where(after > _SUN_WELL_UP, after, np.nan)
        first, last = np.where(np.isnan(first), last, first), np.where(np.isnan(last), first, last)
        clearness = np.minimum(first + (last - first) * bridges.share, _CLEAREST)
        gap = np.cumsum(bridges.starts) - 1
        has_daylight = np.bincount(gap, own > _SUN_WELL_UP)[gap] > 0
        return own * np.where(has_daylight, clearness, np.nan_to_num(clearness))

    def details(self) -> dict[str, Any]:
        return {"tilt": self._options.tilt, "azimuth": self._options.azimuth}

    def notes(self) -> list[str]:
        """Once all is converted. Refuses irradiance that is clearly out of step with the sun."""
        notes, options = self.sky.notes(), self._options
        total, at_night = sum(light.total for light in self._light), sum(light.at_night for light in self._light)
        if at_night > _ODD_AT_NIGHT * total:
            cause = f"{self._source.label} has {percent(at_night / total)} of its irradiance at night"
            remedy = f"Check --timezone, the sites' lat and lon, and {SUN_OFFSET}."
            if at_night > _WRONG_AT_NIGHT * total:
                raise InputError(f"{cause}. {remedy}")
            notes.append(f"{cause}, which gave no output. {remedy}")
        if np.isnan(self._hours[self.is_solar]).any():
            notes.append(
                "Each time was taken as the middle of the interval that its irradiance averages; if it is not, give "
                f"the site table a column {SUN_OFFSET} (-0.5 for means of the hour before)."
            )
        if unsplit := sum(light.unsplit for light in self._light):
            notes.append(
                f"Direct and diffuse irradiance are not given{_extent(unsplit / total)}, and were estimated from "
                "the global (Erbs' model), which tends to make northern winters too dark."
            )
        if without := sum(light.without_temperature for light in self._light):
            notes.append(f"Air temperature is not given{_extent(without / total)}, and was taken as 15 °C.")
        tilt = "by latitude" if options.tilt is None else f"at {options.tilt:g}°"
        facing = "the equator" if options.azimuth is None else f"{options.azimuth:g}° from north"
        return [*notes, f"Irradiance was converted for fixed panels, tilted {tilt} and facing {facing}."]

    def _when_and_where(self, rows: Positions, sites: Positions) -> tuple[NDArray[np.datetime64], Block, Block]:
        offsets = self._offsets[sites]
        if len(offsets) and (offsets == offsets[0]).all():  # The sun's path is then worked out once for all sites.
            offsets = offsets[:1]
        return self._source.time.to_numpy()[rows] + offsets, self._lat[sites], self._lon[sites]


def _extent(share: float) -> str:
    return "" if np.isclose(share, 1) else f" for {percent(share)} of the sunlight"
