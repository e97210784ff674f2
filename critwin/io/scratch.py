"""Temporary files in the cache folder, since the system's folder for them is often memory itself."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from critwin.errors import InputError
from critwin.folders import cache_folder

__all__ = ["scratch_folder", "writing_to_cache"]

_ABANDONED_SECONDS = 3 * 86_400


def scratch_folder(stack: ExitStack) -> Path:
    """A new folder, which lasts as long as `stack`."""
    parent = cache_folder() / "scratch"
    with writing_to_cache():
        parent.mkdir(parents=True, exist_ok=True)
        for folder in parent.iterdir():  # A killed process leaves its folders behind.
            with suppress(OSError):
                if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(folder)
        return Path(stack.enter_context(tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)))


@contextmanager
def writing_to_cache() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {cache_folder()}: {error.strerror}. "
            "Free some space, or set CRITWIN_HOME to a folder of yours on another disk."
        ) from error
