"""The Dash app behind its guards, as a WSGI application."""

import mimetypes
import os
from collections.abc import Callable
from contextlib import suppress

from dash import Dash
from flask import Flask

from critwin.compute.masks import wait_for_writes
from critwin.dashboard import page
from critwin.dashboard.jobs import Jobs
from critwin.dashboard.panels import show_fault
from critwin.dashboard.rehearsal import compile_in_background
from critwin.dashboard.served import Catalog, Served
from critwin.dashboard.uploads.importing import upload_routes
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.hosting.options import Hosting
from critwin.hosting.sign_in import protect, settled
from critwin.io.loading import load
from critwin.io.store.sharing import shared_copy
from critwin.study.study import Study
from critwin.support.folders import bundled
from critwin.support.threads import core_count

__all__ = ["application", "from_environment"]

_LARGEST_REQUEST = 8 * 2**20  # Uploads come in smaller pieces.
# Windows takes these from its registry, where a script may be plain text, which a browser then refuses to run.
_FILE_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".woff2": "font/woff2"}


def application(data: Dataset, hosting: Hosting, reload: Callable[[], Dataset]) -> Flask:
    """`hosting` must be settled, and `reload` is called if the data's file is overwritten.

    Dash gives all callbacks to the first app that serves, so a process has one.
    """
    os.environ["DASH_DISABLE_VERSION_CHECK"] = "true"  # It would ask another host.
    for ending, file_type in _FILE_TYPES.items():
        mimetypes.add_type(file_type, ending)
    app = Dash(
        "critwin",
        title="critwin",
        update_title="",
        assets_folder=str(bundled("assets")),
        index_string=(bundled("assets") / "index.html").read_text(encoding="utf-8"),
        suppress_callback_exceptions=True,  # Only the open tab is in the page.
        on_error=show_fault,
        health_endpoint="healthz",
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{hosting.prefix}/",
        enable_mcp=False,
    )
    app.layout = page.frame()
    server, catalog = app.server, Catalog(data, reload)
    jobs = Jobs(hosting.max_jobs or max(2, core_count()), hosting.job_seconds)
    server.extensions["critwin"] = Served(catalog, jobs, hosting)
    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    server.register_blueprint(upload_routes, url_prefix="/api")
    protect(server, hosting, app.csp_hashes())
    _warm_up(catalog.study(""))
    return server


def from_environment() -> Flask:
    """For a server that imports the application, perhaps once in each worker."""
    hosting = settled(Hosting.of({"log_requests": os.environ.get("CRITWIN_LOG_REQUESTS", "on")}))
    paths, sites = (os.environ.get("CRITWIN_DATA") or "demo").split(os.pathsep), os.environ.get("CRITWIN_SITES") or None

    def loaded() -> Dataset:
        return shared_copy(load(paths, sites))

    compile_in_background()
    return application(loaded(), hosting, loaded)


def _warm_up(study: Study) -> None:
    """Compile or load the first view's kernels now, so that the first visitor does not wait for them."""
    with suppress(InputError):
        study.curve(study.regions[0])
        _ = study.data.mean_capacity_factors
    wait_for_writes()  # No thread may be at work when a server forks.
