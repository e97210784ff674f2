"""The real example: that it is what it says, and that its name works wherever `demo` does."""

import json
import math
import re
import sys

import numpy as np
import pandas as pd
import pycountry
import pytest
import shapely
from app_driver import scenarios, server
from callback_driver import Callbacks
from dashboard_driver import gunicorn, running

import critwin
from critwin.dataset import FULL_OUTPUT
from critwin.geo.outlines import countries
from critwin.io.demo.europe import EUROPE_NAME
from critwin.io.store import datasets

OWN = pd.DataFrame({"a": 0.5}, pd.date_range("2020", periods=48, freq="h", name="time"))


@pytest.fixture(scope="module")
def europe():
    return critwin.load("europe")


@pytest.fixture(scope="module")
def output(europe):
    return pd.DataFrame(europe.levels / FULL_OUTPUT, europe.time, europe.sites.index)


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


def test_it_is_a_real_year_of_wind_and_solar_at_34_places(europe):
    kinds = europe.sites.groupby(["lat", "lon"])["technology"].agg(sorted)
    assert list(kinds) == [["solar", "wind"]] * 34
    assert (str(europe.time[0]), europe.n_steps, len(europe.gaps)) == ("2012-01-01 00:00:00", 8760, 0)
    assert not europe.provenance.synthetic
    assert critwin.verify("europe")


def test_each_place_lies_in_its_country(europe):

    for site in europe.sites.itertuples():
        outline = countries()[pycountry.countries.lookup(site.country).alpha_3]
        assert shapely.distance(outline, shapely.Point(site.lon, site.lat)) < 0.3, site.Index


def test_solar_output_peaks_at_each_places_noon(europe, output):
    """Or half an hour after it, at the ten places whose values are means of the hour before."""
    solar = europe.sites[europe.sites["technology"] == "solar"].drop("Vordingborg_solar")
    hours = output[solar.index].mul(output.index.hour, axis=0).sum() / output[solar.index].sum()
    late = hours - (12 - solar["lon"] / 15)
    assert ((late.abs() < 0.2).sum(), ((late - 0.5).abs() < 0.2).sum()) == (23, 10)


def test_it_has_the_polar_night_and_the_storm_of_3_january(output):
    assert output.loc["2012-12-15":"2012-12-28", "Kiruna_solar"].max() < 0.001
    assert output.loc["2012-01-03", ["Brighton_wind", "Workum_wind"]].mean().min() > 0.6


def test_a_command_counts_its_windows_as_rolling_sums_do(cli, europe):
    sums = pd.DataFrame(europe.levels.astype(np.int64)).rolling(24).sum()[23:]
    expected = int(((sums <= 24 * FULL_OUTPUT // 10).sum(axis=1) >= math.ceil(0.6 * 68)).sum())
    code, out, _ = cli("gamma", "europe", "--delta", 24, "--alpha", 0.1, "--beta", 0.6, "--json")
    reply = json.loads(out)
    (union,) = (result for result in reply["results"] if result["region"] == "all")
    assert (code, reply["synthetic"], union["critical_windows"]) == (0, False, expected)


def test_it_can_be_narrowed_to_a_country():
    assert list(critwin.load("europe", country="Poland").sites.index) == ["Lublin_wind", "Lublin_solar"]


@pytest.mark.parametrize("file", ["europe", "europe/own.csv"])
def test_a_file_or_folder_of_that_name_comes_first(empty_home, tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    OWN.to_csv(tmp_path / file)
    assert (critwin.load("europe").n_sites, critwin.load("example.europe").n_sites) == (1, 68)


def test_a_stored_data_set_takes_the_name_and_the_example_stays_on_offer(empty_home, cli):
    OWN.to_csv("own.csv")
    assert "Stored as europe." in cli("import", "own.csv", "--name", "Europe")[1]
    catalog = server().extensions["critwin"].catalog
    assert critwin.load("europe").n_sites == catalog.open("europe").n_sites == 1
    (example,) = (entry for entry in catalog.entries() if entry.name == EUROPE_NAME)
    assert catalog.open(example.id).n_sites == 68
    datasets.delete("europe")
    assert catalog.open("europe").n_sites == 68


@pytest.mark.parametrize(("options", "ids"), [({}, ["", "demo"]), ({"country": "Poland"}, ["", "europe", "demo"])])
def test_a_server_that_starts_on_it_lists_it_once(empty_home, options, ids):
    catalog = server(lambda: critwin.load("europe", **options)).extensions["critwin"].catalog
    assert [entry.id for entry in catalog.entries()] == ids


def test_a_scenario_on_it_is_saved_without_a_warning(empty_home):
    listed = scenarios(Callbacks(server().test_client()), scenario_name="Winter", link="data=europe&months=Jan")
    assert ("?data=europe" in listed, EUROPE_NAME in listed, "other data" in listed) == (True, True, False)


def test_a_report_on_its_link_gives_credit(empty_home, cli, tmp_path):
    assert cli("report", "?data=europe&n=2", "--out", "report.html")[0] == 0
    text = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<body>")[2].partition("<script>")[0]
    assert all(name in text for name in ("hydesign", "ERA5", "Global Wind Atlas", "Copernicus", "?data=europe"))
    assert "Demand: a synthetic profile" in text
    assert "synthetic" not in text.lower().replace("a synthetic profile", "")


@pytest.mark.skipif(sys.platform == "win32", reason="gunicorn does not run there")
@pytest.mark.slow
def test_gunicorn_serves_it_from_the_environment(visit):
    with gunicorn({"CRITWIN_DATA": "europe"}) as (address, _):
        dashboard = visit(address)
        assert EUROPE_NAME in dashboard.page.locator("#app > header").inner_text()
        dashboard.close()


def test_it_is_one_click_from_the_first_screen_and_fills_every_tab(visit):
    with running() as address:
        dashboard = visit(address)
        page = dashboard.page
        page.get_by_role("link", name="Real example").click()
        page.wait_for_url(re.compile("data=europe"))
        assert "average 10% of capacity or less" in dashboard.settle().text("curves-answer")
        for tab in ("Deployment", "Comparison", "Events", "Sensitivity", "Data"):
            dashboard.click(tab)
            assert page.locator("#tab .main-svg").count()
            assert all("two years or more" in text for text in page.locator("#tab .error:visible").all_inner_texts())
            shown = page.locator("main").inner_text() + page.locator("#app > header").inner_text()
            assert "ynthetic" not in shown.replace("a synthetic profile", "")  # Which is its demand.
        assert EUROPE_NAME in page.locator("#data-sets li", has_text="Showing").inner_text()
        dashboard.close()
