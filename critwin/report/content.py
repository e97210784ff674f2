"""What a report says: the dashboard's own views, in reading order."""

import shlex
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from critwin import __version__, paper
from critwin.compute.windows import left_out_note
from critwin.errors import InputError
from critwin.export.table import Table
from critwin.figures.theme import Figure
from critwin.figures.tradeoff import front_chart
from critwin.siting.tradeoff import Tradeoff
from critwin.study import choice_cache, choice_series
from critwin.study.settings import CURVE_SETTINGS, REPORT_SETTINGS, SITING_SETTINGS, WINDOW_SETTINGS, Settings
from critwin.study.study import Study
from critwin.study.wording import data_summary, origin, settings_text
from critwin.support.options import flag
from critwin.support.progress import Progress
from critwin.views.comparison import comparison_view, thresholds_view
from critwin.views.criticality import curves_view, site_values_view, window_lengths_view
from critwin.views.deployment import deployment_view
from critwin.views.events import EVENTS_EXPLAINED, events_view
from critwin.views.holdout import holdout_view
from critwin.views.overview import overview_view
from critwin.views.parts import View
from critwin.views.sensitivity import heat_view, years_view
from critwin.views.titles import Label, label_of

__all__ = ["Exhibit", "Report", "gather"]

_STEPS = 5


@dataclass(frozen=True)
class Exhibit:
    number: int
    label: Label
    content: Any
    """A `Figure` or a `Table`."""

    @property
    def is_table(self) -> bool:
        return isinstance(self.content, Table)


@dataclass
class Report:
    study: Study
    findings: list[str] = field(default_factory=list)
    sections: dict[str, list[str | Exhibit]] = field(default_factory=dict)

    @property
    def exhibits(self) -> list[Exhibit]:
        return [item for items in self.sections.values() for item in items if isinstance(item, Exhibit)]

    @property
    def record(self) -> dict[str, str]:
        """All that it takes to repeat the study."""
        data, settings = self.study.whole, self.study.settings
        texts, usual = settings.texts(), Settings().texts()
        names = [
            name
            for name in REPORT_SETTINGS
            if name in ("delta", "alpha", "beta", "region") or texts[name] != usual[name]
        ]
        flags = [f"{flag(name)} {shlex.quote(text)}" for name in names for text in texts[name]]
        conversion = {
            name: value for name, value in data.provenance.details.items() if isinstance(value, str | int | float)
        }
        return {
            "Data": f"{data.provenance.name} ({origin(data)}): {data_summary(data)}",
            "Source files": ", ".join(data.provenance.details.get("sources", ())),
            "Conversion": "; ".join(f"{name.replace('_', ' ')}: {value}" for name, value in conversion.items()),
            "Data fingerprint": data.fingerprint,
            "Settings": settings_text(settings, SITING_SETTINGS),
            "Command": " ".join(["critwin report DATA --out report.html", *flags]),
            "Dashboard link": "?" + settings.query(["data"] * bool(settings.data) + names),
            "Version": f"critwin {__version__}",
        }

    def add(
        self,
        section: str,
        panel: str,
        view: View,
        reads: Collection[str],
        *parts: str,
        study: Study | None = None,
        about: str = "",
    ) -> None:
        """Those of the view's parts that it has."""
        items = self.sections.setdefault(section, [])
        for name in filter(view.__contains__, parts):
            part: Figure | Table | str = view[name]  # type: ignore[assignment]
            if isinstance(part, str):
                items.append(part)
                continue
            number = 1 + sum(exhibit.is_table == isinstance(part, Table) for exhibit in self.exhibits)
            items.append(Exhibit(number, label_of(f"{panel}-{name}", study or self.study, reads, about), part))


def gather(study: Study, progress: Progress) -> Report:
    def run(series: choice_series.Series, step: int, of: Study = study) -> list[Tradeoff]:
        return series(
            of, lambda share, _: progress("Choosing sites", (step + share) / _STEPS), choice_cache.choose_once
        )

    report = Report(study)
    _criticality(report)
    chosen = run(choice_series.one_choice, 0)
    _siting(report, chosen, run)
    _events_and_years(report, chosen)
    return report


def _criticality(report: Report) -> None:
    study = report.study
    report.add("Data", "overview", overview_view(study), ("drop", "years", "months"), "answer", "table", "map", "curve")
    report.sections["Data"].append(left_out_note(study.data, study.windows))
    section, curves = "How often sites are low together", curves_view(study)
    report.findings.append(f"{curves['answer']} {curves['detail']}")
    report.add(section, "curves", curves, (*CURVE_SETTINGS, "beta"), "answer", "chart", "table")
    report.add(section, "lengths", window_lengths_view(study), CURVE_SETTINGS, "chart")
    by_site = study.at(map="critical")
    report.add(section, "sites", site_values_view(by_site), WINDOW_SETTINGS, "map", study=by_site)


def _siting(report: Report, chosen: list[Tradeoff], run: Callable[..., list[Tradeoff]]) -> None:
    study, reads = report.study, SITING_SETTINGS
    deployment, comparison = deployment_view(study, chosen), comparison_view(study, chosen)
    report.findings += [f"{deployment['answer']} {comparison['detail']}", str(comparison["answer"])]
    report.add("Where to build", "choice", deployment, reads, "answer", "map", "table")
    section = "Yield against complementarity"
    report.add(section, "pair", comparison, reads, "answer", "map" if "map" in comparison else "table")
    by_alpha = thresholds_view(study, run(choice_series.over_thresholds, 1))
    report.add(section, "thresholds", by_alpha, set(reads) - {"alpha"}, "detail", "chart", "table")
    front = run(choice_series.along_front, 2)
    report.add(section, "front", {"chart": front_chart(front, None)}, reads, *["chart"] * (len(front) > 1))
    try:
        holdout = holdout_view(study, run(choice_series.held_out, 3))
        report.findings.append(str(holdout["detail"]))
        report.add(section, "holdout", holdout, reads, "detail", "table")
    except InputError as reason:
        report.sections[section].append(f"The choice was not checked on other years. {reason}")
    for case in paper.CASES if paper.applies_to(study.data.regions) else ():
        own = replace(study, settings=study.settings.updated(case.texts()))
        with suppress(InputError):  # This data may have too few sites or hours for it.
            view = deployment_view(own, run(choice_series.one_choice, 4, own))
            view["answer"] = f"{case.label}. {view['answer']}"
            report.add("The paper’s four cases, on this data", "choice", view, reads, "answer", "map", study=own)


def _events_and_years(report: Report, chosen: list[Tradeoff]) -> None:
    study, reads = report.study, (*CURVE_SETTINGS, "beta", "region")
    events, years = events_view(study, chosen), years_view(study)
    report.findings += [str(events["answer"]), f"{years['answer']} {years['detail']}"]
    events["detail"] = f"{events['answer']} {events['detail']} {EVENTS_EXPLAINED}"
    report.add(
        "Events",
        "events",
        events,
        SITING_SETTINGS,
        "detail",
        "calendar",
        *["returns", "table"] * ("returns" in events),
        about=str(events["about"]),
    )
    report.add("Sensitivity", "years", years, reads, "answer", "detail", "chart")
    try:
        report.add("Sensitivity", "heat", heat_view(study), reads, "chart")
    except InputError as reason:
        report.sections["Sensitivity"].append(str(reason))
