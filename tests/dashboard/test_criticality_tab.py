"""The Criticality tab, the controls and the link, in Chromium."""

import numpy as np
import pytest
from dashboard_driver import running
from definitions import load_table, random_table

import critwin
from critwin.support.values import percent


def test_the_first_view_is_filled_in(visit, served, farms):
    dashboard = visit(served)
    assert dashboard.text("curves-answer") == (
        f"In {percent(farms.gamma(farms.ids('France'), 24, 35, 80))} of 24-hour windows, "
        "at least 80% of France’s sites average 35% of capacity or less."
    )
    greenland = [percent(farms.gamma(farms.ids("Greenland"), 24, 35, beta)) for beta in range(50, 101, 10)]
    assert dashboard.rows("gamma-table")[1] == ["Greenland", "6", *greenland]
    assert {trace["name"] for trace in dashboard.traces("lengths-chart")} == {"δ = 24 h", "δ = 72 h", "δ = 168 h"}


def test_sliders_redraw_and_the_link_restores_the_view(visit, served, farms):
    dashboard = visit(served, "?alpha=0.33")
    for _ in range(2):
        dashboard.slider("Low output").press("ArrowRight")
    dashboard.drag("Share of sites", 100)
    for _ in range(6):
        dashboard.slider("Window length").press("ArrowRight")
    gammas = [
        farms.gamma(sites, 72, 35, 100) for sites in (farms.ids("France"), farms.ids("Greenland"), farms.sites.index)
    ]
    answer = f"In {percent(gammas[0])} of 72-hour windows, all of France’s sites average 35% of capacity or less."
    assert dashboard.settle().text("curves-answer") == answer
    assert dashboard.traces("curves-chart")[-1]["y"] == gammas
    assert dashboard.link() == {"delta": ["72"], "alpha": ["0.35"], "beta": ["1"]}
    assert dashboard.slider("Window length").get_attribute("aria-valuetext") == "72 h"
    dashboard.page.reload()
    assert dashboard.settle().text("curves-answer") == answer


def test_back_and_forward_restore_the_tab_the_controls_and_the_answer(visit, served):
    dashboard = visit(served, "?method=yield")
    first = dashboard.text("curves-answer")
    dashboard.type("Low output", "20,5").click("Deployment").type("How many", "3")
    assert (dashboard.link()["alpha"], len(dashboard.rows("choice-table"))) == (["0.205"], 3)
    assert len(dashboard.back().rows("choice-table")) == 5
    assert dashboard.page.get_by_label("How many").input_value() == "5"
    assert "20.5% of capacity" in dashboard.back().text("curves-answer")
    assert dashboard.back().text("curves-answer") == first
    assert dashboard.slider("Low output").get_attribute("aria-valuenow") == "35"
    dashboard.page.go_forward()
    assert "20.5% of capacity" in dashboard.settle().text("curves-answer")


def test_a_drag_queues_nothing_and_marks_what_lags_as_stale(visit, served):
    dashboard, held = visit(served), []
    page = dashboard.page
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    dashboard.drag("Low output", -50)
    page.wait_for_timeout(600)
    asked = [route.request.post_data_json["changedPropIds"][0] for route in held]
    assert [trigger for trigger in asked if "-settings" in trigger] == ["curves-settings.data"]
    states = [dashboard.state(panel) for panel in ("curves", "lengths", "coverage")]
    assert states == ["stale", "stale", "current"]
    assert page.locator("#curves-answer").evaluate("answer => getComputedStyle(answer).opacity") == "0.4"
    assert page.evaluate("document.documentElement.scrollHeight") == page.viewport_size["height"]
    for route in list(held):
        route.continue_()
    page.unroute("**/_dash-update-component*")
    assert f" {round(100 * float(dashboard.settle().link()['alpha'][0]))}% of capacity" in dashboard.text(
        "curves-answer"
    )


