"""A panel is a part of the page that is drawn from one request.

The browser sends a panel the settings that it reads, as a link, and only when they have changed.
`answers.py` fills the panel's slots, and `assets/panels.js` is the browser's half.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component

from critwin.study.choice_series import Series
from critwin.study.study import Study

__all__ = ["Panel", "Siting"]


@dataclass(frozen=True)
class Siting:
    """Choices of sites that a panel waits for. They run as a job, which panels with the same series share."""

    series: Series
    reads: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.series.__name__  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Panel:
    name: str
    tab: str
    """Empty for a panel on every tab."""
    reads: tuple[str, ...]
    draw: Callable[..., Mapping[str, Any]]
    """Takes the study and, with `siting`, its results so far."""
    leads: bool = False
    """Whether it follows a slider while it moves. The others wait until it rests."""
    siting: Siting | None = None
    waits: Callable[[Study], bool] = bool
    """Whether a study needs the siting's results. If not, it is drawn at once, with none."""

    def slot(self, name: str) -> str:
        return f"{self.name}-{name}"

    @property
    def all_reads(self) -> list[str]:
        return list(dict.fromkeys([*(self.siting.reads if self.siting else ()), *self.reads]))

    def description(self) -> dict[str, Any]:
        """What the browser needs to know."""
        job = self.siting and {"name": self.siting.name, "reads": self.siting.reads}
        return {"name": self.name, "tab": self.tab, "reads": self.all_reads, "leads": self.leads, "job": job}

    def text(self, name: str, element: Callable[..., Component] = html.P, **attributes: Any) -> Component:
        return element(id=self.slot(name), **self._owns(), **attributes)

    def graph(self, name: str, hidden: bool = False) -> Component:
        graph = html.Div(id=self.slot(name), className="graph")
        return html.Div([graph, self._saves(name, "png", "svg")], className="figure", hidden=hidden, **self._owns())

    def table(self, name: str, saves: bool = True) -> Component:
        rows = html.Div(id=self.slot(name), className="table", tabIndex=0, **self._owns())
        return html.Div([rows, self._saves(name, "csv") if saves else None], className="tabled")

    def download(self, name: str, label: str) -> Component:
        return html.Button(
            label, id=self.slot(name), className="download", title=f"Download as {label}", **self._owns()
        )

    def progress(self) -> Component:
        return html.Div(id=self.slot("progress"), className="progress")

    def error(self, mild: bool = False) -> Component:
        """A `mild` one explains why a part does not apply, and is no fault of the user's."""
        return html.P(id=self.slot("error"), className="error mild" if mild else "error", role="alert")

    def _saves(self, name: str, *formats: str) -> Component:
        marks: list[dict[str, Any]] = [{"data-save": kind, "data-slot": self.slot(name)} for kind in formats]
        buttons = [
            html.Button(own["data-save"].upper(), title=f"Download as {own['data-save'].upper()}", **own)
            for own in marks
        ]
        return html.Div(buttons, className="saves")

    def _owns(self) -> dict[str, Any]:
        """Attributes for an element that is marked while this panel is out of date."""
        return {"data-panel": self.name}
