import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import critwin
from critwin.io.store import datasets

SPEEDS = "time,007 (m/s),Île (%)\n2020-01-01 00:00,8,10\n2020-01-01 01:00,,20\n2020-01-01 02:00,16,30\n"
SITES = "site,region,lat,lon,height_m,owner,cost\n007,North,48,2,100,Énergie,1.5\nÎle,South,43,5,,,2\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "speeds.csv").write_text(SPEEDS, "utf-8")
    (tmp_path / "sites.csv").write_text(SITES, "utf-8")
    return tmp_path


@pytest.fixture
def stored(cli, folder):
    assert cli("import", "speeds.csv", "--sites", "sites.csv", "--out", "study.nc")[0] == 0
    return folder / "study.nc"


def named(name):
    data = critwin.load("speeds.csv")
    return replace(data, provenance=replace(data.provenance, name=name))


def test_plain_xarray_opens_it_with_its_provenance(stored):
    with xr.open_dataset(stored) as file:
        np.testing.assert_allclose(file["capacity_factor"], [[0.392, 0.1], [0.790, 0.2], [0.937, 0.3]], atol=0.001)
        assert file["technology"].to_numpy().tolist() == ["wind", ""]
        assert file.attrs["Conventions"].startswith("CF-")
        assert "Bridged 1 gap" in file.attrs["history"]
        about = json.loads(file.attrs["critwin_provenance"])
    expected = {"sources": ["speeds.csv"], "units": ["m/s", "percent"], "turbine": "SCD168/8000", "gaps_bridged": 1}
    assert {key: about["details"][key] for key in expected} == expected
    assert about["height_m"] == 100


def test_it_reads_back_as_the_sources_do(stored):
    found, expected = critwin.load(stored), critwin.load("speeds.csv", "sites.csv")
    assert (found.fingerprint, found.provenance) == (expected.fingerprint, expected.provenance)
    pd.testing.assert_frame_equal(found.sites, expected.sites)
    assert found.sites.loc["007", ["owner", "cost", "technology"]].tolist() == ["Énergie", 1.5, "wind"]


def test_a_users_file_is_never_replaced(cli, folder):
    code, _, errors = cli("import", "speeds.csv", "--out", "speeds.csv")
    assert (code, "not a stored data set" in errors) == (2, True)
    assert (folder / "speeds.csv").read_text("utf-8") == SPEEDS


@pytest.mark.parametrize("place", [".", "speeds.csv/study.nc"])
def test_a_place_that_cannot_be_written_is_refused_before_the_work(cli, place):
    code, _, errors = cli("import", "absent.csv", "--out", place)
    assert (code, "Cannot write" in errors) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ("os.fsync = lambda _: os.kill(os.getpid(), 9)", -9),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))", 2),
    ],
)
def test_a_kill_or_a_full_disk_leaves_the_old_data_set_whole(stored, cli, fault, code):
    before = stored.read_bytes()
    command = ["import", "speeds.csv", "--turbine", "V90", "--out", "study.nc"]
    script = f"import os, resource, sys; from critwin.cli import main; {fault}; sys.exit(main({command}))"
    assert subprocess.run([sys.executable, "-B", "-c", script], capture_output=True).returncode == code
    assert stored.read_bytes() == before
    assert cli(*command)[0] == 0
    assert stored.read_bytes() != before
    assert not list(stored.parent.glob("*.part"))


def test_without_out_it_joins_the_library_and_opens_by_its_id(cli):
    _, output, _ = cli("import", "speeds.csv", "--name", "Côte d'Azur", "--json")
    assert datasets.stored_ids() == [json.loads(output)["data"]] == ["cote-d-azur"]
    assert critwin.load("Cote-d-Azur").provenance.name == "Côte d'Azur"


def test_ids_are_new_and_never_paths_or_reserved_words():
    ids = [datasets.keep(named(name)) for name in ("Wind", "wind", "../../up", "demo", "風", "x" * 300)]
    assert ids == ["wind", "wind-2", "up", "demo-2", "data", "x" * 56]
    assert datasets.stored_ids() == sorted(ids)


def test_an_open_data_set_is_kept_until_its_file_goes():
    stored_id = datasets.keep(named("Wind"))
    assert datasets.open_stored(stored_id) is datasets.open_stored(stored_id)
    datasets.delete(stored_id)
    assert datasets.find(stored_id) is None
    with pytest.raises(critwin.InputError, match="no stored data set 'wind'"):
        datasets.open_stored(stored_id)
    assert datasets.open_stored(datasets.keep(named("WIND"))).provenance.name == "WIND"


def test_a_path_is_no_id(stored):
    for action in (datasets.open_stored, datasets.delete):
        with pytest.raises(critwin.InputError, match="no stored data set"):
            action("../../study")
    assert stored.exists()
