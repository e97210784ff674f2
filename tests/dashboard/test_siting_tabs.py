"""Rules, proofs, the front and long runs, in a real browser."""

import io
import json
from itertools import combinations

import pandas as pd
import pytest
from dashboard_driver import running
from definitions import random_table

import critwin
from critwin.support.values import percent

PAPER = "?tab=deployment&delta=168&alpha=0.35&beta=1"


def chosen(dashboard):
    return [row[1] for row in dashboard.rows("choice-table")]


def test_each_of_the_papers_cases_is_one_click_and_is_proven(visit, served, farms):
    dashboard = visit(served, "?method=exact").click("Deployment")
    dashboard.click("5 in Greenland")
    least = min(farms.count(sites, 168, 35, 100) for sites in combinations(farms.ids("Greenland"), 5))
    assert "{:,} of {:,} windows".format(*least) in dashboard.text("choice-stats")
    assert "Proven optimal" in dashboard.text("choice-stats")
    assert dashboard.page.get_by_role("button", name="5 in Greenland", pressed=True).count() == 1
    assert [site[0] for site in chosen(dashboard.click("3 in France, 2 in Greenland"))] == list("FFFGG")
    assert "Proven optimal" not in dashboard.click("5 in France").choose("Method", "The paper’s").text("choice-stats")


def test_the_chosen_sets_output_is_drawn_against_the_yield_sets(visit, served, farms):
    dashboard = visit(served, f"{PAPER}&region=all")
    by_yield = farms.percents.mean().nlargest(5).index
    lines = {trace["name"]: trace["y"] for trace in dashboard.traces("choice-output")}
    for name, sites in (("Highest yield", by_yield), ("Complementary", chosen(dashboard))):
        monthly = farms.percents[sites].mean(axis=1).resample("MS").mean() / 100
        assert lines[name] == pytest.approx(list(monthly), abs=1e-4)


def test_the_comparison_and_a_click_on_its_front(visit, served, farms):
    dashboard = visit(served, "?tab=comparison&delta=168&beta=1")
    by_yield = farms.percents[farms.ids("France")].mean().nlargest(5).index
    by_gamma = [row[1] for row in dashboard.rows("pair-table") if row[0] != "Highest yield"]
    gammas = [farms.gamma(sites, 168, 35, 100) for sites in (by_yield, by_gamma)]
    assert f"{1 - gammas[1] / gammas[0]:.1%} fewer" in dashboard.text("pair-answer")
    held_out = critwin.holdout(farms.data, 5, delta=168, alpha=0.35, beta=1, region="France")["gamma_gain"][1]
    assert f"Held-out gain, in 2018–2019\n{percent(held_out)}" in dashboard.text("pair-stats")
    counts = [f"{farms.count(sites, 168, 35, 100)[0]:,}" for sites in (by_yield, by_gamma)]
    assert dashboard.rows("thresholds-evidence")[1][4:7] == [percent(held_out), *counts]
    front = dashboard.traces("front-chart")[0]
    assert [front["y"][0], front["y"][-1]] == gammas
    assert dashboard.click_at("front-chart", front["x"][0], front["y"][0]).link()["point"] == ["1"]
    assert all(site in dashboard.text("front-names") for site in by_yield)
    none, usual = dashboard.type("Thresholds", "0, 35").rows("thresholds-table")
    assert (none[3], usual[1]) == ("undefined", f"{gammas[0]:.1%}")


def test_a_click_requires_a_site_and_a_lasso_rules_sites_out(visit, served, farms):
    dashboard = visit(served, PAPER).click("Must be in")
    site = next(site for site in reversed(farms.ids("France")) if site not in chosen(dashboard))
    inland = farms.sites.loc[site]
    assert site in chosen(dashboard.click_at("choice-map", inland.lon, inland.lat))
    assert "no site there" in dashboard.click("Rule out").lasso("choice-map", 0.5, 45, 2, 46.5).text("pick-error")
    assert dashboard.page.locator("#choice-map .selectionlayer path").count() == 0
    dashboard.lasso("choice-map", -0.4, 43.2, 5.4, 45.3)
    assert (farms.sites.loc[chosen(dashboard), "lat"] > 45.3).all()
    picked = chosen(dashboard)
    dashboard.page.reload()
    assert chosen(dashboard.settle()) == picked
    dashboard.click("Must be in").click_at("choice-map", inland.lon, inland.lat)
    assert "include" not in dashboard.link()


