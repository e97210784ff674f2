"""The page around the tabs: header, sidebar, and the line on windows left out."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from critwin.compute.windows import left_out_note
from critwin.dashboard import comparison_tab, criticality_tab, data_tab, deployment_tab, events_tab, sensitivity_tab
from critwin.dashboard.catalog import Catalog, is_demo
from critwin.dashboard.more_settings import CHIPS
from critwin.dashboard.panels import Panel
from critwin.dashboard.sidebar import delta_stops, region_options, sidebar
from critwin.dashboard.widgets import only_on, set_button
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.export.names import file_stem
from critwin.study.settings import WINDOW_SETTINGS, data_named, link_texts
from critwin.study.study import Study, default_settings, recover_settings
from critwin.study.wording import data_summary, origin
from critwin.support.values import counted, listing, plain
from critwin.views.parts import Action

__all__ = ["PANELS", "page"]

_TABS = {
    "criticality": criticality_tab,
    "deployment": deployment_tab,
    "comparison": comparison_tab,
    "events": events_tab,
    "sensitivity": sensitivity_tab,
}
_REPORTS = {
    "html": ("Web page", "One HTML file that works offline"),
    "pdf": ("PDF", "A4, ready to print"),
    "zip": ("Figures and tables", "A zip: PNG, SVG, PDF; CSV, Excel, LaTeX"),
}


def _draw_coverage(study: Study) -> dict[str, Any]:
    windows, dropped = study.windows, study.settings.drop
    line: list[Any] = [left_out_note(study.data, windows)]
    if windows.worst_sites and windows.worst_sites[-1][1]:
        worst = [study.data.sites.index[site] for site, _ in windows.worst_sites]
        line.append(Action("Drop them" if len(worst) > 1 else "Drop it", {"drop": [*dropped, *worst]}))
    if dropped:
        line += [f"Dropped: {listing(dropped)}.", Action("Bring back", {"drop": []})]
    return {"line": line}


_COVERAGE = Panel("coverage", "", tuple(name for name in WINDOW_SETTINGS if name != "alpha"), _draw_coverage)
PANELS = (_COVERAGE, CHIPS, *(panel for tab in (*_TABS.values(), data_tab) for panel in tab.PANELS))


def page(catalog: Catalog, link: str, account: str | None) -> Component:
    """The whole page, in the state that the link describes as far as that is possible."""
    texts, faults = link_texts(link), []
    try:
        data = catalog.open(data_named(texts))
    except InputError as fault:
        data, texts, faults = catalog.start, texts | {"data": []}, [str(fault)]
    settings, unfit = recover_settings(data, texts)
    start = {
        "texts": settings.texts(),
        "defaults": default_settings(data).texts(),
        "stops": [plain(hours) for hours in delta_stops(data)],
        "regions": list(region_options(data).items()),
        "panels": [panel.description() for panel in PANELS],
        "form": data_tab.form_description(),
    }
    layouts = {name: tab.layout(data) for name, tab in _TABS.items()} | {"data": data_tab.layout(data, catalog)}
    tabs = html.Nav([set_button(name.capitalize(), {"tab": name}, id=f"tab-{name}") for name in layouts])
    sheets = [html.Div(layout, className="sheet", **only_on(name)) for name, layout in layouts.items()]
    chips = CHIPS.text("list", html.Div, className="chips", **only_on(*_TABS))  # The Data tab describes the whole.
    main = html.Main(
        [
            _tab_bar(tabs),
            _announcements(),
            html.Div([_notice(faults + unfit), chips, *sheets], className="scroll"),
            _COVERAGE.text("line", html.Footer),
        ]
    )
    named: dict[str, Any] = {"data-stem": file_stem(Study(data, settings), "", ())}
    stores = [dcc.Store("start", data=start), dcc.Store("started"), dcc.Store("controls-read")]
    return html.Div([_header(data, account), sidebar(data), main, *stores], id="app", **named)


def _header(data: Dataset, account: str | None) -> Component:
    badge = html.Span(origin(data), className="badge synthetic" if data.provenance.synthetic else "badge")
    notes = data.provenance.notes
    about = html.Details(
        [
            html.Summary(counted(len(notes), "note") + " on the data"),
            html.Ul([html.Li(note) for note in notes]),
        ],
        className="menu",
    )
    return html.Header(
        [
            html.H1("critwin"),
            html.Div([html.Strong(data.provenance.name), html.Span(data_summary(data)), badge], className="dataset"),
            set_button("Use real data", {"tab": "data"}, pressable=False) if is_demo(data) else None,
            about if notes else None,
            html.Button(f"Sign out {account}", id="sign-out") if account else None,
        ]
    )


def _tab_bar(tabs: Component) -> Component:
    kinds: list[dict[str, Any]] = [{"data-report": kind} for kind in _REPORTS]
    reports = [
        html.Button([label, html.Small(about)], **kind)
        for kind, (label, about) in zip(kinds, _REPORTS.values(), strict=True)
    ]
    whole_tab: dict[str, Any] = {"data-save": "tab"}
    tools = [
        html.Details([html.Summary("Scenarios"), html.Div(id="scenarios")], className="menu"),
        html.Button("Screenshot", title="Save this tab as a picture", **whole_tab),
        html.Details([html.Summary("Export report"), html.Div(reports)], className="menu"),
    ]
    return html.Div([tabs, *tools], className="tabbar")


def _announcements() -> Component:
    parts = [
        html.Div(id="export-progress", className="progress"),
        html.P(id="menu-error", className="error", role="alert"),
    ]
    return html.Div(parts, className="announcements")


def _notice(faults: list[str]) -> Component | None:
    if not faults:
        return None
    text = html.Div([html.Strong("Part of this link could not be used, so defaults stand in. "), " ".join(faults)])
    closes: dict[str, Any] = {"data-dismiss": ""}
    return html.Div([text, html.Button("Dismiss", **closes)], className="notice", role="status")
