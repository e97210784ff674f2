"""Rules, proofs, the front and long runs, in a real browser."""

import io
import json

import pandas as pd
import pytest
from dashboard_driver import running

PAPER = "?tab=deployment&delta=168&alpha=0.35&beta=1"


@pytest.fixture(scope="module")
def sites(shared):
    return pd.read_csv(shared / "data" / "france-greenland" / "sites.csv", index_col="site")


def chosen(dashboard):
    return [row[1] for row in dashboard.rows("choice-table")]


def test_optimal_is_said_only_when_proven_and_the_papers_result_stands_beside(visit, stations):
    dashboard = visit(stations, "?tab=deployment&delta=168&alpha=0.15&beta=1&method=exact")
    stats = dashboard.page.locator("#choice-stats .stat").all_inner_texts()
    assert "\n0 of 14,553" in stats[0]
    assert "Proven optimal" in stats[2]
    assert "\n2 of 14,553" in stats[3]
    stats = dashboard.choose("Method", "The paper’s algorithm").text("choice-stats")
    assert "Proven optimal" not in stats
    assert "100% gap" in stats


def test_a_click_requires_a_site_and_a_lasso_rules_sites_out(visit, stations, sites):
    dashboard = visit(stations, PAPER).click("Must be in")
    inland = sites.loc["FR_07255"]
    assert "FR_07255" not in chosen(dashboard)
    assert "FR_07255" in chosen(dashboard.click_at("choice-map", inland.lon, inland.lat))
    dashboard.click("Rule out").lasso("choice-map", -2, 42.3, 8, 45.3)
    assert (sites.loc[chosen(dashboard), "lat"] > 45.3).all()
    picked = chosen(dashboard)
    dashboard.page.reload()
    assert chosen(dashboard.settle()) == picked
    dashboard.click("Must be in").click_at("choice-map", inland.lon, inland.lat)
    assert "include" not in dashboard.link()


def test_quotas_and_rules_are_honoured_or_named(visit, stations):
    dashboard = visit(stations, PAPER).unfold("Quotas").choose("France: kind", "at least").type("France", "4")
    assert [site[:2] for site in chosen(dashboard)] == ["FR", "FR", "FR", "FR", "GL"]
    assert "Lower the floor" in dashboard.unfold("Rules").type("Least mean", "90").text("choice-error")
    dashboard.type("Least mean", "").type("Minimum spacing", "400")
    assert dashboard.text("choice-error") == ""
    assert "cannot honour a minimum spacing" in dashboard.choose("Method", "The paper’s").text("choice-error")


def test_sites_download_as_csv_and_geojson(visit, stations, sites):
    dashboard = visit(stations, PAPER)
    name, content = dashboard.download(dashboard.page.locator("#choice-csv"))
    assert name.endswith("chosen-sites_delta168h_alpha35_beta100.csv")
    assert pd.read_csv(io.BytesIO(content))["site"].tolist() == chosen(dashboard)
    features = json.loads(dashboard.download(dashboard.page.locator("#choice-geojson"))[1])["features"]
    points = [feature["geometry"]["coordinates"] for feature in features]
    assert points == sites.loc[chosen(dashboard), ["lon", "lat"]].to_numpy().tolist()


def test_a_click_on_the_front_shows_its_sites(visit, stations):
    dashboard = visit(stations, "?tab=comparison&delta=168&beta=1&region=all")
    front = dashboard.traces("front-chart")[0]
    assert (front["y"][0], front["y"][-1]) == (612 / 14553, 293 / 14553)
    dashboard.click_at("front-chart", front["x"][0], front["y"][0])
    by_yield = [row[1] for row in dashboard.rows("pair-table") if row[0] != "Complementary"]
    assert dashboard.link()["point"] == ["1"]
    assert all(site in dashboard.text("front-names") for site in by_yield)


def test_a_long_run_shows_its_best_leaves_the_sliders_alive_and_stops(visit):
    with running() as address:
        dashboard = visit(address, "?method=exact&time_limit=600&n=60&beta=0.5")
        page = dashboard.page
        page.get_by_role("button", name="Deployment").click()
        page.get_by_text("Showing the best so far").wait_for()
        assert len(chosen(dashboard)) == 60
        assert "Greenland" in dashboard.click("Criticality").text("curves-detail")
        page.get_by_role("button", name="Deployment").click()
        page.locator("#choice-progress").get_by_role("button", name="Stop").click()
        page.get_by_role("button", name="Run again").wait_for()
        assert "Not proven" in dashboard.text("choice-stats")
        page.get_by_role("slider", name="Low output").press("ArrowRight")
        page.locator("#choice-answer", has_text="36% of capacity").wait_for()
