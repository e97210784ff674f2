"""The Data tab, in Chromium."""

import os

import numpy as np
import pandas as pd
import pytest
from dashboard_driver import running

TIME = pd.date_range("2020-01-01", periods=240, freq="h", name="time")
CALM_EVERY_FIFTH_DAY = np.where(np.arange(240) // 24 % 5 == 0, 10, 90)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("start")
    pd.DataFrame({"a": 0.5}, TIME).to_csv(folder / "start.csv")
    with running(folder / "start.csv", env=os.environ | {"CRITWIN_HOME": str(folder)}) as started:
        yield started


def test_an_upload_is_corrected_stored_studied_and_deleted(visit, address, tmp_path):
    pd.DataFrame({"007": CALM_EVERY_FIFTH_DAY, "b": CALM_EVERY_FIFTH_DAY}, TIME).to_excel(tmp_path / "farms.xlsx")
    (tmp_path / "where.csv").write_text("site;region;lat;lon\n007;North;50,5;3\nb;South;44;4\n")
    dashboard = visit(address, "?tab=data").upload(tmp_path / "farms.xlsx", tmp_path / "where.csv")
    page = dashboard.page
    assert "Set “Unit”" in page.locator("#draft .error").inner_text()
    page.locator("#draft .invalid button").first.click()
    page.get_by_role("option", name="percent").click()
    page.locator("#draft .primary:enabled").wait_for()
    assert [row[0] for row in dashboard.settle().rows("overview-table")] == ["North", "South", "All sites"]

    dashboard.click("Criticality").click("Data").page.locator("#draft .primary:enabled").wait_for()
    assert dashboard.settle().text("overview-answer").startswith("These files hold 2 sites")

    dashboard.store().type("Window length", "1")
    assert dashboard.link()["data"] == ["farms"]
    assert "20.0%" in dashboard.text("curves-answer")

    dashboard.click("Data")
    page.once("dialog", lambda question: question.accept())
    with page.expect_navigation(url=lambda url: "data=farms" not in url):
        page.get_by_role("button", name="Delete farms").click()
    assert dashboard.settle().page.locator(".entries strong", has_text="farms").count() == 0
    assert dashboard.click("Restore farms").page.locator(".entries strong", has_text="farms").count() == 1


def test_a_large_file_goes_in_pieces_and_files_can_be_removed_or_discarded(visit, address, tmp_path):
    time = pd.date_range("2000-01-01", periods=150_000, freq="h")
    pd.DataFrame({"a": 0.25, "b": 0.75, "c": 0.5}, time).to_csv(tmp_path / "long é.csv")
    (tmp_path / "notés.txt").write_text("nothing to read")
    dashboard, pieces = visit(address, "?tab=data"), []
    dashboard.page.on("request", lambda request: "api/upload" in request.url and pieces.append(request))
    assert "notés.txt" in dashboard.upload(tmp_path / "long é.csv", tmp_path / "notés.txt").text("draft-error")
    assert (len(pieces), dashboard.page.locator("#overview").is_visible()) == (3, False)
    dashboard.click("Remove notés.txt").page.locator("#draft .primary:enabled").wait_for()
    assert "150,000 steps" in dashboard.settle().text("overview-stats")
    assert dashboard.click("Discard").text("overview-answer").startswith("This data set has 1 site,")
    assert not dashboard.page.locator("#draft").is_visible()


@pytest.mark.slow
def test_importing_straight_after_an_edit_takes_the_edit(visit, address, tmp_path):
    pd.DataFrame({"a": 0.25, "b": 0.75}, TIME).to_csv(tmp_path / "pair.csv")
    dashboard = visit(address, "?tab=data").upload(tmp_path / "pair.csv").settle().unfold("Sites and regions")
    dashboard.page.get_by_label("Keep every nth").fill("2")
    assert "1 site ·" in dashboard.store().page.locator(".dataset").inner_text()
