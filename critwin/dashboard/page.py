"""The page around the open tab: header, sidebar, tab bar and the line on windows left out."""

import secrets
from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html, no_update
from dash.development.base_component import Component

from critwin.compute.windows import left_out_note
from critwin.dashboard import reports, scenarios
from critwin.dashboard.control_words import in_control_words
from critwin.dashboard.controls.chips import chips
from critwin.dashboard.controls.link import action_buttons, link_stores
from critwin.dashboard.controls.sidebar import window_controls
from critwin.dashboard.panels import PAGE, from_study, panel, study_of
from critwin.dashboard.rights import may_write, role, user
from critwin.dashboard.served import file_version, is_demo, served
from critwin.dashboard.tabs import TABS
from critwin.dashboard.uploads import importing
from critwin.dataset import ALL, Dataset
from critwin.errors import InputError
from critwin.export.names import file_stem
from critwin.io.demo.europe import europe_id
from critwin.study.settings import CURVE_SETTINGS, data_named, link_texts
from critwin.study.study import Study, recover_settings
from critwin.study.wording import data_summary, region_label
from critwin.support.values import counted, listing
from critwin.support.workload import light_only
from critwin.views.criticality import own_gaps_would_help
from critwin.views.parts import Action

__all__ = ["frame"]


def frame() -> Component:
    """The app's layout. The page in it depends on the data set, and so on the link."""
    return html.Div([dcc.Location("address", refresh=False), dcc.Store("first-link"), html.Div(id="page")])


clientside_callback("() => location.search", Output("first-link", "data"), Input("page", "id"))


@callback(Output("page", "children"), Input("first-link", "data"))
def open_page(link: str) -> Component:
    study, faults = _recovered(link)
    data, token = study.whole, secrets.token_hex(16)
    sidebar = [
        html.Section(window_controls(data), id="window-controls", hidden=True),
        html.Div(id="tab-aside"),
    ]
    announcements = [
        html.P(id="connection-error", className="error", role="alert"),
        html.P(id="page-error", className="error", role="alert"),
        reports.progress(),
        importing.progress(token),
    ]
    coverage = panel("coverage", {*CURVE_SETTINGS, "tab", "region"} - {"alpha"}, html.Div(id="coverage-line"))
    main = [
        _tab_bar(),
        html.Div(announcements, className="announcements"),
        html.Div([_notice(faults), html.Div(chips(), id="chips"), html.Div(id="tab")], id="scroll"),
        html.Footer(coverage, id="coverage"),
    ]
    stores = [
        *link_stores(study),
        dcc.Store("page-token", data=token),
        dcc.Store("page-file", data=file_version(data)),
        dcc.Store("page-stem", data=file_stem(study, "", ())),
    ]
    return html.Div(
        [_header(data), html.Aside(sidebar), html.Main(main), *stores],
        id="app",
        className="synthetic" if data.provenance.synthetic else "measured",
    )


@callback(
    Output("tab", "children"),
    Output("tab-buttons", "children"),
    Output("tab-aside", "children"),
    Output("tab-aside", "className"),
    Output("window-controls", "className"),
    *(Output(part, "hidden") for part in ("window-controls", "chips", "coverage")),
    Input("tab-settings", "data"),
    State("tab-aside", "className"),
)
def open_tab(link: str, shown_aside: str | None) -> tuple[Any, ...]:
    """Only the open tab and its controls are in the page, since every component slows every callback a little."""
    study = study_of(link)
    tab, data = TABS[study.settings.tab], study.whole
    aside = tab.aside.__name__ if tab.aside else ""
    return (
        html.Div(tab.layout(data), id=f"{study.settings.tab}-tab", className="sheet"),
        action_buttons("tab", [Action(each.label, {"tab": name}, each is tab) for name, each in TABS.items()]),
        no_update if aside == shown_aside else tab.aside and tab.aside(data),
        aside,
        tab.window_controls if tab.has_published else f"{tab.window_controls} unpublished",
        tab.window_controls == "none",
        *[tab.window_controls != "all"] * 2,
    )


