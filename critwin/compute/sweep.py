"""Γ over many window lengths and thresholds at once, without keeping a mask for each."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from threading import Condition

import numpy as np
from cachetools import cached
from numpy.typing import NDArray

from critwin.compute.criterion import Criterion
from critwin.compute.curves import curve_cache, curves_within
from critwin.compute.gamma import GammaCurve, curve_of
from critwin.compute.running_sums import read_only, sum_type
from critwin.compute.thresholds import critical_bits, limits_over
from critwin.compute.windows import Windows, judged_windows
from critwin.dataset import Dataset, sites_key
from critwin.support.kernels import kernel
from critwin.support.progress import Progress, silent
from critwin.support.threads import map_on_cores, split_evenly
from critwin.support.watched_files import reading
from critwin.support.workload import announce

__all__ = ["curves_over"]

_COUNTS_IN_MEMORY = 8_000_000


def curves_over(
    data: Dataset,
    criterion: Criterion,
    sites: NDArray[np.intp],
    deltas: Sequence[Fraction],
    alphas: Sequence[Fraction],
    progress: Progress = silent,
) -> list[list[GammaCurve]]:
    """The sites' curve for each of `deltas` by each of `alphas`, under their own gaps."""
    criterion = replace(criterion, delta=Fraction(1), alpha=Fraction(0))  # Its own are no part of the cache's key.
    curves = iter(_curves(data, criterion, sites, tuple(deltas), tuple(alphas), progress=progress))
    return [[next(curves) for _ in alphas] for _ in deltas]


@cached(
    curve_cache(_COUNTS_IN_MEMORY),
    key=lambda data, criterion, sites, *others, progress: (data.fingerprint, criterion, sites_key(sites), *others),
    condition=Condition(),
)
def _curves(
    data: Dataset,
    criterion: Criterion,
    sites: NDArray[np.intp],
    deltas: Sequence[Fraction],
    alphas: Sequence[Fraction],
    progress: Progress,
) -> list[GammaCurve]:
    announce(math.inf)  # Many passes, so it is never taken for light work.
    each_windows = [judged_windows(data, delta, sites, criterion.demand) for delta in deltas]
    if criterion.share:
        rows = (_row_from_demand(data, criterion, sites, windows, alphas) for windows in each_windows)
    else:
        cases = zip(each_windows, limits_over(data, criterion, each_windows, alphas), strict=True)
        rows = (_row(data, criterion, sites, windows, limits) for windows, limits in cases)
    curves = []
    for done, row in enumerate(rows, start=1):
        curves += row
        progress("Counting windows", done / len(deltas))
    return curves


def _row_from_demand(
    data: Dataset, criterion: Criterion, sites: NDArray[np.intp], windows: Windows, alphas: Sequence[Fraction]
) -> list[GammaCurve]:
    return [curve_of(critical_bits(data, replace(criterion, alpha=alpha), windows), windows, sites) for alpha in alphas]


def _row(
    data: Dataset, criterion: Criterion, sites: NDArray[np.intp], windows: Windows, limits: NDArray[np.int64]
) -> list[GammaCurve]:
    """A curve for each row of `limits`."""
    if criterion.percentile is not None:
        return [curves_within(data, windows, criterion.percentile, row, [sites])[0] for row in limits]
    first = int(sites.min())
    own = np.full((len(limits), sites.max() + 1 - first), -1, sum_type(windows.length))  # No sum is within -1.
    own[:, sites - first] = limits[:, sites]
    levels = read_only(data.levels)
    parts = split_evenly(len(windows.judged), smallest=4 * windows.length)
    with reading(levels):
        exactly = sum(
            map_on_cores(lambda part: _histograms(levels, first, windows.length, own, windows.judged, *part), parts)
        )
    return [GammaCurve.of_histogram(row[: len(sites) + 1]) for row in np.asarray(exactly)]


@kernel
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
