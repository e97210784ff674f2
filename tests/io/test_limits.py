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
from critwin.io.tables.row_limits import head_of
from critwin.io.tables.rows import Row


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


def stations(n_stations, rows_each):
    """A long table in which each station's record begins where the last one's ends."""
    ids = [f"s{number}" for number in range(n_stations) for _ in range(rows_each)]
    return pd.DataFrame({"time": pd.date_range("2020", periods=len(ids), freq="h"), "site": ids, "cf": 0.5})


def test_sparse_data_is_not_taken_for_padding(monkeypatch):
    monkeypatch.setenv("CRITWIN_MAX_PADDING", "1")
    assert critwin.load(stations(300, 12)).levels.shape == (3600, 300)
    hours = pd.date_range("2020", "2022", freq="h", inclusive="left")
    summers = pd.DataFrame({"a": 0.5}, hours[hours.month == 7])
    assert critwin.load(summers).n_steps == 2 * 744
    assert critwin.load(summers, max_gap=8784).n_steps == 8760 + 744
    assert critwin.load([summers, pd.DataFrame({"b": 0.5}, hours)]).n_steps == 8760 + 744


def test_padding_is_a_setting(monkeypatch):
    monkeypatch.setenv("CRITWIN_MAX_PADDING", str(200 * 199))
    assert critwin.load(stations(200, 1)).n_sites == 200
    monkeypatch.setenv("CRITWIN_MAX_PADDING", str(200 * 199 - 1))
    with pytest.raises(critwin.InputError, match="CRITWIN_MAX_PADDING"):
        critwin.load(stations(200, 1))


def test_only_sites_and_times_count_towards_the_limits(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_MAX_SITES", "1")
    monkeypatch.setenv("CRITWIN_MAX_STEPS", "2")
    rows = ["Wind", "2020 survey", "date,hour,a,remark", "2020-01-01,0,0.5,ok", "", "2020-01-01,1,0.5,ok", "Total,,1,"]
    (tmp_path / "data.csv").write_text("\n".join(rows))
    assert critwin.load(tmp_path / "data.csv").levels.shape == (2, 1)


def test_sites_that_are_dropped_do_not_count(table, monkeypatch):
    monkeypatch.setenv("CRITWIN_MAX_SITES", "3")
    assert critwin.load(table, thin=2).n_sites == 3


@pytest.mark.parametrize(("width", "n_rows"), [(20_000, 201), (400_000, 11)])
def test_a_very_wide_header_shortens_the_head_even_above_short_rows(width, n_rows):
    rows = [Row(1, ["a"] * width), *(Row(line, ["1"]) for line in range(2, 300))]
    assert len(head_of(iter(rows))) == n_rows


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
