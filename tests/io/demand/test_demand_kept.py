"""A data set keeps its demand: stored, joined, narrowed, and on the command line."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import critwin
from critwin import InputError
from critwin.dataset import Dataset
from critwin.io.demo import load_demo
from critwin.io.store import write_stored
from critwin.io.store.sharing import shared_copy

TIME = pd.date_range("2020-01-01", periods=48, freq="h", name="time")
FARMS = pd.DataFrame({"a": 0.5, "b": 0.25}, TIME)
LOAD = pd.Series(np.where(np.arange(48) == 7, np.nan, 60891.3 + np.arange(48)), TIME, name="load")


@pytest.fixture
def stored(tmp_path):
    sites = pd.DataFrame({"site": ["a", "b"], "demand": [1, 2]})
    write_stored(critwin.load(FARMS, sites, demand=LOAD), tmp_path / "set.nc")
    return tmp_path / "set.nc"


def version_of(path):
    with h5py.File(path) as file:
        return file.attrs["critwin_format_version"]


def test_it_is_stored_exactly_and_only_then_in_the_new_version(stored, tmp_path):
    data = critwin.load(stored)
    np.testing.assert_array_equal(data.demand.mw, LOAD)
    assert data.demand.notes == critwin.load(FARMS, demand=LOAD).demand.notes
    assert (data.sites["demand"].tolist(), bool(critwin.verify(stored))) == ([1, 2], True)
    write_stored(critwin.load(FARMS), tmp_path / "plain.nc")
    assert (version_of(stored), version_of(tmp_path / "plain.nc")) == (3, 2)
    assert critwin.load(tmp_path / "plain.nc").demand is None


def test_a_damaged_demand_is_refused(stored):
    with h5py.File(stored, "r+") as file:
        file["demand"][3] = 1
    for use in (critwin.load, critwin.verify):
        with pytest.raises(InputError, match="demand does not match its checksum"):
            use(stored)


def test_another_program_may_change_or_drop_it(stored, tmp_path):
    with xr.open_dataset(stored) as content:
        content.assign(demand=content["demand"] * 2).to_netcdf(tmp_path / "doubled.nc")
        content.drop_vars("demand").to_netcdf(tmp_path / "dropped.nc")
        content.drop_attrs(deep=False).to_netcdf(tmp_path / "ordinary.nc")
    np.testing.assert_array_equal(critwin.load(tmp_path / "doubled.nc").demand.mw, 2 * LOAD)
    with pytest.raises(InputError, match="checksum"):
        critwin.verify(tmp_path / "doubled.nc")
    dropped = critwin.load(tmp_path / "dropped.nc")
    assert (dropped.demand, "Demand" in str(dropped.provenance.notes)) == (None, False)
    assert critwin.load(tmp_path / "ordinary.nc").n_sites == 2


def test_it_outlasts_dropping_relabelling_and_sharing():
    data = critwin.load(FARMS, demand=LOAD)
    relabelled = critwin.load(data, pd.DataFrame({"site": ["a", "b"], "region": "North"}))
    assert all(each.demand is data.demand for each in (data.without(["a"]), relabelled, shared_copy(data)))


def test_a_new_demand_replaces_the_old_and_its_notes_without_a_new_pass(stored, monkeypatch):
    data = critwin.load(stored)
    first, second = (critwin.load(data, demand=mw) for mw in (1, 2))
    passes = (first.fingerprint, first.gaps.tolist(), first.level_totals.tolist())
    monkeypatch.delattr(Dataset, "blocks")
    assert (second.fingerprint, second.gaps.tolist(), second.level_totals.tolist()) == passes
    assert second.levels is data.levels
    assert ["Demand" in str(each.provenance.notes) for each in (data, second)] == [True, False]


def test_joined_data_sets_keep_demands_that_agree():
    early, late = (critwin.load(FARMS[rows], demand=LOAD) for rows in (slice(24), slice(24, 48)))
    np.testing.assert_array_equal(critwin.load([early, late]).demand.mw, LOAD)
    west, east = critwin.load(FARMS[["a"]], demand=LOAD), critwin.load(FARMS[["b"]], demand=5)
    np.testing.assert_array_equal(critwin.load([west, FARMS[["b"]]]).demand.mw, LOAD)
    clashing = critwin.load([west, east])
    assert (clashing.demand, "differed in their demand" in clashing.provenance.notes[-1]) == (None, True)
    assert "demand" not in str(critwin.load([west, east], demand=7).provenance.notes)


def test_commands_take_it_and_describe_it(cli, tmp_path):
    FARMS.to_csv(tmp_path / "farms.csv")
    LOAD.shift(-365, "D").to_csv(tmp_path / "load.csv")
    given = (tmp_path / "farms.csv", "--demand", tmp_path / "load.csv")
    code, _, errors = cli("info", *given)
    assert (code, "--repeat-demand" in errors) == (2, True)
    assert "Note: Demand: It was repeated" in cli("import", *given, "--repeat-demand", "--out", tmp_path / "s.nc")[2]
    assert json.loads(cli("info", tmp_path / "s.nc", "--json")[1])["demand"] == {
        "origin": "load.csv, repeated from 2019",
        "synthetic": False,
        "repeated": "2019",
        "mean_mw": pytest.approx(LOAD.mean()),
        "peak_mw": LOAD.max(),
        "steps_without": 1,
    }
    assert "Demand: mean 500 MW, peak 500 MW" in cli("info", tmp_path / "s.nc", "--demand", "500MW")[1]


def test_europes_demand_is_synthetic_and_its_weather_real(cli, tmp_path):
    cli("import", "europe", "--out", tmp_path / "europe.nc")
    for data in map(critwin.load, ("europe", tmp_path / "europe.nc")):
        assert (data.provenance.synthetic, data.demand.synthetic) == (False, True)
        assert data.demand.mean_mw == pytest.approx(10_000, rel=1e-5)
    assert not critwin.load("europe", demand="1GW").demand.synthetic


def test_the_demos_demand_is_like_frances(monkeypatch):
    years = pd.DataFrame({"a": 0.5}, pd.date_range("2008", "2018", freq="h", inclusive="left"))
    calm = critwin.load(years)
    monkeypatch.setattr("critwin.io.demo._weather", lambda progress: calm)
    demand = load_demo().demand
    gw = pd.Series(demand.mw / 1000, years.index)
    assert (demand.synthetic, demand.fingerprint) == (True, load_demo().demand.fingerprint)
    assert (round(gw.mean()), 85 < gw.max() < 95, gw.idxmax().month in (12, 1, 2)) == (54, True, True)
    assert gw[gw.index.day_of_week == 6].mean() < 0.95 * gw.mean()
    assert gw[gw.index.hour == 3].mean() < 0.9 * gw.mean()
