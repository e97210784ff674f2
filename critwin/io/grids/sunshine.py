"""A grid's solar radiation as irradiance in W/m2, with the interval that each value averages."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from critwin.errors import InputError
from critwin.io.grids.fields import Field
from critwin.io.prepare.time_axis import duration, time_step
from critwin.io.source import Source

__all__ = ["as_irradiance"]

_HOUR = pd.Timedelta(hours=1)
# ERA5 and Open-Meteo give the hour before each time, even where only some hours were downloaded.
_ERA5_NAMES = ("ssrd", "surface_solar_radiation_downwards", "msdwswrf", "avg_sdswrf", "shortwave_radiation")
_TOTALS_SLACK = 200  # In J/m2: packing lets a running total fall a little.


def as_irradiance(source: Source, field: Field) -> Source:
    """The source, in time order, of which `field` is the first."""
    unit = re.sub(r"[\s*^.]", "", source.units[0].lower()).replace("²", "2").replace("/m2", "m-2")
    is_energy = unit in ("jm-2", "wsm-2", "wm-2s")
    if not is_energy and unit != "wm-2":
        stated = f"is in {source.units[0]!r}" if unit else "states no unit"
        raise InputError(f"{source.label}: {field.name} {stated}. Give it the units W m-2 or J m-2.")
    span, offset = _interval(source, field, is_energy)
    scale = np.float32(1 / span.total_seconds() if is_energy else 1)
    if is_energy:
        _refuse_running_totals(source, field.name)
        source = source.noting(f"{field.name} was read as the energy of {duration(span)} and divided into W/m2.")
    if offset is None:
        source = source.noting(f"The times of {field.name} were taken as instants, or the middles of intervals.")
    return replace(
        source,
        sites=source.sites.assign(sun_offset_h=(offset or pd.Timedelta(0)) / _HOUR),
        units=("W/m2",) * len(source.sites),
        # Packing leaves the night a little below zero.
        read=lambda rows: np.maximum(source.read(rows) * scale, 0),
    )


def _interval(source: Source, field: Field, is_energy: bool) -> tuple[pd.Timedelta, pd.Timedelta | None]:
    """How long a value's interval is, and how far its middle lies after the time stamp, if that is known."""
    dataset = field.file.dataset
    if field.time_bounds in dataset.variables and dataset[field.time_bounds].dtype.kind == "M":
        with field.file.reading():
            start, end = map(pd.Timestamp, dataset[field.time_bounds].to_numpy().ravel()[:2])
        if start < end and start <= field.time[0] <= end:
            return end - start, start + (end - start) / 2 - field.time[0]
    is_cutout = field.name.startswith("influx") and "sarah" not in str(dataset.attrs.get("module"))
    if is_cutout or field.name.lower() in _ERA5_NAMES:
        return _HOUR, -_HOUR / 2
    step = time_step(source)
    return step, -step / 2 if is_energy or field.values.attrs.get("GRIB_stepType") == "avg" else None


def _refuse_running_totals(source: Source, name: str) -> None:
    """Energy that only ever falls as the UTC day begins is summed since then, as in ERA5-Land and forecasts."""
    rows = np.flatnonzero(source.time < source.time[0] + pd.Timedelta(days=2))
    if source.time[rows[-1]] - source.time[0] < pd.Timedelta(hours=18):
        return
    block = source.take(rows)
    day = (source.time[rows] - pd.Timedelta(seconds=1)).normalize()
    changes = np.diff(block, axis=0)[day[1:] == day[:-1]]
    if (changes > _TOTALS_SLACK).any() and not (changes < -_TOTALS_SLACK).any():
        raise InputError(
            f"{source.label}: {name} holds running totals, as in ERA5-Land and forecasts. "
            "Turn them into hourly values, or use ERA5 on single levels."
        )
