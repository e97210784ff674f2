"""From the times that clocks show to UTC."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.options import find_zone
from critwin.io.prepare.time_axis import usual_spacing
from critwin.io.source import moment

__all__ = ["Stamps", "to_utc", "zone_notes"]

_NO_TIME = np.timedelta64(0, "s")
_AROUND_A_CHANGE = np.timedelta64(12, "h")


@dataclass(frozen=True)
class Stamps:
    """Times as a table has them. Those that named their zone are in UTC already."""

    time: pd.DatetimeIndex
    is_bare: NDArray[np.bool_]
    zone: str | None
    """Of the bare times."""
    notes: list[str]
    place: Callable[[int], str]
    """Words a position for messages."""
    elapsed: NDArray[np.timedelta64] | np.timedelta64 = _NO_TIME
    """To add once they are in UTC, as for periods that are counted from midnight."""

    def is_skipped(self) -> NDArray[np.bool_]:
        """Which times the zone's clocks never show."""
        return self.is_bare & self._placed(as_summer=True).isna()

    def is_unclear(self) -> NDArray[np.bool_]:
        """Which times the zone's clocks show twice."""
        return self.is_bare & (self._placed(as_summer=True) < self._placed(as_summer=False))

    def is_near(self, others: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which times lie within half a day of those others."""
        marks, time = np.sort(self.time[others]), self.time.to_numpy()
        return np.searchsorted(marks, time - _AROUND_A_CHANGE) < np.searchsorted(marks, time + _AROUND_A_CHANGE)

    def take(self, rows: NDArray[np.integer], place: Callable[[int], str]) -> "Stamps":
        elapsed = np.broadcast_to(self.elapsed, len(self.time))[rows]
        return replace(self, time=self.time[rows], is_bare=self.is_bare[rows], place=place, elapsed=elapsed)

    def first_in_utc(self) -> pd.DatetimeIndex:
        """In UTC, whatever their order. A time that clocks show twice is the first, and one they skip is NaT."""
        return self._placed(as_summer=True).where(self.is_bare, self.time) + self.elapsed

    def in_utc(self) -> tuple[pd.DatetimeIndex, list[str]]:
        """In UTC, with notes. The order of the rows tells apart the times that clocks show twice."""
        values, notes = self.time.to_numpy().copy(), list[str]()
        if len(bare := np.flatnonzero(self.is_bare)):
            values[bare], notes = to_utc(self.time[bare], self.zone, lambda row: self.place(bare[row]))
        return pd.DatetimeIndex(values + self.elapsed), self.notes + notes

    def _placed(self, as_summer: bool) -> pd.DatetimeIndex:
        return _localised(self.time, self.zone or "UTC", as_summer)


def zone_notes(zone: str | None) -> list[str]:
    """What became of times that name no zone themselves."""
    if zone is None:
        return ["The times name no zone and were taken as UTC; if they are local, set --timezone."]
    return [] if zone.upper() in ("UTC", "GMT") else [f"The times were converted from {zone} to UTC."]


def _localised(time: pd.DatetimeIndex, zone: str, as_summer: bool) -> pd.DatetimeIndex:
    zoned = time.tz_localize(find_zone(zone), ambiguous=np.full(len(time), as_summer), nonexistent="NaT")
    return zoned.tz_convert(None)


def to_utc(
    time: pd.DatetimeIndex, option: str | None, place: Callable[[int], str], stated: str | None = None
) -> tuple[pd.DatetimeIndex, list[str]]:
    """Times in UTC without a zone, and notes. Their own zone counts first, then the option, then `stated`."""
    if time.hasnans:
        raise InputError(f"{place(int(np.argmax(time.isna())))}: the time is missing. Fill it in, or drop the row.")
    if time.tz is not None:
        return time.tz_convert(None), []
    name = option or stated
    notes = zone_notes(name)
    if name is None or not notes:
        return time, notes
    summer, winter = _localised(time, name, as_summer=True), _localised(time, name, as_summer=False)
    if summer.hasnans:
        row = int(np.argmax(summer.isna()))
        raise InputError(
            f"{place(row)}: clocks in {name} skip {moment(time[row])}. "
            "If the times ignore daylight saving, give --timezone an offset such as UTC+1."
        )
    early = np.minimum(summer.to_numpy(), winter.to_numpy())
    late = np.maximum(summer.to_numpy(), winter.to_numpy())
    twice = early != late
    second_pass = time.duplicated() & twice
    if second_pass.any() and not time[~twice].is_monotonic_increasing:
        if not time[~twice].is_monotonic_decreasing:
            row = int(np.argmax(second_pass))
            raise InputError(
                f"{place(row)}: clocks in {name} show {moment(time[row])} twice, and the rows do not "
                "tell which is which. Put them in order, or write the times with their offsets."
            )
        second_pass = time.duplicated(keep="last") & twice
    lone = twice & ~time.duplicated(keep=False)
    if lone.any() and len(sure := np.unique(early[~twice])) > 1:
        step = usual_spacing(pd.DatetimeIndex(sure)).to_timedelta64()
        second_pass |= lone & ((early - sure[0]) % step != np.timedelta64(0))
        notes.append(
            f"Clocks show {moment(time[lone][0])} twice but the data has it once; "
            "it was taken as the first that fits the time step."
        )
    return pd.DatetimeIndex(np.where(second_pass, late, early)), notes
