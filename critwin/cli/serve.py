"""`critwin serve`."""

import os
from argparse import Namespace

from critwin.cli.arguments import load_data
from critwin.cli.printing import print_notes
from critwin.dashboard.application import application
from critwin.dashboard.rehearsal import compile_in_background
from critwin.errors import InputError
from critwin.hosting.options import Hosting
from critwin.hosting.servers import listen, run
from critwin.hosting.sign_in import settled

__all__ = ["serve"]


def serve(arguments: Namespace) -> None:
    hosting = settled(Hosting.of(vars(arguments)))
    if arguments.scheduler and hosting.workers > 1:
        raise InputError("Several workers cannot share a connection to a cluster. Leave out --workers or --scheduler.")
    if not arguments.data and (named := os.environ.get("CRITWIN_DATA")):
        arguments.data, arguments.sites = (
            named.split(os.pathsep),
            arguments.sites or os.environ.get("CRITWIN_SITES") or None,
        )
    compile_in_background()
    data = load_data(arguments)
    print_notes(data.provenance.notes)
    server, listener = application(data, hosting, lambda: load_data(arguments)), listen(hosting)
    host = f"[{hosting.host}]" if ":" in hosting.host else hosting.host.replace("0.0.0.0", "127.0.0.1")
    print(
        f"critwin is ready at http://{host}:{listener.getsockname()[1]}{hosting.prefix}/ (Ctrl+C stops it)", flush=True
    )
    run(server, listener, hosting.workers)
