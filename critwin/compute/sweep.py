"""Γ over many window lengths and thresholds at once, without keeping a mask for each."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached
from numba import njit
from numpy.typing import NDArray

from critwin.compute.criterion import Criterion
from critwin.compute.gamma import GammaCurve, curve_of
from critwin.compute.masks import WindowMask
from critwin.compute.running_sums import read_only, sum_type
from critwin.compute.thresholds import bits_within, critical_bits, limits_of
from critwin.compute.windows import judged_windows
from critwin.dataset import Dataset, sites_key
from critwin.support.threads import map_on_cores, split_evenly
from critwin.support.watched_files import reading
from critwin.support.workload import announce

__all__ = ["curves_over"]


def curves_over(
    data: Dataset, criterion: Criterion, sites: NDArray[np.intp], deltas: Sequence[Fraction], alphas: Sequence[Fraction]
) -> list[list[GammaCurve]]:
    """The sites' curve for each of `deltas` by each of `alphas`, under their own gaps."""
    return [_row(data, replace(criterion, delta=delta, alpha=Fraction(0)), sites, tuple(alphas)) for delta in deltas]


@cached(
    LRUCache(8_000_000, getsizeof=lambda row: min(len(row) * (1000 + row[0].n_sites), 8_000_000)),
    key=lambda data, criterion, sites, alphas: (data.fingerprint, criterion, sites_key(sites), alphas),
    condition=Condition(),
)
def _row(
    data: Dataset, criterion: Criterion, sites: NDArray[np.intp], alphas: tuple[Fraction, ...]
) -> list[GammaCurve]:
    announce(math.inf)  # One row of many, so it is never taken for light work.
    windows = judged_windows(data, criterion.delta, sites, criterion.demand)
    if criterion.share:
        each_bits = (critical_bits(data, replace(criterion, alpha=alpha), windows) for alpha in alphas)
        return [curve_of(WindowMask(bits, windows), sites) for bits in each_bits]
    limits = limits_of(data, criterion, windows, alphas)
    if criterion.percentile is not None:
        masks = (WindowMask(bits_within(data, windows, criterion.percentile, row), windows) for row in limits)
        return [curve_of(mask, sites) for mask in masks]
    first = int(sites.min())
    own = np.full((len(alphas), sites.max() + 1 - first), -1, sum_type(windows.length))  # No sum is within -1.
    own[:, sites - first] = limits[:, sites]
    levels = read_only(data.levels)
    parts = split_evenly(len(windows.judged), smallest=4 * windows.length)
    with reading(levels):
        exactly = sum(
            map_on_cores(lambda part: _histograms(levels, first, windows.length, own, windows.judged, *part), parts)
        )
    return [GammaCurve.of_histogram(row[: len(sites) + 1]) for row in np.asarray(exactly)]


@njit(nogil=True, cache=True)
def _histograms(
    levels: NDArray[np.uint16],
    first_site: int,
    length: int,
    limits: NDArray[np.signedinteger],
    judged: NDArray[np.bool_],
    start: int,
    stop: int,
) -> NDArray[np.int64]:
    """For each row of limits, how many of the windows `start` to `stop` are critical at exactly k sites."""
    width, narrow = limits.shape[1], limits.dtype.type
    exactly = np.zeros((len(limits), width + 1), np.int64)
    sums = np.zeros(width, limits.dtype)
    for step in range(start, start + length):
        entering = levels[step, first_site:]
        for site in range(width):
            sums[site] += entering[site]
    for window in range(start, stop):
        for row in range(len(limits) if judged[window] else 0):
            own, count = limits[row], np.int32(0)
            for site in range(width):
                count = np.int32(count + np.int32(sums[site] <= own[site]))
            exactly[row, count] += 1
        leaving, entering = levels[window, first_site:], levels[min(window + length, len(levels) - 1), first_site:]
        for site in range(width):
            sums[site] = narrow(sums[site] + narrow(entering[site]) - narrow(leaving[site]))
    return exactly
