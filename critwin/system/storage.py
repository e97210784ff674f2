"""A store that ends the record as full as it began, and loses nothing while it stands.

Energies are in MW x time steps here, so that a power held for one step is the same number as its energy.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.support.kernels import kernel

__all__ = ["Store", "cyclic_levels", "inflows"]


class Store(NamedTuple):
    charge: float
    """The most that it takes from the grid."""
    discharge: float
    """The most that it gives to the grid."""
    size: float
    """The most that it holds."""
    eta_charge: float
    eta_discharge: float


@kernel
def inflows(
    residual: NDArray[np.float64], store: Store, charge_up_to: float, discharge_above: float
) -> NDArray[np.float64]:
    """What each step would add to a store that is never full or empty.

    It charges until the residual load has risen to `charge_up_to`, and gives what lies above `discharge_above`.
    """
    flows = np.empty(len(residual))
    drawn_per_unit = 1 / store.eta_discharge
    for step in range(len(residual)):
        taken = min(store.charge, max(charge_up_to - residual[step], 0.0))
        given = min(store.discharge, max(residual[step] - discharge_above, 0.0))
        flows[step] = taken * store.eta_charge - given * drawn_per_unit
    return flows


@kernel
def cyclic_levels(flows: NDArray[np.float64], size: float) -> NDArray[np.float64]:
    """The level before each step, and after the last, if the store follows `flows` as far as it can.

    A pass through the record shifts the level by the flows' sum and clips it. So a store that gains ends any pass
    from full at the level that repeats, and one that loses does so from empty.
    """
    levels = np.empty(len(flows) + 1)
    level = size if flows.sum() >= 0 else 0.0
    for step in range(len(flows)):
        level = min(size, max(level + flows[step], 0.0))
        levels[step + 1] = level
    levels[0] = level
    for step in range(len(flows)):
        level = min(size, max(level + flows[step], 0.0))
        if level == levels[step + 1]:
            break  # The two passes have met.
        levels[step + 1] = level
    return levels
