"""Who may change what, and bringing back what was deleted."""

import io
import json
import shutil
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from app_driver import PASSWORD, scenarios, server, sign_in
from callback_driver import Callbacks
from definitions import load_table, random_table

from critwin.hosting import accounts
from critwin.io.store import datasets
from critwin.io.store import scenarios as stored_scenarios

RELEASED = Path(__file__).parents[1] / "release/2a079cf/home"


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path / "home"))


def page_of(app, name):
    sign_in(client := app.test_client(), name=name)
    return Callbacks(client)


def import_data(page):
    source = datasets.keep(load_table(random_table(1)))
    reply = page.finish("import-asked.data", import_asked={"preview": source, "name": "Mine"})
    datasets.path_of(source).unlink()
    return reply


def delete(page, stored_id):
    return str(page.call("delete-data.submit_n_clicks", delete_data={stored_id: 1}, link=""))


def restore(page):
    return str(page.call("restore-data.n_clicks", restore_data={datasets.deleted().entries()[0].key: 1}, link=""))


def test_each_role_has_its_rights_and_no_more():
    for name, role in {"reader": "viewer", "one": "editor", "two": "editor", "boss": "admin"}.items():
        accounts.set_password(name, PASSWORD, role)
    app = server()
    reader, one, two, boss = (page_of(app, name) for name in ("reader", "one", "two", "boss"))
    assert "curves-chart" in reader.draw("curves", "")
    refused = [reader.upload("data.csv", b"x"), import_data(reader), scenarios(reader, scenario_name="No", link="")]
    assert ["A viewer cannot" in str(reply) for reply in refused] == [True] * 3
    import_data(one)
    scenarios(one, scenario_name="Winter", link="")
    assert ["Delete" in scenarios(page) for page in (reader, one, two, boss)] == [False, True, False, True]

    def kept():
        return datasets.stored_ids(), [scenario.name for scenario in stored_scenarios.saved()[0]]

    for allowed in (one, boss):
        for page, after in ((reader, (["mine"], ["Winter"])), (two, (["mine"], ["Winter"])), (allowed, ([], []))):
            delete(page, "mine")
            scenarios(page, delete_scenario={"Winter": 1})
            assert kept() == after
        for page, after in ((reader, ([], [])), (two, ([], [])), (allowed, (["mine"], ["Winter"]))):
            restore(page)
            scenarios(page, restore_scenario={stored_scenarios.deleted().entries()[0].key: 1})
            assert kept() == after
    unowned = datasets.keep(load_table(random_table(2)))
    assert "Ask an admin" in delete(one, unowned)
    accounts.set_role("one", "viewer")
    assert "A viewer cannot" in delete(one, "mine")


def test_a_released_account_may_still_do_everything(tmp_path):
    shutil.copytree(RELEASED, tmp_path / "home")
    sign_in(client := server(default_role="viewer").test_client(), "a released password")
    delete(Callbacks(client), "farms")
    assert datasets.stored_ids() == []
    accounts.set_password("new", PASSWORD, "viewer")
    assert accounts.roles() == {"planner": "admin", "new": "viewer"}
    assert accounts.is_password_of("planner", "a released password")
    assert json.loads((tmp_path / "home/team/accounts.json").read_text())["format_version"] == 2


def test_a_proxys_users_have_the_default_role_or_their_own(cli):
    assert [cli("user", "role", "Lead", "editor", *more)[0] for more in ([], ["--proxy"])] == [2, 0]
    app = server(sign_in="proxy", default_role="viewer")
    for name, may_save in (("someone", False), ("LEAD", True)):
        client = app.test_client()
        client.environ_base["HTTP_X_REMOTE_USER"] = name
        assert ("A viewer cannot" not in scenarios(Callbacks(client), scenario_name=name, link="")) == may_save


def test_roles_from_the_command_line(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(f"{PASSWORD}\n" * 3))
    cli("user", "add", "first")
    cli("user", "add", "second", "--role", "viewer")
    cli("user", "password", "second")
    assert cli("user", "list", "--roles")[1] == "first\tadmin\nsecond\tviewer\n"
    assert [cli("user", "role", "second", *role)[0] for role in ([], ["editor"])] == [2, 0]
    assert accounts.roles()["second"] == "editor"


@pytest.mark.parametrize(("days", "is_kept"), [(29.9, True), (30.1, False)])
def test_what_is_deleted_is_kept_for_thirty_days(cli, tmp_path, days, is_kept):
    data = load_table(random_table(1))
    datasets.delete(stored_id := datasets.keep(data))
    (record,) = (tmp_path / "home/datasets/deleted").glob("*.json")
    record.write_text(
        json.dumps(json.loads(record.read_text()) | {"at": (datetime.now(UTC) - timedelta(days)).isoformat()})
    )
    assert (stored_id in cli("restore")[1], cli("restore", stored_id)[0]) == (is_kept, 0 if is_kept else 2)
    assert [datasets.open_stored(each).fingerprint for each in datasets.stored_ids()] == [data.fingerprint] * is_kept
    assert list(record.parent.glob("[!.]*")) == []


def test_restoring_replaces_nothing(cli):
    old, new = (load_table(random_table(seed)) for seed in (1, 2))
    datasets.delete(stored_id := datasets.keep(old))
    assert datasets.keep(new) == stored_id
    assert cli("restore", stored_id)[1] == f"Restored the data set as {stored_id}-2.\n"
    assert [datasets.open_stored(each).fingerprint for each in datasets.stored_ids()] == [
        new.fingerprint,
        old.fingerprint,
    ]
    for link in ("delta=1", "delta=2", "delta=3"):
        stored_scenarios.delete("Winter")
        stored_scenarios.save(stored_scenarios.Scenario("Winter", link, "", "", "", ""))
    assert "Several" in cli("restore", "Winter")[2]
    cli("restore", stored_scenarios.deleted().entries()[0].key)
    assert [(each.name, each.link) for each in stored_scenarios.saved()[0]] == [
        ("Winter", "delta=3"),
        ("Winter (2)", "delta=2"),
    ]
