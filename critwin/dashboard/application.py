"""The dashboard behind its guards, as a WSGI application."""

import os
from dataclasses import replace

from flask import Flask

from critwin.dashboard.factory import create_app
from critwin.dataset import Dataset
from critwin.errors import InputError
from critwin.hosting import accounts
from critwin.hosting.guards import guard
from critwin.hosting.options import Hosting
from critwin.hosting.sign_in import require_account, require_proxy
from critwin.io.loading import load
from critwin.io.store.sharing import shared_copy

__all__ = ["application", "from_environment", "settled"]


def settled(hosting: Hosting) -> Hosting:
    """The settings with the kind of sign-in decided, unless they would leave the server open by mistake."""
    kind = hosting.sign_in or ("proxy" if hosting.user_header else "accounts" if accounts.hashes() else "none")
    if kind == "accounts" and not accounts.hashes():
        raise InputError("There is no account yet. Add one with: critwin user add NAME")
    if kind == "none" and hosting.reaches_out and not hosting.allow_anonymous:
        raise InputError(
            "Other machines could use this server without signing in. Add an account with `critwin user add NAME`, "
            "use --sign-in proxy, or accept that with --allow-anonymous."
        )
    return replace(hosting, sign_in=kind)


def application(data: Dataset, hosting: Hosting) -> Flask:
    """`hosting` must be settled."""
    app = create_app(data, hosting)
    server = app.server
    is_hosted = hosting.workers > 1 or hosting.reaches_out or hosting.sign_in != "none"
    # Dash's own hooks must not run for a request that is refused.
    dashs_own = server.before_request_funcs.pop(None, [])
    guard(server, hosting, app.csp_hashes(), logs=hosting.log_requests or is_hosted)
    if hosting.sign_in != "none":
        (require_proxy if hosting.sign_in == "proxy" else require_account)(server, hosting)
    server.before_request_funcs[None] += dashs_own
    return server


def from_environment() -> Flask:
    """For a server that imports the application, perhaps once in each worker."""
    hosting = settled(Hosting.of({"log_requests": os.environ.get("CRITWIN_LOG_REQUESTS", "on")}))
    data = load((os.environ.get("CRITWIN_DATA") or "demo").split(os.pathsep), os.environ.get("CRITWIN_SITES") or None)
    return application(shared_copy(data), hosting)
