"""Pages that want the same work share it, outdated drawing is dropped, and jobs give way to sliders."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from app_driver import server
from callback_driver import Callbacks
from definitions import load_table, random_table, study_of

from critwin.compute import curves
from critwin.dashboard import rehearsal, traffic
from critwin.study import choice_series
from critwin.support.folders import cache_folder


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))
    curves.gamma_curves.cache_clear()


@pytest.mark.parametrize(
    ("rests_at", "passes", "state"), [("alpha=0.2", 1, "waiting"), ("alpha=0.1&beta=1", 4, "current")]
)
def test_drawing_ends_once_its_page_has_come_to_rest_at_other_settings(monkeypatch, rests_at, passes, state):
    page = Callbacks(server(lambda: load_table(random_table(31, 400))).test_client())
    done, kernel = [], curves.curves_within

    def move_on_meanwhile(*arguments):
        done.append(kernel(*arguments))
        traffic.note_link(page.page, f"?delta=24&{rests_at}")
        return done[-1]

    monkeypatch.setattr(curves, "curves_within", move_on_meanwhile)
    drawn = page.call("lengths-settings.data", lengths_settings="?delta=24&alpha=0.1")
    assert (len(done), drawn['{"reply":"lengths"}']["data"]["state"]) == (passes, state)


def test_a_link_at_which_a_page_rested_earlier_ends_nothing():
    page = Callbacks(server(lambda: load_table(random_table(32, 400))).test_client())
    traffic.note_link(page.page, "?alpha=0.2")
    assert "lengths-chart" in page.call("lengths-settings.data", lengths_settings="?alpha=0.1")


def test_a_job_pauses_for_other_pages_alone(monkeypatch):
    now, slept = [0.0], []
    cache_folder().mkdir()
    monkeypatch.setattr(traffic, "_BUSY_SECONDS", 1000)
    clock = SimpleNamespace(
        time=time.time, monotonic=lambda: now[0], sleep=lambda span: slept.append(span) or now.insert(0, now[0] + span)
    )
    monkeypatch.setattr(traffic, "time", clock)
    courtesy = traffic.Courtesy("own")
    for page, pauses in (("own", []), ("other", [1.0])):
        traffic.note_drawing(page)
        now[0] += 0.25
        courtesy.pause()
        assert slept == pauses


def test_a_second_user_follows_the_search_that_the_first_began(monkeypatch):
    study, searches, reported, followed = study_of(load_table(random_table(33)), n=2), [], Event(), Event()
    tradeoff = choice_series.tradeoff
    monkeypatch.setattr(choice_series, "tradeoff", lambda *given: searches.append(1) or tradeoff(*given))

    def hold(share, so_far):
        reported.set()
        assert followed.wait(30)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(choice_series.computed, choice_series.one_choice, study, hold)
        assert reported.wait(60)
        second = choice_series.computed(
            choice_series.one_choice, study, lambda share, so_far: so_far and followed.set()
        )
    assert (first.result(), len(searches)) == (second, 1)


def test_kernels_are_compiled_in_the_background_until_that_has_been_done(monkeypatch, tmp_path):
    started = []
    monkeypatch.setattr(rehearsal, "_stamp", lambda: tmp_path / "stamp")
    monkeypatch.setattr(rehearsal.subprocess, "Popen", lambda command, **_: started.append(command) or Mock())
    rehearsal.compile_in_background()
    rehearsal.rehearse()
    rehearsal.compile_in_background()
    assert [command[-1] for command in started] == ["critwin.dashboard.rehearsal"]
    assert not (tmp_path / "cache").exists()
