"""Importing an optional library late, with a plain message where it is missing."""

import sys
from importlib import import_module, metadata
from importlib.util import find_spec
from typing import Any

from packaging.requirements import Requirement

from critwin.errors import InputError
from critwin.support.shell import quoted

__all__ = ["optional"]


def optional(module: str, extra: str, purpose: str) -> Any:
    """The module. `purpose` starts the message, as in "Reading GRIB"."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"{purpose} needs {module}, which is part of critwin[{extra}]. {_remedy(extra)}") from error


def _remedy(extra: str) -> str:
    """It names this very Python, whose environment need not be active, and may have been made by uv, without pip."""
    python, packages = quoted(sys.executable), " ".join(map(quoted, _packages_of(extra)))
    if not find_spec("pip"):
        return f"Install it with: uv pip install --python {python} {packages}"
    hint = " (in PowerShell, after an &)" if sys.platform == "win32" and python != sys.executable else ""
    return f"Install it with{hint}: {python} -m pip install {packages}"


def _packages_of(extra: str) -> list[str]:
    """By their own names, since critwin is in no package index."""
    try:
        requirements = map(Requirement, metadata.requires("critwin") or [])
    except metadata.PackageNotFoundError:  # It runs from a checkout.
        return [f".[{extra}]"]
    return [
        f"{each.name}{each.specifier}"
        for each in requirements
        if each.marker and each.marker.evaluate({"extra": extra}) and not each.marker.evaluate({"extra": ""})
    ]
