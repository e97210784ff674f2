"""Grids in each container, joined and cut. All are synthetic; the MAR one follows a second-hand description."""

import gzip
import json
import tracemalloc
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import critwin

LAT, LON = np.arange(50, 44.9, -1.0), np.arange(-4, 4.1, 1.0)


def era5(start="2020-01-01", steps=48, lat=LAT, lon=LON):
    shape, dims = (steps, len(lat), len(lon)), ("valid_time", "latitude", "longitude")
    u, v = np.random.default_rng(0).normal(0, 5, (2, *shape)).astype("f4")
    return xr.Dataset(
        {"u100": (dims, u, {"units": "m s**-1"}), "v100": (dims, v, {"units": "m s**-1"})},
        {"valid_time": pd.date_range(start, periods=steps, freq="h"), "latitude": lat, "longitude": lon},
        {"synthetic": "true"},
    )


def mar():
    plane, time = ("Y20_22", "X10_13"), pd.date_range("2020-01-02", periods=48, freq="h")
    speeds = np.broadcast_to(np.array([9, 4, 7], "f4")[:, None, None], (48, 3, 3, 4))
    dims, units = ("TIME", "ZUVLEV", *plane), {"units": "m/s"}
    lat, lon = np.meshgrid([61.0, 61.1, 61.2], [-46.0, -45.8, -45.6, -45.4], indexing="ij")
    variables = {"UVZ": speeds, "UUZ": speeds / 2, "VVZ": speeds / 2}
    return xr.Dataset(
        {name: (dims, values, units) for name, values in variables.items()}
        | {"LAT": (plane, lat), "LON": (plane, lon + lat / 100)},
        {"TIME": time, "ZUVLEV": ("ZUVLEV", [100.0, 10, 50], {"units": "m"})},
        {"synthetic": "true"},
    )


def save(dataset, path):
    dataset.to_netcdf(path, engine="h5netcdf")
    return path


def as_table(grid):
    speeds = np.hypot(grid["u100"], grid["v100"]).to_numpy()
    return critwin.load(pd.DataFrame(speeds.reshape(len(speeds), -1), grid["valid_time"].to_index()), unit="m/s")


def zipped(grid, path):
    with zipfile.ZipFile(path, "w") as archive:
        for name in grid:
            archive.write(save(grid[[name]], path.with_name(f"{name}.nc")), f"../{name}.nc")


def in_parts(grid, path):
    path.mkdir()
    save(grid.isel(valid_time=slice(20, None)), path / "a.nc")
    save(grid.isel(valid_time=slice(24)), path / "b.nc")


def with_expver(grid, path):
    is_final = grid["valid_time"] < grid["valid_time"][30]
    save(xr.concat([grid.where(is_final), grid.where(~is_final)], pd.Index([1, 5], name="expver")), path)


