"""The `critwin` command."""

import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

import critwin
from critwin.cli.parser import parse_arguments
from critwin.errors import InputError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 2 for a user's mistake."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A legacy code page has no Γ.
            stream.reconfigure(errors="replace")
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    module, function = arguments.run.split(":")
    try:
        address = getattr(arguments, "scheduler", None)
        with critwin.cluster(address) if address else nullcontext():
            getattr(import_module(f"critwin.cli.{module}"), function)(arguments)
        sys.stdout.flush()
    except InputError as mistake:
        print(f"critwin: {mistake}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
