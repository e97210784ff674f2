"""A plan's rules in the terms of a network file.

PyPSA limits the new MW of one carrier, at one bus or at all. A rule that spans more is divided into such parts. Each
part gets what the plan builds there, and a share of what the plan leaves unused. So whatever keeps the parts keeps the
rule, and the plan keeps the parts: the least cost stays the same.
"""

import numpy as np
import pandas as pd

from critwin.export.network_file import NetworkFile
from critwin.system.plan import Plan
from critwin.system.rules import Rule

__all__ = ["add_rule", "divides_a_carrier", "unspent_budget"]


def divides_a_carrier(rule: Rule, growing: pd.DataFrame) -> bool:
    """Whether it holds for only some sites of a carrier, which then need a bus of their own."""
    is_member = rule.members[growing.index]
    return bool(set(growing["carrier"][is_member]) & set(growing["carrier"][~is_member]))


def add_rule(file: NetworkFile, rule: Rule, growing: pd.DataFrame) -> bool:
    """Returns whether it had to be divided. `growing` has `carrier`, `bus` and `new_mw`, by position in the record."""
    is_member = rule.members[growing.index]
    members = growing[is_member]
    buses = members["bus"].where(members["carrier"].isin(growing["carrier"][~is_member]), "")
    parts = members["new_mw"].groupby([members["carrier"], buses]).sum()
    total = float(parts.sum())
    for (carrier, bus), mw in parts.items():
        if rule.least == rule.most:
            sense, constant = "==", mw
        elif np.isfinite(rule.most):
            sense, constant = "<=", mw + max(rule.most - total, 0) / len(parts)
        else:
            sense, constant = ">=", mw * min(rule.least / total, 1) if rule.least > 0 and total > 0 else 0.0
        file.add(
            "global_constraints",
            rule.name if len(parts) == 1 else f"{rule.name}: {carrier} at {bus or 'any bus'}",
            type="tech_capacity_expansion_limit",
            carrier_attribute=carrier,
            bus=bus,
            sense=sense,
            constant=round(constant, 9),
        )
    return len(parts) > 1


def unspent_budget(plan: Plan, growing: pd.DataFrame) -> float:
    """What the plan leaves of its budget, shared among the capacities that have a cost; infinite without one."""
    problem = plan.problem
    if problem.budget is None:
        return np.inf
    spent = sum(plan.cost_parts[part] for part in ("sites", "connections", "store", "backup"))
    sharing = np.count_nonzero([*problem.cost_per_mw[growing.index], *problem.equipment_costs])
    return max(problem.budget - spent, 0) / max(int(sharing), 1)
