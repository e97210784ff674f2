"""Scaling wind speeds so that groups of sites have a known mean capacity factor."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.dataset import ALL
from critwin.errors import InputError
from critwin.io.convert.assignments import assignments
from critwin.io.convert.wind_farms import WindFarms
from critwin.io.prepare.gaps import Bridges
from critwin.io.source import Block
from critwin.support.values import as_share, counted, listing, percent

__all__ = ["Scaling"]

_BIN = 0.02
_SPEEDS = np.arange(0, 100, _BIN)
_TRIED = np.geomspace(0.25, 4, 97)  # Output falls again as speeds pass the cut-out, so the first crossing is sought.
_PIECE_VALUES = 100_000


class Scaling:
    """Finds one speed factor for each use of --scale-to, from histograms of the speeds at the hubs."""

    def __init__(self, texts: tuple[str, ...], sites: pd.DataFrame, farms: WindFarms) -> None:
        self._farms = farms
        self._wind = np.flatnonzero(farms.is_speed)
        groups = assignments(texts, sites[farms.is_speed], "--scale-to")
        self._targets = {group: float(as_share(group.value, "--scale-to")) for group in groups}
        self._group_of = np.full(len(sites), -1)
        for number, group in enumerate(groups):
            self._group_of[self._wind[group.sites]] = number
        # A histogram for each pair of group and curve.
        pairs, self._pair_of = np.unique([self._group_of, farms.curve_of], axis=1, return_inverse=True)
        self._group_of_pair, self._curve_of_pair = pairs
        self._weights = np.zeros((pairs.shape[1], len(_SPEEDS)))
        self._found: list[dict[str, Any]] = []
        self._notes: list[str] = []

    def apply(self, blocks: Iterable[tuple[slice, Block, Bridges]]) -> None:
        """Go through all the data, and multiply the farms' factors."""
        rows = max(1, _PIECE_VALUES // len(self._group_of))
        for _, block, bridges in blocks:
            for start in range(0, len(block), rows):
                self._count(block[start : start + rows], slice(None))
            self._count(bridges.values, bridges.sites)
        unreachable = []
        for number, (group, target) in enumerate(self._targets.items()):
            if not self._weights[self._group_of_pair == number].any():
                self._notes.append(f"No wind speeds are left for --scale-to {group.text}, so it had no effect.")
                continue
            means = np.array([self._mean(factor, number) for factor in _TRIED])
            if len(crossings := np.flatnonzero((means[:-1] < target) & (means[1:] >= target))) == 0:
                unreachable.append(f"{group.text} (means from {percent(means.min())} to {percent(means.max())})")
                continue
            factor = self._solve(number, target, *_TRIED[crossings[0] :][:2])
            self._farms.factors[self._group_of == number] *= factor
            self._found.append({"group": group.place, "target": target, "factor": factor, "sites": len(group.sites)})
        if unreachable:
            raise InputError(
                f"No speed factor from {_TRIED[0]:g} to {_TRIED[-1]:g} reaches --scale-to {listing(unreachable)}. "
                "Check the target, the unit and the height, or choose another --turbine."
            )

    def details(self) -> dict[str, Any]:
        return {"speed_factors": self._found}

    def notes(self) -> list[str]:
        each = [
            f"by {found['factor']:.4f} "
            f"{'at ' + counted(found['sites'], 'site') if found['group'] == ALL else 'for ' + found['group']} "
            f"(mean capacity factor {percent(found['target'])})"
            for found in self._found
        ]
        return [*self._notes, f"Wind speeds were multiplied {listing(each)}."] if each else self._notes

    def _count(self, speeds: Block, sites: slice | NDArray[np.intp]) -> None:
        """Each speed is shared between the two nearest bins, which keeps the mean of any smooth curve."""
        position = np.minimum(speeds * (self._farms.factors[sites] / _BIN), len(_SPEEDS) - 2)
        position = (position + self._pair_of[sites] * len(_SPEEDS))[~np.isnan(position)]
        below = position.astype(np.intp)
        above_share = position - below
        np.add.at(self._weights.reshape(-1), below, 1 - above_share)
        np.add.at(self._weights.reshape(-1), below + 1, above_share)

    def _mean(self, factor: float, group: int) -> float:
        pairs = np.flatnonzero(self._group_of_pair == group)
        farms, weights = self._farms, self._weights[pairs]
        output = [farms.output(farms.curves[curve], _SPEEDS * factor) for curve in self._curve_of_pair[pairs]]
        return float((weights * output).sum() / weights.sum())

    def _solve(self, group: int, target: float, low: float, high: float) -> float:
        from scipy.optimize import brentq

        return float(brentq(lambda factor: self._mean(factor, group) - target, low, high, xtol=1e-8))
