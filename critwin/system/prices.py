"""What running given capacities takes, with hourly prices that prove it.

Let G be the backup's energy and U the lost load. One more unit of G saves one of U directly, η (the round trip) if it
goes through the store, or none. So the pairs that can be reached are bounded by three lines: w G + U ≥ F(w), for w of
1, η and 0.

F(w) is a linear program in which backup costs w and lost load 1. By its dual, any prices p in [0, 1] and any values v
of stored energy give, for all capacities and any residual load r,

    F(w) ≥ Σ p r − charge Σ (η_c v − p)⁺ − discharge Σ (p − v / η_d)⁺ − size Σ (v − previous v)⁺ − backup Σ (p − w)⁺.

That is a cut. It is tight where v is the worth of what the store will next run short of, and p the price at which the
step's merit order meets r. Passes over time find both, so no large program is ever built.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critwin.support.kernels import kernel
from critwin.system.storage import Store, cyclic_levels, inflows

__all__ = ["Savings", "prices_of"]


class Savings(NamedTuple):
    """By how much one more unit of each capacity lowers a cut."""

    charge: float
    discharge: float
    size: float
    backup: float


def prices_of(
    residual: NDArray[np.float64], store: Store, backup: float, weight: float
) -> tuple[NDArray[np.float64], Savings]:
    """The tight cut on F(`weight`), for a `weight` of 0, 1 or the store's round trip."""
    # What a unit out of the store is worth if it is to spare, if it would replace backup, and if it would serve load.
    worths = np.array([0.0, weight, 1.0])
    if weight == 0:  # Backup is free, so it charges the store and spares it.
        scarcity = 2 * _runs_short(inflows(residual, store, backup, backup), store.size)
    else:
        scarcity = _runs_short(inflows(residual, store, 0.0, 0.0), store.size)
        if weight < 1:
            scarcity += scarcity & _runs_short(inflows(residual, store, 0.0, backup), store.size)
    prices, *savings = _merit_order(residual, store, backup, weight, worths, scarcity)
    return prices, Savings(*savings)


@kernel
def _runs_short(flows: NDArray[np.float64], size: float) -> NDArray[np.uint8]:
    """1 at each step from which the store runs short before it next overflows."""
    levels = cyclic_levels(flows, size)
    is_next = False
    for step in range(len(flows)):  # The record is a cycle, so its first event follows its last step.
        wanted = levels[step] + flows[step]
        if wanted < 0 or wanted > size:
            is_next = wanted < 0
            break
    flags = np.empty(len(flows), np.uint8)
    for step in range(len(flows) - 1, -1, -1):
        wanted = levels[step] + flows[step]
        is_next = (wanted < 0) | (is_next & (wanted <= size))
        flags[step] = is_next
    return flags


@kernel
def _merit_order(
    residual: NDArray[np.float64],
    store: Store,
    backup: float,
    backup_price: float,
    worths: NDArray[np.float64],
    scarcity: NDArray[np.uint8],
) -> tuple[NDArray[np.float64], float, float, float, float]:
    """Each step's price, and the four savings. `scarcity` says which of the `worths` holds at each step."""
    round_trip = store.eta_charge * store.eta_discharge
    offers, supplies = np.empty((len(worths), 4)), np.empty((len(worths), 4))
    for case, worth in enumerate(worths):
        bid = round_trip * worth
        for rung, price in enumerate((0.0, bid, worth, backup_price)):
            offers[case, rung] = price
            supplies[case, rung] = (
                (backup if price >= backup_price else 0.0)
                + (store.discharge if price >= worth else 0.0)
                - (store.charge if price < bid else 0.0)
            )
    prices = np.empty(len(residual))
    of_charge = of_discharge = of_size = of_backup = 0.0
    previous = worths[scarcity[-1]]
    for step in range(len(residual)):
        case, price = scarcity[step], 1.0
        for rung in range(4):
            price = min(price, offers[case, rung] if residual[step] <= supplies[case, rung] else 1.0)
        worth = worths[case]
        prices[step] = price
        of_charge += max(round_trip * worth - price, 0.0)
        of_discharge += max(price - worth, 0.0)
        of_size += max(worth - previous, 0.0)
        of_backup += max(price - backup_price, 0.0)
        previous = worth
    return prices, of_charge, of_discharge, of_size * store.eta_discharge, of_backup
