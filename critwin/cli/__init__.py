"""The `critwin` command."""

import errno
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
        if hasattr(stream, "reconfigure"):  # Windows gives files and pipes a legacy code page, which has no Γ.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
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
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the reader, such as `head`, has seen enough. Windows calls that an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return error.filename is None and not sys.stdout.isatty()
    return isinstance(error, BrokenPipeError)
