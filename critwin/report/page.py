"""The report as one HTML file that needs no network."""

import base64
from functools import cache
from importlib.resources import files

import jinja2
from plotly.io.json import to_json_plotly

from critwin.folders import bundled
from critwin.report.content import Report
from critwin.wording import data_summary, origin

__all__ = ["page", "plotly_script"]

_WIDTH, _CHART_HEIGHT, _MAP_HEIGHT = 680, 265, 350
_MOST_ROWS = {"events": 10, "": 60}


def page(report: Report) -> str:
    figures = {
        exhibit.number: exhibit.content
        | {
            "layout": {
                "width": _WIDTH,
                "height": _MAP_HEIGHT if "coloraxis" in exhibit.content["layout"] else _CHART_HEIGHT,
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


def _font(name: str) -> str:
    return base64.b64encode((bundled("assets") / f"inter-{name}-wght-normal.woff2").read_bytes()).decode()
