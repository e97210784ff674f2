"""Putting the Dash application together."""

import logging
import os
from contextlib import suppress

from dash import ALL, Dash, Input, Output, dcc, html
from dash.development.base_component import Component
from flask import g

from critwin.compute.masks import wait_for_writes
from critwin.dashboard.answers import panel_routes
from critwin.dashboard.catalog import Catalog
from critwin.dashboard.data_routes import data_routes
from critwin.dashboard.jobs import Jobs
from critwin.dashboard.page import PANELS, page
from critwin.dashboard.report_routes import report_routes
from critwin.dashboard.routes import page_routes
from critwin.dashboard.scenario_routes import scenario_routes
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.hosting.options import Hosting
from critwin.study.study import Study
from critwin.support.folders import bundled
from critwin.support.threads import core_count

__all__ = ["create_app"]

_LARGEST_REQUEST = 8 * 2**20  # Uploads come in smaller pieces.


def create_app(data: Dataset, hosting: Hosting) -> Dash:
    catalog = Catalog(data, hosting.read_only)
    os.environ["DASH_DISABLE_VERSION_CHECK"] = "true"  # It would ask another host.
    app = Dash(
        "critwin",
        title="critwin",
        update_title="",
        assets_folder=str(bundled("assets")),
        suppress_callback_exceptions=True,
        health_endpoint="healthz",
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{hosting.prefix}/",
        eager_loading=True,  # Brings Plotly along, which the panels draw with.
        enable_mcp=False,
    )
    app.index_string = (bundled("assets") / "index.html").read_text(encoding="utf-8")
    app.layout = html.Div([dcc.Location("address", refresh=False), html.Div(id="page")])

    @app.callback(Output("page", "children"), Input("address", "search"))
    def open_page(link: str | None) -> Component:
        return page(catalog, link or "", g.get("user") if hosting.sign_in == "accounts" else None)

    jobs = Jobs(hosting.max_jobs or max(2, core_count()), hosting.job_seconds)
    routes = [
        panel_routes(PANELS, catalog.study, jobs),
        page_routes(catalog.study, jobs),
        scenario_routes(catalog),
        report_routes(catalog, jobs),
    ]
    for blueprint in routes if hosting.read_only else [*routes, data_routes(jobs)]:
        app.server.register_blueprint(blueprint, url_prefix="/api")
    app.server.register_error_handler(InputError, lambda mistake: {"error": str(mistake)})
    for malformed in (LookupError, TypeError):
        app.server.register_error_handler(malformed, _refuse)
    app.server.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    # Dash makes a first call only to callbacks with an output in the page that has just arrived.
    app.clientside_callback("start => critwin.start(start)", Output("started", "data"), Input("start", "data"))
    controls = Input({"control": ALL, "setting": ALL}, "value")
    app.clientside_callback("() => critwin.controls.read()", Output("controls-read", "data"), controls)
    _warm_up(catalog.study(""))
    return app


def _refuse(fault: Exception) -> tuple[dict[str, str], int]:
    logging.getLogger(__name__).warning("A request was not understood", exc_info=fault)
    return {"error": "The server did not understand this request. Reload the page."}, 400


def _warm_up(study: Study) -> None:
    """Compile or load the kernels now, so that the first visitor does not wait for them."""
    with suppress(InputError):
        study.curve(study.regions[0])
    wait_for_writes()  # No thread may be at work when a server forks.
