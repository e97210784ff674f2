"""What a line from a far region to the demand may cost, and still pay.

It is the planning model's connection: a MW of line for each new MW built there.
"""

from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from critwin.dataset import ALL
from critwin.errors import InputError
from critwin.study.kept_work import KeptWork, OnStep, unreported
from critwin.study.plans import as_part
from critwin.study.settings import INTERCONNECTOR_SETTINGS
from critwin.study.study import Study
from critwin.support.summary import Described
from critwin.system.amounts import power_text
from critwin.system.least_cost import least_cost
from critwin.system.problem import PlanProblem

__all__ = ["INTERCONNECTOR", "Interconnector", "interconnector_of"]


@dataclass(frozen=True)
class Interconnector(Described):
    """What a link may cost, from `critwin.interconnector`. Costs are per year."""

    home: str
    away: str
    break_even_per_mw_year: float
    """If the line costs more than this, the least-cost plan builds nothing `away`. Below 0, a free one does not pay."""
    free_mw: float
    """What the plan builds `away` if the line is free."""
    free_break_even_per_mw_year: float | None
    """The cost at which a line of that size uses up all that it saves. None under a budget, which it would share."""
    cost_without: float
    cost_with_free: float
    loss: float
    """The mean share that is lost on the way."""
    rules: list[str]
    """Those that both plans keep, in words."""
    demand: str
    illustrative: list[str]
    notes: list[str]

    def to_frame(self) -> pd.DataFrame:
        """One row, so that several links can be concatenated."""
        return pd.DataFrame([{name: value for name, value in asdict(self).items() if not isinstance(value, list)}])


def interconnector_of(study: Study, report: OnStep = unreported) -> Interconnector:
    data, settings = study.data, study.settings
    home, away = _regions(study)
    near, far = data.region_sites(home), data.region_sites(away)
    if len(np.intersect1d(near, far)):
        raise InputError(f"{home} and {away} share sites. Choose two regions that lie apart.")
    request = replace(settings.plan_request, region=f"{home} and {away}")
    both = PlanProblem.of(data, study.demand, request, study.assumptions, np.union1d(near, far))
    is_far = np.isin(both.record.sites, far)
    if not (can_grow := is_far & (both.room > 0)).any():
        raise InputError(f"Nothing more can be built in {away}, so a line has nothing to carry. Relax its limits.")
    free = replace(both, costs=replace(both.costs, connection=np.where(is_far, 0, both.costs.connection)))
    without = least_cost(
        replace(free, room=np.where(is_far, 0, free.room)), as_part(report, f"Planning without {away}", 0, 0.5)
    )
    linked = least_cost(free, as_part(report, f"Planning with {away}", 0.5, 1))
    mw = float(linked.solution.new_mw[is_far].sum())
    first = float((without.solution.break_even - free.cost_per_mw)[can_grow].max())
    has_mean = mw > 0 and settings.budget is None
    notes = list(free.notes)
    if built := free.existing[is_far].sum():
        notes.append(f"The {power_text(built)} that stand in {away} count as connected already, in both plans.")
    return Interconnector(
        home,
        away,
        first,
        mw,
        min(max(without.cost - linked.cost, 0) / mw, first) if has_mean else None,
        without.cost,
        min(linked.cost, without.cost),
        float(free.costs.loss[can_grow].mean()),
        free.rule_names,
        study.demand.label,
        free.illustrative,
        notes,
    )


def _regions(study: Study) -> tuple[str, str]:
    """Those asked for, or else the first two."""
    settings = study.settings
    others = [
        name
        for name in (*study.data.regions, *study.data.own_groups)
        if name not in (ALL, settings.home, settings.away)
    ]
    try:
        home = settings.home or others.pop(0)
        away = settings.away or others.pop(0)
    except IndexError:
        raise InputError(
            "A link needs two regions. Give the site table a column region, or make regions of your own."
        ) from None
    if home == away:
        raise InputError(f"A link needs two regions, and both are {home}. Choose another for one end.")
    return home, away


INTERCONNECTOR = KeptWork(
    "interconnector", INTERCONNECTOR_SETTINGS, lambda study, report: asdict(interconnector_of(study, report))
)
