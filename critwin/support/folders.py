"""Where critwin finds its own files, and keeps the user's and temporary ones."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import platformdirs

from critwin.errors import InputError

__all__ = [
    "bundled",
    "cache_folder",
    "datasets_folder",
    "remove_abandoned",
    "scratch_folder",
    "team_folder",
    "writing_to_cache",
]

_PACKAGE = Path(__file__).parents[1]
_ABANDONED_SECONDS = 3 * 86_400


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


def scratch_folder(stack: ExitStack) -> Path:
    """A new folder for as long as `stack`. It is in the cache, since the system's place for one is often memory."""
    parent = cache_folder() / "scratch"
    with writing_to_cache():
        parent.mkdir(parents=True, exist_ok=True)
        remove_abandoned(parent, _ABANDONED_SECONDS)  # A killed process leaves its folders behind.
        return Path(stack.enter_context(tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)))


def remove_abandoned(parent: Path, seconds: float, subfolder: str = ".") -> None:
    """Remove each entry of `parent` that has not changed for `seconds`, unless its `subfolder` has."""
    for path in parent.glob("*"):
        with suppress(OSError):
            changed = [each.stat().st_mtime for each in (path, path / subfolder) if each.exists()]
            if time.time() - max(changed, default=time.time()) > seconds:
                (shutil.rmtree if path.is_dir() else Path.unlink)(path)


@contextmanager
def writing_to_cache() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {cache_folder()}: {error.strerror}. "
            "Free some space, or set CRITWIN_HOME to a folder of yours on another disk."
        ) from error