def test_a_lost_connection_is_said_and_outlived(visit, served):
    dashboard = visit(served)
    dashboard.page.route("**/_dash-update-component*", lambda route: route.abort())
    dashboard.slider("Low output").press("ArrowRight")
    dashboard.page.get_by_text("The server did not answer").wait_for()
    dashboard.page.locator("#curves-panel[data-state=stale]").wait_for(state="attached")
    dashboard.page.unroute("**/_dash-update-component*")
    assert "36% of capacity" in dashboard.settle().text("curves-answer")
    assert dashboard.text("connection-error") == ""
    dashboard.faults[:] = [fault for fault in dashboard.faults if "ERR_FAILED" not in fault]


def test_a_table_sorts_and_filters_by_its_numbers_and_stays_sorted(visit, served, farms):
    dashboard = visit(served, "?tab=sensitivity")
    page, by_year = dashboard.page, dashboard.rows("years-table")
    page.locator("#years-table").get_by_text("Critical windows").click()

    def counts():
        return [int(row[1].replace(",", "")) for row in dashboard.settle().rows("years-table")]

    assert counts() == sorted((int(row[1].replace(",", "")) for row in by_year), reverse=True)
    dashboard.type("Low output", "45")
    assert counts() == sorted(counts(), reverse=True)
    wanted = dashboard.rows("years-table")[2]
    page.locator("#years-table [col-id$=' Γ'] .ag-header-cell-filter-button").click()
    page.get_by_label("Filter Value").first.fill(wanted[3].removesuffix("%"))
    page.wait_for_function("document.querySelectorAll('#years-table .ag-center-cols-container .ag-row').length < 5")
    assert dashboard.rows("years-table") == [wanted]


@pytest.mark.parametrize("size", [(1280, 720), (768, 1024)])
def test_nothing_is_cut_off_and_the_tab_bar_is_one_line(visit, served, size):
    dashboard = visit(served, "?method=elimination&demand=900", width=size[0], height=size[1])
    clipped = "parts => parts.filter((part) => part.scrollWidth > part.clientWidth + 1).map((part) => part.innerText)"
    for tab in ("Criticality", "Deployment", "Comparison", "Events", "Sensitivity", "Adequacy", "Plan", "Data"):
        page = dashboard.click(tab).page
        parts = page.locator("html, nav, .ag-cell, .ag-center-cols-viewport")
        if parts.evaluate_all(clipped):  # A grid below the fold sizes its columns only once it comes into view.
            for grid in page.locator(".grid:visible").all():
                grid.scroll_into_view_if_needed()
                dashboard.settle()
        assert parts.evaluate_all(clipped) == [], tab
        assert page.locator(".tabbar").bounding_box()["height"] < 45
        assert dashboard.is_silent(), tab
    assert page.get_by_role("slider").count() == 0
    page.set_viewport_size({"width": 1024, "height": 768})
    assert page.locator(".tabbar").bounding_box()["height"] < 45


def test_the_curves_labels_stand_clear_of_the_lines(visit, served):
    page = visit(served).page
    plot = page.locator("#curves-chart .nsewdrag").bounding_box()
    labels = [label.bounding_box() for label in page.locator("#curves-chart .textpoint").all()]
    assert [label["x"] > plot["x"] + 0.99 * plot["width"] for label in labels] == [True] * 3


def test_gaps_are_counted_and_their_sites_can_be_dropped(visit, tmp_path):
    table = random_table(0, 200, 4)
    table.iloc[50:70, 1] = np.nan
    table.to_csv(tmp_path / "gappy.csv")
    with running(tmp_path / "gappy.csv") as address:
        dashboard = visit(address, "?n=2")
        assert "43 of 177 windows left out" in dashboard.text("coverage-line")
        assert "none is left out" in dashboard.click("Drop it").text("coverage-line")
        assert [row[0] for row in dashboard.rows("sites-list")] == ["s0", "s2", "s3"]
        assert "43 of 177" in dashboard.click("Bring back").text("coverage-line")
        dashboard.open("?n=2&group=Whole=s0,s2&alpha=0.6").click("Judge each region on its own gaps")
        own = critwin.criticality(load_table(table[["s0", "s2"]]), 24, 0.6).values[0]
        assert dashboard.rows("gamma-table")[0] == ["Whole", "2", "177", *(f"{gamma:.1%}" for gamma in own)]
        dashboard.close()


