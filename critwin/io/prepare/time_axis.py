"""Putting a source's rows in order on an even time step."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import row_blocks
from critwin.errors import InputError
from critwin.io.limits import check_padding, check_size
from critwin.io.source import Source, moment
from critwin.support.values import counted

__all__ = [
    "check_several",
    "duration",
    "in_order",
    "time_step",
    "usual_spacing",
    "with_short_holes_filled",
    "without_jitter",
]

_MOST_STEPS_PER_ROW = 100
_MOST_JITTER_SECONDS = 10


def duration(span: pd.Timedelta) -> str:
    """A span in its largest whole unit, such as "3 hours"."""
    seconds = int(span.total_seconds())
    size, unit = next(
        pair for pair in ((86400, "day"), (3600, "hour"), (60, "minute"), (1, "second")) if seconds % pair[0] == 0
    )
    return counted(seconds // size, unit)


def in_order(source: Source) -> Source:
    """The source with increasing times, and rows that repeat another dropped."""
    time, notes = without_jitter(source.time)
    source = source.noting(*notes)
    order = np.argsort(time.to_numpy(), kind="stable")
    time = time[order]
    ordered = source.on_axis(time, order)
    repeated = time.duplicated()
    repeats = np.flatnonzero(repeated)
    if len(repeats) == 0:
        return ordered
    for part in row_blocks(len(repeats), len(source.sites)):
        rows = repeats[part]
        first, second = ordered.read(rows - 1), ordered.read(rows)
        differing = (first != second) & ~(np.isnan(first) & np.isnan(second))
        if differing.any():
            row, site = np.argwhere(differing)[0]
            raise InputError(
                f"{source.label}: {moment(time[rows[row]])} occurs twice with different values "
                f"({first[row, site]:g} and {second[row, site]:g} at site {source.sites.index[site]}). "
                "Keep one row for each time or, for local times with daylight saving, set --timezone."
            )
    note = f"Dropped {counted(len(repeats), 'exact duplicate row')}, first at {moment(time[repeats[0]])}."
    return source.on_axis(time[~repeated], order[~repeated]).noting(note)


def without_jitter(time: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, list[str]]:
    """Times in whole seconds or, if a logger stamped them a little late, in whole minutes; and notes."""
    time = time.round("s").as_unit("s").rename(None)  # Times stored as floats are a little off.
    if _has_jitter(time):
        return time.round("min"), ["Times that were a few seconds off were rounded to the minute."]
    return time, []


def _has_jitter(time: pd.DatetimeIndex) -> bool:
    """Loggers stamp a row when they get round to it."""
    minutes = time.round("min")
    off = (time - minutes).total_seconds()
    return off.nunique() > 1 and abs(off).max() <= _MOST_JITTER_SECONDS and minutes.nunique() == time.nunique()


def check_several(time: pd.DatetimeIndex, label: str) -> None:
    if len(time) < 2:
        raise InputError(f"{label} has a single time step. Windows need a series of at least two.")


def usual_spacing(time: pd.DatetimeIndex) -> pd.Timedelta:
    """The most common spacing of two or more times in order; the shortest on a tie."""
    return pd.Series(time[1:] - time[:-1]).mode()[0]


def time_step(source: Source) -> pd.Timedelta:
    """The most common spacing of a source that is in order. Every time must lie on it."""
    time = source.time
    check_several(time, source.label)
    step = usual_spacing(time)
    if step > pd.Timedelta(days=1):
        spacing = "monthly steps" if 28 <= step.days <= 31 else f"steps of {duration(step)}"
        raise InputError(f"{source.label} has {spacing}, too coarse for critical windows. Use steps of a day or less.")
    if step < pd.Timedelta(days=1) and (time.day == 1).all() and time.normalize().nunique() > 2:
        raise InputError(
            f"{source.label} has only the first day of each month, as monthly means by hour of day do. "
            "Critical windows need a continuous series."
        )
    phase = pd.Series((time - time[0]) % step)
    if (off := phase != phase.mode()[0]).any():
        raise InputError(
            f"{source.label} has steps of {duration(step)}, but {moment(time[int(np.argmax(off))])} UTC "
            "falls between two of them. Resample to one even step, or check --timezone."
        )
    return step


def with_short_holes_filled(source: Source, step: pd.Timedelta, longest: int) -> Source:
    """The source with empty rows where up to `longest` in a row are absent. Longer holes stay breaks."""
    absent = np.append(np.diff(source.time.to_numpy()) // step.to_timedelta64() - 1, 0)
    breaks = absent > longest
    if source.lacks_leap_days:
        before_march = source.time.is_leap_year & (source.time.day_of_year < 60)
        breaks[:-1] |= before_march[:-1] & (source.time.month[1:] > 2)
    if breaks.any():
        source = source.noting(
            f"The time axis has {counted(int(breaks.sum()), 'break')} too long to bridge, first after "
            f"{moment(source.time[int(np.argmax(breaks))])}; no window spans one."
        )
    copies = np.where(breaks, 0, absent) + 1
    _check_filled_size(source, step, copies)
    before = np.repeat(np.arange(len(copies)), copies)
    offset = np.arange(len(before)) - (np.cumsum(copies) - copies)[before]
    time = pd.DatetimeIndex(source.time[before] + offset * step.to_timedelta64()).as_unit("s")
    return source.on_axis(time, np.where(offset == 0, before, -1))


def _check_filled_size(source: Source, step: pd.Timedelta, copies: NDArray[np.int64]) -> None:
    """`copies` is how many steps each row becomes. Where most are filled in, the step is the likely fault."""
    time, n_sites, n_steps = source.time, len(source.sites), int(copies.sum())
    advice = ""
    if n_steps > 2 * len(time):
        close, far = int(np.argmax(time[1:] - time[:-1] == step)), int(np.argmax(copies))
        advice = (
            f"The time step was taken as {duration(step)}, the most common spacing, as from {moment(time[close])} to "
            f"{moment(time[close + 1])}; but gaps of up to {duration(time[far + 1] - time[far])} would be filled at "
            "that step. Resample to one even step, lower --max-gap"
        )
    check_size(n_sites, n_steps, f"{source.label}, with its gaps filled," if advice else source.label, advice)
    check_padding(n_sites * n_steps, n_sites * len(time), _MOST_STEPS_PER_ROW, source.label, advice)
