"""Energy in each time step as power, or as irradiance."""

from dataclasses import replace

import numpy as np
import pandas as pd

from critwin.dataset import runs
from critwin.errors import InputError
from critwin.io.prepare.screening import is_fill_value
from critwin.io.prepare.time_axis import check_several, duration, usual_spacing
from critwin.io.source import Block, Rows, Source, moment
from critwin.io.units import UNITS_BY_NAME

__all__ = ["as_rates", "one_step"]

_ROWS_OF_ANOTHER_STEP = 12  # So many rows in a row at one spacing are no accident of gaps.


def as_rates(source: Source) -> Source:
    """The source with energy in each step as power or irradiance. Its units must be known ones."""
    per_step = [UNITS_BY_NAME[name] for name in dict.fromkeys(source.units) if UNITS_BY_NAME[name].is_per_step]
    if not per_step:
        return source
    step = one_step(source.time, source.label)
    rates = {unit.name: unit.as_rate(step / pd.Timedelta(hours=1)) for unit in per_step}
    factors = np.array([rates[name][1] if name in rates else 1 for name in source.units])

    def read(rows: Rows) -> Block:
        block = source.read(rows)
        return np.where((block < 0) & is_fill_value(block), block, block * factors)

    units = tuple(rates[name][0].name if name in rates else name for name in source.units)
    notes = [
        f"The values are {name} in each step of {duration(step)}, and were converted to {rate.name}."
        for name, (rate, _) in rates.items()
    ]
    return replace(source, units=units, read=read).noting(*notes)


def one_step(time: pd.DatetimeIndex, label: str) -> pd.Timedelta:
    """The time step, refused if it changes, as from hours to quarter hours: energies would change their meaning."""
    time = time.round("s").unique().sort_values()
    check_several(time, label)
    step, spacing = usual_spacing(time), np.diff(time.to_numpy())
    for first, stop in runs((spacing[1:] == spacing[:-1]) & (spacing[1:] != step) & (spacing[1:] < 12 * step)):
        if stop - first >= _ROWS_OF_ANOTHER_STEP:
            raise InputError(
                f"{label} has energy in steps of {duration(step)}, but in steps of "
                f"{duration(pd.Timedelta(spacing[first]))} from {moment(time[first])} UTC. "
                "Export it at one resolution, or as power."
            )
    return step
