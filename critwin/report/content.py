"""What a report says: the dashboard's own views, in reading order."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from critwin import paper
from critwin.compute.windows import left_out_note
from critwin.dataset import ALL
from critwin.errors import InputError
from critwin.report.megawatts import add_megawatts
from critwin.report.outline import Report
from critwin.siting.tradeoff import Tradeoff
from critwin.study import choice_series
from critwin.study.choice_series import computed
from critwin.study.settings import SITING_SETTINGS
from critwin.study.study import Study
from critwin.study.wording import sentences, sites_text
from critwin.support.progress import Progress
from critwin.views.comparison import comparison_view, front_exhibit, gain_sentence, holdout_view, thresholds_view
from critwin.views.criticality import curves_view, gamma_table_view, site_values_view, window_lengths_view
from critwin.views.deployment import deployment_view
from critwin.views.events import EVENTS_EXPLAINED, events_view
from critwin.views.evidence import counts_sentence, held_out_sentence
from critwin.views.overview import overview_view
from critwin.views.parts import Caption, proof_sentences
from critwin.views.sensitivity import heat_view, years_view

__all__ = ["gather"]

_STEPS = 5


def gather(study: Study, progress: Progress) -> Report:
    def run(series: choice_series.Series, step: int, of: Study = study) -> list[Tradeoff]:
        return computed(series, of, lambda share, _: progress("Choosing sites", (step + share) / _STEPS))

    report = Report(study)
    _criticality(report)
    chosen = run(choice_series.checked_choice, 0)
    _siting(report, chosen, run)
    _paper_cases(report, run)
    _events_and_years(report, chosen)
    add_megawatts(report, progress)
    return report


def _criticality(report: Report) -> None:
    study = report.study
    data, curves = overview_view(study), curves_view(study)
    report.add("Data", data.answer, data.table, data.map, data.power_curve, left_out_note(study.data, study.windows))
    report.add("Data", data.demand_detail, data.demand)
    report.conclude(sentences(curves.answer, curves.detail, curves.notice))
    section = "How often sites are low together"
    report.add(section, curves.answer, curves.notice, curves.chart, gamma_table_view(study))
    report.add(section, window_lengths_view(study).chart, site_values_view(study.at(map="critical")).map)


def _siting(report: Report, chosen: list[Tradeoff], run: Callable[..., list[Tradeoff]]) -> None:
    study = report.study
    deployment, comparison = deployment_view(study, chosen), comparison_view(study, chosen)
    (pair,) = chosen
    gain = sentences(gain_sentence(study, pair), counts_sentence(pair), held_out_sentence(study, pair))
    region = study.settings.region
    source = "" if region == ALL else f"The choice is among {sites_text(region)}."
    report.conclude(sentences(source, deployment.answer, proof_sentences(pair)), gain)
    report.add("Where to build", deployment.answer, deployment.notice, deployment.map, deployment.table)
    section = "Yield against complementarity"
    report.add(section, gain, comparison.map or comparison.table)
    by_alpha = thresholds_view(study, run(choice_series.over_thresholds, 1))
    chart = by_alpha.series.chart if study.settings.uses_alpha else None
    report.add(section, by_alpha.series.detail, chart, by_alpha.series.table, by_alpha.evidence)
    if len(front := run(choice_series.along_front, 2)) > 1:
        report.add(section, front_exhibit(Caption(study, SITING_SETTINGS), front))
    if pair.held_out:
        holdout = holdout_view(study, run(choice_series.held_out, 3))
        report.add(section, holdout.series.detail, holdout.series.table, holdout.evidence)


def _paper_cases(report: Report, run: Callable[..., list[Tradeoff]]) -> None:
    study = report.study
    for case in paper.CASES if paper.applies_to(study.data.regions) else ():
        own = replace(study, settings=study.settings.updated(case.texts()))
        with suppress(InputError):  # This data may have too few sites or hours for it.
            view = deployment_view(own, run(choice_series.one_choice, 4, own))
            report.add("The paper’s four cases, on this data", f"{case.label}. {view.answer}", view.map)


def _events_and_years(report: Report, chosen: list[Tradeoff]) -> None:
    events, years = events_view(report.study, chosen), years_view(report.study)
    report.conclude(events.answer, f"{years.answer} {years.interval}")
    report.add("Events", f"{events.answer} {events.detail} {EVENTS_EXPLAINED}", events.calendar)
    if events.returns:
        report.add("Events", events.returns, events.table)
    report.add("Sensitivity", years.answer, years.series.detail, years.series.chart)
    try:
        report.add("Sensitivity", heat_view(report.study).chart)
    except InputError as reason:
        report.add("Sensitivity", str(reason))