@callback(Output("coverage-line", "children"), Input("coverage-settings", "data"), *PAGE)
@from_study
def draw_coverage(study: Study) -> list[Any]:
    data, settings, dropped = study.data, study.settings, study.settings.drop
    region = settings.region if TABS[settings.tab].has_own_gaps else ALL
    windows = study.own_windows(data.region_sites(region))
    differ_by_region = len(data.gaps) and (region != ALL or settings.gaps == "own")
    whose = f"{region_label(region)}: " if differ_by_region else ""
    line: list[Any] = [whose + left_out_note(data, windows)]
    if windows.worst_sites and windows.worst_sites[-1][1]:
        worst = [study.data.sites.index[site] for site, _ in windows.worst_sites]
        label = "Drop them" if len(worst) > 1 else "Drop it"
        line += action_buttons("drop", [Action(label, {"drop": [*dropped, *worst]})])
    if settings.tab == "criticality" and windows.left_out and own_gaps_would_help(study):
        line += action_buttons("gaps", [Action("Judge each region on its own gaps", {"gaps": "own"})])
    if dropped:
        line += [f"Dropped: {listing(dropped)}.", *action_buttons("undrop", [Action("Bring back", {"drop": []})])]
    return line


@callback(Output("notice", "hidden"), Input("dismiss", "n_clicks"), prevent_initial_call=True)
def dismiss_notice(_: int) -> bool:
    return True


clientside_callback(
    ClientsideFunction("saving", "screenshot"),
    Input("screenshot", "n_clicks"),
    State("page-stem", "data"),
    prevent_initial_call=True,
)


def _recovered(link: str) -> tuple[Study, list[str]]:
    """The study that a link describes as far as that is possible, and what was wrong with the rest."""
    catalog, texts, faults = served().catalog, link_texts(link), []
    try:
        data = catalog.open(data_named(texts))
    except InputError as fault:
        data, texts, faults = catalog.first, texts | {"data": []}, [str(fault)]
    if "tab" in texts and texts["tab"][-1] not in TABS:
        faults.append(f"There is no tab {texts.pop('tab')[-1][:40]!r}. Choose from: {', '.join(TABS)}.")
    with light_only():
        settings, unfit = recover_settings(data, texts)
    return Study(data, settings), faults + unfit


def _header(data: Dataset) -> Component:
    notes = list(map(in_control_words, data.provenance.notes))
    about = [html.Summary(counted(len(notes), "note") + " on the data"), html.Ul([html.Li(note) for note in notes])]
    named = [
        html.Strong(data.provenance.name),
        html.Span(data_summary(data)),
        html.Span(data.provenance.label, className="badge"),
    ]
    parts = [html.H1("critwin"), html.Div(named, className="dataset")]
    if is_demo(data):
        parts.append(html.A("Real example", href=f"?data={europe_id()}", className="button"))
    if is_demo(data) and may_write():
        parts += action_buttons("real-data", [Action("Your data", {"tab": "data"})])
    if notes:
        parts.append(html.Details(about, className="menu"))
    if served().hosting.sign_in == "accounts":
        button = html.Button(f"Sign out {user()}", title=f"Role: {role()}")
        parts.append(html.Form(button, action="api/sign-out", method="POST"))
    return html.Header(parts)


def _tab_bar() -> Component:
    tabs = panel("tab", ["tab"], html.Nav(id="tab-buttons"), pace="drag")
    screenshot = html.Button("Screenshot", id="screenshot", title="Save this tab as a picture")
    return html.Div([tabs, scenarios.menu(), screenshot, reports.menu()], className="tabbar")


def _notice(faults: list[str]) -> Component:
    text = html.Div(
        [html.Strong("Part of this link could not be used, so defaults stand in. "), in_control_words(" ".join(faults))]
    )
    parts = [text, html.Button("Dismiss", id="dismiss")]
    return html.Div(parts, id="notice", className="notice", role="status", hidden=not faults)
