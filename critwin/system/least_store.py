"""The smallest store that alone meets all demand, and the spell that sizes it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.system.storage import Store, cyclic_levels, inflows

__all__ = ["LeastStore", "least_store"]

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class LeastStore:
    mwh: float
    levels: NDArray[np.float64]
    """In MWh, at the end of each step."""
    spell: NDArray[np.intp]
    """The steps in which it goes from full to empty. They may run from the record's end into its start."""


def least_store(
    residual: NDArray[np.float64], step_hours: float, eta_charge: float, eta_discharge: float
) -> LeastStore | None:
    """It has no power limit. None if the surpluses, less its losses, cannot repay the deficits."""
    flows = inflows(residual, Store(np.inf, np.inf, np.inf, eta_charge, eta_discharge), 0.0, 0.0) * step_hours
    drawn = -float(flows[flows < 0].sum())
    if flows.sum() < -_ROUNDING * drawn:
        return None
    depths = cyclic_levels(-flows, drawn)[1:]  # How far it is below full.
    emptiest, size = int(depths.argmax()), float(np.ptp(depths))
    backwards = np.arange(emptiest, emptiest - len(depths), -1) % len(depths)
    length = int(np.argmax(depths[backwards] <= depths.min() + _ROUNDING * size))
    return LeastStore(size, depths.max() - depths, backwards[:length][::-1])
