import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from critwin.dataset import MISSING, Dataset, Provenance, site_table, to_levels
from critwin.errors import InputError
from critwin.io.store import is_stored, read_stored, write_stored
from critwin.support.safe_writing import replacing

EXTRA_COLUMNS = {
    "owner / opérateur": pd.array(["Énergie", None, "風"], dtype="str"),
    "owner op rateur": [1, 2, 2**60],
    "time": [0.5, np.nan, 2.0],
    "capacity_factor": [True, False, True],
    "2030": ["a", "b", "c"],
    "": [1, 2, 3],
}


@pytest.fixture
def data():
    values = np.random.default_rng(0).integers(0, 10_001, (500, 3)) / 10_000
    values[7:20, 1] = np.nan
    return Dataset(
        to_levels(values),
        pd.date_range("1965-01-01", periods=510, freq="30min").delete(range(100, 110)),
        pd.Timedelta(minutes=30),
        site_table(["007", "Île", "c"], region=["N", "", "N"], lat=[48.5, np.nan, 1], **EXTRA_COLUMNS),
        Provenance("Côte", "A test", True, ("One.", "Two."), 7.25, None, {"files": ["a.csv"], "shear": 0.2}),
    )


@pytest.fixture
def path(data, tmp_path):
    write_stored(data, tmp_path / "data.nc")
    return tmp_path / "data.nc"


def assert_same(found, expected):
    assert found.fingerprint == expected.fingerprint
    assert found.provenance == expected.provenance
    pd.testing.assert_frame_equal(found.sites, expected.sites)


def resave(path, change):
    change(xr.load_dataset(path, engine="h5netcdf")).to_netcdf(path.with_name("new.nc"), engine="h5netcdf")
    return path.with_name("new.nc")


@pytest.mark.parametrize("steps", [1, 2, 500])
def test_round_trip(data, tmp_path, steps):
    data = replace(data, levels=data.levels[:steps], time=data.time[:steps])
    write_stored(data, tmp_path / "new folder" / "data.nc")
    assert_same(read_stored(tmp_path / "new folder" / "data.nc"), data)


def test_columns_without_a_netcdf_type_become_numbers_or_text(data, path):
    sites = data.sites.assign(n=pd.array([1, None, 3]), mixed=[1, "a\0", None], kind=pd.Categorical(list("xyx")))
    write_stored(replace(data, sites=sites), path)
    found = read_stored(path).sites[["n", "mixed", "kind"]].astype(object).fillna("-")
    assert found.to_numpy().tolist() == [[1, "1", "x"], ["-", "a", "y"], [3, "-", "x"]]


def test_values_are_mapped_as_a_plain_read_only_array(path):
    levels = read_stored(path).levels
    assert type(levels) is np.ndarray
    assert isinstance(levels.base, np.memmap)
    assert levels.flags.c_contiguous
    assert not levels.flags.writeable


def test_xarray_decodes_it(data, path):
    with xr.open_dataset(path) as file:
        expected = np.where(data.levels == MISSING, np.nan, data.levels / 50_000)
        np.testing.assert_allclose(file["capacity_factor"].transpose("time", "site"), expected)
        assert file.indexes["time"].equals(data.time)
        assert file["capacity_factor"].sel(site="007")["lat"] == 48.5
        assert file.attrs["featureType"] == "timeSeries"


@pytest.mark.parametrize("encoding", [{"zlib": True, "contiguous": False, "chunksizes": (64, 2)}, None])
def test_a_file_saved_again_compressed_or_as_floats_reads_the_same(data, path, encoding):
    def change(file):
        file["capacity_factor"].encoding.update(encoding or {})
        return file if encoding else file.drop_encoding()

    found = read_stored(resave(path, change))
    assert found.levels.base is None
    assert_same(found, data)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda file: file.isel(time=slice(None, None, 2)), "steps of 0.5 h"),
        (lambda file: file.transpose("site", "time"), "capacity_factor.time, site"),
        (lambda file: file.isel(site=[0, 0]), "a site twice"),
    ],
)
def test_a_file_that_was_reshaped_is_refused(path, change, cause):
    with pytest.raises(InputError, match=f"was changed.*{cause}.*ordinary NetCDF"):
        read_stored(resave(path, change))


def test_it_is_recognised_by_content(path, tmp_path):
    (tmp_path / "text.nc").write_text("critwin_format_version")
    assert not is_stored(resave(path, lambda file: file.drop_attrs()))
    assert not any(map(is_stored, [tmp_path / "text.nc", tmp_path / "absent.nc", tmp_path]))
    assert is_stored(path.rename(tmp_path / "data.csv"))


@pytest.mark.parametrize("share", [0.2, 0.5, 0.9999])
def test_a_truncated_file_is_recognised_and_refused(path, share):
    os.truncate(path, int(path.stat().st_size * share))
    assert is_stored(path)
    with pytest.raises(InputError, match=r"data\.nc is damaged.*import its source again"):
        read_stored(path)


def test_a_newer_format_is_refused(path):
    with h5py.File(path, "r+") as file:
        file.attrs["critwin_format_version"] = 4
    with pytest.raises(InputError, match=r"version 4.*Upgrade"):
        read_stored(path)


def test_an_open_data_set_can_be_stored_over_its_own_file(data, path):
    opened = read_stored(path)
    write_stored(replace(opened, levels=opened.levels[::-1]), path)
    assert_same(opened, data)
    np.testing.assert_array_equal(read_stored(path).levels, data.levels[::-1])


def test_writing_holds_one_block_in_memory(data, path):
    levels = np.broadcast_to(np.arange(1000, dtype=np.uint16), (20_000, 1000))
    time = pd.date_range("2000", periods=20_000, freq=data.step)
    tracemalloc.start()
    write_stored(replace(data, levels=levels, time=time, sites=site_table(map(str, range(1000)))), path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < levels.nbytes / 3
    assert np.array_equal(read_stored(path).levels, levels)


def test_a_full_disk_leaves_the_old_file_whole(data, path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size // 2, limits[1]))
    try:
        with pytest.raises(InputError, match=r"Cannot write.*Free some space"):
            write_stored(data.without(["c"]), path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert_same(read_stored(path), data)
    assert list(path.parent.iterdir()) == [path]


def test_a_place_that_cannot_be_written_is_named(data, path):
    for place in (path.parent, path / "below a file.nc"):
        with pytest.raises(InputError, match="Cannot write"):
            write_stored(data, place)


def test_a_killed_writers_draft_is_swept_and_a_live_one_is_spared(data, path):
    dies_writing = (
        "import os, pathlib, sys; from critwin.support.safe_writing import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as file: file.write(bytes(99_999)); os._exit(9)"
    )
    other = path.with_name("other")
    with replacing(other) as live:
        live.write(bytes(99_999))
        assert subprocess.run([sys.executable, "-c", dies_writing, path]).returncode == 9
        assert len(list(path.parent.glob("*.part"))) == 2
        assert_same(read_stored(path), data)
        write_stored(data, path)
    assert set(path.parent.iterdir()) == {path, other}


def test_a_size_that_is_only_declared_is_refused_before_it_is_allocated(path):
    with h5py.File(path, "r+") as file:
        del file["capacity_factor"]
        values = file.create_dataset("capacity_factor", (10**9, 10**6), "u2", chunks=(64, 64))
        for axis, name in zip(values.dims, ("time", "site"), strict=True):
            axis.attach_scale(file[name])
    with pytest.raises(InputError, match=r"1,000,000,000 × 1,000,000, needs at least"):
        read_stored(path)
