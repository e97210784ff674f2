"""Temporary files in the cache folder, since the system's folder for them is often memory itself."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from critwin.errors import InputError
from critwin.support.folders import cache_folder

__all__ = ["remove_abandoned", "scratch_folder", "writing_to_cache"]

_ABANDONED_SECONDS = 3 * 86_400


def scratch_folder(stack: ExitStack) -> Path:
    """A new folder, which lasts as long as `stack`."""
    parent = cache_folder() / "scratch"
    with writing_to_cache():
        parent.mkdir(parents=True, exist_ok=True)
        remove_abandoned(parent, _ABANDONED_SECONDS)  # A killed process leaves its folders behind.
        return Path(stack.enter_context(tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)))


def remove_abandoned(parent: Path, seconds: float, subfolder: str = ".") -> None:
    """Remove each entry of `parent` that has not changed for `seconds`, unless its `subfolder` has."""
    for path in parent.glob("*"):
        with suppress(OSError):
            if time.time() - max(path.stat().st_mtime, (path / subfolder).stat().st_mtime) > seconds:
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
