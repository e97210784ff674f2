import numpy as np
import pandas as pd
import pytest
import xarray as xr

import critwin
from critwin.dataset import FULL_OUTPUT, MISSING


def test_wind_speeds_give_the_reference_capacity_factors(shared):
    folder = shared / "data/france-greenland"
    data = critwin.load(folder / "wind_speed.csv.gz", folder / "sites.csv")
    speeds = pd.read_csv(folder / "wind_speed.csv.gz", index_col=0)
    expected = pd.read_csv(folder / "capacity_factors.csv.gz", index_col=0)

    levels = data.levels[:, data.positions(expected.columns)]
    measured = speeds[expected.columns].notna().to_numpy()
    # Near the cut-out, the reference is up to 0.0004 above the exact Gaussian average.
    np.testing.assert_allclose(levels[measured] / FULL_OUTPUT, expected.to_numpy()[measured], atol=4.5e-4)
    assert (levels == MISSING).any()
    assert (data.n_sites, data.step_hours, list(data.regions)) == (49, 3, ["France", "Greenland", "all"])
    assert data.provenance.mean_wind_speed == pytest.approx(np.nanmean(speeds))


def test_four_decimals_are_kept_exactly(shared):
    folder = shared / "data/uk-offshore"
    data = critwin.load(folder / "capacity_factors.csv.gz", folder / "sites.csv")
    expected = pd.read_csv(folder / "capacity_factors.csv.gz", index_col=0, parse_dates=True)
    np.testing.assert_array_equal(data.levels, 5 * np.rint(expected * 10_000))
    assert list(data.sites.index) == list(expected.columns)
    assert (data.time == expected.index).all()
    assert data.sites["lat"].between(49, 61).all()


def test_netcdf_without_coordinates(shared):
    path = shared / "data/rhode-island/capacity_factors.nc"
    data = critwin.load(path)
    with xr.open_dataset(path) as file:
        expected = file["capacity_factor"][-500:].to_numpy()
    np.testing.assert_array_equal(data.levels[-500:], 5 * np.rint(expected * 10_000))
    assert data.levels.shape == (17_520, 1_447)
    assert data.sites["lat"].isna().all()
    assert list(data.regions) == ["all"]


def test_two_files_and_a_site_table_with_its_own_headers(shared):
    folder = shared / "data/rts-wind-solar"
    files = [folder / "wind_cf.csv.gz", folder / "pv_cf.csv.gz"]
    data = critwin.load(files, folder / "sites.csv")
    expected = pd.concat([pd.read_csv(file, index_col=0) for file in files], axis=1)
    np.testing.assert_allclose(data.levels / FULL_OUTPUT, expected, atol=1.1e-5)
    table = pd.read_csv(folder / "sites.csv", index_col=0).loc[expected.columns]
    np.testing.assert_allclose(data.sites[["lat", "lon"]], table[["lat", "lng"]])