def test_quotas_and_rules_are_honoured_or_named(visit, served):
    dashboard = visit(served, PAPER).unfold("Quotas").choose("France: kind", "at least").type("France", "4")
    assert [site[0] for site in chosen(dashboard)] == ["F", "F", "F", "F", "G"]
    assert "Lower the floor" in dashboard.unfold("Rules").type("Least mean", "90").text("choice-error")
    dashboard.type("Least mean", "").type("Minimum spacing", "250")
    assert dashboard.text("choice-error") == ""
    assert "cannot honour a minimum spacing" in dashboard.choose("Method", "The paper’s").text("choice-error")


@pytest.mark.slow
def test_quotas_take_regions_with_any_name(visit, tmp_path):
    region = 'St. <b>"Île"'
    random_table(0, 100, 4).to_csv(tmp_path / "data.csv")
    pd.DataFrame({"region": [region] * 2 + ["b"] * 2}, ["s0", "s1", "s2", "s3"]).to_csv(
        tmp_path / "sites.csv", index_label="site"
    )
    with running(tmp_path / "data.csv", "--sites", tmp_path / "sites.csv") as address:
        dashboard = visit(address, "?tab=deployment&n=1").unfold("Quotas").type(region, "2")
        assert (chosen(dashboard), dashboard.link()["quota"]) == (["s0", "s1"], [f"{region}=2"])
        assert dashboard.back().page.get_by_label(region, exact=True).input_value() == ""
        dashboard.close()


def test_an_answer_that_was_overtaken_changes_nothing(visit, served):
    dashboard, held = visit(served, f"{PAPER}&method=yield"), []

    def hold_the_tools_redraw(route):
        is_first = not held and "choice-answer" in route.request.post_data_json["output"]
        return held.append(route) if is_first else route.continue_()

    dashboard.page.route("**/_dash-update-component*", hold_the_tools_redraw)
    dashboard.page.get_by_role("button", name="Rule out").click()
    dashboard.page.wait_for_timeout(500)
    dashboard.slider("Low output").press("ArrowRight")
    dashboard.page.locator("#choice-answer", has_text="36% of capacity").wait_for()
    held[0].continue_()
    assert dashboard.settle().state("choice") == "current"


def test_sites_download_as_csv_and_geojson(visit, served, farms):
    dashboard = visit(served, PAPER)
    name, content = dashboard.download(dashboard.page.get_by_title("Download as CSV").first)
    assert name.endswith("chosen-sites_delta168h_alpha35_beta100.csv")
    assert pd.read_csv(io.BytesIO(content))["site"].tolist() == chosen(dashboard)
    features = json.loads(dashboard.download(dashboard.page.get_by_title("Download as GeoJSON"))[1])["features"]
    points = [feature["geometry"]["coordinates"] for feature in features]
    assert points == farms.sites.loc[chosen(dashboard), ["lon", "lat"]].to_numpy().tolist()


def test_a_long_run_shows_its_best_leaves_the_sliders_alive_and_stops(visit):
    with running() as address:
        dashboard = visit(address, "?method=exact&time_limit=600&n=60&beta=0.5")
        page = dashboard.page
        page.get_by_role("button", name="Deployment").click()
        page.get_by_text("Showing the best so far").wait_for()
        page.locator("#choice-stats", has_text="over 60 sites").wait_for()
        assert "Greenland" in dashboard.click("Criticality").text("curves-detail")
        page.get_by_role("button", name="Deployment").click()
        page.locator("#choice-progress").get_by_role("button", name="Stop").click()
        page.get_by_role("button", name="Run again").wait_for()
        assert "Not proven" in dashboard.text("choice-stats")
        page.get_by_role("slider", name="Low output").press("ArrowRight")
        page.locator("#choice-answer", has_text="36% of capacity").wait_for()
        dashboard.close()
