"""What the benchmarks share: data of a given size, timing, and verdicts."""

import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

import critwin
from critwin.dataset import Dataset, row_blocks, site_table
from critwin.io.store import write_stored
from critwin.support.threads import core_count

ROOT = Path(__file__).parents[1]
RELEASE = "2a079cf"
_PEAK_UNITS_IN_GB = 1e9 if sys.platform == "darwin" else 1e9 / 1024


@contextmanager
def empty_home(data: str = "synthetic data") -> Iterator[Path]:
    """A fresh `CRITWIN_HOME`, so that no earlier run's cache helps."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CRITWIN_HOME"] = folder
        print(f"{core_count()} cores, {platform.machine()}, Python {platform.python_version()}; {data}")
        yield Path(folder)


def released_code(folder: Path) -> Path:
    """A copy of the release, made in `folder`."""
    (code := folder / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", code], input=archive, check=True)
    return code


def synthetic(n_sites: int, n_steps: int = 87_672) -> Dataset:
    """Copies of the demo's sites, each copy shifted in time and moved east, in two regions."""
    demo = critwin.load("demo")
    copy, source = np.divmod(np.arange(n_sites), demo.n_sites)
    levels = np.empty((n_steps, n_sites), np.uint16)
    for number in range(copy.max() + 1):
        first, width = number * demo.n_sites, int((copy == number).sum())
        for rows in row_blocks(n_steps, demo.n_sites):
            steps = (np.arange(rows.start, rows.stop) - 7 * number) % demo.n_steps
            levels[rows, first : first + width] = demo.levels[steps, :width]
    known = demo.sites.iloc[source]
    sites = site_table(
        (f"S{number:05}" for number in range(n_sites)),
        region=known["region"].to_numpy(),
        lat=known["lat"].to_numpy(),
        lon=known["lon"].to_numpy() + copy * 0.017,
    )
    return replace(demo, levels=levels, time=demo.time[:n_steps], sites=sites)


def write_for_release(data: Dataset, path: Path) -> None:
    """As a stored data set that the release opens too."""
    write_stored(replace(data, demand=None), path)
    with h5py.File(path, "r+") as content:
        content.attrs.modify("critwin_format_version", 1)  # Version 2 only adds attributes, which the release ignores.


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of `work`."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_gigabytes() -> float:
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _PEAK_UNITS_IN_GB


def verdict(label: str, value: float, *, least: float | None = None, most: float | None = None) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least:g}" if least is not None else f"at most {most:g}"
    print(f"{label}: {value:.3g} (target: {target}) {'met' if met else 'MISSED'}", flush=True)


def command_cost(*arguments: object, code: Path = ROOT) -> tuple[float, float]:
    """The seconds and the peak gigabytes of a critwin command, in a process of its own, run from `code`."""
    # A child's peak starts from its parent's, so a small process starts it.
    starter = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    peak = subprocess.check_output(
        [sys.executable, "-c", starter, sys.executable, "-m", "critwin", *map(str, arguments)], cwd=code
    )
    return time.perf_counter() - start, int(peak) / _PEAK_UNITS_IN_GB
