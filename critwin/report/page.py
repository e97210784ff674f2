"""The report as one HTML file that needs no network."""

import base64
from functools import cache
from importlib.resources import files

import jinja2
from plotly.io.json import to_json_plotly

from critwin.figures.theme import Figure
from critwin.report.outline import Report
from critwin.study.wording import data_summary
from critwin.support.folders import bundled

__all__ = ["page", "plotly_script"]

_WIDTH, _HEIGHT, _TALL = 680, 265, 340
_MOST_ROWS, _MOST_EVENTS = 60, 10


def page(report: Report) -> str:
    figures = {item.number: _sized(item.exhibit.content) for item in report.numbered if not item.is_table}
    data = report.study.whole
    return _template().render(
        report=report,
        about=data.provenance,
        summary=f"{data_summary(data)} · {data.provenance.label}",
        most_rows=lambda exhibit: _MOST_EVENTS if exhibit.subject == "events" else _MOST_ROWS,
        figures=to_json_plotly(figures).replace("<", "\\u003c"),
        plotly=plotly_script(),
        fonts={name: _font(name) for name in ("latin-ext", "greek", "latin")},
    )


@cache
def plotly_script() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


@cache
def _template() -> jinja2.Template:
    text = (bundled("data") / "report.html").read_text(encoding="utf-8")
    return jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(text)


def _sized(figure: Figure) -> Figure:
    """Maps, and charts with labels in them, need more room."""
    layout = figure["layout"]
    has_labels = len(layout.get("annotations", ())) > 1 or any(trace.get("mode") == "text" for trace in figure["data"])
    is_tall = "coloraxis" in layout or "scaleanchor" in layout.get("yaxis", {}) or "yaxis2" in layout or has_labels
    return figure | {"layout": {"width": _WIDTH, "height": _TALL if is_tall else _HEIGHT} | layout}


def _font(name: str) -> str:
    return base64.b64encode((bundled("assets") / f"inter-{name}-wght-normal.woff2").read_bytes()).decode()
