"""The first rows of a dropped table, their roles, the plot and the command, in Chromium."""

import os
import re
import shlex

import pandas as pd
import pytest
from dashboard_driver import running
from playwright.sync_api import expect

from critwin.dashboard.uploads.outcome import import_command

expect.set_options(timeout=60_000)

TIME = pd.date_range("2021-01-13", periods=48, freq="h")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("start")
    pd.DataFrame({"a": 0.5}, TIME).to_csv(folder / "start.csv")
    with running(folder / "start.csv", env=os.environ | {"CRITWIN_HOME": str(folder)}) as started:
        yield started


def expect_roles(page, *roles):
    expect(page.locator("#rows-table thead .dash-dropdown-value")).to_have_text(list(roles))


def set_role(dashboard, column, role):
    dashboard.page.locator("#rows-table label", has_text=f"Role of {column}").locator("button").first.click()
    dashboard.page.get_by_role("option", name=role).click()


def expect_sites(dashboard, sites):
    dashboard.page.wait_for_function(
        "(names) => document.querySelector('#outcome-plot:not([hidden]) .js-plotly-plot')?.data"
        ".map((trace) => trace.name).join() === names",
        arg=",".join(sites),
    )


@pytest.mark.slow
def test_roles_mend_a_refusal_and_the_command_repeats_the_import(visit, address, tmp_path, cli, monkeypatch):
    rows = [f"{time},{site},{p50},0.9" for time in TIME for site, p50 in (("<b>a", 0.1), ("b", 0.2))]
    (tmp_path / "my farms.csv").write_text("\n".join(["Yield study", "time,site,P 50,P 90", *rows]))
    dashboard = visit(address, "?tab=data").upload(tmp_path / "my farms.csv")
    page = dashboard.page
    assert "“Variable”" in dashboard.text("draft-error")
    page.locator("#first-rows.invalid").wait_for()
    expect_roles(page, "Time", "Site", "Skip", "Skip")
    assert page.locator("#rows-table tbody tr").nth(2).locator("td").all_inner_texts() == [
        str(TIME[0]),
        "<b>a",
        "0.1",
        "0.9",
    ]

    set_role(dashboard, "P 50", "Values")
    expect_sites(dashboard, ["&lt;b&gt;a", "b"])
    expect(page.locator("#overview-answer")).to_contain_text("2 sites, with a mean capacity factor of 15.0%")

    dashboard.click("Criticality").click("Data")
    expect_roles(page, "Time", "Site", "Values", "Skip")
    expect(page.locator("#import-command")).to_have_text('critwin import "my farms.csv" --variable "P 50"')
    monkeypatch.chdir(tmp_path)
    code, output, _ = cli("info", *shlex.split(dashboard.text("import-command"))[2:])
    assert (code, "15.0%" in output) == (0, True)

    set_role(dashboard, "P 50", "Skip")
    expect(page.locator("#draft-error")).to_contain_text("needs a column of values")
    expect_roles(page, "Time", "Site", "Skip", "Skip")
    assert dashboard.settle().is_silent()


def test_another_header_line_and_time_column(visit, address, tmp_path):
    rows = [f"{time},{time + pd.Timedelta(hours=5)},0.1,0.2" for time in TIME]
    (tmp_path / "two.csv").write_text("\n".join(["from,other,a,b", "time,local,x,y", *rows]))
    dashboard = visit(address, "?tab=data").upload(tmp_path / "two.csv")
    expect_sites(dashboard, ["x", "y"])
    dashboard.page.get_by_role("button", name="Make line 1 the header").click()
    expect_sites(dashboard, ["a", "b"])
    set_role(dashboard, "other", "Time")
    expect_roles(dashboard.page, "Skip", "Time", "Values", "Values")
    expect(dashboard.page.locator("#overview-stats")).to_contain_text("from 2021-01-13 05:00")


@pytest.mark.slow
def test_importing_straight_after_a_change_of_role_takes_the_change(visit, address, tmp_path):
    pd.DataFrame({"a": 0.25, "b": 0.5, "c": 0.75}, TIME.rename("time")).to_csv(tmp_path / "three.csv")
    dashboard = visit(address, "?tab=data").upload(tmp_path / "three.csv")
    expect_roles(dashboard.page, "Time", "Values", "Values", "Values")
    held = []

    def hold_the_change(route):
        if '"column-role' in route.request.post_data and not held:
            held.append(route)
        else:
            route.continue_()

    dashboard.settle().page.route("**/_dash-update-component*", hold_the_change)
    set_role(dashboard, "b", "Skip")
    with dashboard.page.expect_navigation(url=re.compile("data=")):
        dashboard.page.get_by_role("button", name="Import", exact=True).click()
        dashboard.page.wait_for_timeout(1000)
        held[0].continue_()
    assert "2 sites ·" in dashboard.settle().page.locator(".dataset").inner_text()


def test_the_command_survives_a_shell():
    options = {
        "where": ["Fuel=Wind $x", " a=b"],
        "missing": ["-9"],
        "land_only": True,
        "smoothing": False,
        "unit": None,
    }
    command = import_command({"-a.csv": "data", "it's.csv": "sites"}, options, 'My "farm"')
    assert shlex.split(command) == [
        *("critwin", "import", "./-a.csv", "--sites", "it's.csv", "--where", "Fuel=Wind $x", "--where", "a=b"),
        *("--missing=-9", "--land-only", "--smoothing", "off", "--name", 'My "farm"'),
    ]
