"""Heavy drawing waits for a slot, light drawing does not, and a server outlives a change of its file."""

import secrets
import shutil
from contextlib import contextmanager
from threading import Event

import pytest
from app_driver import server
from callback_driver import Callbacks
from definitions import load_table, random_table

import critwin
from critwin.dashboard.served import file_version
from critwin.hosting.sign_in import visitor
from critwin.io.store import datasets, write_stored


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path / "home"))


@contextmanager
def slots_taken(app):
    release, started = Event(), Event()
    app.extensions["critwin"].jobs.follow(
        secrets.token_hex(), "search", "", lambda _: started.set() or release.wait(60), patience=0
    )
    assert started.wait(30)
    yield
    release.set()


def first_reply(page, panel, link):
    return page.call(f"{panel}-settings.data", **{f"{panel}_settings": link})[f'{{"reply":"{panel}"}}']["data"]


def test_a_heat_map_is_a_job_and_small_curves_are_not():
    app = server(lambda: load_table(random_table(101)), max_jobs="1")
    page = Callbacks(app.test_client())
    with slots_taken(app):
        assert first_reply(page, "heat", "?beta=1")["queued"]
        assert first_reply(page, "curves", "?delta=5")["state"] == "current"
    expected = critwin.sensitivity(load_table(random_table(101)), beta=1)
    assert page.draw("heat", "?beta=1")["heat-chart"]["figure"]["data"][0]["z"] == expected.T.values.tolist()


@pytest.mark.parametrize("panel", ["curves", "gamma", "lengths", "sites", "years", "events"])
def test_a_large_mask_is_a_job_and_draws_the_same(monkeypatch, panel):
    table = random_table(len(panel) * 1000 + ord(panel[0]))
    app, link = server(lambda: load_table(table), max_jobs="1"), "?delta=7&alpha=0.5"
    page = Callbacks(app.test_client())
    monkeypatch.setattr("critwin.support.workload._LIGHT_VALUES", table.size - 1)
    with slots_taken(app):
        assert first_reply(page, panel, "?delta=9")["queued"]
        assert first_reply(page, panel, link)["queued"]
    by_job = page.draw(panel, f"{link}#1")
    with slots_taken(app):
        at_once = page.draw(panel, link)
    for drawn in (by_job, at_once):
        drawn.pop("sites-map", None)  # It has a random revision.
    assert by_job == at_once


def test_a_queued_panel_is_drawn_once_another_has_made_its_mask(monkeypatch):
    data = load_table(random_table(202))
    app, link = server(lambda: data, max_jobs="1"), "?delta=7&alpha=0.5"
    page = Callbacks(app.test_client())
    monkeypatch.setattr("critwin.support.workload._LIGHT_VALUES", data.levels.size - 1)
    with slots_taken(app):
        assert [first_reply(page, "gamma", asked)["queued"] for asked in (link, f"{link}#1")] == [True, True]
        critwin.criticality(data, 7, 0.5)
        assert first_reply(page, "gamma", f"{link}#2") == {"link": link, "state": "current"}


def test_browsers_without_sign_in_are_told_apart():
    app, names = server(), []
    for client in (app.test_client(), app.test_client()):
        client.get("/")
        with client:
            client.get("/healthz")
            names.append(visitor())
    assert names[0] != names[1]


@pytest.mark.parametrize("link", ["?delta=3", "?data=kept&delta=3"])
def test_a_server_reopens_an_overwritten_file_and_refuses_half_of_one(tmp_path, link):
    path, other = datasets.path_of("kept"), load_table(random_table(2, 40))
    write_stored(load_table(random_table(1, 5000)), path)
    write_stored(other, tmp_path / "other.nc")
    page = Callbacks(server(lambda: critwin.load(path)).test_client())
    opened_on = file_version(critwin.load(shutil.copyfile(path, tmp_path / "as another worker made it.nc")))
    assert "curves-chart" in page.call("curves-settings.data", curves_settings=link, page_file=opened_on)
    assert "4,998 windows" in str(page.draw("coverage", link))
    path.write_bytes((tmp_path / "other.nc").read_bytes()[:3000])
    cause = "cut short" if "data=" in link else "has changed, and cannot be read"
    assert cause in page.reply("curves", f"{link}&alpha=0.41")["error"]
    assert cause in str(page.call("first-link.data", first_link=link))
    shutil.copyfile(tmp_path / "other.nc", path)
    for panel in ("curves", "choice"):
        stale = page.call(f"{panel}-settings.data", **{f"{panel}_settings": link}, page_file=opened_on)
        assert "Reload the page" in str(stale)
    drawn = page.draw("curves", f"{link}&alpha=0.41")["curves-chart"]["figure"]["data"][-1]["y"]
    assert drawn == [critwin.criticality(other, 3, 0.41, 0.8).item()]


def test_a_small_plan_is_made_at_once_and_a_large_one_is_a_job_that_can_be_stopped(monkeypatch):
    app = server(lambda: load_table(random_table(7)), max_jobs="1")
    page, link = Callbacks(app.test_client()), "?demand=20"
    with slots_taken(app):
        assert first_reply(page, "plan", "?demand=10")["state"] == "current"

    shown, stopped = Event(), Event()

    def hold_once_shown(solution):
        """The search waits here, with a rough plan on show, until Stop is pressed."""
        if solution.gap < 0.02:
            shown.set()
            stopped.wait(60)
        return 0.5

    for name, value in {"_REPORT_SECONDS": 0, "_SHOW_SECONDS": 0, "share_done": hold_once_shown}.items():
        monkeypatch.setattr(f"critwin.study.plans.{name}", value)
    monkeypatch.setattr("critwin.support.workload._LIGHT_VALUES", 1e6)
    page.call("plan-settings.data", plan_settings=link)
    assert shown.wait(60)
    running = page.call("plan-stop.n_clicks", plan_settings=link, plan_stop=1)
    assert (running["plan-share"]["value"], running["plan-progress"]["hidden"]) == ("0.5", False)
    stopped.set()
    drawn = page.draw("plan", link)
    assert drawn["plan-task"]["children"] == "Stopped early. Showing the best so far."
    assert "the best plan so far" in drawn["plan-answer"]["children"]
    assert drawn["plan-shown"]["data"] is None
    page.call("plan-again.n_clicks", plan_settings=link, plan_again=1)
    assert "the least-cost plan" in page.draw("plan", link)["plan-answer"]["children"]
