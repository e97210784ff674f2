"""Compiling the kernels ahead of their first use, in a process of its own.

numba keeps them on disk, where the server then finds them. A thread would hold up the server's requests instead, and
could not be forked beside.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import filelock
import numba
import xxhash

from critwin.compute.bits import count_planes
from critwin.compute.masks import wait_for_writes, window_mask
from critwin.io.demo.europe import load_europe
from critwin.study.choice_series import choose
from critwin.study.fleet import SWEEP_ALPHAS, Fleet
from critwin.study.plans import PLAN
from critwin.study.study import Study, default_settings
from critwin.support.code_version import CODE_VERSION
from critwin.support.processes import module_command, own_environment

__all__ = ["compile_in_background", "rehearse"]


def compile_in_background() -> None:
    """Unless these very kernels have been compiled before. Whatever fails is left to the kernel's first use."""
    with suppress(OSError):
        if not _stamp().exists():
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(
                module_command(__name__), stdin=quiet, stdout=quiet, stderr=quiet, env=own_environment()
            )
            atexit.register(process.terminate)


def rehearse() -> None:
    """Do each kind of work once on the small real example, the soonest needed first, and leave nothing in the cache."""
    with (
        filelock.FileLock(_stamp().with_name("rehearsal.lock"), blocking=False),
        TemporaryDirectory(ignore_cleanup_errors=True) as home,  # Windows keeps the cache's index, which is open.
    ):
        os.environ["CRITWIN_HOME"] = home
        _work()
        _stamp().touch()


def _work() -> None:
    data = load_europe()
    study = Study(data, default_settings(data))
    choose(study)
    study.problem().masks.sample(4)
    wait_for_writes()
    window_mask.cache_clear()
    _ = study.mask  # From the disk.
    PLAN.computed(study)
    for each in (study, study.at(measure="median"), study.at(threshold="site-quantile")):
        each.curve(each.regions[0])
        Fleet.of_region(each, each.settings.region).sweep([each.settings.delta], SWEEP_ALPHAS[:1])
        _ = each.mask
    wait_for_writes()


def _stamp() -> Path:
    """Beside the compiled kernels, and named for all that would outdate them."""
    version = xxhash.xxh3_64_hexdigest(f"{CODE_VERSION} {sys.version} {numba.__version__}".encode())
    return Path(str(count_planes.stats.cache_path)) / f"rehearsed-{version}"


if __name__ == "__main__":
    if not _stamp().exists():
        with suppress(filelock.Timeout):  # Another process is at it.
            rehearse()
