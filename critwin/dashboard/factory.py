"""Putting the Dash application together."""

import os
from contextlib import suppress

from dash import ALL, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from critwin.dashboard.answers import register_panel
from critwin.dashboard.jobs import Jobs
from critwin.dashboard.page import PANELS, page
from critwin.dashboard.routes import page_routes
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.folders import bundled
from critwin.settings import link_texts
from critwin.study import Study, default_settings
from critwin.threads import core_count

__all__ = ["create_app"]


def create_app(data: Dataset) -> Dash:
    os.environ["DASH_DISABLE_VERSION_CHECK"] = "true"  # It would ask another host.
    app = Dash(
        "critwin",
        title="critwin",
        update_title="",
        assets_folder=str(bundled("assets")),
        suppress_callback_exceptions=True,
        health_endpoint="healthz",
        enable_mcp=False,
    )
    app.index_string = (bundled("assets") / "index.html").read_text(encoding="utf-8")
    app.layout = html.Div([dcc.Location("address", refresh=False), html.Div(id="page")])

    @app.callback(Output("page", "children"), Input("address", "search"))
    def open_page(link: str | None) -> Component:
        return page(data, link or "")

    def study_of(link: str) -> Study:
        return Study(data, default_settings(data).updated(link_texts(link)))

    jobs = Jobs(slots=max(2, core_count()), most_seconds=3600)
    app.server.register_blueprint(page_routes(study_of, jobs), url_prefix="/api")
    for panel in PANELS:
        register_panel(app, panel, study_of, jobs)
    # Dash makes a first call only to callbacks with an output in the page that has just arrived.
    app.clientside_callback("start => critwin.start(start)", Output("started", "data"), Input("start", "data"))
    controls = Input({"control": ALL, "setting": ALL}, "value")
    app.clientside_callback("() => critwin.controls.read()", Output("controls-read", "data"), controls)
    _warm_up(study_of(""))
    return app


def _warm_up(study: Study) -> None:
    """Compile or load the kernels now, so that the first visitor does not wait for them."""
    with suppress(InputError):
        study.curve(study.regions[0])
