"""The planning model as one linear program over every time step, written straight from its definition."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

EQUIPMENT = ("charge_mw", "discharge_mw", "store_mwh", "backup_mw")
BY_STEP = ("charge", "discharge", "level", "backup", "lost")


@dataclass
class Answer:
    cost: float
    mw: np.ndarray
    worth: np.ndarray
    """Of one more MW at each site, at the duals' prices."""


def plain_lp(
    factors,
    demand,
    cost_per_mw,
    assumptions,
    *,
    existing=0,
    most=np.inf,
    step_hours=1,
    sums=(),
    budget=None,
    method="highs",
):
    """None if nothing is feasible. `factors` are net of losses, and `sums` are (members, least MW, most MW)."""
    steps, sites = factors.shape
    existing, most = np.broadcast_to(existing, sites), np.broadcast_to(most, sites)
    store, backup = assumptions.get("store", {}), assumptions.get("backup", {})
    widths = {"new": sites} | dict.fromkeys(EQUIPMENT, 1) | dict.fromkeys(BY_STEP, steps)

    def rows(height, **blocks):
        return sparse.hstack([sparse.csr_array(blocks.get(name, (height, width))) for name, width in widths.items()])

    def vector(default=0.0, **parts):
        return np.concatenate([np.broadcast_to(parts.get(name, default), width) for name, width in widths.items()])

    each, ones, zeros = sparse.eye_array(steps), np.ones((steps, 1)), np.zeros(steps)
    before = sparse.csr_array((np.ones(steps), (np.arange(steps), np.arange(-1, steps - 1) % steps)))
    capital = vector(
        new=cost_per_mw,
        charge_mw=store.get("power_cost", store.get("charge_cost", 0)),
        discharge_mw=store.get("discharge_cost", 0),
        store_mwh=store.get("energy_cost", 0),
        backup_mw=backup.get("capacity_cost", 0),
    )
    running = vector(backup=backup.get("fuel_cost", 0), lost=assumptions["lost_load_cost"]) * 8760 / steps
    at_most = [
        (
            rows(steps, new=-factors, charge=each, discharge=-each, backup=-each, lost=-each),
            factors @ existing - demand,
        ),
        (rows(steps, charge=each, charge_mw=-ones), zeros),
        (rows(steps, discharge=each, discharge_mw=-ones), zeros),
        (rows(steps, level=each, store_mwh=-ones), zeros),
        (rows(steps, backup=each, backup_mw=-ones), zeros),
    ]
    if "max_share" in backup:
        at_most.append((rows(1, backup=ones.T), [backup["max_share"] * demand.sum()]))
    if budget is not None:
        at_most.append((sparse.csr_array(capital[None]), [budget]))
    for members, least, largest in sums:
        for sign, limit in ((-1, least), (1, largest)):
            if np.isfinite(limit):
                at_most.append((rows(1, new=sign * 1.0 * members[None]), [sign * (limit - existing[members].sum())]))
    into, out_of = step_hours * store.get("eta_charge", 1), step_hours / store.get("eta_discharge", 1)
    equal = [(rows(steps, level=each - before, charge=-into * each, discharge=out_of * each), zeros)]
    if "power_cost" in store:
        equal.append((rows(1, charge_mw=np.ones((1, 1)), discharge_mw=-np.ones((1, 1))), [0]))
    absent = ([] if store else list(EQUIPMENT[:3])) + ([] if backup else ["backup_mw"])
    upper = vector(np.inf, new=most - existing, lost=demand, **dict.fromkeys(absent, 0))

    stacked = [(sparse.vstack([a for a, _ in part]), np.concatenate([b for _, b in part])) for part in (at_most, equal)]
    solved = linprog(capital + running, *stacked[0], *stacked[1], np.column_stack([vector(), upper]), method=method)
    if solved.status == 2:
        return None
    assert solved.status == 0, solved.message
    return Answer(solved.fun, existing + solved.x[:sites], -solved.ineqlin.marginals[:steps] @ factors)
