"""Saving what a tab shows. The browser holds only its link, and the plan comes from the cache."""

from critwin.dashboard.served import served
from critwin.errors import InputError
from critwin.study.plans import PLAN, plan_from
from critwin.study.settings import FIELDS
from critwin.study.study import Study
from critwin.system.plan import Plan

__all__ = ["link_to_save", "plan_to_save", "study_to_save"]


def link_to_save(study: Study, plan: Plan | None) -> str | None:
    """None while the plan on show is only the best so far."""
    is_unfinished = plan is not None and plan.status != "optimal" and PLAN.recall(study) is None
    return None if is_unfinished else study.settings.query(FIELDS)


def study_to_save(link: str | None) -> Study:
    if link is None:
        raise InputError("The plan is not finished. Wait for it, or run it again, and then save it.")
    return served().catalog.study(link)


def plan_to_save(study: Study) -> Plan:
    return plan_from(study, PLAN.computed(study))