CONTAINERS = {
    "netcdf 4": save,
    "classic": lambda grid, path: grid.rename(valid_time="time").to_netcdf(path, engine="scipy"),
    "gzip": lambda grid, path: path.write_bytes(gzip.compress(save(grid, path).read_bytes())),
    "zarr": lambda grid, path: grid.to_zarr(path, consolidated=False),
    "zip of variables": zipped,
    "folder of periods": in_parts,
    "expver": with_expver,
    "time last": lambda grid, path: save(grid.transpose("latitude", "longitude", ...), path),
    "0 to 360": lambda grid, path: save(grid.assign_coords(longitude=LON % 360), path),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_each_container_gives_the_speeds_of_its_cells(tmp_path, container):
    CONTAINERS[container](era5(), tmp_path / "data")
    data = critwin.load(tmp_path / "data")
    assert data.fingerprint == as_table(era5()).fingerprint
    assert (data.sites.index[0], data.sites.index[-1], data.provenance.synthetic) == (
        "50.00N_4.00W",
        "45.00N_4.00E",
        True,
    )


@pytest.mark.parametrize(("hub", "speed"), [(100, 9), (45, 7)])
def test_mar_gives_its_own_speed_at_the_level_nearest_the_hub(tmp_path, hub, speed):
    data = critwin.load(save(mar(), tmp_path / "mar.nc"), hub_height=hub)
    assert (data.n_sites, data.provenance.mean_wind_speed) == (12, speed)


def test_era5_and_mar_become_regions_on_their_common_period(tmp_path):
    files = [save(era5(), tmp_path / "era5.nc"), save(mar(), tmp_path / "mar.nc")]
    assert list(critwin.load(files).regions) == ["era5", "mar", "all"]
    data = critwin.load(files, region_name=["France", "Greenland"])
    assert {name: len(sites) for name, sites in data.regions.items()} == {"France": 54, "Greenland": 12, "all": 66}
    np.testing.assert_array_equal(data.levels[:, :54], as_table(era5()).levels[24:])


def test_places(tmp_path):
    def kept(**options):
        return critwin.load(era5(), **options).sites

    france, land = kept(country="france"), kept(land_only=True)
    assert set(france["region"]) == {"France"}
    assert ("47.00N_2.00E" in france.index, "45.00N_4.00W" in land.index) == (True, False)
    assert kept(box=["North=50,-4,49,4", "South=45,0,44,1"])["region"].value_counts().to_dict() == {
        "North": 18,
        "South": 2,
    }
    assert sorted(set(kept(thin=3)["lon"])) == [-4, -1, 2]
    ring = [[0.5, 46.5], [2.5, 46.5], [2.5, 47.5], [0.5, 47.5], [0.5, 46.5]]
    outline = {
        "type": "Feature",
        "properties": {"name": "Centre"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    (tmp_path / "zone.json").write_text(json.dumps(outline))
    assert kept(geojson=tmp_path / "zone.json")["region"].to_dict() == dict.fromkeys(
        ["47.00N_1.00E", "47.00N_2.00E"], "Centre"
    )
    with pytest.raises(critwin.InputError, match=r"No site .* in Norway"):
        kept(country="Norway")


def test_a_stored_data_set_can_be_cut_by_place():
    whole = critwin.load(era5())
    assert critwin.load(whole, country="France").fingerprint == critwin.load(era5(), country="France").fingerprint


def test_files_that_disagree_are_refused(tmp_path):
    with pytest.raises(critwin.InputError, match="occurs twice with different values"):
        critwin.load([save(era5(), tmp_path / "a.nc"), save(era5("2020-01-02"), tmp_path / "b.nc")])


@pytest.mark.parametrize("trick", ["link", "external", "virtual"])
def test_a_file_cannot_make_critwin_read_another(tmp_path, trick):
    other, path = save(era5(), tmp_path / "other.nc"), save(era5(), tmp_path / "upload.nc")
    with h5py.File(path, "a") as file:
        if trick == "link":
            file["extra"] = h5py.ExternalLink(str(other), "u100")
        elif trick == "external":
            file.create_dataset("extra", (4,), "u1", external=[(str(other), 0, 4)])
        else:
            layout = h5py.VirtualLayout(file["u100"].shape, "f4")
            layout[:] = h5py.VirtualSource(str(other), "u100", file["u100"].shape)
            file.create_virtual_dataset("extra", layout)
    with pytest.raises(critwin.InputError, match="refers to other files"):
        critwin.load(path)


def test_zarr_with_pickles_is_refused(tmp_path):
    era5().to_zarr(tmp_path / "data", zarr_format=2, consolidated=False)
    about = tmp_path / "data/u100/.zarray"
    about.write_text(json.dumps(json.loads(about.read_text()) | {"filters": [{"id": "pickle"}]}))
    with pytest.raises(critwin.InputError, match="pickled"):
        critwin.load(tmp_path / "data")


def test_memory_does_not_grow_with_the_input(tmp_path, monkeypatch):
    monkeypatch.setattr("critwin.dataset._BLOCK_VALUES", 50_000)
    monkeypatch.setattr("critwin.support.memory_maps.MOST_IN_MEMORY", 0)

    def peak(steps):
        path = save(era5(steps=steps, lat=np.arange(40.0), lon=np.arange(50.0)), tmp_path / f"{steps}.nc")
        tracemalloc.start()
        critwin.load(path)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    critwin.load(save(era5(steps=50), tmp_path / "first.nc"))  # Imports, which are slow under tracemalloc.
    assert peak(1000) < 1.3 * peak(200)
