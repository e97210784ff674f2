"""What each result says of itself in a notebook, in the dashboard's words."""

from collections.abc import Iterable

from critwin.api.attributes import attributes
from critwin.siting.result import SitingResult
from critwin.siting.tradeoff import Evidence, Tradeoff
from critwin.study.interconnector import Interconnector
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.usual_weather import choice_notice
from critwin.study.wording import potential_note
from critwin.study.worth import Worth
from critwin.support.summary import Summary
from critwin.system.adequacy import Adequacy
from critwin.system.plan import Plan
from critwin.views.adequacy import adequacy_text
from critwin.views.assumptions import money_of
from critwin.views.deployment import deployment_sentence, deployment_stats
from critwin.views.parts import Caption, Stat
from critwin.views.plan import plan_text
from critwin.views.worth import interconnector_view, worth_view

__all__ = ["adequacy_summary", "alone", "described_choice", "described_worth", "interconnector_summary", "plan_summary"]


def alone(result: SitingResult) -> Tradeoff:
    """For the views that take a pair of sets, and show only the second."""
    return Tradeoff(result, result, Evidence(0, 0, 0, None))


def described_choice(study: Study, result: SitingResult) -> SitingResult:
    """It keeps no hold on the data, so that a program may collect the results of many large data sets."""
    caption, at = Caption(study, SITING_SETTINGS), study.data.positions(result.sites)
    rows = study.data.sites.iloc[at].assign(
        mean_capacity_factor=study.for_yield.mean_capacity_factors[at],
        critical_share=study.mask.critical_share_per_site()[at],
    )
    rows.attrs = {"origin": study.whole.provenance.label}
    summary = Summary(
        "Chosen sites",
        deployment_sentence(study, result),
        _facts(deployment_stats(study, alone(result))),
        rows[["region", "lat", "lon", "mean_capacity_factor", "critical_share"]].dropna(axis=1, how="all"),
        [choice_notice(study, result), potential_note(study), str(caption)],
    )
    result.attrs.update(attributes("select_sites", caption), site_rows=rows, summary=summary)
    return result


def plan_summary(study: Study, plan: Plan) -> Summary:
    text = plan_text(study, plan)
    costs = [(part, size, f"{money_of(study, cost)} a year") for part, size, cost, _ in text.costs.content.rows]
    built = plan.sites.loc[plan.total_mw > 0, ["mw", "new_mw"] if plan.problem.existing.any() else ["mw"]]
    remarks = [text.detail, text.notice, str(text.costs.caption)]
    return Summary("Plan", text.answer, costs, built.sort_values("mw", ascending=False), remarks)


def adequacy_summary(study: Study, fleet: Adequacy) -> Summary:
    text = adequacy_text(study, fleet)
    return Summary("Adequacy", text.answer, _facts(text.stats), None, [text.detail, *text.notes, _source(study)])


def described_worth(study: Study, worth: Worth) -> Worth:
    view = worth_view(study, worth)
    chart, caption = view.chart, str(view.chart.caption)
    summary = Summary(chart.title, view.answer, [], worth.to_frame(), [view.detail, caption])
    worth.attrs.update(function="worth", caption=caption, chart=chart.content, summary=summary)
    return worth


def interconnector_summary(study: Study, link: Interconnector) -> Summary:
    view = interconnector_view(study, link)
    return Summary("Interconnector", view.answer, _facts(view.stats), None, [view.detail, _source(study)])


def _facts(stats: Iterable[Stat]) -> list[tuple[str, str, str]]:
    return [(stat.label, stat.value, stat.detail) for stat in stats]


def _source(study: Study) -> str:
    return Caption(study, ()).source
