"""What to ask the CDS for: boxes round the cells, and periods that it accepts."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critwin.io.download.period import Period
from critwin.io.download.places import GRID_DEGREES, Cells

__all__ = ["box_size", "boxes", "halves", "request_for"]

_MOST_CELLS = 6_000  # A year of such a box is 0.4 GB.
_WIDE_GAP = 8


def boxes(cells: Cells, columns: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The `columns` of `cells` in groups with a box of moderate size each. Few, since each request queues."""
    own = cells[columns]
    if box_size(own) <= _MOST_CELLS:
        return [columns]
    along = own[:, np.argmax(np.ptp(own, axis=0))]
    steps = np.unique(along)
    gaps = np.diff(steps)
    cut = steps[np.argmax(gaps)] if gaps.max() > max(_WIDE_GAP, 2 * np.median(gaps)) else (steps[0] + steps[-1]) / 2
    return boxes(cells, columns[along <= cut]) + boxes(cells, columns[along > cut])


def box_size(cells: Cells) -> int:
    north, west, south, east = _edges(cells)
    return (north - south + 1) * (east - west + 1)


def request_for(cells: Cells, period: Period) -> dict[str, Any]:
    """For a period within one year. The CDS combines every month with every day, so it may send more."""
    first, last = period.first, period.last
    days = range(first.day, last.day + 1) if first.month == last.month else range(1, 32)
    return {
        "product_type": ["reanalysis"],
        "variable": ["100m_u_component_of_wind", "100m_v_component_of_wind"],
        "year": [str(first.year)],
        "month": [f"{month:02}" for month in range(first.month, last.month + 1)],
        "day": [f"{day:02}" for day in days],
        "time": [f"{hour:02}:00" for hour in range(24)],
        "area": [edge * GRID_DEGREES for edge in _edges(cells)],
        "data_format": "netcdf",
        "download_format": "unarchived",
    }


def halves(period: Period) -> tuple[Period, Period]:
    """Cut between months, where it has several."""
    first, last = period.first, period.last
    if first.month == last.month:
        second = first + timedelta(days=period.days // 2)
    else:
        second = date(first.year, (first.month + last.month + 1) // 2, 1)
    return Period(first, second - timedelta(days=1)), Period(second, last)


def _edges(cells: Cells) -> tuple[int, int, int, int]:
    """North, west, south and east in grid steps. A line is widened, towards 0°, so that it is an area."""
    low, high = cells.min(axis=0), cells.max(axis=0)
    flat = low == high
    (south, west), (north, east) = (low - (flat & (low > 0))).tolist(), (high + (flat & (low <= 0))).tolist()
    return north, west, south, east
