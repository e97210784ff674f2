"""What every request passes through: the URL prefix, checks on host and origin, safe headers and the log."""

import ipaddress
import socket
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlsplit

from flask import Flask, Response, g, request
from werkzeug.exceptions import NotFound
from werkzeug.utils import redirect

from critwin.hosting.options import Hosting, is_loopback

__all__ = ["HEALTH", "client_address", "from_proxy", "guard", "refusal"]

HEALTH = "/healthz"


def guard(server: Flask, hosting: Hosting, script_hashes: Iterable[str], logs: bool) -> None:
    """`hosting.sign_in` must be settled."""
    is_private = hosting.sign_in == "none" and not hosting.allow_anonymous
    names = {*hosting.allowed_host, hosting.host.lower(), *([] if is_private else [socket.gethostname().lower()])} - {
        "0.0.0.0",
        "::",
    }
    # Plotly's WebGL traces compile code, and Dash sets styles inline.
    policy = (
        f"default-src 'self' data: blob:; script-src 'self' 'unsafe-eval' {' '.join(script_hashes)}; "
        "style-src 'self' 'unsafe-inline'; object-src 'none'; "
        "base-uri 'self'; form-action 'self'; frame-ancestors 'self'"
    )

    @server.before_request
    def check() -> Response | None:
        g.began = time.perf_counter()
        host = _host_name()
        # A foreign page can rebind a name to this server, but never an address.
        if not (is_loopback(host) or host in names or (not is_private and _is_address(host))):
            return refusal("This server does not answer under that name. Add it with --allowed-host.", 400)
        if is_private and request.path != HEALTH and request.remote_addr and not is_loopback(request.remote_addr):
            return refusal("This server has no sign-in, so it serves only its own machine. See docs/hosting.md.", 403)
        if request.method not in ("GET", "HEAD", "OPTIONS") and _is_cross_site():
            return refusal("Another site may not send requests to critwin. Open its own address.", 403)
        return None

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(
            {"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff", "Referrer-Policy": "strict-origin"}
        )
        if logs:
            took = 1000 * (time.perf_counter() - g.get("began", time.perf_counter()))
            who = f"{client_address(hosting)} {quote(g.get('user') or '-', '@')}"
            asked = f"{quote(request.method)} {quote(request.script_root + request.path)}"
            now = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
            sys.stderr.write(f"{now} {who} {asked} {response.status_code} {took:.0f}ms\n")
        return response

    if hosting.prefix:
        server.wsgi_app = _under(hosting.prefix, server.wsgi_app)  # type: ignore[method-assign]


def refusal(message: str, status: int) -> Response:
    return Response(message, status, mimetype="text/plain")


def from_proxy(hosting: Hosting) -> bool:
    """Whether the request comes straight from a trusted proxy. A Unix socket's peer has no address."""
    peer = request.remote_addr or "127.0.0.1"
    if not hosting.trusted_proxy:
        return hosting.sign_in == "proxy" and is_loopback(peer)
    return _is_address(peer) and any(ipaddress.ip_address(peer) in network for network in hosting.trusted_proxy)


def client_address(hosting: Hosting) -> str:
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
    return forwarded if _is_address(forwarded) and from_proxy(hosting) else request.remote_addr or "-"


def _host_name() -> str:
    with suppress(ValueError):
        if "@" not in (host := request.headers.get("Host", "")):
            return (urlsplit(f"//{host}").hostname or "").rstrip(".")
    return ""


def _is_address(text: str) -> bool:
    with suppress(ValueError):
        return bool(ipaddress.ip_address(text).version)
    return False


def _is_cross_site() -> bool:
    """Browsers say where a request comes from; other programs carry no user's cookie."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site not in (None, "same-origin", "none"):
        return True
    return origin is not None and origin.partition("://")[2].lower() != request.headers.get("Host", "").lower()


def _under(prefix: str, application: Callable[..., Any]) -> Callable[..., Any]:
    def mounted(environ: dict[str, Any], start_response: Any) -> Any:
        path = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
        if path.startswith(f"{prefix}/"):
            return application(environ | {"SCRIPT_NAME": prefix, "PATH_INFO": path[len(prefix) :]}, start_response)
        if path == HEALTH:
            return application(environ, start_response)
        query = environ.get("QUERY_STRING")
        reply = redirect(f"{prefix}/?{query}" if query else f"{prefix}/") if path in (prefix, "/") else NotFound()
        return reply(environ, start_response)

    return mounted
