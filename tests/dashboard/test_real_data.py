"""The dashboard on real data, against the reference counts."""

import pytest
from dashboard_driver import running

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def stations(shared):
    """The address of a dashboard on the real French and Greenland capacity factors."""
    folder = shared / "data" / "france-greenland"
    with running(folder / "capacity_factors.csv.gz", "--sites", folder / "sites.csv") as address:
        yield address


def shown(count, windows):
    return f"{count / windows:.1%}"


def test_the_first_view_is_filled_in(visit, stations):
    dashboard = visit(stations)
    assert dashboard.text("curves-answer") == (
        f"In {shown(9960, 14601)} of 24-hour windows, at least 80% of France’s sites average 35% of capacity or less."
    )
    greenland = [shown(count, 14601) for count in (6152, 4892, 4892, 3076, 1300, 1300)]
    assert dashboard.rows("gamma-table")[1] == ["Greenland", "7", *greenland]
    assert {trace["name"] for trace in dashboard.traces("lengths-chart")} == {
        "δ = 24 h",
        "δ = 72 h",
        "δ = 168 h",
    }


def test_each_of_the_papers_cases_is_one_click(visit, stations):
    dashboard = visit(stations, "?method=elimination").click("Deployment")
    cases = {
        "5 in Greenland": 557,
        "5 in France": 3158,
        "5 anywhere": 293,
        "3 in France, 2 in Greenland": 293,
    }
    for case, count in cases.items():
        assert f"{count:,} of 14,553 windows" in dashboard.click(case).text("choice-stats")
    sites = [row[1] for row in dashboard.rows("choice-table")]
    assert sites == ["FR_07110", "FR_07558", "FR_07577", "GL_AWS_0680_2", "GL_offshore3"]


def test_comparison(visit, stations):
    dashboard = visit(stations, "?tab=comparison&delta=168&beta=1&method=elimination")
    assert f"{shown(3405 - 3158, 3405)} fewer" in dashboard.text("pair-answer")
    assert [row[0] for row in dashboard.rows("thresholds-table")] == ["15%", "35%", "40%", "45%", "65%"]
    none, low = dashboard.type("Thresholds", "0, 15").rows("thresholds-table")
    assert (none[3], low[3]) == ("undefined", shown(70, 72))


def test_optimal_is_said_only_when_proven_and_the_papers_result_stands_beside(visit, stations):
    dashboard = visit(stations, "?tab=deployment&delta=168&alpha=0.15&beta=1&method=exact")
    stats = dashboard.page.locator("#choice-stats .stat").all_inner_texts()
    assert "\n0 of 14,553" in stats[0]
    assert "Proven optimal" in stats[2]
    assert "\n2 of 14,553" in stats[3]
    stats = dashboard.choose("Method", "The paper’s algorithm").text("choice-stats")
    assert "Proven optimal" not in stats
    assert stats.endswith("Not proven\na better set may exist")


def test_a_click_on_the_front_shows_its_sites(visit, stations):
    dashboard = visit(stations, "?tab=comparison&delta=168&beta=1&region=all")
    front = dashboard.traces("front-chart")[0]
    assert (front["y"][0], front["y"][-1]) == (612 / 14553, 293 / 14553)
    dashboard.click_at("front-chart", front["x"][0], front["y"][0])
    by_yield = [row[1] for row in dashboard.rows("pair-table") if row[0] != "Complementary"]
    assert dashboard.link()["point"] == ["1"]
    assert all(site in dashboard.text("front-names") for site in by_yield)


def test_wind_speeds_with_gaps_fill_every_tab(visit, shared):
    folder = shared / "data" / "france-greenland"
    with running(folder / "wind_speed.csv.gz", "--sites", folder / "sites.csv") as address:
        dashboard = visit(address, "?method=elimination")
        assert "4,161 of 14,601 windows left out" in dashboard.text("coverage-line")
        assert "2,022 of 14,601 windows left out" in dashboard.click("Drop them").text("coverage-line")
        assert len(dashboard.click("Deployment").rows("choice-table")) == 5
        assert len(dashboard.click("Comparison").rows("thresholds-table")) == 5


def test_real_grids_reach_their_curves(visit, stations, shared):
    dashboard = visit(stations, "?tab=data").upload(shared / "formats/era5_new_cds_zip/telangana_test_data.nc").settle()
    assert "441" in dashboard.text("overview-answer") + dashboard.text("overview-stats")
    assert dashboard.traces("overview-curve")
    assert max(dashboard.store().traces("curves-chart")[0]["y"]) > 0


@pytest.mark.parametrize(("tab", "table"), [("deployment", "choice-table"), ("comparison", "pair-table")])
def test_coordinates_give_way_where_a_site_table_would_be_cut_off(visit, stations, tab, table):
    dashboard = visit(stations, f"?tab={tab}&delta=168&beta=1&region=all&method=elimination")
    rows = dashboard.page.locator(f"#{table} .ag-center-cols-viewport")
    assert rows.evaluate("rows => rows.scrollWidth <= rows.clientWidth")
    assert ("Lat." in dashboard.text(table), "Mean" in dashboard.text(table)) == (False, True)
    dashboard.page.set_viewport_size({"width": 1920, "height": 1080})
    dashboard.page.locator(f"#{table}").get_by_text("Lat.").wait_for()
