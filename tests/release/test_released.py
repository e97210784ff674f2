"""Programs written against release 2a079cf keep working, and what it stored still opens."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import requests
import surface
from dashboard_driver import gunicorn, running

import critwin
from critwin.io.store import write_stored

RECORD = Path(__file__).parent / "2a079cf"
RELEASED = json.loads((RECORD / "surface.json").read_text())
WORDING = ("note", "notes")


@pytest.fixture(autouse=True)
def released_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(shutil.copytree(RECORD / "home", tmp_path / "home")))


def assert_holds(now, then, place=""):
    """All that was there is there still. Fields may be added, and sentences reworded."""
    if isinstance(then, dict):
        assert set(then) <= set(now), place
        for name in set(then) - set(WORDING):
            assert_holds(now[name], then[name], f"{place}/{name}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for number, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}/{number}")
    else:
        assert now == (pytest.approx(then, nan_ok=True) if isinstance(then, float) else then), place


@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_public_signatures_take_what_they_took(name):
    now, then = surface.parameters(getattr(critwin, name)), RELEASED["parameters"][name]
    by_position = [each for each in then if each[1] != "KEYWORD_ONLY"]
    assert now[: len(by_position)] == by_position
    then = [[*each[:2], "True"] if each[0] == "progress" else each for each in then]  # Logs get none, as before.
    assert [each for each in then if each not in now] == []
    assert [each for each in now if each not in then and each[2] is None] == []
    assert set(RELEASED["members"].get(name, [])) <= set(dir(getattr(critwin, name)))


@pytest.mark.parametrize("name", RELEASED["python"])
def test_functions_take_every_keyword_and_answer_as_they_did(name):
    assert_holds(surface.python_answer(name), RELEASED["python"][name])


def test_load_takes_every_option_and_refuses_others_with_a_value_error():
    assert critwin.load("farms", **dict.fromkeys(RELEASED["read_options"])).n_sites == 6
    with pytest.raises(ValueError, match="no option") as refusal:
        critwin.load("farms", hub=None)
    assert refusal.type is critwin.InputError


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_commands_keep_their_flags(command):
    assert set(RELEASED["flags"][command]) <= set(surface.flags(command))


@pytest.mark.parametrize("command", RELEASED["json"])
def test_commands_keep_their_json(command):
    assert_holds(surface.json_answer(command, "--drop", "s2"), RELEASED["json_without_gaps"][command])


@pytest.mark.parametrize("command", RELEASED["json"])
def test_commands_keep_their_json_with_gaps(command):
    """Events, years and the heat map are now of a region's own gaps, and yields of the candidates' common steps."""
    now, then = surface.json_answer(command), RELEASED["json"][command]
    if command in ("events", "yearly", "sensitivity"):
        now, then = ([each for each in reply["results"] if each["region"] != "Süd"] for reply in (now, then))
    elif command not in ("gamma", "info"):
        now, then = map(lowest_counts, (now, then))
    assert_holds(now, then)


def lowest_counts(reply):
    pairs = [reply["train"], reply["test"]] if "train" in reply else reply.get("results", [{"min_gamma": reply}])[-1:]
    return [
        {name: pair["min_gamma"][name] for name in ("critical_windows", "windows", "sites_to_drop")} for pair in pairs
    ]


def test_import_keeps_its_json(cli, tmp_path):
    reply = json.loads(cli("import", "farms", "--json", "--out", tmp_path / "copy.nc")[1])
    fingerprint = RELEASED["json"]["info"]["fingerprint"]
    assert_holds(reply, {"data": str(tmp_path / "copy.nc"), "sites": 6, "steps": 731, "fingerprint": fingerprint})


def test_a_stored_data_set_opens_whole_and_can_be_stored_again(tmp_path):
    table, sites = surface.made_up_farms()
    write_stored(critwin.load("farms"), tmp_path / "again.nc")
    for data in map(critwin.load, ("farms", tmp_path / "again.nc")):
        np.testing.assert_array_equal(np.where(data.levels == 65_535, np.nan, data.levels / 50_000), table)
        assert list(data.time) == list(table.index)
        assert data.sites.reset_index()[list(sites)].to_dict("list") == sites.to_dict("list")
        assert (data.provenance.name, data.provenance.synthetic) == ("farms", True)


def test_an_account_signs_in_and_opens_a_scenario(visit):
    with running("farms") as address:
        assert requests.get(f"{address}healthz", timeout=60).status_code == 200
        assert requests.get(f"{address}?delta=48", timeout=60).url == f"{address}sign-in?delta=48"
        dashboard = visit(address, account=("planner", surface.PASSWORD))
        dashboard.unfold("Scenarios").page.get_by_role("link", name="Winter").click()
        dashboard.page.wait_for_url(re.compile("tab=events"))
        events = critwin.events(critwin.load("farms"), 48, 0.3, 0.5, months="Dec-Feb", sites=["s0", "s1", "s2"])
        assert f"Coast’s sites had {len(events)} events" in dashboard.settle().text("events-answer")


def test_a_link_keeps_every_setting(visit):
    link = (
        "data=farms&tab=deployment&delta=48&alpha=0.7&beta=1&drop=s5&years=2019-2020&months=Nov-Mar&measure=p75"
        "&threshold=site-mean&by=region&group=Coast%3Ds0,s1,s3&n=2&region=all&quota=North%3E%3D1&include=s0&exclude=s1"
        "&spacing=10&floor=0.1&method=exact&time_limit=60&seed=1&train=2019&alphas=0.2,0.4&published=on&map=critical"
        "&point=1&of=yield&event=2019-12-01T00:00"
    )
    chosen = RELEASED["python"]["select_sites"]["value"]
    with running("farms", "--sign-in", "none") as address:
        dashboard = visit(address, f"?{link}")
        assert dashboard.page.locator(".notice:visible").count() == 0
        assert [row[1] for row in dashboard.rows("choice-table")] == chosen["sites"]
        assert f"{chosen['critical_windows']} of {chosen['windows']} windows" in dashboard.text("choice-stats")
        assert [row[0] for row in dashboard.click("Comparison").rows("thresholds-table")] == ["20%", "40%"]
        assert "highest-yield sites had" in dashboard.click("Events").text("events-answer")


def test_gunicorn_serves_the_app_from_the_environment(tmp_path):
    for table, name in zip(surface.made_up_farms(), ("data.csv", "sites.csv"), strict=True):
        table.to_csv(tmp_path / name, index=name == "data.csv")
    given = {"DATA": tmp_path / "data.csv", "SITES": tmp_path / "sites.csv", "PREFIX": "cw", "SECRET_KEY": "k" * 32}
    with gunicorn({f"CRITWIN_{name}": str(value) for name, value in given.items()}) as (address, _):
        session, form = requests.Session(), {"username": "planner", "password": surface.PASSWORD}
        assert [session.get(f"{address}{path}", timeout=60).status_code for path in ("healthz", "cw/healthz")] == [
            200
        ] * 2
        assert session.post(f"{address}cw/sign-in?delta=48", form, timeout=60).url == f"{address}cw/?delta=48"
    assert not (tmp_path / "home/team/secret.json").exists()


HOSTING = "port workers prefix sign_in user_header trusted_proxy allowed_host allow_anonymous read_only max_jobs"
VARIABLES = {
    **dict.fromkeys([*HOSTING.upper().split(), "JOB_SECONDS", "LOG_REQUESTS"], ("serve", "farms")),
    **dict.fromkeys(["MAX_SITES", "MAX_STEPS", "MAX_VALUES", "MAX_UNPACKED_GB"], ("info", "data.csv.gz")),
}


@pytest.mark.parametrize("name", VARIABLES)
def test_environment_variables_are_read(cli, monkeypatch, tmp_path, name):
    surface.made_up_farms()[0].to_csv(tmp_path / "data.csv.gz")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(f"CRITWIN_{name}", "no such?")
    code, _, errors = cli(*VARIABLES[name])
    assert (code, f"CRITWIN_{name}" in errors) == (2, True)


@pytest.mark.parametrize(
    ("variable", "command", "message"),
    [
        ("CRITWIN_DATA", "serve", "no-such"),
        ("CRITWIN_HOST", "serve farms --sign-in none", "--allow-anonymous"),
        ("CRITWIN_OPEN_METEO_URL", "fetch --point 50,3 --dry-run", "CRITWIN_OPEN_METEO_URL"),
        ("CRITWIN_CDS_URL", "fetch --point 50,3 --dry-run --service cds", "CRITWIN_CDS_URL"),
        ("BROWSER_PATH", "report farms --out study.pdf", "BROWSER_PATH"),
    ],
)
def test_other_environment_variables_are_read(cli, monkeypatch, tmp_path, variable, command, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(variable, "no-such")
    code, _, errors = cli(*command.split())
    assert (code, message in errors) == (2, True)


def test_the_size_of_the_cache_is_read():
    """In a new process, which has no answer in memory."""
    arguments = [sys.executable, "-m", "critwin", "gamma", "farms"]
    environment = os.environ | {"CRITWIN_CACHE_MB": "no-such"}
    done = subprocess.run(arguments, env=environment, capture_output=True, text=True, timeout=120)
    assert (done.returncode, "CRITWIN_CACHE_MB" in done.stderr) == (2, True)


@pytest.mark.slow
def test_the_upload_limit_is_read(visit):
    with running("farms", "--sign-in", "none", env=os.environ | {"CRITWIN_MAX_UPLOAD_GB": "3"}) as address:
        assert "3 GB" in visit(address, "?tab=data").text("limits")
