import numpy as np
import pandas as pd
import pytest
import xarray as xr

import critwin

TIME = pd.date_range("2020", periods=4, freq="3h")
FRAME = pd.DataFrame({"a": [0.1, 0.2, np.nan, 0.4], "b": 0.5}, TIME)
ARRAY = xr.DataArray(FRAME.to_numpy(), {"time": TIME, "site": ["a", "b"]}, name="cf")
LEVELS = [[5000, 25000], [10000, 25000], [15000, 25000], [20000, 25000]]

FORMS = {
    "frame": FRAME,
    "time column": FRAME.reset_index(),
    "nullable": FRAME.astype("Float64"),
    "zoned": FRAME.tz_localize("UTC").tz_convert("Asia/Tokyo"),
    "newest first": FRAME[::-1],
    "two periods": [FRAME[2:], FRAME[:2][["b", "a"]]],
    "two sites": [FRAME["a"], FRAME["b"]],
    "array": ARRAY,
    "site by time": ARRAY.T.astype("float32"),
    "data set": xr.Dataset({"cf": ARRAY, "temperature": ARRAY + 280}),
    "percent": (ARRAY * 100).assign_attrs(units="%"),
}


@pytest.mark.parametrize("form", FORMS)
def test_objects_read_alike(form):
    data = critwin.load(FORMS[form])
    assert data.levels.tolist() == LEVELS
    assert (list(data.sites.index), list(data.time)) == (["a", "b"], list(TIME))


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_packed_netcdf_and_a_cut_copy(tmp_path, engine):
    path = tmp_path / "data.nc"
    packing = {"dtype": "int16", "scale_factor": 1e-4, "_FillValue": -1}
    ARRAY.to_netcdf(path, engine=engine, encoding={"cf": packing})
    assert critwin.load(path).levels.tolist() == LEVELS
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(critwin.InputError, match="cut short"):
        critwin.load(path)


def test_coordinates_describe_the_sites():
    speeds = xr.full_like(ARRAY, 4).rename("wind_speed").assign_attrs(units="m s-1")
    speeds = speeds.assign_coords(latitude=("site", [50, 60]), region=("site", ["x", "y"]), height=20)
    data = critwin.load(speeds, hub_height=80, shear=0.5)
    assert data.mean_capacity_factors == pytest.approx([0.392, 0.392], abs=5e-4)
    assert (data.provenance.height_m, data.provenance.mean_wind_speed) == (20, 4)
    assert (list(data.sites["lat"]), list(data.regions)) == ([50, 60], ["x", "y", "all"])


FAULTS = {
    "has no times": FRAME.reset_index(drop=True),
    "is empty": FRAME[:0],
    "only gaps": FRAME * np.nan,
    "has inf": FRAME.fillna(np.inf),
    "only time and site remain": ARRAY.expand_dims(member=2),
    "Name it with --variable": xr.Dataset({"x": ARRAY, "y": ARRAY}),
    "time steps differ": [FRAME["a"][::2], FRAME["b"][::3]],
    "type ndarray": FRAME.to_numpy(),
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(message):
    with pytest.raises(critwin.InputError, match=message):
        critwin.load(FAULTS[message])
