"""`to_levels(curve.farm(speeds * factors))` in one compiled pass, with the very same results."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from critwin.conversion.wind import TABLE_STEP, PowerCurve
from critwin.dataset import FULL_OUTPUT, MISSING
from critwin.support.kernels import kernel
from critwin.support.threads import map_on_cores, split_evenly

__all__ = ["farm_levels"]

Floats = NDArray[np.floating[Any]]

_TILE = 256  # Sites at a time, so that speeds which lie site by site in memory stay in the processor's cache.


def farm_levels(curve: PowerCurve, speeds: Floats, factors: Floats) -> NDArray[np.uint16]:
    """The stored levels of speeds that are time by site, each site's multiplied by its factor."""
    levels = np.empty(speeds.shape, np.uint16)
    table, slope = curve.farm_table
    map_on_cores(lambda rows: _convert(speeds, factors, table, slope, levels, *rows), split_evenly(len(speeds)))
    return levels


@kernel
def _convert(
    speeds: Floats, factors: Floats, table: Floats, slope: Floats, levels: NDArray[np.uint16], start: int, stop: int
) -> None:
    for first in range(0, len(factors), _TILE):
        tile = slice(first, first + _TILE)
        scale = factors[tile]
        for row in range(start, stop):
            source, target = speeds[row, tile], levels[row, tile]
            for site in range(len(scale)):
                position = source[site] * scale[site] / TABLE_STEP
                if np.isnan(position):
                    target[site] = MISSING
                    continue
                position = min(max(position, 0.0), len(table) - 2.0)
                below = np.uint32(position)
                target[site] = np.rint((table[below] + slope[below] * (position - below)) * FULL_OUTPUT)
