"""A report's findings, its numbered exhibits, and what it takes to repeat it."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from critwin import __version__, paper
from critwin.compute.windows import left_out_note
from critwin.dataset import ALL
from critwin.errors import InputError
from critwin.export.tables import Table
from critwin.siting.tradeoff import Tradeoff
from critwin.study import choice_series
from critwin.study.choice_series import computed
from critwin.study.settings import REPORT_SETTINGS, SITING_SETTINGS, Settings
from critwin.study.study import Study
from critwin.study.wording import data_summary, left_out_sentence, origin, sentences, settings_text, sites_text
from critwin.support.options import flag
from critwin.support.progress import Progress
from critwin.views.comparison import comparison_view, front_exhibit, gain_sentence, holdout_view, thresholds_view
from critwin.views.criticality import curves_view, gamma_table_view, site_values_view, window_lengths_view
from critwin.views.deployment import deployment_view
from critwin.views.events import EVENTS_EXPLAINED, events_view
from critwin.views.evidence import counts_sentence, held_out_sentence
from critwin.views.overview import overview_view
from critwin.views.parts import Caption, Exhibit, proof_sentences
from critwin.views.sensitivity import heat_view, years_view

__all__ = ["Numbered", "Report"]


@dataclass(frozen=True)
class Numbered:
    """Figures and tables are each counted from 1."""

    number: int
    exhibit: Exhibit[Any]

    @property
    def is_table(self) -> bool:
        return isinstance(self.exhibit.content, Table)


@dataclass
class Report:
    study: Study
    findings: list[str] = field(default_factory=list)
    sections: dict[str, list[str | Numbered]] = field(default_factory=dict)

    @property
    def numbered(self) -> list[Numbered]:
        return [item for items in self.sections.values() for item in items if isinstance(item, Numbered)]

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

    def conclude(self, *findings: str) -> None:
        """That most windows are left out is said only once."""
        left_out = left_out_sentence(self.study.windows)
        for finding in findings:
            is_said = any(left_out in earlier for earlier in self.findings)
            self.findings.append(finding.replace(f" {left_out}", "") if left_out and is_said else finding)

    def add(self, section: str, *parts: str | Exhibit[Any] | None) -> None:
        items = self.sections.setdefault(section, [])
        for part in filter(None, parts):
            if isinstance(part, str):
                items.append(part)
            else:
                earlier = sum(item.is_table == isinstance(part.content, Table) for item in self.numbered)
                items.append(Numbered(earlier + 1, part))


