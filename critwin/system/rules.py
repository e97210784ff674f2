"""Limits on sums of MW, and which of them clash."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.support.values import listing
from critwin.system.amounts import money_text, power_text
from critwin.system.record import Record
from critwin.system.request import PlanRequest
from critwin.system.small_lp import SmallLp

__all__ = ["Rule", "cheapest_within", "rules_of"]

_RELATIONS = {"=": "exactly", ">=": "at least", "<=": "at most"}


@dataclass(frozen=True, eq=False)
class Rule:
    """The new MW at the `members` sum to between `least` and `most`."""

    name: str
    members: NDArray[np.bool_]
    least: float
    most: float


def rules_of(record: Record, existing: NDArray[np.float64], request: PlanRequest) -> tuple[Rule, ...]:
    def rule(name: str, members: NDArray[np.bool_], relation: str, mw: float) -> Rule:
        new = mw - float(existing[members].sum())
        return Rule(name, members, -np.inf if relation == "<=" else new, np.inf if relation == ">=" else new)

    rules = []
    if request.target_mw is not None:
        name = f"the target of {power_text(request.target_mw, exact=True)}"
        rules.append(rule(name, np.ones(len(existing), bool), "=", request.target_mw))
    for limit in request.limits:
        name = f"{_RELATIONS[limit.relation]} {power_text(limit.mw, exact=True)} in {limit.region}"
        members = np.isin(record.sites, record.data.region_sites(limit.region))
        rules.append(rule(name, members, limit.relation, limit.mw))
    return tuple(rules)


def cheapest_within(
    rules: Sequence[Rule],
    existing: NDArray[np.float64],
    room: NDArray[np.float64],
    cost_per_mw: NDArray[np.float64],
    budget: float | None,
    currency: str,
) -> NDArray[np.float64]:
    """The new MW that keep the rules at least cost. If none do, the error names rules that cannot hold together."""
    new = _cheapest(rules, room, cost_per_mw)
    if new is None:
        raise InputError(_clash(rules, existing, room))
    least = float(new @ cost_per_mw)
    if budget is not None and least > budget * (1 + 1e-12):
        needed = list(rules)
        for rule in rules:
            others = [other for other in needed if other is not rule]
            if (without := _cheapest(others, room, cost_per_mw)) is not None and without @ cost_per_mw > budget:
                needed = others
        raise InputError(
            f"The budget of {money_text(budget, currency)} a year clashes with {listing(each.name for each in needed)}"
            f". The cheapest sites that keep the rules cost {money_text(least, currency)} a year. "
            "Raise the budget, or ask for less."
        )
    return new


def _cheapest(
    rules: Sequence[Rule], room: NDArray[np.float64], cost_per_mw: NDArray[np.float64]
) -> NDArray[np.float64] | None:
    if not rules:
        return np.zeros(len(room))
    program = SmallLp()
    program.add_columns(cost_per_mw / max(cost_per_mw.max(), 1e-300), room, np.empty((0, len(room))))
    for rule in rules:
        program.add_row(rule.least, rule.most, rule.members.astype(float))
    solved = program.solve()
    return None if solved is None else solved.values.clip(0, room)


def _clash(rules: Sequence[Rule], existing: NDArray[np.float64], room: NDArray[np.float64]) -> str:
    """Each rule is dropped in turn, and stays out if the others still clash."""
    free, clashing = np.ones(len(room)), list(rules)
    for rule in rules:
        others = [other for other in clashing if other is not rule]
        if _cheapest(others, room, free) is None:
            clashing = others
    names = [rule.name for rule in clashing]
    involved = np.any([rule.members for rule in clashing], axis=0)
    in_all = f" ({power_text(existing[involved].sum() + room[involved].sum(), exact=True)} in all)"
    if not involved.any():
        names.append("the choice of sites, which has none there")
    elif _cheapest(clashing, np.full(len(room), np.inf), free) is not None:
        names.append(f"the limits per site, max_mw{in_all if np.isfinite(room[involved]).all() else ''}")
    if any(rule.most < np.inf and existing[rule.members].any() for rule in clashing):
        built = existing[np.any([rule.members for rule in clashing if rule.most < np.inf], axis=0)].sum()
        if _cheapest([_from_nothing(rule, existing) for rule in clashing], room + existing, free) is not None:
            names.append(f"what is built, existing_mw ({power_text(built, exact=True)})")
    return f"No plan can keep these rules together: {'; '.join(names)}. Relax one of them."


def _from_nothing(rule: Rule, existing: NDArray[np.float64]) -> Rule:
    built = float(existing[rule.members].sum())
    return Rule(rule.name, rule.members, rule.least + built, rule.most + built)
