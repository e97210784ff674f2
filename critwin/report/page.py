"""The report as one HTML file that needs no network."""

import base64
from functools import cache
from importlib.resources import files

import jinja2
from plotly.io.json import to_json_plotly

from critwin.figures.theme import Figure
from critwin.report.content import Report
from critwin.study.wording import data_summary, origin
from critwin.support.folders import bundled

__all__ = ["page", "plotly_script"]

_WIDTH, _HEIGHT, _TALL = 680, 265, 340
_MOST_ROWS = {"events": 10, "": 60}


def page(report: Report) -> str:
    figures = {
        exhibit.number: exhibit.content
        | {
            "layout": {
                "width": _WIDTH,
                "height": _height(exhibit.content),
            }
            | exhibit.content["layout"]
        }
        for exhibit in report.exhibits
        if not exhibit.is_table
    }
    data = report.study.whole
    return _template().render(
        report=report,
        about=data.provenance,
        summary=f"{data_summary(data)} · {origin(data)}",
        most_rows=lambda table: _MOST_ROWS["events" if table.clicks else ""],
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


def _height(figure: Figure) -> int:
    """Maps, and charts with labels in them, need more room."""
    return _TALL if "coloraxis" in figure["layout"] or len(figure["layout"].get("annotations", ())) > 1 else _HEIGHT


def _font(name: str) -> str:
    return base64.b64encode((bundled("assets") / f"inter-{name}-wght-normal.woff2").read_bytes()).decode()
