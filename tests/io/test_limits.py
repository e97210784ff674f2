import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import critwin
from critwin.io.limits import check_size, limits_text, most_unpacked_bytes, most_upload_bytes
from critwin.io.store import read_stored, write_stored


@pytest.fixture
def table():
    values = np.random.default_rng(0).random((400, 5))
    values[:, 1] = values[5:10, 0] = values[200:260, 3] = values[::9, 4] = np.nan
    return pd.DataFrame(values, pd.date_range("2020", periods=400, freq="h"))


@pytest.fixture
def on_disk(monkeypatch, tmp_path):
    """Makes any data set count as large."""
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))
    monkeypatch.setattr("critwin.support.memory_maps.MOST_IN_MEMORY", 0)
    return tmp_path / "cache"


def test_real_use_is_within_the_limits():
    check_size(20_000, 40 * 8766, "study")
    assert most_unpacked_bytes() >= most_upload_bytes() >= 20e9


def test_a_global_grid_is_refused_with_the_remedies():
    with pytest.raises(critwin.InputError, match=r"world.nc has 1,038,240 sites.*--thin.*CRITWIN_MAX_SITES"):
        check_size(721 * 1440, 24, "world.nc")


@pytest.mark.parametrize(("name", "size"), [("SITES", 5), ("STEPS", 400), ("VALUES", 2000)])
def test_each_limit_is_a_setting(table, monkeypatch, name, size):
    monkeypatch.setenv(f"CRITWIN_MAX_{name}", str(size))
    critwin.load(table)
    for value in (size - 1, "many", 0):
        monkeypatch.setenv(f"CRITWIN_MAX_{name}", str(value))
        with pytest.raises(critwin.InputError, match=f"CRITWIN_MAX_{name}"):
            critwin.load(table)


def test_the_limits_in_force_are_stated(monkeypatch):
    monkeypatch.setenv("CRITWIN_MAX_UPLOAD_GB", "0.5")
    assert most_upload_bytes() == 500_000_000
    assert limits_text().startswith("Up to 500 MB per upload, 200 GB unpacked, 500,000 sites")


def test_a_large_data_set_is_the_same_but_mapped_from_a_file_without_a_name(table, request, monkeypatch):
    small = critwin.load(table)
    folder = request.getfixturevalue("on_disk")
    monkeypatch.setattr("critwin.dataset._BLOCK_VALUES", 15)
    large = critwin.load(table)
    assert isinstance(large.levels.base, np.memmap)
    assert not large.levels.flags.writeable
    assert sys.platform == "win32" or list(folder.iterdir()) == []
    write_stored(large, folder / "stored.nc")
    assert large.fingerprint == read_stored(folder / "stored.nc").fingerprint == small.fingerprint


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_storing_a_mapped_data_set_does_not_leave_it_in_memory(on_disk):
    data = critwin.load(pd.DataFrame(0.5, pd.date_range("2020", periods=5000, freq="h"), range(100)))
    write_stored(data, on_disk / "stored.nc")
    about = Path("/proc/self/smaps").read_text().partition(f"\n{data.levels.ctypes.data:x}-")[2]
    assert about.partition("Rss:")[2].split()[0] == "0"


def test_a_disk_without_room_is_refused_at_the_start(table, on_disk, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=10**9, free=1000))
    with pytest.raises(critwin.InputError, match=r"needs 4 kB .* 1 kB is free"):
        critwin.load(table)


def test_a_disk_that_fills_meanwhile_is_named(table, on_disk):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(critwin.InputError, match="Free some space"):
            critwin.load(table)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
