"""The paper's study in a real browser, checked against the reference counts."""

import pytest
from dashboard_driver import running
from definitions import random_table


def shown(count, windows):
    return f"{count / windows:.1%}"


def test_the_first_view_is_filled_in(visit, stations):
    dashboard = visit(stations)
    assert dashboard.text("curves-answer") == (
        f"In {shown(9960, 14601)} of 24-hour windows, at least 80% of France’s sites average 35% of capacity or less."
    )
    greenland = [shown(count, 14601) for count in (6152, 4892, 4892, 3076, 1300, 1300)]
    assert dashboard.rows("curves-table")[1] == ["Greenland", "7", *greenland]
    assert {trace["name"] for trace in dashboard.traces("lengths-chart")} == {
        "δ = 24 h",
        "δ = 72 h",
        "δ = 168 h",
    }


def test_sliders_redraw_and_the_link_restores_the_view(visit, stations):
    dashboard = visit(stations, "?alpha=0.33")
    page = dashboard.page
    for _ in range(2):
        page.get_by_role("slider", name="Low output").press("ArrowRight")
    thumb = page.get_by_role("slider", name="Share of sites").bounding_box()
    page.mouse.move(thumb["x"] + 0.8 * thumb["width"], thumb["y"] + 8)
    page.mouse.down()
    page.mouse.move(thumb["x"] + thumb["width"] + 20, thumb["y"] + 8, steps=25)
    page.mouse.up()
    for _ in range(6):
        page.get_by_role("slider", name="Window length").press("ArrowRight")
    dashboard.settle()
    answer = f"In {shown(2120, 14585)} of 72-hour windows, all of France’s sites average 35% of capacity or less."
    assert dashboard.text("curves-answer") == answer
    assert dashboard.traces("curves-chart")[-1]["y"] == [2120 / 14585, 831 / 14585, 167 / 14585]
    assert dashboard.link() == {"delta": ["72"], "alpha": ["0.35"], "beta": ["1"]}
    page.reload()
    assert dashboard.settle().text("curves-answer") == answer


def test_published_figures_are_labelled(visit, stations):
    dashboard = visit(stations)
    dashboard.page.get_by_text("Show published figures").click()
    published = dashboard.settle().rows("curves-table")[1]
    assert "published" in published[0]
    assert published[2:] == ["85.1%", "80.4%", "74.8%", "66.6%", "50.9%", "10.6%"]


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


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("Window length", "4", "Try 3 or 6 h"),
        ("Low output", "120", "between 0 and 1"),
        ("How many", "36", "has only 35"),
    ],
)
def test_a_mistake_is_explained_in_place_and_can_be_undone(visit, stations, label, text, message):
    dashboard = visit(stations, "?tab=deployment&method=elimination").type(label, text)
    assert message in dashboard.text("choice-error")
    assert dashboard.page.locator("#choice-answer").get_attribute("data-state") == "failed"
    assert dashboard.type(label, "6").text("choice-error") == ""


def test_a_bad_link_falls_back_with_a_notice(visit, stations):
    dashboard = visit(stations, "?delta=5&alpha=0.2&beta=lots&region=Spain")
    notice = dashboard.page.locator(".notice").inner_text()
    assert all(word in notice for word in ("δ = 5 h", "'lots'", "'Spain'"))
    assert dashboard.link() == {"delta": ["24"], "alpha": ["0.2"], "beta": ["0.8"]}


def test_wind_speeds_with_gaps_fill_every_tab(visit, shared):
    folder = shared / "data" / "france-greenland"
    with running(folder / "wind_speed.csv.gz", "--sites", folder / "sites.csv") as address:
        dashboard = visit(address, "?method=elimination")
        assert "4,161 of 14,601 windows left out" in dashboard.text("coverage-line")
        assert "2,022 of 14,601 windows left out" in dashboard.click("Drop them").text("coverage-line")
        assert len(dashboard.click("Deployment").rows("choice-table")) == 5
        assert len(dashboard.click("Comparison").rows("thresholds-table")) == 5


def test_lists_stand_in_for_maps_and_names_stay_text(visit, tmp_path):
    names = ["<img src=x onerror=alert(1)>", "=1+1", "007"]
    random_table(0, 100, 3).set_axis(names, axis=1).to_csv(tmp_path / "farms.csv", index_label="time")
    with running(tmp_path / "farms.csv") as address:
        dashboard = visit(address)
        assert [row[0] for row in dashboard.rows("sites-list")] == names
        assert len(dashboard.click("Deployment").rows("choice-table")) == 2
        assert dashboard.page.locator("img").count() == 0
