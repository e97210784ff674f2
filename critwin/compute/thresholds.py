"""Each site's threshold, in whole stored levels, and the windows that stay within it."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from critwin.compute import cluster
from critwin.compute.bits import Bits
from critwin.compute.criterion import FIXED, SITE_MEAN, SITE_QUANTILE, Criterion
from critwin.compute.quantiles import level_quantiles, sum_quantiles
from critwin.compute.running_sums import sums_at_most
from critwin.compute.windows import Windows
from critwin.dataset import FULL_OUTPUT, Dataset
from critwin.support.values import as_number
from critwin.support.watched_files import reading

__all__ = ["as_sums", "bits_within", "critical_bits", "limits_of", "limits_over", "mean_threshold"]

_PASSES_FOR_QUANTILES = 20

Limits = NDArray[np.int64]
"""For each site, the largest critical sum of a window's levels or, with a percentile, the largest low level."""


def critical_bits(data: Dataset, criterion: Criterion, windows: Windows) -> Bits:
    """Site by window: whether the window is judged, and critical."""
    percentile = criterion.percentile
    if criterion.share:
        rank = None if percentile is None else _rank(percentile, windows.length)
        return criterion.share.critical_bits(data, windows, criterion.alpha, rank)
    return bits_within(data, windows, percentile, limits_of(data, criterion, windows))


def bits_within(data: Dataset, windows: Windows, percentile: Fraction | None, limits: Limits) -> Bits:
    """Site by window: whether the window is judged, and its measure within the site's limit."""
    kernel = cluster.sums_at_most if cluster.is_connected() else sums_at_most
    most, ceilings = as_sums(windows, percentile, limits)
    with reading(data.levels):
        return kernel(data.levels, windows.length, most, windows.judged_bits, ceilings)


def as_sums(windows: Windows, percentile: Fraction | None, limits: Limits) -> tuple[Limits, NDArray[np.uint16] | None]:
    """The `limits` and `ceilings` of `sums_at_most`."""
    if percentile is None:
        return limits, None
    return np.full(limits.shape, _most_above(percentile, windows.length)), limits.astype(np.uint16)


def limits_of(data: Dataset, criterion: Criterion, windows: Windows) -> Limits:
    """Each site's limit. A threshold from demand has none, since it varies with time."""
    (limits,) = limits_over(data, criterion, [windows], [criterion.alpha])
    return limits[0]


def limits_over(
    data: Dataset, criterion: Criterion, each_windows: Sequence[Windows], alphas: Sequence[Fraction]
) -> Iterable[Limits]:
    """For each of these windows, a row of limits for each of `alphas`. Both stand in for the criterion's own."""
    if criterion.threshold != SITE_QUANTILE:
        return (_plain_limits(data, criterion, windows, alphas) for windows in each_windows)
    cases = [(windows, [_rank(alpha, windows.count) for alpha in alphas]) for windows in each_windows]
    if criterion.percentile is not None:
        return (_level_quantiles(data, criterion.percentile, *case) for case in cases)
    with reading(data.levels, _PASSES_FOR_QUANTILES):
        return sum_quantiles(data.levels, cases)


def _level_quantiles(data: Dataset, percentile: Fraction, windows: Windows, ranks: list[int]) -> Limits:
    with reading(data.levels, _PASSES_FOR_QUANTILES):
        return level_quantiles(data.levels, windows, _most_above(percentile, windows.length), ranks)


def _plain_limits(data: Dataset, criterion: Criterion, windows: Windows, alphas: Sequence[Fraction]) -> Limits:
    full = FULL_OUTPUT * (windows.length if criterion.percentile is None else 1)
    if criterion.threshold == FIXED:
        return np.repeat([[math.floor(alpha * full)] for alpha in alphas], data.n_sites, axis=1)
    if criterion.threshold == SITE_MEAN:
        totals, steps = data.level_totals.astype(object), np.maximum(data.steps_with_data, 1).astype(object)
        scaled = [alpha * full / FULL_OUTPUT for alpha in alphas]
        return np.array([totals * each.numerator // (steps * each.denominator) for each in scaled], np.int64)
    values, of_site = np.unique(np.frombuffer(criterion.listed), return_inverse=True)
    row = np.array([math.floor(as_number(value, "α") * full) for value in values.tolist()])[of_site]
    return np.tile(row, (len(alphas), 1))


def mean_threshold(
    data: Dataset, criterion: Criterion, windows: Windows, sites: NDArray[np.intp]
) -> float | NDArray[np.float64]:
    """The mean of the sites' thresholds, as a capacity factor. With demand, there is one for each time step."""
    if criterion.share:
        return criterion.share.mean_threshold(criterion.alpha, sites)
    return float(_site_alphas(data, criterion, windows)[sites].mean())


def _site_alphas(data: Dataset, criterion: Criterion, windows: Windows) -> NDArray[np.float64]:
    """Each site's threshold as a capacity factor."""
    if criterion.threshold == SITE_QUANTILE:
        steps = windows.length if criterion.percentile is None else 1
        return limits_of(data, criterion, windows) / (FULL_OUTPUT * steps)
    if criterion.threshold == SITE_MEAN:
        return float(criterion.alpha) * data.mean_capacity_factors
    return np.frombuffer(criterion.listed) if criterion.listed else np.full(data.n_sites, float(criterion.alpha))


def _rank(share: Fraction, count: int) -> int:
    """Which of `count` sorted values is the quantile, counted from 1 (numpy's `inverted_cdf`)."""
    return max(1, math.ceil(share * count))


def _most_above(percentile: Fraction, length: int) -> int:
    """The order statistic of rank r is within a limit when at most length - r steps exceed it."""
    return length - _rank(percentile, length)
