"""A demand in a data set's own time steps, and repeated into years that it does not cover."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import Dataset, Demand
from critwin.errors import InputError
from critwin.io.demand.intervals import DAY, Intervals, Seconds, as_seconds, at_second, holder_of
from critwin.io.prepare.building import TIMES_END_STEPS
from critwin.io.prepare.time_axis import duration
from critwin.io.source import moment
from critwin.support.values import counted, listing

__all__ = ["aligned", "step_bounds"]

_DAYS_OF_A_WHOLE_YEAR = 360  # A year of local time, or of 8,760 hours, is a little short in UTC.


@dataclass(frozen=True)
class _Repeated:
    mw: NDArray[np.float64]
    years: str
    """The years that it is from, in words."""


def step_bounds(data: Dataset) -> tuple[Seconds, Seconds]:
    """When each step starts and ends."""
    stamps, step = as_seconds(data.time), int(data.step.total_seconds())
    return (stamps - step, stamps) if data.provenance.details.get(TIMES_END_STEPS) else (stamps, stamps + step)


def aligned(series: Intervals, name: str, data: Dataset, repeats: bool) -> Demand:
    """The series' mean in each of the data set's steps. It must have at least one value."""
    known = ~np.isnan(series.mw)
    series = Intervals(series.starts[known], series.ends[known], series.mw[known])
    starts, ends = step_bounds(data)
    mw = series.mean_over(starts, ends)
    is_outside = (starts < series.starts[0]) | (ends > series.ends[-1])
    notes, years = _step_notes(series, data, starts), ""
    covers = f"{_period(series.starts[0], series.ends[-1])}, and the weather {_period(starts[0], ends[-1])}"
    outside = f"{is_outside.sum():,} of the {counted(len(mw), 'step')}"
    if is_outside.any() and repeats:
        repeated = _repeated(series, starts[is_outside], ends[is_outside])
        mw[is_outside], years = repeated.mw, repeated.years
        if years:
            notes.append(
                f"It was repeated from {years} by calendar date into {np.count_nonzero(~np.isnan(repeated.mw)):,} of "
                f"the {counted(len(mw), 'step')}. There, its weekdays and cold spells no longer match the weather."
            )
        is_outside[:] = False
    elif is_outside.all():
        raise InputError(
            f"The demand in {name} covers {covers}, so they share no time step. To repeat the demand by calendar "
            "date, set --repeat-demand; or give the demand of the weather's years."
        )
    elif is_outside.any():
        notes.append(
            f"It covers {covers}, so {outside} have no demand and are left out; "
            "to fill them from the demand's own years, set --repeat-demand."
        )
    if np.isnan(mw).all():
        raise InputError(
            f"The demand in {name} covers none of the weather's time steps in full, on any of its dates. "
            f"It covers {covers}. Give a demand with fewer gaps, for the same time of year."
        )
    if (gaps := np.isnan(mw) & ~is_outside).any():
        notes.append(
            f"It is missing, wholly or in part, in {counted(int(gaps.sum()), 'step')}, first at "
            f"{moment(data.time[int(gaps.argmax())])} UTC. Such steps are left out."
        )
    return Demand(mw, name, repeated=years, notes=tuple(notes))


def _period(start: int, end: int) -> str:
    return f"{moment(at_second(start))} to {moment(at_second(end))} UTC"


def _step_notes(series: Intervals, data: Dataset, starts: Seconds) -> list[str]:
    own = pd.Timedelta(seconds=int(pd.Series(series.ends - series.starts).mode()[0]))
    notes = []
    if data.provenance.details.get(TIMES_END_STEPS):
        notes.append("The weather's times end their steps, so each has the demand of the step before it.")
    shorter, longer = sorted([own, data.step])
    offset = pd.Timedelta(seconds=int(series.starts[0] - starts[0])) % shorter
    if offset or longer % shorter:
        notes.append(
            f"Its steps of {duration(own)} do not line up with the weather's of {duration(data.step)}, "
            "so each of those has the mean over the time that it covers."
        )
    elif own < data.step:
        notes.append(f"Its steps of {duration(own)} were averaged to the weather's of {duration(data.step)}.")
    elif own > data.step:
        notes.append(f"Each of its steps of {duration(own)} is held over the weather's of {duration(data.step)}.")
    return notes


def _repeated(series: Intervals, starts: Seconds, ends: Seconds) -> _Repeated:
    """For steps that lie outside the series, wholly or in part. Its whole years take turns; its gaps repeat too."""
    first, last = int(series.starts[0]), int(series.ends[-1])
    pieces, piece_ends = _pieces(starts, ends, cuts=[0, first % DAY, last % DAY])
    years = list(range(at_second(first).year, at_second(last - 1).year + 1))
    whole = [year for year in years if _days_in(series, year) >= _DAYS_OF_A_WHOLE_YEAR]
    turns = np.array(whole or years)
    own_years = _years_of(pieces)
    preferred = turns[
        np.where(np.isin(own_years, turns), np.searchsorted(turns, own_years), (own_years - turns[0]) % len(turns))
    ]
    is_own = (pieces >= first) & (pieces < last)
    origins, is_found = pieces.copy(), is_own.copy()
    # Where the year in turn lacks the date, any other year that has it stands in.
    for stand_in in (preferred, *(np.full(len(pieces), year) for year in whole + years)):
        moved = _in_year(pieces, stand_in)
        fits = ~is_found & (moved >= first) & (moved < last)
        origins[fits] = moved[fits]
        is_found |= fits
    mw = series.mean_over(origins, origins + piece_ends - pieces)
    used = np.unique(_years_of(origins[~is_own & ~np.isnan(mw)])).tolist()
    named = [year for year in used if year in whole] or used
    return _Repeated(Intervals(pieces, piece_ends, mw).mean_over(starts, ends), _years_text(named))


def _pieces(starts: Seconds, ends: Seconds, cuts: list[int]) -> tuple[Seconds, Seconds]:
    """The steps, cut at these seconds of each day."""
    midnights = np.unique(np.concatenate([starts, ends]) // DAY) * DAY
    edges = np.unique(np.concatenate([starts, ends, *(midnights + cut for cut in cuts)]))
    is_in_a_step = holder_of(edges[:-1], starts, ends) >= 0
    return edges[:-1][is_in_a_step], edges[1:][is_in_a_step]


def _days_in(series: Intervals, year: int) -> float:
    """The part of a year between the series' first and last values in it."""
    begin, end = as_seconds(pd.DatetimeIndex([pd.Timestamp(year, 1, 1), pd.Timestamp(year + 1, 1, 1)]))
    inside = np.flatnonzero((series.ends > begin) & (series.starts < end))
    return float(min(series.ends[inside[-1]], end) - max(series.starts[inside[0]], begin)) / DAY if len(inside) else 0


def _years_of(moments: Seconds) -> NDArray[np.int64]:
    return moments.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970


def _in_year(moments: Seconds, years: NDArray[np.int64]) -> Seconds:
    """The same date and time of day. Where there is no 29 February, that is the 28th."""
    days = moments.astype("datetime64[s]").astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    moved = months + (12 * (years - _years_of(moments))).astype("timedelta64[M]")
    last_days = (moved + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    dates = np.minimum(moved + (days - months), last_days)
    return dates.astype(np.int64) * DAY + moments % DAY


def _years_text(years: list[int]) -> str:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]} to {years[-1]}"
    return listing(map(str, years))
