"""Windows that are critical against demand: a site's measure × its potential ≤ α × the window's mean demand / n.

With S the sum of a window's levels, P the potential and D the sum of its demand, that is
S × P ≤ α × `FULL_OUTPUT` × D / n. Powers are counted in watts, so S × P is whole and the right side may be rounded
down: ties are exact.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import xxhash
from numpy.typing import NDArray

from critwin.compute.bits import Bits
from critwin.compute.running_sums import read_only
from critwin.compute.windows import Windows
from critwin.dataset import FULL_OUTPUT, MISSING, Dataset, Demand
from critwin.support.kernels import kernel
from critwin.support.threads import map_on_cores, split_evenly
from critwin.support.watched_files import reading

__all__ = ["DemandShare"]

_DECIMALS = 6  # Of a MW, so watts.
_LARGEST_PRODUCT = 2**61
_VALUES_PER_THREAD = 1_000_000
_SITES_AT_ONCE = 32
_LEVELS_PER_INSTRUCTION = 16
_PASSES_FOR_MEAN, _PASSES_FOR_PERCENTILE = 2, 50


@dataclass(frozen=True)
class DemandShare:
    """Each of `n` sites, built to its potential, answers for an equal share of the demand."""

    key: str
    """Stands for the others in comparisons, and in a cache's key."""
    demand: Demand = field(compare=False)
    potentials: NDArray[np.float64] = field(compare=False)
    """In MW, finite."""
    n: int = field(compare=False)

    @classmethod
    def of(cls, demand: Demand, potentials: NDArray[np.float64], n: int) -> "DemandShare":
        return cls(f"{demand.fingerprint} {xxhash.xxh3_128_hexdigest(potentials.tobytes())} {n}", demand, potentials, n)

    def critical_bits(self, data: Dataset, windows: Windows, alpha: Fraction, rank: int | None = None) -> Bits:
        """Site by window. The measure is the mean or, with a `rank`, that one of a window's sorted levels."""
        levels, length = read_only(data.levels), windows.length
        potentials, limits = self._in_whole_units(length, alpha)
        bits = np.zeros((data.n_sites, len(windows.judged_bits)), np.uint64)
        if rank is None:
            parts = split_evenly(bits.shape[1], smallest=1 + _VALUES_PER_THREAD // (64 * data.n_sites))
            too_much = limits.max() // np.maximum(potentials, 1) + 1
            with reading(levels, _PASSES_FOR_MEAN):
                map_on_cores(lambda part: _fill_means(levels, length, potentials, too_much, limits, *part, bits), parts)
        else:

            def fill(first: int) -> None:
                own = slice(first, first + _SITES_AT_ONCE)
                by_site = np.array(levels[:, own].T, order="C")
                _fill_ranks(by_site, length, rank, potentials[own], limits // length, bits[own])

            with reading(levels, _PASSES_FOR_PERCENTILE):
                map_on_cores(fill, range(0, data.n_sites, _SITES_AT_ONCE))
        bits &= windows.judged_bits
        return bits

    def mw(self, alpha: Fraction) -> NDArray[np.float64]:
        """The threshold at each time step; NaN where the demand is not known."""
        return float(alpha) * self.demand.mw / self.n

    def mean_threshold(self, alpha: Fraction, sites: NDArray[np.intp]) -> NDArray[np.float64]:
        """At each time step, the mean of the sites' thresholds as capacity factors, each 1 at most."""
        mw, potentials = self.mw(alpha), np.sort(self.potentials[sites])
        too_small = np.searchsorted(potentials, mw, "right")
        inverses = np.divide(1, potentials, out=np.zeros(len(sites)), where=potentials > 0)
        of_the_others = np.append(np.cumsum(inverses[::-1])[::-1], 0)
        return (too_small + mw * of_the_others[too_small]) / len(sites)

    def _in_whole_units(self, length: int, alpha: Fraction) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each site's P, and each window's largest critical S × P. The unit grows where watts would overflow."""
        mw = np.nan_to_num(self.demand.mw)
        largest = FULL_OUTPUT * length * max(float(np.abs(mw).max()), 1)
        units_per_mw = 10.0 ** min(_DECIMALS, math.floor(math.log10(_LARGEST_PRODUCT / largest)))
        before = np.append(0, np.cumsum(np.rint(mw * units_per_mw).astype(np.int64)))
        totals = FULL_OUTPUT * (before[length:] - before[:-length])
        top, bottom = (alpha / self.n).as_integer_ratio()
        if max(top, 1) * bottom < _LARGEST_PRODUCT:
            limits = totals // bottom * top + totals % bottom * top // bottom
        else:
            limits = (totals.astype(object) * top // bottom).astype(np.int64)
        # Any potential above every limit gives the same verdicts.
        potentials = np.minimum(np.rint(self.potentials * units_per_mw), 1.5 * _LARGEST_PRODUCT)
        return potentials.astype(np.int64), limits


@kernel
def _fill_means(
    levels: NDArray[np.uint16],
    length: int,
    potentials: NDArray[np.int64],
    too_much: NDArray[np.int64],
    limits: NDArray[np.int64],
    first: int,
    stop: int,
    bits: Bits,
) -> None:
    """Fill the words `first` to `stop`. A sum is cut at `too_much`, which exceeds every limit but cannot overflow."""
    n_steps, n_sites = levels.shape
    sums, words = np.zeros(n_sites, np.int64), np.zeros(n_sites, np.uint64)
    for step in range(64 * first, 64 * first + length):
        for site in range(n_sites):
            sums[site] += levels[step, site]
    for word in range(first, stop):
        words[:] = 0
        for window in range(64 * word, min(64 * word + 64, len(limits))):
            limit, bit = limits[window], np.uint64(1) << np.uint64(window & 63)
            leaving, entering = levels[window], levels[min(window + length, n_steps - 1)]
            for site in range(n_sites):
                total = sums[site]
                words[site] |= bit if min(total, too_much[site]) * potentials[site] <= limit else np.uint64(0)
                sums[site] = total + np.int64(entering[site]) - np.int64(leaving[site])
        bits[:, word] = words


@kernel
def _fill_ranks(
    by_site: NDArray[np.uint16],
    length: int,
    rank: int,
    potentials: NDArray[np.int64],
    limits: NDArray[np.int64],
    bits: Bits,
) -> None:
    """Set the windows in which `rank` or more levels, times the site's potential, are within the window's limit.

    The count of such levels follows the limit through the window's histogram or, if that is slower, starts afresh.
    """
    histogram = np.zeros(MISSING + 1, np.int32)
    for site in range(len(by_site)):
        levels, potential = by_site[site], potentials[site]
        histogram[:] = 0
        for step in range(length - 1):
            histogram[levels[step]] += 1
        ceiling, within = -1, 0
        for window in range(len(limits)):
            entering = levels[window + length - 1]
            histogram[entering] += 1
            within += entering <= ceiling
            if limits[window] < 0:
                wanted = -1
            elif potential == 0:
                wanted = MISSING
            else:
                wanted = min(limits[window] // potential, MISSING)
            if abs(wanted - ceiling) > length // _LEVELS_PER_INSTRUCTION:
                within = _count_within(levels[window : window + length], wanted)
            else:
                for level in range(ceiling + 1, wanted + 1):
                    within += histogram[level]
                for level in range(wanted + 1, ceiling + 1):
                    within -= histogram[level]
            ceiling = wanted
            bits[site, window >> 6] |= np.uint64(within >= rank) << np.uint64(window & 63)
            histogram[levels[window]] -= 1
            within -= levels[window] <= ceiling


@kernel
def _count_within(levels: NDArray[np.uint16], ceiling: int) -> int:
    """In narrow types, so that it takes many levels at once."""
    count, narrow = np.int32(0), np.int32(ceiling)
    for step in range(len(levels)):
        count = np.int32(count + np.int32(np.int32(levels[step]) <= narrow))
    return int(count)
