"""Downloading on the Data tab, in Chromium, from a mock on loopback."""

import os
import re
import subprocess
import sys
import threading

import pytest
from callback_driver import Callbacks
from dashboard_driver import running
from mock_services import assert_is_the_mocks_wind, isolated, open_meteo_mock, refusal
from playwright.sync_api import expect

import critwin

expect.set_options(timeout=60_000)


@pytest.fixture
def service(monkeypatch, tmp_path):
    """The servers that a test starts inherit its environment."""
    isolated(monkeypatch, tmp_path)
    with open_meteo_mock(limits={}) as mock:
        monkeypatch.setenv("CRITWIN_OPEN_METEO_URL", mock.url)
        yield mock


@pytest.fixture
def address(service, farms):
    with running(*farms.files) as started:
        yield started


def choose_place(dashboard, label):
    dashboard.page.locator("#download-place label", has_text=label).click()
    return dashboard.settle()


def type_box(dashboard, *edges):
    choose_place(dashboard, "A box")
    for label, degrees in zip(("North", "West", "South", "East"), edges, strict=True):
        dashboard.type(label, degrees)
    return dashboard


def estimate(dashboard):
    return expect(dashboard.page.locator("#download-estimate"))


def finish(dashboard, button="#download-start"):
    """The data set that opens."""
    with dashboard.page.expect_navigation(url=re.compile("data=")):
        dashboard.page.locator(button).click()
    assert "ERA5 via Open-Meteo" in dashboard.settle().page.locator(".dataset").inner_text()
    dashboard.close()
    return critwin.load(dashboard.link()["data"][0])


def held_until(event):
    return lambda locations: locations if event.wait(60) else []


def test_the_sample_is_one_click_and_is_estimated_without_a_request(visit, address, service):
    dashboard = visit(address, "?tab=data")
    estimate(dashboard).to_contain_text("167 sites · about 23.4 MB · under a minute")
    assert "CC BY 4.0" in dashboard.text("download-details") and service.queries == []
    assert dashboard.page.locator("#download-card a").get_attribute("href") == "?data=europe"
    assert dashboard.is_silent()
    data = finish(dashboard)
    assert list(data.regions) == ["France", "Greenland", "all"]
    assert_is_the_mocks_wind(data, "2017-01-01", "2017-12-31")


@pytest.mark.slow
def test_countries_years_and_both_resources_outlast_another_tab(visit, address):
    pytest.importorskip("pvlib")
    dashboard = choose_place(visit(address, "?tab=data"), "Countries")
    estimate(dashboard).to_contain_text("Pick one or more countries")
    dashboard.page.locator("#download-countries").click()
    for country in ("Luxembourg", "Belgium"):
        dashboard.page.get_by_placeholder("Search").fill(country)
        dashboard.page.get_by_role("option", name=country).click()
    dashboard.page.keyboard.press("Escape")
    dashboard.choose("From", "2019").choose("From", "2018").choose("Spacing", "1°").choose("For", "Both")
    estimate(dashboard).to_contain_text("every 1°")
    data = finish(dashboard.click("Criticality").click("Data"))
    assert {"Luxembourg", "Belgium"} <= set(data.regions) and data.n_steps == 2 * 8760
    assert (str(data.time[0].date()), set(data.sites["technology"])) == ("2018-01-01", {"wind", "solar"})


@pytest.mark.slow
def test_a_box_is_drawn_roughly_then_closely_and_mistakes_are_explained(visit, address):
    dashboard = choose_place(visit(address, "?tab=data"), "A box")
    mouse, north = dashboard.page.mouse, dashboard.page.locator("#download-north")
    for start, end in (((-10, 40), (20, 60)), ((8, 58), (0, 53))):
        before = north.input_value()
        mouse.move(*dashboard.position("download-map", *start))
        mouse.down()
        mouse.move(*dashboard.position("download-map", *end), steps=5)
        mouse.up()
        expect(north).not_to_have_value(before)
        dashboard.settle()
    edges = [dashboard.page.locator(f"#download-{edge}").input_value() for edge in ("north", "west", "south", "east")]
    assert list(map(float, edges)) == pytest.approx([58, 0, 53, 8], abs=0.5)
    for label, typed, words in (("North", "north", "must be a number"), ("North", "50", "above south")):
        estimate(dashboard.type(label, typed)).to_contain_text(words)
        assert dashboard.page.locator("#download-start").is_disabled()
    estimate(type_box(dashboard, "90", "-180", "-90", "180")).to_contain_text("over the limit of 500,000")
    assert "--" not in dashboard.text("download-card")
    estimate(type_box(dashboard, "-16", "179,5", "-16.5", "-179.5")).to_contain_text("15 sites")
    data = finish(dashboard.type("Name of the region", "<b>Fiji</b>"))
    assert (set(data.sites["region"]), data.n_sites) == ({"<b>Fiji</b>"}, 15)


