"""Who is asking: an account's session, or a trusted proxy's word. Only the health check and the form are open."""

import hashlib
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from typing import Any

from flask import Flask, Response, g, redirect, render_template_string, request, session
from flask.sessions import SecureCookieSessionInterface

from critwin.errors import InputError
from critwin.hosting import accounts, sessions
from critwin.hosting.guards import HEALTH, client_address, from_proxy, guard, refusal
from critwin.hosting.options import Hosting
from critwin.support.folders import bundled, cache_folder
from critwin.support.safe_writing import changing

__all__ = ["protect", "settled", "visitor"]

_FORM = "/sign-in"
_BROWSER_COOKIE = "critwin-browser"
_PERIOD_SECONDS = 300
# One guesser cannot lock an account's owner out, and many cannot guess freely.
_MOST_FOR_BOTH, _MOST_FROM_ADDRESS, _MOST_FOR_NAME = 5, 30, 50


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


def protect(server: Flask, hosting: Hosting, script_hashes: Iterable[str]) -> None:
    """Put the guards and the sign-in before all else. `hosting` must be settled."""
    is_hosted = hosting.workers > 1 or hosting.reaches_out or hosting.sign_in != "none"
    own_hooks = server.before_request_funcs.pop(None, [])  # They must not run for a request that is refused.
    guard(server, hosting, script_hashes, logs=hosting.log_requests or is_hosted)
    if hosting.sign_in != "none":
        (_require_proxy if hosting.sign_in == "proxy" else _require_account)(server, hosting)
    else:
        _tell_browsers_apart(server, hosting)
    server.before_request_funcs[None] += own_hooks


def visitor() -> str:
    """Whose share of the server a request takes: the user's or, without sign-in, the browser's."""
    return g.get("user") or f"{request.remote_addr} {request.cookies.get(_BROWSER_COOKIE, '')}"


def _tell_browsers_apart(server: Flask, hosting: Hosting) -> None:
    @server.after_request
    def mark(response: Response) -> Response:
        if request.path == "/" and _BROWSER_COOKIE not in request.cookies:
            response.set_cookie(
                _BROWSER_COOKIE, secrets.token_hex(8), path=f"{hosting.prefix}/", httponly=True, samesite="Lax"
            )
        return response


def _require_proxy(server: Flask, hosting: Hosting) -> None:
    @server.before_request
    def check() -> Any:
        g.user = request.headers.get(hosting.user_header or "X-Remote-User", "").strip() if from_proxy(hosting) else ""
        if g.user or request.path == HEALTH:
            return None
        return refusal("Sign in through your organisation’s address for critwin.", 401)


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"


def _require_account(server: Flask, hosting: Hosting) -> None:
    server.secret_key, server.session_interface = accounts.secret_key(), _Sessions()
    server.config.update(
        SESSION_COOKIE_NAME="critwin",
        SESSION_COOKIE_PATH=f"{hosting.prefix}/",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(seconds=sessions.LIFETIME_SECONDS),
    )
    page = (bundled("data") / "sign-in.html").read_text(encoding="utf-8")

    def to(path: str) -> Any:
        """The query is the view that the user came for. It can lead nowhere else."""
        query = request.query_string.decode(errors="replace")
        return redirect(f"{hosting.prefix}{path}" + (f"?{query}" if query else ""), 303)

    @server.before_request
    def check() -> Any:
        if request.path in (HEALTH, _FORM):
            return None
        if name := sessions.user_of(session.get("token", "")):
            g.user = name
            return None
        if request.method in ("GET", "HEAD") and request.path == "/":
            return to(_FORM)
        return refusal("You are signed out. Reload the page to sign in.", 401)

    @server.route(_FORM, methods=["GET", "POST"])
    def sign_in() -> Any:
        if request.method != "POST":
            return render_template_string(page)
        name, address = accounts.as_name(request.form.get("username", "")), client_address(hosting)
        if wait := _seconds_to_wait(name, address):
            fault = f"Too many attempts. Try again in {-(-wait // 60)} min."
            return render_template_string(page, fault=fault, name=name), 429, {"Retry-After": wait}
        if not accounts.is_password_of(name, request.form.get("password", "")):
            return render_template_string(page, fault="That name and password do not match.", name=name), 401
        _forgive(name, address)
        sessions.end(session.get("token", ""))
        session.clear()
        session["token"] = sessions.begin(name)
        session.permanent = True
        return to("/")

    @server.post("/api/sign-out")
    def sign_out() -> Any:
        sessions.end(session["token"])
        session.clear()
        return to(_FORM)


def _seconds_to_wait(name: str, address: str) -> int:
    """0 if an attempt may go ahead. It then counts as failed until it is forgiven, so that parallel ones count too."""
    now, own = time.time(), _digest(name)
    with _attempts() as attempts:
        attempts[:] = [attempt for attempt in attempts if 0 <= now - attempt[0] < _PERIOD_SECONDS]
        for most, times in (
            (_MOST_FOR_BOTH, [at for at, *who in attempts if who == [own, address]]),
            (_MOST_FROM_ADDRESS, [at for at, _, other in attempts if other == address]),
            (_MOST_FOR_NAME, [at for at, other, _ in attempts if other == own]),
        ):
            if len(times) >= most:
                return int(times[-most] + _PERIOD_SECONDS - now) + 1
        attempts.append([now, own, address])
    return 0


def _forgive(name: str, address: str) -> None:
    with _attempts() as attempts:
        attempts[:] = [attempt for attempt in attempts if attempt[1:] != [_digest(name), address]]


@contextmanager
def _attempts() -> Iterator[list[list]]:
    """Shared by all workers."""
    with changing(cache_folder() / "sign-in" / "attempts.json", 1) as record:
        yield record.setdefault("attempts", [])


def _digest(name: str) -> str:
    """People type their password as their name."""
    return hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16]
