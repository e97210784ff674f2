"""Running one of critwin's modules in a process of its own."""

import os
import sys
from pathlib import Path

__all__ = ["module_command", "own_environment"]


def module_command(module: str) -> list[str]:
    """-P keeps the working directory, which may hold anything, off the module path."""
    return [sys.executable, "-P", "-m", module]


def own_environment() -> dict[str, str]:
    """The process must find this very package, installed or not."""
    folders = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, folders))}
