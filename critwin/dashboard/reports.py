"""The menu that exports the study as a report."""

import secrets
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update
from dash.development.base_component import Component

from critwin.dashboard.job_bars import JobBar
from critwin.dashboard.jobs import Publish, as_progress
from critwin.dashboard.served import served
from critwin.export.names import file_stem
from critwin.report import check_format, report_file
from critwin.support.folders import cache_folder, remove_abandoned
from critwin.support.safe_writing import write_bytes

__all__ = ["menu", "progress"]

_BAR = JobBar("report")
_KEPT_SECONDS = 3600
_KINDS = {
    "html": ("Web page", "One HTML file that works offline"),
    "pdf": ("PDF", "A4, ready to print"),
    "zip": ("Figures and tables", "A zip: PNG, SVG, PDF; CSV, Excel, LaTeX"),
}


def menu() -> Component:
    buttons = [
        html.Button([label, html.Small(about)], id={"report": kind}, className="report")
        for kind, (label, about) in _KINDS.items()
    ]
    return html.Details([html.Summary("Export report"), html.Div(buttons)], className="menu")


def progress() -> Component:
    return html.Div([_BAR.layout(), dcc.Store("report-asked"), dcc.Download("report-file")])


@callback(
    Output("report-asked", "data"),
    Output("page-error", "children", allow_duplicate=True),
    Input({"report": ALL}, "n_clicks"),
    State("link", "data"),
    prevent_initial_call=True,
)
def ask_for_report(_: list[int], link: str) -> tuple[dict[str, str], str]:
    """It keeps the link, so that the report is of this view whatever the controls do next."""
    return {"kind": ctx.triggered_id["report"], "link": link, "key": secrets.token_hex(8)}, ""


@callback(Output("report-file", "data"), Input("report-asked", "data"), *_BAR.inputs, prevent_initial_call=True)
def follow_report(asked: dict[str, str], *_: Any) -> Any:
    _BAR.hide()
    study, kind = served().catalog.study(asked["link"]), check_format(asked["kind"])

    def work(publish: Publish) -> str:
        path = cache_folder().absolute() / "reports" / secrets.token_hex(16)
        remove_abandoned(path.parent, _KEPT_SECONDS)
        write_bytes(path, report_file(study, kind, as_progress(publish)))
        return str(path)

    state = _BAR.follow(asked["key"], work)
    return dcc.send_file(state.value, f"{file_stem(study, 'report')}.{kind}") if state.status == "done" else no_update
