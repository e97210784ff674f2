"""Time and peak memory of `critwin import` of wind speeds, at two sizes: memory must not grow with the input.

Usage: python benchmarks/importing.py [SITES]. The sizes are 2 and 6 hourly years of 10,000 sites.
"""

import os
import sys
import time
from pathlib import Path

import h5netcdf
import h5py
import numpy as np
from measuring import empty_home, verdict

from critwin.dataset import row_blocks


def write_speeds(path: Path, n_sites: int, n_steps: int) -> None:
    """One random block again and again: conversion costs the same for any weather."""
    block = 8 * np.random.default_rng(0).weibull(2, (next(row_blocks(n_steps, n_sites)).stop, n_sites))
    with h5netcdf.File(path, "w") as file:
        file.dimensions = {"time": n_steps, "site": n_sites}
        file.create_variable("time", ("time",), data=np.arange(n_steps)).attrs["units"] = "hours since 2000-01-01"
        ids = np.array([f"S{number}" for number in range(n_sites)], object)
        file.create_variable("site", ("site",), h5py.string_dtype(), data=ids)
        speeds = file.create_variable("wind_speed", ("time", "site"), np.float32)
        speeds.attrs["units"] = "m/s"
        for rows in row_blocks(n_steps, n_sites):
            speeds[rows] = block[: rows.stop - rows.start]


def measure(folder: Path, n_sites: int, n_steps: int) -> float:
    """The import's peak memory in GB, in a process of its own."""
    write_speeds(folder / "speeds.nc", n_sites, n_steps)
    command = [sys.executable, "-m", "critwin", "import", folder / "speeds.nc", "--out", folder / "stored.nc"]
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, os.environ, file_actions=quiet), 0)
    seconds = time.perf_counter() - start
    assert status == 0
    peak = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(
        f"{n_sites:,} sites x {n_steps:,} steps ({4 * n_sites * n_steps / 1e9:.1f} GB in): {seconds:.1f} s, "
        f"{usage.ru_utime + usage.ru_stime:.1f} s of processor time, peak {peak:.2f} GB",
        flush=True,
    )
    return peak


if __name__ == "__main__":
    sites = int(sys.argv[1]) if sys.argv[1:] else 10_000
    with empty_home() as home:
        small, large = (measure(home, sites, years * 8760) for years in (2, 6))
    verdict("Growth of peak memory with three times the input", large / small, most=1.1)
