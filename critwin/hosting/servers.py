"""Listening, and running the application in one process or in several."""

import errno
import logging
import signal
import socket
import sys
from typing import Any

from flask import Flask

from critwin.errors import InputError
from critwin.hosting.options import Hosting

__all__ = ["GUNICORN", "listen", "run"]

_USUAL_PORTS = range(8050, 8070)
_THREADS = 24  # Enough that slow panels leave some for the quick ones.
GUNICORN = {
    "worker_class": "gthread",
    "threads": _THREADS,
    "preload_app": True,
    "timeout": 120,
    "keepalive": 75,  # With the usual 2 s, a connection often closes just as the next slider move uses it.
    "graceful_timeout": 10,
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
            if getattr(fault, "errno", None) != errno.EADDRINUSE:
                raise InputError(f"Cannot listen on {host}, port {port}: {fault}. Check --host and --port.") from None
    raise InputError(f"Port {ports[0]} is in use. Choose another with --port.")


def run(server: Flask, listener: socket.socket, workers: int) -> None:
    """Until Ctrl+C or SIGTERM, after which the requests under way are finished."""
    if workers > 1:
        _run_gunicorn(server, listener, workers)
        return
    import waitress

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page's first burst always queues.
    waitress.create_server(server, sockets=[listener], threads=_THREADS, clear_untrusted_proxy_headers=False).run()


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
