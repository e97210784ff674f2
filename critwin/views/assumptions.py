"""A plan's assumptions and rules in words."""

from collections.abc import Sequence

import numpy as np

from critwin.export.tables import Column, Table
from critwin.study.settings import PERIOD_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import settings_text
from critwin.support.values import listing, plain
from critwin.system.amounts import money_text, power_text
from critwin.system.assumptions import CONNECTION, LOSS, SITE_COST
from critwin.system.problem import PlanProblem
from critwin.views.parts import Caption

__all__ = [
    "assumptions_table",
    "at_costs",
    "demand_caption",
    "demand_sentence",
    "illustrative_sentence",
    "in_currency",
    "money_of",
]

_NAMES = {
    "lost_load_cost": "Lost load, per MWh",
    "store.power_cost": "Store’s power, per MW and year",
    "store.charge_cost": "Store’s charging power, per MW and year",
    "store.discharge_cost": "Store’s discharging power, per MW and year",
    "store.energy_cost": "Store’s size, per MWh and year",
    "store.eta_charge": "Store’s efficiency in",
    "store.eta_discharge": "Store’s efficiency out",
    "backup.capacity_cost": "Backup, per MW and year",
    "backup.fuel_cost": "Fuel, per MWh",
    "backup.max_share": "Backup’s largest share of demand",
    SITE_COST: "New {} site, per MW and year",
    CONNECTION: "Connection of {}, per MW and year",
    LOSS: "Loss from {}",
}


def money_of(study: Study, amount: float) -> str:
    return money_text(amount, study.assumptions.currency)


def in_currency(study: Study, label: str) -> str:
    return ", ".join(filter(None, [label, study.assumptions.currency]))


def at_costs(sentence: str, illustrative: Sequence[str]) -> str:
    """A sentence about money, given in lower case. It opens by saying so if any assumption is illustrative."""
    return f"At illustrative costs, {sentence}" if illustrative else sentence[0].upper() + sentence[1:]


def illustrative_sentence(study: Study, keys: Sequence[str]) -> str:
    """Empty once the user has set every assumption in use."""
    if not keys:
        return ""
    if not study.assumptions.own:
        return "The costs are illustrative until you set your own."
    parts = {"store": "the store", "backup": "the backup", "lost_load_cost": "lost load"}
    named = (parts.get(table) or f"{name} sites" for table, _, name in (key.partition(".") for key in keys))
    return f"Some figures are still illustrative, for {listing(dict.fromkeys(named))}."


def demand_sentence(study: Study) -> str:
    period = settings_text(study.settings, PERIOD_SETTINGS)
    known = study.demand.mw[study.data.counted & np.isfinite(study.demand.mw)]
    mean = f", {power_text(known.mean())} on average" if len(known) and np.ptp(known) else ""
    return f"Demand: {study.demand.label}{mean}{f' ({period})' if period else ''}."


def demand_caption(study: Study, *about: str, illustrative: Sequence[str] = ()) -> Caption:
    """For a result that rests on the demand."""
    remarks = [f"Demand: {study.demand.label}", *about, "illustrative costs" if illustrative else ""]
    return Caption(study, (*PERIOD_SETTINGS, "plan_region"), "; ".join(filter(None, remarks)))


def assumptions_table(problem: PlanProblem) -> Table:
    """Those in use."""
    assumptions, rows = problem.assumptions, []
    unused = {part for part in ("store", "backup") if getattr(assumptions, part) is None}
    values = assumptions.defaults | assumptions.own
    for key in sorted(values, key=lambda key: list(_NAMES).index(key if key in _NAMES else key.partition(".")[0])):
        table, _, name = key.partition(".")
        if table not in unused and (table != SITE_COST or key in problem.costs.keys):
            label = _NAMES.get(key) or _NAMES[table].format(name)
            rows.append([label, values[key], "set" if key in assumptions.own else "illustrative"])
    value = Column("Value", lambda number: f"{number:,.0f}" if number >= 1000 else plain(number), numeric=True)
    return Table([Column("Assumption"), value, Column("Source")], rows)
