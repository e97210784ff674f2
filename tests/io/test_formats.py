"""Real files as users get them, against the values in ../shared/formats/expected.json."""

import json
import shutil
from pathlib import Path

import pytest

import critwin

EXPECTED = Path(__file__).resolve().parents[3] / "shared/formats/expected.json"
CASES = (
    {name: case for name, case in json.loads(EXPECTED.read_text()).items() if "/" in name} if EXPECTED.exists() else {}
)
REFUSED = {"expver_2020_2021.nc": "monthly", "ERA5_levels.grib": "--pick", "sfcia0w92bc.csv": "u100 without v100"}


@pytest.mark.parametrize("name", CASES)
def test_info_gives_the_expected_values_or_refusal(cli, shared, name):
    code, output, errors = cli("info", shared / "formats" / name, "--json")
    if cause := next((cause for end, cause in REFUSED.items() if name.endswith(end)), None):
        assert (code, cause in errors) == (2, True)
        return
    found, case = json.loads(output), CASES[name]
    assert (found["sites"], found["steps"], found["height_m"]) == (case["n_sites"], case["n_time"], case["height_m"])
    assert (found["start"], found["step_hours"] * 3600) == (case["first_utc"], case["step_seconds"])
    assert found["mean_wind_speed"] == pytest.approx(case.get("mean_wind_speed_ms"), abs=1e-5)
    if "mean_capacity_factor" in case:
        assert found["mean_capacity_factor"] == pytest.approx(case["mean_capacity_factor"], abs=1e-5)


@pytest.mark.parametrize("name", ["merra2/merra2_slv_2005-01.nc4", "open_meteo/openmeteo_archive_multi.json"])
def test_the_extension_does_not_matter(shared, tmp_path, name):
    shutil.copy(shared / "formats" / name, tmp_path / "data.csv")
    assert critwin.load(tmp_path / "data.csv").fingerprint == critwin.load(shared / "formats" / name).fingerprint


def test_a_picked_level_and_member(shared):
    data = critwin.load(shared / "formats/grib/ERA5_levels.grib", pick={"number": 0, "isobaricInhPa": 1000})
    assert data.provenance.mean_wind_speed == pytest.approx(7.93363, abs=1e-5)


@pytest.mark.parametrize(("box", "mean"), [("61,-46,59,-44", 6.5478), ("45.1,-5.1,44.9,-4.9", 8.02597)])
def test_longitudes_from_0_to_360_are_found_west_of_greenwich(shared, box, mean):
    data = critwin.load(shared / "formats/era5_lon_0_360/era5-20230101.nc", box=box)
    assert (data.n_sites, data.provenance.mean_wind_speed) == (1, pytest.approx(mean, abs=1e-4))


def test_a_pypsa_folder_gives_carriers_and_places(shared):
    data = critwin.load(shared / "formats/pypsa/scigrid-de")
    wind = data.sites["technology"].str.startswith("Wind").to_numpy().nonzero()[0]
    assert (len(wind), data.mean_capacity_factor(wind)) == (493, pytest.approx(0.29391, abs=1e-5))
    assert data.sites.loc["1 Wind Onshore", ["lat", "lon"]].tolist() == pytest.approx([52.36041, 9.52258], abs=1e-5)


def test_rts_is_one_wind_and_solar_data_set(shared):
    folder = shared / "data/rts-wind-solar"
    for source in (folder, [folder / "wind_cf.csv.gz", folder / "pv_cf.csv.gz"]):
        data = critwin.load(source, folder / "sites.csv")
        assert data.sites["technology"].value_counts().to_dict() == {"PV": 25, "WIND": 4}
