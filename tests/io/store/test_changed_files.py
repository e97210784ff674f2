"""A stored file that is damaged, or overwritten while it is open, gives no wrong answer, then or later."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest
import xarray as xr
import xxhash
from definitions import load_table, omega, random_table, study_of, windows, xi

import critwin
from critwin.compute import curves
from critwin.io.store import write_stored
from critwin.support.watched_files import WatchedFile, reading

VERSION_1 = Path(__file__).parents[2] / "release/2a079cf/home/datasets/farms.nc"
USES = {
    "mask": lambda data: critwin.criticality(data, 3, 0.5, 1),
    "quantile": lambda data: critwin.criticality(data, 3, 0.5, 1, threshold="site-quantile"),
    "heat map": lambda data: critwin.sensitivity(data, beta=1),
    "events": lambda data: critwin.events(data, 2, 0.5, 1),
    "fewer sites": lambda data: data.without(["s0"]),
    "joined": lambda data: critwin.load([data, random_table(0, 3000).add_prefix("more")]),
    "means": lambda data: data.mean_capacity_factors,
}


@pytest.fixture
def files(tmp_path, request):
    """One to open, and others of the same size and shorter. Each test has values of its own, and so no cache."""
    seed = xxhash.xxh32_intdigest(request.node.name.encode())
    tables = {"open": random_table(seed, 3000), "other": random_table(seed + 1, 3000), "short": random_table(0, 10)}
    for name, table in tables.items():
        write_stored(load_table(table), str(tmp_path / name))
    return {name: tmp_path / name for name in tables} | {"table": tables["open"]}


def opened(files):
    data = critwin.load(files["open"])
    critwin.criticality(data, 2, 0.5, 1)
    return data


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("over", ["other", "short"])
def test_an_overwritten_file_is_refused(files, use, over):
    data = critwin.load(files["open"])
    _ = study_of(data, delta=2, alpha=0.5).mask
    times = files["open"].stat()
    shutil.copyfile(files[over], files["open"])
    os.utime(files["open"], ns=(times.st_atime_ns, times.st_mtime_ns))  # As `cp -p` might.
    with pytest.raises(critwin.InputError, match="overwritten while it was open"):
        USES[use](data)


def test_a_file_overwritten_during_a_pass_leaves_nothing_in_the_cache(files, monkeypatch, tmp_path):
    shutil.copyfile(files["open"], tmp_path / "kept")
    data, kernel = opened(files), curves.first_excess
    with monkeypatch.context() as patch:
        patch.setattr(WatchedFile, "_hold_off_writers", lambda *_: None)  # As where there are no leases.
        patch.setattr(
            curves, "first_excess", lambda *given: shutil.copyfile(files["other"], files["open"]) and kernel(*given)
        )
        with pytest.raises(critwin.InputError, match="overwritten"):
            critwin.criticality(data, 3, 0.5, 1)
    table = files["table"]
    expected = len(xi(omega(table, 3, 0.5), windows(table, 3), list(table), 1))
    assert critwin.criticality(critwin.load(tmp_path / "kept"), 3, 0.5, 1)["critical_windows"].item() == expected


@pytest.mark.skipif(sys.platform != "linux", reason="leases are Linux's")
def test_a_writer_waits_until_the_values_have_been_read(files):
    data, size = opened(files), files["open"].stat().st_size
    with reading(data.levels):
        writer = subprocess.Popen(["cp", files["short"], files["open"]])
        with pytest.raises(subprocess.TimeoutExpired):
            writer.wait(0.3)
        assert files["open"].stat().st_size == size
    assert writer.wait(30) == 0


def test_a_file_that_is_touched_renamed_or_deleted_stays_good(files, tmp_path):
    data = opened(files)
    for delta, change in enumerate([Path.touch, lambda path: path.rename(tmp_path / "moved").unlink()], start=3):
        change(files["open"])
        assert critwin.criticality(data, delta, 0.5).equals(critwin.criticality(load_table(files["table"]), delta, 0.5))


def test_a_changed_byte_is_found(cli, files, tmp_path):
    path = files["open"]
    expected = xxhash.xxh3_128_hexdigest((files["table"] * 50_000).round().to_numpy("<u2").tobytes())
    assert (critwin.verify(path), expected in cli("verify", path)[1]) == (expected, True)
    content = bytearray(path.read_bytes())
    content[-5] ^= 1
    path.write_bytes(content)
    for command in (["verify"], ["info"], ["gamma"], ["import", "--out", tmp_path / "copy"]):
        code, _, errors = cli(*command, path)
        assert (code, "do not match their checksum" in errors) == (2, True)


def test_a_file_that_was_changed_on_purpose_opens_but_does_not_verify(files, tmp_path):
    content = xr.load_dataset(files["open"], engine="h5netcdf")
    content.to_netcdf(tmp_path / "same.nc", engine="h5netcdf")
    content.isel(site=[0, 1]).to_netcdf(tmp_path / "fewer.nc", engine="h5netcdf")
    assert critwin.verify(tmp_path / "same.nc") == critwin.verify(files["open"])
    assert critwin.load(tmp_path / "fewer.nc").fingerprint == load_table(files["table"][["s0", "s1"]]).fingerprint
    with pytest.raises(critwin.InputError, match="another program has saved"):
        critwin.verify(tmp_path / "fewer.nc")


def test_version_1_has_no_checksum_gains_one_and_is_watched_too(cli, files, tmp_path):
    old = shutil.copyfile(VERSION_1, tmp_path / "old.nc")
    assert (critwin.verify(old), "has no checksum" in cli("verify", old)[1]) == (None, True)
    stored = cli("import", old, "--name", "upgraded-from-1")
    assert (stored[0], len(critwin.verify("upgraded-from-1"))) == (0, 32)
    data = critwin.load(old)
    with h5py.File(old, "r+") as file:
        file["capacity_factor"][0, 0] = 1
    with pytest.raises(critwin.InputError, match="overwritten"):
        _ = data.fingerprint
    assert "is not a stored data set" in cli("verify", __file__)[2]
    assert "There is no file" in cli("verify", tmp_path / "absent")[2]
