"""Clock times to UTC, through daylight saving."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from critwin.errors import InputError
from critwin.io.options import find_zone
from critwin.io.source import moment

__all__ = ["to_utc"]


def to_utc(
    time: pd.DatetimeIndex, option: str | None, place: Callable[[int], str], stated: str | None = None
) -> tuple[pd.DatetimeIndex, list[str]]:
    """Times in UTC without a zone, and notes. Their own zone counts first, then the option, then `stated`."""
    if time.hasnans:
        raise InputError(f"{place(int(np.argmax(time.isna())))}: the time is missing. Fill it in, or drop the row.")
    if time.tz is not None:
        return time.tz_convert(None), []
    name = option or stated
    if name is None:
        return time, ["The times name no zone and were taken as UTC; if they are local, set --timezone."]
    if name.upper() in ("UTC", "GMT"):
        return time, []
    zone = find_zone(name)
    summer, winter = (
        time.tz_localize(zone, ambiguous=np.full(len(time), saving), nonexistent="NaT").tz_convert(None)
        for saving in (True, False)
    )
    if summer.hasnans:
        row = int(np.argmax(summer.isna()))
        raise InputError(
            f"{place(row)}: clocks in {name} skip {moment(time[row])}. "
            "If the times ignore daylight saving, give --timezone an offset such as UTC+1."
        )
    early, late = (
        np.minimum(summer.to_numpy(), winter.to_numpy()),
        np.maximum(summer.to_numpy(), winter.to_numpy()),
    )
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
    notes = [f"The times were converted from {name} to UTC."]
    lone = twice & ~time.duplicated(keep=False)
    if lone.any() and len(sure := np.unique(early[~twice])) > 1:
        step = pd.Series(np.diff(sure)).mode()[0].to_timedelta64()
        second_pass |= lone & ((early - sure[0]) % step != np.timedelta64(0))
        notes.append(
            f"Clocks show {moment(time[lone][0])} twice but the data has it once; "
            "it was taken as the first that fits the time step."
        )
    return pd.DatetimeIndex(np.where(second_pass, late, early)), notes
