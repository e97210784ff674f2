"""The Plan and Adequacy tabs, and the worth on the Comparison tab, in a browser."""

import io
import re

import pandas as pd
import pytest
import xarray as xr

import critwin
from critwin.system.amounts import energy_text, money_text


def test_a_planner_sets_a_demand_and_costs_and_reads_the_plan(visit, served, farms):
    dashboard = visit(served, "?tab=plan")
    assert "needs a demand" in dashboard.text("plan-error")
    dashboard.type("Flat demand", "2 GW")
    plan = critwin.plan(farms.data, demand=2000)
    assert dashboard.text("plan-answer").startswith(
        f"At illustrative costs, the least-cost plan comes to {money_text(plan.cost, '€')}"
    )
    assert dashboard.traces("plan-years")[0]["x"] == ["2015", "2016", "2017", "2018", "2019"]
    assert dashboard.rows("plan-table")[0][0] == plan.sites["mw"].idxmax()
    assert not dashboard.slider("Window length").is_visible()

    dashboard.page.get_by_label("A store may be built").click()
    own = {"Wind, per MW": "90000", "Backup, per MW": "50000", "Fuel for backup": "120", "Lost load": "3000"}
    for label, text in own.items():
        dashboard.settle().type(label, text)
    dashboard.unfold("Limits per region").type("Greenland: Most MW", "1GW")
    assume = dashboard.link()["assume"]
    assert sorted(assume)[:2] == ["backup.capacity_cost=50000", "backup.fuel_cost=120"]
    plan = critwin.plan(farms.data, demand=2000, assume=assume, limit=["Greenland<=1000"])
    assert plan.store.mwh == 0
    answer = dashboard.text("plan-answer")
    assert answer.startswith(f"The least-cost plan comes to {money_text(plan.cost, '€')}")
    assert "illustrative" not in dashboard.text("plan-notice")
    dashboard.page.reload()
    assert dashboard.settle().text("plan-answer") == answer
    assert dashboard.page.get_by_label("Greenland: Most MW").input_value() == "1000"
    assert dashboard.is_silent()

    dashboard.type("Target", "500").type("Greenland: Least MW", "800")
    assert "the target of 500 MW; at least 800 MW in Greenland" in dashboard.text("plan-error")
    assert "Connections" not in dashboard.click("Adequacy").page.locator("aside").inner_text()


def test_the_dispatch_is_zoomed_and_saved(visit, served, farms):
    dashboard = visit(served, "?tab=plan&demand=2000")
    assert len(dashboard.traces("dispatch-chart")[0]["x"]) == 14 * 4 + 1
    times = dashboard.click("All").traces("dispatch-chart")[0]["x"]
    assert (times[0], times[-1]) == ("2015-01-01T00:00", "2020-01-01T00:00")
    chart, mouse = dashboard.page.locator("#dispatch-chart .nsewdrag").first, dashboard.page.mouse
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    mouse.move(box["x"] + 0.45 * box["width"], box["y"] + 50)
    mouse.down()
    mouse.move(box["x"] + 0.55 * box["width"], box["y"] + 50, steps=5)
    mouse.up()
    dashboard.page.wait_for_url(re.compile("zoom=2017"))
    times = pd.to_datetime(dashboard.settle().traces("dispatch-chart")[0]["x"])
    assert (set(times.year), times[1] - times[0]) == ({2017}, pd.Timedelta("6h"))

    plan = critwin.plan(farms.data, demand=2000)
    _, content = dashboard.download(dashboard.page.locator("#plan-steps"))
    assert pd.read_csv(io.BytesIO(content))["backup_mw"].sum() == pytest.approx(plan.dispatch["backup_mw"].sum())
    name, content = dashboard.download(dashboard.page.locator("#plan-network"))
    assert name.endswith(".nc")
    assert xr.open_dataset(io.BytesIO(content)).sizes["snapshots"] == farms.data.n_steps


def test_adequacy_follows_its_fleet_and_store(visit, served, farms):
    dashboard = visit(served, "?tab=adequacy&demand=1000&total=5400&alpha=0.5")
    fleet = critwin.adequacy(farms.data, demand=1000, mw=300, alpha=0.5, store_mwh=9000, eta_charge=0.8)
    dashboard.type("Size to try", "9 GWh").type("Efficiency in", "80")
    assert f"a store of {energy_text(fleet.least_store_mwh)}" in dashboard.text("adequacy-answer")
    stats = dashboard.text("adequacy-stats")
    assert energy_text(fleet.unserved_mwh_with_store) in stats
    assert f"{fleet.critical_windows:,} of {fleet.windows:,}" in stats
    assert "The store goes from full" in dashboard.text("spell-detail")
    assert not dashboard.slider("Share of sites").is_visible()

    dashboard.type("Total", "1000")
    assert "No store is large enough" in dashboard.text("adequacy-answer")
    assert not dashboard.page.locator("#spell-card").is_visible()
    dashboard.type("Total", "").choose("MW at the sites", "the least-cost plan’s")
    built = sum(mw > 0 for mw in critwin.plan(farms.data, demand=1000).mw.values())
    assert f"at {built} sites" in dashboard.text("adequacy-answer")
    _, content = dashboard.download(dashboard.page.locator("#fleet-network"))
    assert xr.open_dataset(io.BytesIO(content)).sizes["generators_i"] == built + 1  # With lost load.


def test_the_comparison_says_what_complementarity_and_a_link_are_worth(visit, served, farms):
    dashboard = visit(served, "?tab=comparison&demand=1000&n=3&alphas=0.35&method=elimination")
    choice = {"delta": 24, "alpha": 0.35, "beta": 0.8, "region": "France", "method": "elimination"}
    worth = critwin.worth(farms.data, 3, demand=1000, **choice)
    costs = [f"{each.cost:,.0f}" for each in (worth.highest_yield, worth.min_gamma, worth.least_cost)]
    assert [row[3] for row in dashboard.rows("worth-table")] == costs
    assert "chosen on 2015–2017 and judged on 2018–2019" in dashboard.text("worth-detail")
    price = critwin.interconnector(farms.data, "France", "Greenland", demand=1000).break_even_per_mw_year
    assert f"breaks even at {money_text(price, '€')} per MW and year" in dashboard.text("interconnector-answer")
