"""Places on evenly spaced parallels and meridians, and the cells around them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.geo.outlines import EARTH_RADIUS_KM

__all__ = ["FEWEST_CELLS", "CellSize", "cell_size", "lattice"]

FEWEST_CELLS = 60
"""Fewer places may lie on a lattice just because their coordinates are round."""
_LEAST_WITH_NEIGHBOUR = 0.6
_MOST_LINES = 3000
_MOST_OFF_LINE = 0.05  # As a share of the lines' spacing.


class CellSize(NamedTuple):
    """In degrees."""

    height: float
    width: float

    def area_km2(self, lat: NDArray[np.float64]) -> NDArray[np.float64]:
        """Of the cells centred on these latitudes."""
        south, north = (np.radians(np.clip(lat + side * self.height / 2, -90, 90)) for side in (-1, 1))
        return EARTH_RADIUS_KM**2 * np.radians(self.width) * (np.sin(north) - np.sin(south))

    def have_neighbours(self, lat: NDArray[np.float64], lon: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Whether each of these cells shares a side with another."""
        row_length = round(720 / self.width)
        cells = np.rint((lat - lat[0]) / self.height) * row_length + np.rint((lon - lon[0]) / self.width)
        return np.logical_or.reduce([np.isin(cells + step, cells) for step in (1, -1, row_length, -row_length)])


def lattice(degrees: NDArray[np.float64], fewest_lines: int = 3) -> tuple[NDArray[np.float64], NDArray[np.intp]] | None:
    """Evenly spaced lines through all these coordinates and each one's line, if there are such lines."""
    lines = np.unique(degrees.round(4))
    if len(lines) < fewest_lines:
        return None
    count = round(np.ptp(lines) / np.diff(lines).min())
    position = (degrees - lines[0]) / np.ptp(lines) * count
    if count > _MOST_LINES or np.abs(position - position.round()).max() > _MOST_OFF_LINE:
        return None
    return np.linspace(lines[0], lines[-1], count + 1), position.round().astype(np.intp)


def cell_size(lat: NDArray[np.float64], lon: NDArray[np.float64], fewest_cells: int) -> CellSize | None:
    """If the places fill a lattice: most have a neighbour in their row, and most have one in their column.

    That holds for a country or a strip of coast, however little of its bounding box it covers.
    """
    if len(lat) < fewest_cells:
        return None
    if np.ptp(lon % 360) < np.ptp(lon) - 90:  # They straddle the date line.
        lon = lon % 360
    rows, columns = lattice(lat, fewest_lines=2), lattice(lon, fewest_lines=2)
    if rows is None or columns is None:
        return None
    (parallels, row), (meridians, column) = rows, columns
    row_length = len(meridians) + 1  # One spare, so that a row's end does not adjoin the next row's start.
    cells = np.unique(row * row_length + column)
    with_neighbour = [np.isin(cells - step, cells) | np.isin(cells + step, cells) for step in (1, row_length)]
    if len(cells) < fewest_cells or np.mean(with_neighbour, axis=1).min() < _LEAST_WITH_NEIGHBOUR:
        return None
    return CellSize(float(parallels[1] - parallels[0]), float(meridians[1] - meridians[0]))
