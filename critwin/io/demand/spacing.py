"""For how long each row of a demand table holds."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import runs
from critwin.io.demand.intervals import DAY, Seconds, as_seconds
from critwin.io.prepare.time_axis import duration, usual_spacing
from critwin.io.source import moment

__all__ = ["is_spaced_out", "row_lengths"]

_ROWS_OF_ANOTHER_STEP = 20  # So many rows in a row at one spacing are no accident of gaps.
_LONGEST_OTHER_STEP = 3600
_UNEVENNESS = 1.15  # Of months, and of days on which clocks change.


def row_lengths(time: pd.DatetimeIndex) -> tuple[Seconds, list[str]]:
    """For how long each of two or more rows in order holds, and notes: until the next, but one step at most."""
    spacing = np.diff(as_seconds(time))
    usual = int(usual_spacing(time).total_seconds())
    steps, changes = np.full(len(time), usual), []
    # Operators change from hours to quarter hours within a file.
    is_even = (spacing[1:] == spacing[:-1]) & (spacing[1:] <= max(usual, _LONGEST_OTHER_STEP))
    stretches = runs(is_even)
    current = 0
    for first, _ in stretches[stretches[:, 1] - stretches[:, 0] >= _ROWS_OF_ANOTHER_STEP]:
        if spacing[first] != current:
            start = first if current else 0
            steps[start:] = current = int(spacing[first])
            changes.append(f"{duration(pd.Timedelta(seconds=current))} from {moment(time[start])} UTC")
    following = np.append(spacing, steps[-1])
    longest = steps * _UNEVENNESS if usual >= DAY else steps
    notes = [f"Its step is {changes[0]}, and {changes[1]}."] if len(changes) > 1 else []
    return np.where(following <= longest, following, steps), notes


def is_spaced_out(time: pd.DatetimeIndex, has_value: NDArray[np.bool_]) -> bool:
    """Whether the values have a longer step than the rows, as half-hourly load has in a quarter-hourly export."""
    valued = time[has_value]
    if len(valued) < _ROWS_OF_ANOTHER_STEP:
        return False
    step = usual_spacing(valued)
    is_regular = bool(((valued - valued[0]) % step == pd.Timedelta(0)).all())
    return is_regular and usual_spacing(time) < step <= pd.Timedelta(seconds=_LONGEST_OTHER_STEP)
