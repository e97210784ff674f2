"""Keeping impossible values from being read as calm or as wind."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.source import Block, Source, moment
from critwin.io.units import UNITS
from critwin.values import counted, listing

__all__ = ["HIGHEST_CAPACITY_FACTOR", "Screen", "is_fill_value"]

_ROUNDING = 1e-6  # float32 puts 1.1 a little above 1.1.
HIGHEST_CAPACITY_FACTOR = 1.1 + _ROUNDING
_LOWEST_CAPACITY_FACTOR = -0.05 - _ROUNDING
_HIGHEST_SPEED = 90.0
_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999]
_FILL_VALUES = np.array([*_NINES, 32767, 32768, 65535], np.float32)
_HUGE = 0.99e15  # MERRA-2 fills with 1e15, CMIP with 1e20 and NetCDF itself with 1e37.


def is_fill_value(values: Block) -> NDArray[np.bool_]:
    """Which values are well-known stand-ins for no data, of either sign."""
    size = np.abs(values)
    return np.isin(np.minimum(size, _HUGE).astype(np.float32), _FILL_VALUES) | ((size >= _HUGE) & np.isfinite(size))


class Screen:
    """Checks a source block by block, and brings it to capacity factors and m/s."""

    def __init__(self, source: Source) -> None:
        by_name = {unit.name: unit for unit in UNITS}
        self._source = source
        self.is_speed = np.array([by_name[name].is_speed for name in source.units])
        self._scale = np.array([by_name[name].scale for name in source.units])
        self._least = np.where(self.is_speed, 0, _LOWEST_CAPACITY_FACTOR)
        self._most = np.where(self.is_speed, _HIGHEST_SPEED, HIGHEST_CAPACITY_FACTOR)
        self._fills: Counter[str] = Counter()
        self._negative = self._above_one = 0

    def read(self, rows: slice) -> Block:
        """Those rows, with fill values as NaN."""
        raw = self._source.read(rows)
        block = raw if (self._scale == 1).all() else raw * self._scale
        low, high = np.fmin.reduce(block), np.fmax.reduce(block)
        if ((low < self._least) | (high > self._most)).any():
            impossible = (block < self._least) | (block > self._most)
            self._count_fill_values(raw, impossible, rows)
            block = np.where(impossible, np.nan, block)
        shares = ~self.is_speed
        if (low[shares] < 0).any():
            self._negative += int(np.count_nonzero(block < 0))
            block = np.maximum(block, 0)
        if (high[shares] > 1 + _ROUNDING).any():
            self._above_one += int(np.count_nonzero((block > 1 + _ROUNDING) & shares))
        return block

    def notes(self) -> list[str]:
        notes = []
        if self._fills:
            notes.append(f"Took {counted(self._fills.total(), 'fill value')} ({listing(self._fills)}) as missing.")
        if self._negative:
            notes.append(f"Set {counted(self._negative, 'slightly negative capacity factor')} to 0.")
        if self._above_one:
            notes.append(f"Kept {counted(self._above_one, 'capacity factor')} slightly above 1.")
        return notes

    def _count_fill_values(self, raw: Block, impossible: NDArray[np.bool_], rows: slice) -> None:
        values = raw[impossible]
        known = is_fill_value(values)
        if not known.all():
            row, site = np.argwhere(impossible)[np.argmin(known)]
            source = self._source
            kind = "wind speed" if self.is_speed[site] else "capacity factor"
            unit = f" in {source.units[site]}" if self.is_speed[site] or self._scale[site] != 1 else ""
            raise InputError(
                f"{source.label}: site {source.sites.index[site]} has {raw[row, site]:g} at "
                f"{moment(source.time[rows][row])} UTC, which cannot be a {kind}{unit}. "
                "Correct it or leave it empty; if the values are something else, set --unit."
            )
        for value, count in zip(*np.unique(values, return_counts=True), strict=True):
            self._fills[f"{value:g}"] += int(count)
