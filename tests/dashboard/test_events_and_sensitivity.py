"""Events, sensitivity and the further settings, in Chromium."""

import pandas as pd

import critwin
from critwin.support.values import percent


def test_a_click_in_the_table_or_the_calendar_shows_that_event(visit, served, farms):
    events = critwin.events(farms.data, 24, 0.15, 0.8, region="France").sort_values(
        "duration_hours", ascending=False, kind="stable"
    )
    dashboard = visit(served, "?tab=events&alpha=0.15")
    assert f"had {len(events)} events" in dashboard.text("events-answer")
    assert dashboard.text("event-detail").startswith(f"The longest: {events['duration_hours'].iloc[0]:g} h")
    dashboard.page.locator("#events-table").scroll_into_view_if_needed()
    dashboard.page.locator("#events-table[data-more$='↓']").wait_for()
    third = events.iloc[2]
    dashboard.page.get_by_role("gridcell", name=f"{third.start:%Y-%m-%d %H:%M}").click()
    dashboard.settle()
    assert percent(third.mean_capacity_factor) in dashboard.text("event-detail")
    assert [trace["name"] for trace in dashboard.traces("event-chart")] == ["France", "Highest yield", "Complementary"]
    assert " of 5 down" in dashboard.text("event-min-text")
    second = events.iloc[1]
    middle = second.start + (second.end - second.start) / 2
    dashboard.click_at("events-calendar", f"2000-{middle:%m-%d}", middle.year - 2015)
    assert dashboard.link()["event"] == [f"{second.start:%Y-%m-%dT%H:%M}"]
    assert (
        dashboard.page.locator("#events-table .ag-row-selected").get_attribute("row-id") == dashboard.link()["event"][0]
    )
    assert dashboard.is_silent()
    dashboard.page.get_by_role("gridcell", name=f"{third.start:%Y-%m-%d %H:%M}").press("Enter")
    assert percent(third.mean_capacity_factor) in dashboard.settle().text("event-detail")
    keys = dashboard.page.locator("#events-calendar .legendtext").all_text_contents()
    assert keys == ["In an event", "No event", "Not judged"]
    chosen = critwin.select_sites(farms.data, 5, delta=24, alpha=0.15, beta=0.8, region="France", method="yield").sites
    expected = len(critwin.events(farms.data, 24, 0.15, 0.8, sites=chosen))
    assert f"had {expected} events" in dashboard.click("Highest yield").text("events-answer")


def test_a_click_on_the_heat_map_moves_the_sliders(visit, served, farms):
    dashboard = visit(served, "?tab=sensitivity").click_at("heat-chart", 5, 3)
    assert (dashboard.link()["delta"], dashboard.link()["alpha"]) == (["168"], ["0.2"])
    assert dashboard.page.get_by_role("slider", name="Low output").get_attribute("aria-valuenow") == "20"
    years = critwin.yearly(farms.data, 168, 0.2, 0.8, region="France")
    assert dashboard.text("years-answer").startswith(percent(years.attrs["gamma"]))
    assert percent(years.attrs["interval"][1]) in dashboard.text("years-detail")


def test_a_lasso_makes_a_named_region_that_lives_in_the_link(visit, served, farms):
    dashboard = visit(served).click("Draw a region").lasso("sites-map", -0.4, 43.2, 5.4, 45.3)
    box = dashboard.page.get_by_label("Name this region")
    box.fill("France")
    box.press("Enter")
    dashboard.page.get_by_text("Choose another name").wait_for()
    box.fill("<i>South</i>")
    dashboard.click("Save").page.reload()
    south = farms.sites.index[farms.sites["lat"].between(42.3, 45.3) & farms.sites["lon"].between(-2, 8)]
    gamma = critwin.criticality(farms.data, 24, 0.35, 0.8, group={"S": south}).sel(region="S").item()
    row = next(row for row in dashboard.settle().rows("gamma-table") if row[0] == "<i>South</i>")
    assert (row[1], percent(gamma) in row) == (str(len(south)), True)
    dashboard.click("Deployment").choose("From", "<i>South</i>")
    assert {row[1] for row in dashboard.rows("choice-table")} < set(south)
    dashboard.page.locator(".chips button").click()
    assert "group" not in dashboard.settle().link()


def test_further_settings_show_as_chips_and_govern_the_tabs(visit, served, farms):
    dashboard = visit(served).unfold("More settings").type("Months", "12-2").choose("Judge a window", "a percentile")
    dashboard.type("Percentile, 0", "75")
    assert dashboard.page.locator(".chips button").all_inner_texts() == ["Dec–Feb only", "75th percentile of a window"]
    options = {"months": [12, 1, 2], "measure": "p75"}
    gamma = critwin.criticality(farms.data, 24, 0.35, 0.8, **options).sel(region="France").item()
    assert f"In {percent(gamma)} of" in dashboard.text("curves-answer")
    chosen = critwin.select_sites(farms.data, 5, delta=24, alpha=0.35, beta=0.8, region="France", **options)
    assert f"{chosen.critical_windows:,} of {chosen.windows:,}" in dashboard.click("Deployment").text("choice-stats")
    starts = pd.to_datetime([row[0] for row in dashboard.click("Events").rows("events-table")])
    assert set(starts.month) == {12, 1, 2}
