"""A panel is a part of the page that is drawn from one request.

The browser sends a panel the settings that it reads, as a link, and only when they have changed.
The reply fills the panel's slots. `assets/panels.js` is the other half.
"""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dash import Dash, Input, Output, dcc, html, no_update
from dash.development.base_component import Component

from critwin.errors import InputError
from critwin.figures.theme import MUTED, Figure, note
from critwin.study import Study
from critwin.table import Table
from critwin.views.parts import Stat

__all__ = ["Panel", "register_panel"]

_GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "showTips": False,
    "scrollZoom": False,
    "displayModeBar": False,
}
_MAP_CONFIG: Any = _GRAPH_CONFIG | {
    "displayModeBar": "hover",
    "doubleClick": "reset",
    "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
}
_BLANK: Figure = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Panel:
    name: str
    tab: str
    """Empty for a panel on every tab."""
    reads: tuple[str, ...]
    draw: Callable[[Study], Mapping[str, Any]]
    texts: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    """A slot that the data set has no use for, such as a map without coordinates, is still laid out, hidden."""
    leads: bool = field(default=False)
    """Whether it follows a slider while it moves. The others wait until it rests."""

    def slot(self, name: str) -> str:
        return f"{self.name}-{name}"

    def owns(self) -> dict[str, Any]:
        """Attributes for an element that is marked while this panel is out of date."""
        return {"data-panel": self.name}

    def text(self, name: str, element: Callable[..., Component] = html.P, **attributes: Any) -> Component:
        return element(id=self.slot(name), **self.owns(), **attributes)

    def graph(self, name: str, hidden: bool = False) -> Component:
        config = _MAP_CONFIG if name.endswith("map") else _GRAPH_CONFIG
        graph = dcc.Graph(id=self.slot(name), figure=_BLANK, config=config, responsive=True, className="graph")
        return html.Div(graph, className="figure", hidden=hidden, **self.owns())

    def table(self, name: str) -> Component:
        return html.Div(id=self.slot(name), className="table", tabIndex=0, **self.owns())

    def error(self) -> Component:
        return html.P(id=self.slot("error"), className="error", role="alert")

    def stores(self) -> list[dcc.Store]:
        return [dcc.Store(self.slot("request")), dcc.Store(self.slot("reply"))]


def register_panel(app: Dash, panel: Panel, study_of: Callable[[str], Study]) -> None:
    outputs = {name: Output(panel.slot(name), "children") for name in panel.texts}
    outputs |= {name: Output(panel.slot(name), "figure") for name in panel.figures}

    @app.callback(
        output={"reply": Output(panel.slot("reply"), "data"), "slots": outputs},
        inputs={"request": Input(panel.slot("request"), "data")},
        prevent_initial_call=True,
    )
    def answer(request: dict[str, Any]) -> dict[str, Any]:
        reply: dict[str, Any] = {
            "number": request["number"],
            "link": request["link"],
            "tables": {},
            "heights": {},
        }
        slots: dict[str, Any] = dict.fromkeys(outputs, no_update)
        try:
            study = study_of(request["link"])
            for name, part in panel.draw(study).items():
                if isinstance(part, Table):
                    reply["tables"][panel.slot(name)] = _table_payload(part)
                elif name in panel.figures:
                    reply["heights"][panel.slot(name)] = part["layout"].pop("height", None)
                    slots[name] = _stamped(part) if study.data.provenance.synthetic else part
                else:
                    slots[name] = (
                        [_stat(item) if isinstance(item, Stat) else item for item in part]
                        if isinstance(part, list)
                        else part
                    )
        except InputError as mistake:
            reply["error"] = str(mistake)
        except Exception:
            _log.exception("Panel %s failed for %r", panel.name, request["link"])
            reply["error"] = "critwin could not draw this. The server’s log has the cause; other settings may work."
        return {"reply": reply, "slots": slots}

    app.clientside_callback(
        f"reply => critwin.panels.receive({panel.name!r}, reply)",
        Input(panel.slot("reply"), "data"),
        prevent_initial_call=True,
    )


def _stamped(figure: Figure) -> Figure:
    stamp = note(
        "Synthetic data",
        1,
        1,
        xanchor="right",
        yanchor="top",
        font={"size": 10, "color": MUTED},
        bgcolor="rgba(255,255,255,0.7)",
    )
    figure["layout"]["annotations"] = [*figure["layout"].get("annotations", ()), stamp]
    return figure


def _stat(stat: Stat) -> Component:
    lines = [html.Span(stat.label), html.Strong(stat.value), html.Small(stat.detail)]
    return html.Div(lines, className="stat", style={"borderLeftColor": stat.colour} if stat.colour else {})


def _table_payload(table: Table) -> dict[str, Any]:
    return {
        "columns": [{"label": column.label, "numeric": column.numeric} for column in table.columns],
        "cells": table.cells(),
        "values": [
            [value if value is None or isinstance(value, str) else float(value) for value in row] for row in table.rows
        ],
        "colours": list(table.colours),
    }
