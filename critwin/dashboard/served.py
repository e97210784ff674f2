"""What a callback can reach of the server that runs it."""

from dataclasses import dataclass

from flask import current_app

from critwin.dashboard.catalog import Catalog
from critwin.dashboard.jobs import Jobs
from critwin.errors import InputError
from critwin.hosting.options import Hosting

__all__ = ["Served", "check_writable", "served"]


@dataclass(frozen=True)
class Served:
    catalog: Catalog
    jobs: Jobs
    hosting: Hosting


def served() -> Served:
    return current_app.extensions["critwin"]


def check_writable() -> None:
    """The page leaves out what would write, but anyone can send a callback's request."""
    if served().hosting.read_only:
        raise InputError("This server is read-only. Ask whoever runs it to make the change.")