def test_a_notice_says_that_this_is_usual_weather_until_a_preset_asks_about_droughts(visit, served, farms):
    dashboard = visit(served, "?alpha=0.5")
    assert "France’s sites" in dashboard.text("curves-notice")
    assert f"{farms.gamma(farms.ids('France'), 24, 10, 80):.1%}" in dashboard.click("Drought").text("curves-answer")
    assert dashboard.text("curves-notice") == ""
    assert "their lowest 5% of windows" in dashboard.click("Rare for the site").text("curves-answer")
    assert dashboard.page.locator("#presets [aria-pressed=true]").all_inner_texts() == ["Rare for the site"]


def test_published_figures_are_labelled(visit, served):
    dashboard = visit(served)
    dashboard.page.get_by_text("Show published figures").click()
    published = dashboard.settle().rows("gamma-table")[1]
    assert "published" in published[0]
    assert published[2:] == ["85.1%", "80.4%", "74.8%", "66.6%", "50.9%", "10.6%"]
    assert not dashboard.click("Sensitivity").page.get_by_text("Show published figures").is_visible()


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("Window length", "4", "Try 6 or 12 h"),
        ("Low output", "120", "between 0 and 1"),
        ("How many", "13", "has only 12"),
    ],
)
def test_a_mistake_is_explained_in_place_and_can_be_undone(visit, served, label, text, message):
    dashboard = visit(served, "?tab=deployment&method=elimination").type(label, text)
    assert message in dashboard.text("choice-error")
    assert dashboard.state("choice") == "failed"
    assert dashboard.type(label, "6").text("choice-error") == ""


def test_a_bad_link_falls_back_with_a_notice(visit, served):
    dashboard = visit(served, "?delta=5&alpha=0.2&beta=lots&region=Spain&tab=plans")
    notice = dashboard.page.locator(".notice").inner_text()
    assert all(word in notice for word in ("δ = 5 h", "'lots'", "'Spain'", "'plans'"))
    assert dashboard.link() == {"delta": ["24"], "alpha": ["0.2"], "beta": ["0.8"]}
    assert not dashboard.click("Dismiss").page.locator(".notice").is_visible()


def test_lists_stand_in_for_maps_and_names_stay_text(visit, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "=1+1", "007"]
    random_table(0, 100, 3).set_axis(names, axis=1).to_csv(tmp_path / "farms.csv", index_label="time")
    with running(tmp_path / "farms.csv") as address:
        dashboard = visit(address)
        assert [row[0] for row in dashboard.rows("sites-list")] == names
        assert len(dashboard.click("Deployment").rows("choice-table")) == 2
        assert dashboard.page.locator("img").count() == 0


def test_a_slider_redraws_only_what_it_changes(visit, served):
    dashboard, asked = visit(served), []
    dashboard.page.on("request", lambda request: asked.extend((request.post_data_json or {}).get("changedPropIds", [])))
    dashboard.slider("Window length").press("ArrowRight")
    assert [dashboard.settle().state(panel) for panel in ("sites", "lengths")] == ["current", "current"]
    assert {"curves-settings.data", "sites-settings.data", "lengths-settings.data"} & set(asked) == {
        "curves-settings.data"
    }
    dashboard.page.get_by_text("Critical windows", exact=True).click()
    assert "30-hour windows" in str(dashboard.settle().traces("sites-map"))
    dashboard.slider("Window length").press("ArrowRight")
    assert "36-hour windows" in str(dashboard.settle().traces("sites-map"))
