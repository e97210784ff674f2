"""Downloads, scenarios and sign-in under a prefix, in Chromium."""

import io
import os
import re
import struct
import subprocess
import sys
from xml.etree import ElementTree

import pandas as pd
import pytest
from dashboard_driver import Dashboard, running
from definitions import random_table

NAMES = ["<img src=x onerror=alert(1)>", "=1+1", "c", "d", "e"]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("team")
    array = random_table(0, 300).set_axis(NAMES, axis=1).rename_axis(index="time", columns="site").stack().to_xarray()
    array.assign_coords(lat=("site", range(44, 49)), lon=("site", range(5))).assign_attrs(synthetic="true").to_netcdf(
        folder / "farms.nc", engine="h5netcdf"
    )
    home = os.environ | {"CRITWIN_HOME": str(folder)}
    for name in ("first", "second"):
        subprocess.run(
            [sys.executable, "-m", "critwin", "user", "add", name], input=b"long enough\n", env=home, check=True
        )
    with running(folder / "farms.nc", "--workers", 2, "--prefix", "/team/cw", env=home) as started:
        yield started


@pytest.fixture
def enter(browser, address):
    opened = []

    def enter(name, link=""):
        opened.append(Dashboard(browser, address))
        opened[-1].page.goto(address + link)
        return opened[-1].sign_in(name, "long enough")

    yield enter
    assert [fault for dashboard in opened for fault in dashboard.faults] == []
    for dashboard in opened:
        dashboard.page.context.close()


def test_every_figure_and_table_downloads_with_its_settings_and_origin(enter):
    dashboard, names = enter("first", "?delta=6&n=5"), []
    for tab in ("Criticality", "Deployment", "Comparison", "Events", "Sensitivity", "Data"):
        page = dashboard.click(tab).page
        assert page.locator("#app img").count() == 0
        assert page.locator("[title$=SVG]:visible").count() == page.locator(".js-plotly-plot:visible").count() > 0
        for button in page.locator(".saves > :is([title$=SVG], [title$=CSV]):visible").all():
            name, content = dashboard.download(button)
            text = "".join(ElementTree.fromstring(content).itertext()) if name.endswith("svg") else content.decode()
            assert "Synthetic" in text and ("delta" not in name or "δ = 6 h" in text)
            assert ",=1+1" not in text
            names.append(name)
    assert len(set(names)) == len(names) - 1 > 20  # Two tabs have the map of capacity factors.
    dashboard.click("Criticality")
    name, content = dashboard.download(page.locator("#gamma-table .saves button"))
    assert f"{pd.read_csv(io.BytesIO(content))['β = 80%'][0]:.1%}" in dashboard.text("curves-answer")
    name, content = dashboard.download(page.locator("#curves-chart + .saves [title$=PNG]"))
    assert (name, content[16:20]) == (
        "critwin_synthetic_farms_gamma-curves_delta6h_alpha35_beta80.png",
        struct.pack(">I", 2280),
    )
    name, content = dashboard.download(page.get_by_role("button", name="Screenshot"))
    width, height = struct.unpack(">II", content[16:24])
    assert (name.endswith("criticality-tab.png"), width, height > 1440) == (True, 2560, True)
    name, content = dashboard.download(dashboard.unfold("Export report").page.get_by_role("button", name="Web page"))
    assert (name.endswith(".html"), "of 6-hour windows" in content.decode()) == (True, True)


def test_a_scenario_reaches_a_colleague_whose_own_view_is_untouched(enter):
    first, second = enter("first", "?delta=9&months=Jan"), enter("second", "?delta=4")
    first.unfold("Scenarios").page.get_by_label("Name this view").fill("<b>Été.</b>")
    first.click("Save")
    assert "4-hour" in second.text("curves-answer")
    second.unfold("Scenarios").page.get_by_role("link", name="<b>Été.</b>").click()
    second.page.wait_for_url(re.compile("delta=9"))
    assert second.settle().text("curves-answer") == first.text("curves-answer")
    first.page.once("dialog", lambda question: question.accept())
    assert "No scenario" in first.click("Delete <b>Été.</b>").text("scenario-list")
    assert first.click("Restore <b>Été.</b>").page.get_by_role("link", name="<b>Été.</b>").count() == 1
    second.page.get_by_role("button", name="Sign out second").click()
    second.page.get_by_label("Password").wait_for()