@pytest.mark.slow
def test_a_download_resumes_after_stop_a_closed_page_and_a_restart(visit, service, farms):
    released = threading.Event()
    service.faults = [None, held_until(released), None, held_until(released)]

    def wait_for_requests(page, count):
        while len(service.queries) < count:
            page.wait_for_timeout(50)

    with running(*farms.files) as address:
        dashboard = type_box(visit(address, "?tab=data"), "52.25", "0", "50", "3.5")
        estimate(dashboard).to_contain_text("150 sites · about 21 MB")
        dashboard.page.locator("#download-start").click()
        wait_for_requests(dashboard.page, 2)
        expect(dashboard.page.locator("#download-start")).to_be_disabled()
        dashboard.page.locator("#download-stop").click()
        estimate(dashboard).to_contain_text("33% is here already")
        dashboard.page.locator("#download-again").click()
        wait_for_requests(dashboard.page, 4)
        dashboard.close()
    released.set()
    with running(*farms.files) as address:
        dashboard = visit(address, "?tab=data")
        estimate(dashboard).to_contain_text("150 sites · about 7.01 MB")
        assert dashboard.text("download-start") == "Resume"
        assert_is_the_mocks_wind(finish(dashboard), "2017-01-01", "2017-12-31")
        assert len(service.queries) == 5
        dashboard = visit(address, "?tab=data")
        estimate(dashboard).to_contain_text("167 sites")
        dashboard.close()


@pytest.mark.slow
def test_a_fault_is_shown_and_the_download_can_be_tried_again(visit, address, service):
    service.faults = [refusal(400, "Too much data")]
    dashboard = type_box(visit(address, "?tab=data"), "50.25", "0", "50", "0.25")
    dashboard.page.locator("#download-start").click()
    expect(dashboard.page.locator("#page-error")).to_contain_text("Too much data")
    assert finish(dashboard).n_sites == 4


@pytest.mark.slow
def test_a_viewer_has_no_card(visit, service, farms):
    add = [sys.executable, "-m", "critwin", "user", "add", "guest", "--role", "viewer"]
    subprocess.run(add, input=b"long enough\n", check=True)
    with running(*farms.files) as address:
        dashboard = visit(address, "?tab=data", account=("guest", "long enough"))
        assert dashboard.page.locator("#download-card").count() == 0
        dashboard.close()


def test_a_viewers_request_starts_nothing(service, farms):
    with running(*farms.files, env=os.environ | {"CRITWIN_DEFAULT_ROLE": "viewer"}) as address:
        assert "A viewer cannot" in str(Callbacks(address=address).finish("download-asked.data", download_asked={}))
    assert service.queries == []


def test_a_browser_sets_no_address_path_or_key(address, service, tmp_path):
    def asked(**choice):
        return str(Callbacks(address=address).finish("download-asked.data", download_asked=choice))

    for wrong in ({"service": service.url}, {"place": "countries", "countries": [str(tmp_path)]}, {"thin": "1"}):
        assert "page-error" in (reply := asked(**wrong)) and "next-page" not in reply and service.queries == []
    box = {"place": "box", "north": "50.25", "west": "0", "south": "50", "east": "0.25"}
    with open_meteo_mock() as other:
        reply = asked(**box, url=other.url, key="mine", geojson=str(tmp_path), out=str(tmp_path / "out.nc"))
    assert ("next-page" in reply, other.queries, service.keys) == (True, [], [None])
    assert not (tmp_path / "out.nc").exists()
