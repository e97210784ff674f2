"""`critwin serve`."""

import errno
import logging
import socket
from argparse import Namespace

import waitress

from critwin.cli.arguments import load_data
from critwin.cli.printing import print_notes
from critwin.dashboard.factory import create_app
from critwin.errors import InputError
from critwin.values import as_count

__all__ = ["serve"]

_USUAL_PORTS = range(8050, 8070)


def serve(arguments: Namespace) -> None:
    ports = _USUAL_PORTS if arguments.port is None else [as_count(arguments.port, "The port")]
    data = load_data(arguments)
    print_notes(data)
    app = create_app(data)
    listener = _listen(arguments.host, list(ports))
    host = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
    print(f"critwin is ready at http://{host}:{listener.getsockname()[1]}/ (Ctrl+C stops it)", flush=True)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page's first burst always queues.
    waitress.create_server(app.server, sockets=[listener], threads=8).run()


def _listen(host: str, ports: list[int]) -> socket.socket:
    """A socket on the first of the ports that is free."""
    for port in ports:
        try:
            return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, OverflowError) as fault:
            if getattr(fault, "errno", None) != errno.EADDRINUSE:
                raise InputError(f"Cannot listen on {host}, port {port}: {fault}. Check --host and --port.") from None
    raise InputError(f"Port {ports[0]} is in use. Choose another with --port.")
