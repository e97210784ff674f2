"""How a store and a backup of given sizes are run at least cost, step by step.

Emptying the store first saves most fuel, but can leave nothing for the hours that the backup alone cannot meet. So a
pass backwards in time finds the reserve that those hours need, and the pass forwards keeps it.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from critwin.support.kernels import kernel
from critwin.system.storage import Store, cyclic_levels, inflows

__all__ = ["Dispatch", "dispatch"]

_BISECTIONS = 60


@dataclass(frozen=True, eq=False)
class Dispatch:
    """Powers at the grid side in each step, and the store's `level` at the end of it, in MW x steps."""

    charge: NDArray[np.float64]
    discharge: NDArray[np.float64]
    backup: NDArray[np.float64]
    lost: NDArray[np.float64]
    level: NDArray[np.float64]

    def towards(self, other: "Dispatch", share: float) -> "Dispatch":
        """A mix, which keeps every limit that both keep."""
        pairs = ((getattr(self, part.name), getattr(other, part.name)) for part in fields(self))
        return Dispatch(*(own + share * (others - own) for own, others in pairs))


def dispatch(residual: NDArray[np.float64], store: Store, backup: float, fuel: float, most_backup: float) -> Dispatch:
    """`fuel` is the backup's cost as a share of lost load's, and `most_backup` the cap on its energy."""
    # Ever dearer ways to avoid lost load, each as the backup's power and whether it charges the store.
    ways = [(0.0, False)]
    if fuel < 1:
        ways.append((backup, False))
    if fuel < store.eta_charge * store.eta_discharge:
        ways.append((backup, True))
    chosen = _run(residual, store, *ways.pop())
    while (used := chosen.backup.sum()) > most_backup and ways:
        thriftier = _run(residual, store, *ways.pop())
        if (least := thriftier.backup.sum()) <= most_backup:
            return thriftier.towards(chosen, (most_backup - least) / (used - least))
        chosen = thriftier
    return chosen


def _run(residual: NDArray[np.float64], store: Store, backup: float, backup_charges: bool) -> Dispatch:
    kept = _reserve(inflows(residual, store, 0.0, backup), store.size)
    bought = _reserve(inflows(residual, store, backup, backup), store.size) if backup_charges else np.zeros_like(kept)

    # The end level rises with the start level, but never faster, so bisection finds the one that repeats.
    low, high, start = 0.0, store.size, store.size
    for attempt in range(_BISECTIONS):
        charge, discharge, level = _forwards(residual, store, backup, kept, bought, start)
        if level[-1] == start:
            break
        low, high = (level[-1], high) if level[-1] > start else (low, level[-1])
        start = level[-1] if attempt == 0 else (low + high) / 2  # Most stores soon forget their start.
    unmet = np.maximum(residual + charge - discharge, 0)
    burnt = np.minimum(unmet, backup)
    return Dispatch(charge, discharge, burnt, unmet - burnt, level)


def _reserve(flows: NDArray[np.float64], size: float) -> NDArray[np.float64]:
    """The level that the later steps need at the end of each step: that of a store run backwards in time."""
    return cyclic_levels(-flows[::-1], size)[-2::-1].copy()


@kernel
def _forwards(
    residual: NDArray[np.float64],
    store: Store,
    backup: float,
    kept: NDArray[np.float64],
    bought: NDArray[np.float64],
    level: float,
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """The store saves fuel down to the level `kept`, and burns fuel to reach the level `bought`."""
    charge, discharge, levels = np.zeros(len(residual)), np.zeros(len(residual)), np.empty(len(residual))
    for step, load in enumerate(residual):
        if load < 0 or level < bought[step]:
            wanted = max(-load, min((bought[step] - level) / store.eta_charge, backup - load), 0.0)
            charge[step] = min(wanted, store.charge, (store.size - level) / store.eta_charge)
        if charge[step] == 0:
            wanted = max(load - backup, min((level - kept[step]) * store.eta_discharge, load), 0.0)
            discharge[step] = min(wanted, store.discharge, level * store.eta_discharge)
        level += charge[step] * store.eta_charge - discharge[step] / store.eta_discharge
        level = min(max(level, 0.0), store.size)
        levels[step] = level
    return charge, discharge, levels
