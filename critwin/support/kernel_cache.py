"""A place for compiled kernels where the installation is read-only. Without one, numba refuses to define them."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from numba.core.config import reload_config

from critwin.support.folders import cache_folder

__all__ = ["place_kernel_cache"]


def place_kernel_cache() -> None:
    """Call it before any kernel is defined. numba's own place is beside the source, which all users then share."""
    if os.environ.get("NUMBA_CACHE_DIR") or _is_writable(Path(__file__).with_name("__pycache__")):
        return
    folder = cache_folder().absolute() / "kernels"
    os.environ["NUMBA_CACHE_DIR"] = str(folder) if _is_writable(folder, mode=0o700) else _temporary_folder()
    reload_config()


def _is_writable(folder: Path, mode: int = 0o777) -> bool:
    """By trying: on Windows, `os.access` knows nothing of permissions, and `tempfile` keeps trying other names."""
    probe = folder / f"probe-{os.urandom(8).hex()}"
    with suppress(OSError):
        folder.mkdir(mode, parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
        return True
    return False


def _temporary_folder() -> str:
    """A new one that only this user can write to, since numba runs what it finds there."""
    folder, maker = tempfile.mkdtemp(prefix="critwin-kernels-"), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == maker:  # Not a forked worker.
            shutil.rmtree(folder, ignore_errors=True)

    return folder
