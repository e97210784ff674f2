"""A report's sections on demand, megawatts and money."""

from collections.abc import Callable

from critwin.errors import InputError
from critwin.report.outline import Report
from critwin.study.fleet_mw import adequacy_of, fleet_mw
from critwin.study.interconnector import INTERCONNECTOR, Interconnector
from critwin.study.kept_work import OnStep, as_steps
from critwin.study.plans import PLAN, plan_from
from critwin.study.wording import sentences
from critwin.study.worth import WORTH, Worth
from critwin.support.progress import Progress
from critwin.views.adequacy import adequacy_view
from critwin.views.assumptions import assumptions_table, demand_sentence
from critwin.views.dispatch import dispatch_view
from critwin.views.parts import Exhibit
from critwin.views.plan import plan_view
from critwin.views.worth import interconnector_view, worth_view

__all__ = ["add_megawatts"]


def add_megawatts(report: Report, progress: Progress) -> None:
    """Nothing without a demand. A section that cannot be made says why."""
    study = report.study
    if study.whole.demand is None and study.settings.demand is None:
        return
    sections: dict[str, Callable[[Report, str, OnStep], None]] = {
        "Adequacy of a fleet": _adequacy,
        "The least-cost plan": _plan,
        "What complementarity is worth": _worth,
    }
    if len(study.data.regions) > 2:
        sections["What a link between regions is worth"] = _interconnector
    for title, fill in sections.items():
        try:
            fill(report, title, as_steps(progress))
        except InputError as reason:
            report.add(title, str(reason))


def _adequacy(report: Report, title: str, on_step: OnStep) -> None:
    study = report.study
    plan = plan_from(study, PLAN.computed(study, on_step)) if study.settings.fleet == "plan" else None
    view = adequacy_view(study, adequacy_of(study, fleet_mw(study, plan)))
    text, figures = view.text, " ".join(f"{stat}." for stat in view.text.stats)
    report.add(title, sentences(text.answer, text.detail, *text.notes), figures, view.duration)
    if view.spell:
        report.add(title, view.level, text.spell, view.spell)


def _plan(report: Report, title: str, on_step: OnStep) -> None:
    study = report.study
    plan = plan_from(study, PLAN.computed(study, on_step))
    view = plan_view(study, plan)
    text = view.text
    report.conclude(sentences(text.answer, demand_sentence(study)))
    assumed = Exhibit(assumptions_table(plan.problem), "The plan’s assumptions", "plan-assumptions", text.costs.caption)
    report.add(title, text.answer, sentences(text.detail, text.notice, *text.notes), view.where, text.costs, assumed)
    report.add(title, dispatch_view(study, plan).chart, view.years.detail, view.years.chart, view.years.table)
    report.add(title, view.worth_detail, view.worth_map, text.built if text.built.content.rows else None)


def _worth(report: Report, title: str, on_step: OnStep) -> None:
    view = worth_view(report.study, Worth.from_json(WORTH.computed(report.study, on_step)))
    report.add(title, view.answer, view.detail, view.chart, view.table)


def _interconnector(report: Report, title: str, on_step: OnStep) -> None:
    view = interconnector_view(report.study, Interconnector(**INTERCONNECTOR.computed(report.study, on_step)))
    report.add(title, view.answer, " ".join(f"{stat}." for stat in view.stats), view.detail)
