"""Importing an optional library late, with a plain message where it is missing."""

from importlib import import_module
from typing import Any

from critwin.errors import InputError

__all__ = ["optional"]


def optional(module: str, extra: str, purpose: str) -> Any:
    """The module. `purpose` starts the message, as in "Reading GRIB"."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"{purpose} needs {module}. Install it with: pip install 'critwin[{extra}]'") from error
