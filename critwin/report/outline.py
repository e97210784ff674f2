"""A report's findings, its numbered exhibits, and what it takes to repeat it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from critwin import __version__
from critwin.export.tables import Table
from critwin.study.settings import REPORT_SETTINGS, SITING_SETTINGS, WINDOW_REPORT_SETTINGS, Settings
from critwin.study.study import Study
from critwin.study.wording import data_summary, left_out_sentence, study_text
from critwin.support.options import flag
from critwin.support.shell import quoted
from critwin.views.parts import Exhibit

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
        if settings.demand is None and data.demand and np.ptp(data.demand.mw) == 0:
            settings = replace(settings, demand=data.demand.mean_mw)  # A flat one needs no file.
        texts, usual = settings.texts(), Settings().texts()
        names = [
            name
            for name in (REPORT_SETTINGS if self.study.has_demand else WINDOW_REPORT_SETTINGS)
            if name in ("delta", "alpha", "beta", "region") or texts[name] != usual[name]
        ]
        flags = [f"{flag(name)} {quoted(text)}" for name in names for text in texts[name]]
        conversion = {
            name: value for name, value in data.provenance.details.items() if isinstance(value, str | int | float)
        }
        return {
            "Data": f"{data.provenance.name} ({data.provenance.label}): {data_summary(data)}",
            "Demand": self.study.demand.label if self.study.has_demand else "",
            "Source files": ", ".join(data.provenance.details.get("sources", ())),
            "Conversion": "; ".join(f"{name.replace('_', ' ')}: {value}" for name, value in conversion.items()),
            "Data fingerprint": data.fingerprint,
            "Settings": study_text(self.study, SITING_SETTINGS),
            "Command": " ".join(["critwin report DATA --out report.html", *flags]),
            "DATA in the command": (
                "This data set as it was loaded: its files with the same --sites, --demand and reading options, or "
                "its stored copy. With other options the results differ; compare the lines above."
            ),
            "Dashboard link": "?" + settings.query(["data", *names] if settings.data else names),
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
