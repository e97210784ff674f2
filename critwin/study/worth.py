"""What complementarity is worth: the yield sites, the min-Γ sites and the least-cost mix, at equal MW.

All three start from nothing and have no limit per site, or a few sites could not hold the total. Each is given the
store and backup that suit it best in the years that it is judged on.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from critwin.errors import InputError
from critwin.study import choice_series
from critwin.study.fleet_mw import usual_total
from critwin.study.kept_work import KeptWork, OnStep, unreported
from critwin.study.plans import as_part
from critwin.study.settings import WORTH_SETTINGS
from critwin.study.study import Study
from critwin.support.summary import Described
from critwin.system.least_cost import OnRound, least_cost
from critwin.system.least_store import least_store
from critwin.system.potential import potential_of
from critwin.system.problem import PlanProblem
from critwin.system.rules import Rule

__all__ = ["WORTH", "Outcome", "Worth", "worth_of"]

_CHOOSING, _PLANNING = 0.4, 0.8  # The share of the work that is done after each.
_OUTCOMES = ("highest_yield", "min_gamma", "least_cost")


@dataclass(frozen=True)
class Outcome:
    """Of one way to place the MW. Energies and the cost are per year."""

    mw: dict[str, float]
    capacity_factor: float
    """Net of connections' losses."""
    backup_mwh_per_year: float
    lost_mwh_per_year: float
    store_mwh: float
    """Of the store that is costed."""
    least_store_mwh: float | None
    """With no backup at all; None where no size is enough."""
    cost: float


@dataclass(frozen=True)
class Worth(Described):
    """Three ways to place the same MW, from `critwin.worth`."""

    total_mw: float
    highest_yield: Outcome
    min_gamma: Outcome
    least_cost: Outcome
    chosen_on: list[int]
    judged_on: list[int]
    """The same years, where the record has too few to hold any out."""
    demand: str
    illustrative: list[str]
    notes: list[str]

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Worth":
        outcomes: dict[str, Any] = {name: Outcome(**fields[name]) for name in _OUTCOMES}
        return cls(**fields | outcomes)

    @property
    def is_held_out(self) -> bool:
        return self.chosen_on != self.judged_on

    def to_frame(self) -> pd.DataFrame:
        """A row for each of the three, with the number of its `sites`. `least_store_mwh` is NaN if none is enough."""
        table = pd.DataFrame([asdict(getattr(self, name)) for name in _OUTCOMES], pd.Index(_OUTCOMES, name="set"))
        table.insert(0, "cost", table.pop("cost"))
        table.insert(0, "sites", table.pop("mw").map(len))
        return table.astype({"least_store_mwh": float})


def worth_of(study: Study, report: OnStep = unreported) -> Worth:
    training, testing = _split(study)
    seen, unseen = (
        PlanProblem.from_nothing(each.data, study.demand, training.candidates, study.assumptions)
        for each in (training, testing)
    )
    (pair,) = choice_series.computed(
        choice_series.one_choice, training, lambda share, _: report("Choosing sites", share * _CHOOSING, None)
    )
    total = study.settings.total_asked
    if total is None:
        total = usual_total(training.data, study.demand, pair.highest_yield.mean_capacity_factor)
    if total == 0:
        raise InputError("The total is 0 MW, so there is nothing to compare. Give more.")

    mixes = [
        np.where(seen.record.ids.isin(chosen.sites), total / len(chosen.sites), 0)
        for chosen in (pair.highest_yield, pair.min_gamma)
    ]
    whole = Rule("the total", np.ones(len(seen.room), bool), total, total)
    mixes.append(least_cost(replace(seen, rules=(whole,)), as_part(report, "Planning", _CHOOSING, _PLANNING)).total_mw)
    ends = np.linspace(_PLANNING, 1, len(mixes) + 1).tolist()
    by_yield, by_gamma, by_cost = (
        _outcome(unseen, mw, as_part(report, "Costing", *ends[number : number + 2])) for number, mw in enumerate(mixes)
    )
    notes = list(unseen.notes)
    limits = potential_of(study.data, study.settings.max_mw, study.settings.density).mw[seen.record.sites]
    if (np.max(mixes, axis=0) > limits).any():
        notes.append("Some sites get more MW than they could hold: limits per site are lifted for all three.")
    years = [sorted(each.data.days_by_year) for each in (training, testing)]
    return Worth(total, by_yield, by_gamma, by_cost, years[0], years[1], study.demand.label, seen.illustrative, notes)


def _split(study: Study) -> tuple[Study, Study]:
    """The years with a demand: those to choose on, and those to judge on."""
    data = study.data
    years = frozenset(np.unique(data.years[data.counted & np.isfinite(study.demand.mw)]).tolist())
    if years and years != set(data.days_by_year):
        study = study.at(years=years)
    try:
        train, test = choice_series.split_years(study)
    except InputError:
        if study.settings.train:
            raise
        return study, study
    return study.at(years=train), study.at(years=test)


def _outcome(problem: PlanProblem, mw: NDArray[np.float64], report: OnRound) -> Outcome:
    record = problem.record
    plan = least_cost(replace(problem, existing=mw, room=np.zeros(len(mw))), report)
    store = least_store(record.demand_mw - plan.available, record.data.step_hours, *problem.efficiencies)
    return Outcome(
        {site: size for site, size in plan.mw.items() if size},
        float(plan.available.mean() / mw.sum()),
        plan.backup_mwh_per_year,
        plan.lost_mwh_per_year,
        plan.store.mwh,
        store.mwh if store else None,
        plan.cost + float(problem.cost_per_mw @ mw),
    )


WORTH = KeptWork("worth", WORTH_SETTINGS, lambda study, report: asdict(worth_of(study, report)))
