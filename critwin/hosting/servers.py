"""Listening, and running the application in one process or in several."""

import errno
import logging
import os
import signal
import socket
import sys
import time
import urllib.request
from typing import Any

from flask import Flask

from critwin.errors import InputError
from critwin.hosting.options import Hosting

__all__ = ["GUNICORN", "listen", "run"]

_USUAL_PORTS = range(8050, 8070)
_THREADS = 24  # Enough that slow panels leave some for the quick ones.
_FINISHING_SECONDS = 10
_STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGBREAK")]


def _copy_system_proxies(master: object) -> None:
    """macOS may kill a forked process that asks it for proxies. Python does not ask once the environment names any."""
    if sys.platform == "darwin" and not urllib.request.getproxies_environment():
        os.environ.update({f"{scheme}_proxy": address for scheme, address in urllib.request.getproxies().items()})
        os.environ["no_proxy"] = "localhost,127.0.0.1,::1,.local"


GUNICORN = {
    "on_starting": _copy_system_proxies,
    "worker_class": "gthread",
    "threads": _THREADS,
    "preload_app": True,
    "timeout": 120,
    "keepalive": 75,  # With the usual 2 s, a connection often closes just as the next slider move uses it.
    "graceful_timeout": _FINISHING_SECONDS,
    "limit_request_line": 0,  # A link may hold a region of thousands of sites.
}


def listen(hosting: Hosting) -> socket.socket:
    """A socket on the chosen port, or on the first usual one that is free."""
    if hosting.workers > 1 and sys.platform == "win32":
        raise InputError("Several workers need Linux or macOS. Leave --workers out.")
    host, ports = hosting.host, _USUAL_PORTS if hosting.port is None else [hosting.port]
    for port in ports:
        try:
            return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, OverflowError) as fault:
            is_reserved = isinstance(fault, PermissionError) and port != ports[-1]  # As Hyper-V does with ranges.
            if not (is_reserved or getattr(fault, "errno", None) == errno.EADDRINUSE):
                raise InputError(f"Cannot listen on {host}, port {port}: {fault}. Check --host and --port.") from None
    raise InputError(f"Port {ports[0]} is in use. Choose another with --port.")


def run(server: Flask, listener: socket.socket, workers: int) -> None:
    """Until Ctrl+C or SIGTERM, after which the requests under way are finished."""
    if workers > 1:
        _run_gunicorn(server, listener, workers)
    else:
        _run_waitress(server, listener)


def _run_waitress(server: Flask, listener: socket.socket) -> None:
    """waitress' own loop ends at once on a signal, and with it the sending of answers."""
    from waitress import create_server, wasyncore

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page's first burst always queues.
    watched: dict[int, Any] = {}
    waitress = create_server(server, watched, sockets=[listener], threads=_THREADS, clear_untrusted_proxy_headers=False)
    deadline: float | None = None

    def stop(*_: object) -> None:
        """A second signal ends the wait."""
        nonlocal deadline
        deadline = time.monotonic() + (_FINISHING_SECONDS if deadline is None else 0)
        waitress.pull_trigger()

    for each in _STOP_SIGNALS:
        signal.signal(each, stop)
    while deadline is None:
        wasyncore.loop(timeout=1, map=watched, count=1)
    waitress.del_channel()
    listener.close()
    while time.monotonic() < deadline:
        wasyncore.loop(timeout=0.05, map=watched, count=1)
        for channel in waitress.active_channels.values():
            if not (channel.request or channel.requests):
                channel.close_when_flushed = True
        if not waitress.active_channels:
            break


def _run_gunicorn(server: Flask, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    class Runner(BaseApplication):
        def load_config(self) -> None:
            settings: dict[str, Any] = GUNICORN | {"bind": f"fd://{listener.detach()}", "workers": workers}
            for name, value in (settings | {"control_socket_disable": True}).items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Runner().run()
