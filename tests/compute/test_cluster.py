"""Dask arrays, Zarr and a cluster on loopback give the same counts as an array in memory."""

import json
import threading
import time

import dask.array as da
import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import critwin
from critwin.compute.curves import gamma_curves
from critwin.compute.masks import window_mask

MEMORY_LIMIT = 450_000_000


def lazy(n_steps, n_sites, chunks):
    """Synthetic waves, of another period at each site."""
    step, site = (
        da.arange(n_steps, chunks=chunks[0], dtype="f4")[:, None],
        da.arange(n_sites, chunks=chunks[1], dtype="f4"),
    )
    values = abs((step * (1 + site % 3) + site % 40) % 200 - 100) / np.float32(100)
    coords = {"time": pd.date_range("2000-01-01", periods=n_steps, freq="h"), "site": np.arange(n_sites)}
    return xr.DataArray(values, coords, name="capacity_factor", attrs={"units": "1", "synthetic": "true"})


@pytest.mark.parametrize("chunks", [(70, 9), (500, 2), (1, 4)])
def test_chunks_do_not_change_the_data(monkeypatch, tmp_path, chunks):
    monkeypatch.setattr("critwin.dataset._BLOCK_VALUES", 300)
    array = lazy(200, 9, chunks)
    array.to_zarr(tmp_path / "store", consolidated=False)
    assert (
        critwin.load(array).fingerprint
        == critwin.load(tmp_path / "store").fingerprint
        == critwin.load(array.compute()).fingerprint
    )


@pytest.mark.slow
def test_a_cluster_with_less_memory_than_the_data_survives_a_killed_worker(cli, monkeypatch, tmp_path):
    array = lazy(87_672, 3000, (1000, 3000))
    assert array.nbytes > 2 * MEMORY_LIMIT
    array.to_zarr(tmp_path / "store", consolidated=False)
    asked = ("--delta", "24,100", "--alpha", 0.45, "--beta", "0.3,0.6", "--json")
    settings = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": MEMORY_LIMIT, "host": "127.0.0.1"}
    with (
        LocalCluster(**settings, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        on_cluster, scheduler = ("--scheduler", cluster.scheduler_address), cluster.scheduler
        assert cli("import", tmp_path / "store", "--out", tmp_path / "data.nc", *on_cluster)[0] == 0
        read = scheduler.n_tasks
        assert read > 80
        victim = psutil.Process(next(iter(cluster.workers.values())).pid)

        def kill_midway():
            while scheduler.n_tasks < read + 12:
                time.sleep(0.002)
            victim.kill()

        threading.Thread(target=kill_midway, daemon=True).start()
        found = cli("gamma", tmp_path / "data.nc", *asked, *on_cluster)[1]
        assert not victim.is_running() or victim.status() == "zombie"
        with critwin.cluster(client.scheduler.address):
            in_memory = critwin.load(array[:3000, :50].compute())
            median = critwin.criticality(in_memory, 5, 0.4, 0.4, measure="median")
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))
    window_mask.cache_clear()
    gamma_curves.cache_clear()
    assert cli("gamma", tmp_path / "data.nc", *asked)[1] == found
    assert any(0 < result["gamma"] < 1 for result in json.loads(found)["results"])
    assert critwin.criticality(in_memory, 5, 0.4, 0.4, measure="median").equals(median)
