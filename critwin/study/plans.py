"""A study's least-cost plan."""

import time
from typing import Any

from critwin.study.kept_work import KeptWork, OnStep, unreported
from critwin.study.settings import PLAN_SETTINGS
from critwin.study.study import Study
from critwin.system.least_cost import OnRound, least_cost, share_done
from critwin.system.plan import Plan, Solution
from critwin.system.problem import PlanProblem

__all__ = ["PLAN", "as_part", "plan_from", "plan_of", "plan_problem"]

_REPORT_SECONDS, _SHOW_SECONDS = 0.2, 2
_WORTH_SHOWING = 0.1  # The gap of a plan so far.


def plan_problem(study: Study) -> PlanProblem:
    return PlanProblem.of(study.data, study.demand, study.settings.plan_request, study.assumptions)


def plan_of(study: Study, report: OnStep = unreported) -> Plan:
    return least_cost(plan_problem(study), as_part(report, "Planning", shows_best=True))


def plan_from(study: Study, kept: dict[str, Any]) -> Plan:
    """From what `PLAN` gives."""
    return Plan(plan_problem(study), Solution.from_json(kept))


def as_part(report: OnStep, task: str, first: float = 0, last: float = 1, shows_best: bool = False) -> OnRound:
    """Reports a search as the work from the share `first` to the share `last`, a few times a second."""
    report(task, first, None)
    last_report = last_shown = time.monotonic()

    def on_round(best: Solution) -> None:
        nonlocal last_report, last_shown
        if (now := time.monotonic()) - last_report < _REPORT_SECONDS:
            return
        last_report, shown = now, None
        if shows_best and best.gap < _WORTH_SHOWING and now - last_shown >= _SHOW_SECONDS:
            last_shown, shown = now, best.to_json()
        report(task, first + (last - first) * share_done(best), shown)

    return on_round


PLAN = KeptWork("plan", PLAN_SETTINGS, lambda study, report: plan_of(study, report).solution.to_json())
