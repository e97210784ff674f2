"""The Γ curves of several regions under one criterion, counted as the windows go by.

Writing a mask out to fresh memory takes longer than working it out, and a moving slider has no use for it.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from threading import Condition

import numpy as np
import xxhash
from cachetools import LRUCache, cached
from numpy.typing import NDArray

from critwin.compute import cluster
from critwin.compute.bits import Bits, count_planes, read_planes
from critwin.compute.criterion import Criterion
from critwin.compute.gamma import GammaCurve, curve_of
from critwin.compute.masks import mask_key, window_mask
from critwin.compute.running_sums import Stretch, first_excess, read_only, slide, stretches_of
from critwin.compute.thresholds import as_sums, bits_within, limits_of
from critwin.compute.windows import Windows
from critwin.dataset import Dataset, sites_key
from critwin.support.byte_cache import byte_cache
from critwin.support.kernels import kernel
from critwin.support.threads import map_on_cores
from critwin.support.watched_files import reading

__all__ = ["curve_cache", "curves_within", "gamma_curves"]

_COUNTS_IN_MEMORY = 4_000_000
_OVERHEAD = 1000  # What a curve takes up in a cache beside its counts, as so many counts.
_PIECE_WORDS = 32  # Few enough to stay in the processor's cache.

Regions = Sequence[NDArray[np.intp]]


def _key(data: Dataset, criterion: Criterion, windows: Windows, regions: Regions) -> str:
    sites = xxhash.xxh3_128_hexdigest(repr([sites_key(sites) for sites in regions]).encode())
    return f"{mask_key(data, criterion, windows)} {sites}"


def curve_cache(most_counts: int) -> LRUCache[Hashable, list[GammaCurve]]:
    """For lists of curves, with room for so many of their counts. A larger list is kept alone."""
    return LRUCache(most_counts, lambda curves: min(sum(_OVERHEAD + curve.n_sites for curve in curves), most_counts))


@cached(curve_cache(_COUNTS_IN_MEMORY), key=_key, condition=Condition())
def gamma_curves(data: Dataset, criterion: Criterion, windows: Windows, regions: Regions) -> list[GammaCurve]:
    """A curve for each array of positions: from memory, else from the disk cache, else counted and kept in both."""

    def count() -> bytes:
        return b"".join(curve.at_least.tobytes() for curve in _counted(data, criterion, windows, regions))

    stored = byte_cache("masks").get_or_make(_key(data, criterion, windows, regions), count)
    return list(map(GammaCurve, _by_region(np.frombuffer(stored, np.int64), regions)))


def _counted(data: Dataset, criterion: Criterion, windows: Windows, regions: Regions) -> list[GammaCurve]:
    if criterion.share:  # Its kernels give whole masks.
        return [curve_of(window_mask(data, criterion, windows).bits, windows, sites) for sites in regions]
    return curves_within(data, windows, criterion.percentile, limits_of(data, criterion, windows), regions)


def curves_within(
    data: Dataset, windows: Windows, percentile: Fraction | None, limits: NDArray[np.int64], regions: Regions
) -> list[GammaCurve]:
    """The curves of the mask that `bits_within` gives."""
    if cluster.is_connected():
        bits = bits_within(data, windows, percentile, limits)
        return [curve_of(bits, windows, sites) for sites in regions]
    most, ceilings = as_sums(windows, percentile, limits)
    sites, sizes = np.concatenate(regions), np.array([len(sites) for sites in regions])

    def tally(stretch: Stretch) -> NDArray[np.int64]:
        exactly = np.zeros(len(sites) + len(regions), np.int64)
        rows, judged = read_only(data.levels[64 * stretch[0] :]), windows.judged_bits[slice(*stretch)]
        excess = first_excess(rows, windows.length, most, ceilings)
        _tally(rows, ceilings, windows.length, excess, judged, sites, sizes, exactly)
        return exactly

    with reading(data.levels):
        exactly = np.sum(map_on_cores(tally, stretches_of(windows.judged_bits, data.n_sites)), axis=0)
    return list(map(GammaCurve.of_histogram, _by_region(exactly, regions)))


def _by_region(counts: NDArray[np.int64], regions: Regions) -> list[NDArray[np.int64]]:
    """Each region has a count for every number of its sites, from 0 to all."""
    return np.split(counts, np.cumsum([len(sites) + 1 for sites in regions[:-1]], dtype=np.intp))


@kernel
def _tally(
    levels: NDArray[np.uint16],
    ceilings: NDArray[np.uint16] | None,
    length: int,
    excess: NDArray[np.signedinteger],
    judged: Bits,
    sites: NDArray[np.intp],
    sizes: NDArray[np.intp],
    exactly: NDArray[np.int64],
) -> None:
    """Count the judged windows by how many of a region's sites are critical, a piece of the mask at a time.

    The regions lie end to end in `sites` and in `exactly`.
    """
    piece = np.zeros((len(excess), _PIECE_WORDS), np.uint64)
    column = int(np.int64(0))  # A literal 0 would have `slide` compiled twice.
    for first in range(0, len(judged), _PIECE_WORDS):
        own, start = judged[first : first + _PIECE_WORDS], 0
        slide(levels[64 * first :], ceilings, length, excess, own, piece, column)
        for region, size in enumerate(sizes):
            critical, counts = read_planes(count_planes(piece, sites[start : start + size])), exactly[start + region :]
            for window in range(64 * len(own)):
                counts[critical[window]] += np.int64(own[window >> 6] >> np.uint64(window & 63) & np.uint64(1))
            start += size
