"""Keeping impossible values from being read as calm or as wind."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.io.convert.capacities import capacities_kw
from critwin.io.options import ReadOptions
from critwin.io.prepare.spikes import Spike, Spikes
from critwin.io.source import Block, Source, moment, some_sites
from critwin.io.units import CAPACITY_FACTOR, UNITS_BY_NAME
from critwin.support.values import counted, listing

__all__ = ["HIGHEST_CAPACITY_FACTOR", "IRRADIANCES", "Screen", "is_fill_value"]

_ROUNDING = 1e-6  # float32 puts 1.1 a little above 1.1.
HIGHEST_CAPACITY_FACTOR = 1.1 + _ROUNDING
_SHARES = (-0.05 - _ROUNDING, HIGHEST_CAPACITY_FACTOR)
# Sensors read a little below 0 at night, and bright clouds beside the sun can add to its 1,361 W/m².
IRRADIANCES = (-50.0, 2000.0)
_RANGES = {"capacity factor": _SHARES, "power": _SHARES, "wind speed": (0.0, 90.0), "irradiance": IRRADIANCES}
_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999]
_FILL_VALUES = np.array([*_NINES, 32767, 32768, 65535], np.float32)
_HUGE = 0.99e15  # MERRA-2 fills with 1e15, CMIP with 1e20 and NetCDF itself with 1e37.


def is_fill_value(values: Block) -> NDArray[np.bool_]:
    """Which values are well-known stand-ins for no data, of either sign."""
    size = np.abs(values)
    return np.isin(np.minimum(size, _HUGE).astype(np.float32), _FILL_VALUES) | ((size >= _HUGE) & np.isfinite(size))


class Screen:
    """Checks a source block by block, and brings it to capacity factors, m/s and W/m²."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source = source
        units = [UNITS_BY_NAME[name] for name in source.units]
        self._kinds = np.array([unit.kind for unit in units])
        self._is_share = np.isin(self._kinds, ["capacity factor", "power"])
        self._capacities, self._capacity_notes = capacities_kw(source, options)
        self._scale = np.array([unit.scale for unit in units]) / self._capacities
        self._least, self._most = np.array([_RANGES[unit.kind] for unit in units]).T
        self._highest = np.full(len(units), np.nan)
        self._n_values = np.zeros(len(units), np.int64)
        self._spikes = Spikes(len(units))
        self._fills: Counter[str] = Counter()
        self._negative = self._negative_light = self._above_one = 0

    def read(self, rows: slice) -> Block:
        """Those rows, with fill values and impossible ones as NaN."""
        raw = self._source.read(rows)
        block = raw if (self._scale == 1).all() else raw * self._scale
        self._n_values += len(block)
        if (missing := np.isnan(block)).any():
            self._n_values -= missing.sum(axis=0)
        low, high = np.fmin.reduce(block), np.fmax.reduce(block)
        if ((low < self._least) | (high > self._most)).any():
            impossible = (block < self._least) | (block > self._most)
            self._count_impossible(raw, block, impossible, rows.start)
            block = np.where(impossible, np.nan, block)
            low, high = np.fmin.reduce(block), np.fmax.reduce(block)
        self._highest = np.fmax(self._highest, high)
        if (low < 0).any():
            negative = np.count_nonzero(block < 0, axis=0)
            self._negative += int(negative[self._is_share].sum())
            self._negative_light += int(negative[~self._is_share].sum())
            block = np.maximum(block, 0)
        if (high[self._is_share] > 1 + _ROUNDING).any():
            self._above_one += int(np.count_nonzero((block > 1 + _ROUNDING) & self._is_share))
        return block

    def finish(self) -> None:
        """Once all is read. Refuses impossible values that are more than spikes."""
        if spike := self._spikes.too_many(self._n_values):
            raise self._refusal(spike)
        if spike := self._spikes.within_reach(self._highest):
            raise self._refusal(spike)

    def notes(self) -> list[str]:
        notes, ids = list(self._capacity_notes), self._source.sites.index
        if self._fills:
            notes.append(f"Took {counted(self._fills.total(), 'fill value')} ({listing(self._fills)}) as missing.")
        if n_spikes := int(self._spikes.counts.sum()):
            each = [
                f"{self._value(spike)} at site {ids[spike.site]} on {self._when(spike)}"
                for spike in self._spikes.earliest
            ]
            more = [f"{n_spikes - len(each):,} more"] if n_spikes > len(each) else []
            notes.append(f"Took {counted(n_spikes, 'spurious value')} as missing: {listing([*each, *more])}.")
        if self._negative:
            notes.append(f"Set {counted(self._negative, 'slightly negative capacity factor')} to 0.")
        if self._negative_light:
            notes.append(f"Set {counted(self._negative_light, 'slightly negative irradiance')} to 0.")
        if self._above_one:
            notes.append(f"Kept {counted(self._above_one, 'capacity factor')} slightly above 1.")
        # A slip of 1,000 in a unit gives values that are possible, but all tiny.
        if (idle := (self._kinds == "power") & (self._highest < 0.02)).any():
            notes.append(f"Power stays below 2% of the capacity at {some_sites(ids[idle])}; check both units.")
        if (dark := (self._kinds == "irradiance") & (self._highest < 2)).any():
            notes.append(f"Irradiance stays below 2 W/m² at {some_sites(ids[dark])}; check its unit.")
        return notes

    def _count_impossible(self, raw: Block, scaled: Block, impossible: NDArray[np.bool_], start: int) -> None:
        is_fill = np.zeros_like(impossible)
        is_fill[impossible] = is_fill_value(raw[impossible])
        self._n_values -= is_fill.sum(axis=0)
        for value, count in zip(*np.unique(raw[is_fill], return_counts=True), strict=True):
            self._fills[f"{value:g}"] += int(count)
        if (others := impossible & ~is_fill).any():
            self._spikes.add(raw, scaled, others, start)
            # A wrong unit need not wait for the end of the data.
            if spike := self._spikes.too_many(len(self._source.time)):
                raise self._refusal(spike)

    def _value(self, spike: Spike) -> str:
        unit = self._source.units[spike.site]
        return f"{spike.value:g}" if unit == CAPACITY_FACTOR.name else f"{spike.value:g} {unit}"

    def _when(self, spike: Spike) -> str:
        return f"{moment(self._source.time[spike.row])} UTC"

    def _refusal(self, spike: Spike) -> InputError:
        source, site = self._source, spike.site
        kind, unit = self._kinds[site], source.units[site]
        meaning = f"{'an' if kind == 'irradiance' else 'a'} {kind}"
        meaning += "" if unit == CAPACITY_FACTOR.name else f" in {unit}"
        meaning += f" at a capacity of {self._capacities[site]:,.10g} kW" if kind == "power" else ""
        others = int(self._spikes.counts[site]) - 1
        more = f", and at least {counted(others, 'more such value')}" if others else ""
        capacity = " if the capacity is too small, raise it (--capacity or the site table);" if kind == "power" else ""
        return InputError(
            f"{source.label}: site {source.sites.index[site]} has {spike.value:g} at {self._when(spike)}, "
            f"which cannot be {meaning}{more}. "
            f"If that is no wind or solar series, choose others with --variable. Otherwise correct it or leave it "
            f"empty;{capacity} if the unit is wrong, set --unit."
        )
