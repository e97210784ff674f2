"""Where critwin finds its own files and keeps the user's."""

import os
from pathlib import Path

import platformdirs

__all__ = ["bundled", "cache_folder", "datasets_folder", "team_folder"]

_PACKAGE = Path(__file__).parents[1]


def bundled(folder: str) -> Path:
    """The `assets` or `data` folder: inside the package in a wheel, beside it in a checkout."""
    installed = _PACKAGE / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def cache_folder() -> Path:
    """Holds only what can be computed again."""
    home = os.environ.get("CRITWIN_HOME")
    return Path(home).expanduser() / "cache" if home else platformdirs.user_cache_path("critwin", False)


def datasets_folder() -> Path:
    """Holds the stored data sets."""
    return _data_folder() / "datasets"


def team_folder() -> Path:
    """Holds accounts and scenarios."""
    return _data_folder() / "team"


def _data_folder() -> Path:
    home = os.environ.get("CRITWIN_HOME")
    return Path(home).expanduser() if home else platformdirs.user_data_path("critwin", False)
