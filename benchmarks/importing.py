"""Time and peak memory of `critwin import` of wind speeds, at two sizes: memory must not grow with the input.

Usage: python benchmarks/importing.py [SITES]. The sizes are 2.5 and 10 hourly years of 20,000 sites.
"""

import sys
from pathlib import Path

import h5netcdf
import h5py
import numpy as np
from measuring import command_cost, empty_home, verdict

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


def measure(folder: Path, n_sites: int, n_steps: int) -> tuple[float, float]:
    write_speeds(folder / "speeds.nc", n_sites, n_steps)
    seconds, peak = command_cost("import", folder / "speeds.nc", "--out", folder / "stored.nc")
    size = f"{n_sites:,} sites x {n_steps:,} steps ({4 * n_sites * n_steps / 1e9:.1f} GB in)"
    print(f"{size}: {seconds:.1f} s, peak {peak:.2f} GB", flush=True)
    return seconds, peak


if __name__ == "__main__":
    sites = int(sys.argv[1]) if sys.argv[1:] else 20_000
    with empty_home() as home:
        small, large = (measure(home, sites, steps) for steps in (21_918, 87_672))
    verdict("Growth of time with four times the input", large[0] / small[0], most=4)
    verdict("Growth of peak memory", large[1] / small[1], most=1.1)
