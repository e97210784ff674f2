"""Sign-in, guards, scenarios and several workers. Servers listen on loopback only."""

import io
import json
import re
import sys
import threading
import time
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest
import requests
from app_driver import PASSWORD, scenarios, server, sign_in
from callback_driver import Callbacks
from dashboard_driver import gunicorn, serving
from definitions import load_table, random_table

import critwin
from critwin.hosting import accounts
from critwin.hosting.options import Hosting
from critwin.hosting.sign_in import settled
from critwin.io.options import FILE_OPTIONS, READ_OPTIONS
from critwin.io.store import datasets

CURVES = "?delta=3&alpha=0.5&beta=0.6"
READ_DEFAULTS = {name: None for name in READ_OPTIONS if name not in FILE_OPTIONS} | {"smoothing": ["on"]}
OUTSIDE = {"REMOTE_ADDR": "192.0.2.7"}  # Only a field of the test client's made-up request.


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path / "home"))


@pytest.fixture
def account():
    accounts.set_password("planner", PASSWORD)


@pytest.mark.parametrize("options", [{}, {"prefix": "/team/critwin"}, {"sign_in": "proxy"}])
def test_every_route_needs_signing_in(account, options):
    app, prefix = server(**options), options.get("prefix", "")
    client, opened = app.test_client(), set()
    rules = list(app.url_map.iter_rules())
    assert {"/_dash-update-component", "/api/upload", "/api/leave"} <= {rule.rule for rule in rules}
    for rule in rules:
        path = re.sub("<.*?>", "base.css", rule.rule)
        for method in rule.methods:
            reply = client.open(prefix + path, method=method, json={})
            if not (reply.status_code == 401 or (reply.status_code == 303 and reply.location == f"{prefix}/sign-in")):
                opened.add(path)
    assert opened == ({"/healthz"} if "sign_in" in options else {"/healthz", "/sign-in"})


def test_a_session_leads_to_the_view_and_ends_with_the_password(account, tmp_path):
    client = server(prefix="/cw").test_client()
    assert client.get("/cw/?delta=3").location == "/cw/sign-in?delta=3"
    assert sign_in(client, "wrong", "/cw").status_code == 401
    assert sign_in(client, prefix="/cw", query_string="delta=3").location == "/cw/?delta=3"
    page = Callbacks(client, "/cw/")
    assert "curves-chart" in page.draw("curves", CURVES)
    assert PASSWORD not in (stored := (tmp_path / "home/team/accounts.json").read_text()) and "scrypt" in stored
    accounts.set_password("planner", "another one")
    assert page.request("curves-settings.data", curves_settings=CURVES).status_code == 401


def test_attempts_are_throttled_across_workers_whatever_a_header_claims(account):
    clients = [server().test_client(), server().test_client()]
    codes = [
        sign_in(clients[at % 2], "guess", headers={"X-Forwarded-For": f"192.0.2.{at}"}).status_code for at in range(7)
    ]
    assert (codes, sign_in(clients[0]).status_code) == ([401] * 5 + [429] * 2, 429)
    assert sign_in(clients[0], environ_base=OUTSIDE).status_code == 303


@pytest.mark.parametrize(("most", "same_address"), [(30, True), (50, False)])
def test_attempts_are_limited_per_address_and_per_name(account, monkeypatch, most, same_address):
    client = server().test_client()
    monkeypatch.setattr(accounts, "is_password_of", lambda name, password: password == PASSWORD)  # scrypt is slow.

    def attempt(number, password="guess"):
        who = {"name": f"user{number}"} if same_address else {"environ_base": {"REMOTE_ADDR": f"192.0.2.{number}"}}
        return sign_in(client, password, **who).status_code

    assert [attempt(number) for number in range(most + 1)] == [401] * most + [429]
    assert attempt(99, PASSWORD) == 429
    assert sign_in(client, "guess", name="other", environ_base=OUTSIDE).status_code == 401
    monkeypatch.setattr("critwin.hosting.sign_in.time", SimpleNamespace(time=lambda: time.time() + 290))
    assert attempt(99) == 429
    monkeypatch.setattr("critwin.hosting.sign_in.time", SimpleNamespace(time=lambda: time.time() + 301))
    assert attempt(99) == 401


def test_behind_a_proxy_only_the_address_that_it_added_counts(account):
    client = server(trusted_proxy="127.0.0.1").test_client()
    claims = [f"192.0.2.{at}, 192.0.2.200" for at in range(6)] + ["192.0.2.200, 192.0.2.201"]
    codes = [sign_in(client, "guess", headers={"X-Forwarded-For": claim}).status_code for claim in claims]
    assert codes == [401] * 5 + [429, 401]


def test_signing_in_forgives_the_failures_before(account):
    client = server().test_client()
    passwords = ["guess"] * 4 + [PASSWORD, "guess"]
    assert [sign_in(client, password).status_code for password in passwords] == [401] * 4 + [303, 401]


def test_signing_out_ends_that_sign_in_in_every_worker_and_no_other(account, monkeypatch):
    laptop, phone, thief = (server().test_client() for _ in range(3))
    for client in (laptop, phone):
        sign_in(client)
    thief.set_cookie("critwin", laptop.get_cookie("critwin").value)
    assert thief.get("/").status_code == 200
    laptop.post("/api/sign-out")
    assert [client.get("/").status_code for client in (laptop, thief, phone)] == [303, 303, 200]
    for days, status in ((13, 200), (15, 303)):
        monkeypatch.setattr(
            "critwin.hosting.sessions.time", SimpleNamespace(time=lambda days=days: time.time() + days * 86_400)
        )
        assert phone.get("/").status_code == status


def test_only_a_trusted_proxy_may_name_the_user():
    named = {"X-Who": "planner"}
    client = server(user_header="X-Who").test_client()
    assert [client.get("/", headers=named, environ_base=peer).status_code for peer in ({}, OUTSIDE)] == [200, 401]
    client = server(user_header="X-Who", trusted_proxy="192.0.2.0/24").test_client()
    assert [client.get("/", headers=named, environ_base=peer).status_code for peer in ({}, OUTSIDE)] == [401, 200]


@pytest.mark.parametrize("options", [{"host": "0.0.0.0"}, {"allowed_host": "critwin.example.org"}])
def test_reaching_out_without_sign_in_must_be_asked_for(options):
    with pytest.raises(critwin.InputError, match="--allow-anonymous"):
        settled(Hosting.of(options))
    assert server(**options, allow_anonymous="on").test_client().get("/", environ_base=OUTSIDE).status_code == 200


def test_foreign_hosts_peers_and_origins_are_refused():
    client = server().test_client()
    assert [
        client.get("/", headers={"Host": host}).status_code
        for host in ("127.0.0.1:80", "evil.example", "localhost.evil.example")
    ] == [200, 400, 400]
    assert client.get("/", environ_base=OUTSIDE).status_code == 403
    for headers in (
        {"Origin": "http://evil.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:1"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert client.post("/api/leave?page=a", headers=headers).status_code == 403
    assert client.post("/api/leave?page=a", headers={"Origin": "http://localhost"}).status_code == 200


def read(page, roles):
    given = {"listed": {"versions": []}, "role_of": roles, "read_option": READ_DEFAULTS}
    return page.finish("listed.data", **given)


def test_the_browser_cannot_name_a_path(tmp_path):
    random_table(1).to_csv(secret := tmp_path / "secret.csv")
    page = Callbacks(server().test_client())
    assert "no stored data set" in page.reply("curves", f"?data={secret}")["error"]
    page.upload("../../../../escaped", b"x")
    assert [path.parent.name for path in tmp_path.rglob("*escaped")] == ["files"]
    assert "no longer on the server" in read(page, {str(secret): "data"})["draft-error"]["children"]
    page.page = "../.."
    assert "no longer on the server" in page.upload("data.csv", b"x")["error"]


def test_the_upload_limit_is_on_all_the_files_together(monkeypatch):
    monkeypatch.setenv("CRITWIN_MAX_UPLOAD_GB", "1e-6")
    page = Callbacks(server().test_client())
    assert page.upload("one.csv", bytes(600)) == {}
    assert "1.2 kB in 2 files" in page.upload("two.csv", bytes(600))["error"]


def test_a_page_that_closes_takes_its_files_along(tmp_path):
    page = Callbacks(server().test_client())
    page.upload("data.csv", b"x")
    assert len(list(tmp_path.rglob("data.csv"))) == 1
    page.session.post(f"/api/leave?page={page.page}")
    assert list(tmp_path.rglob("data.csv")) == []


def test_a_fault_of_critwins_own_is_logged_and_not_shown(monkeypatch, caplog):
    monkeypatch.setattr("critwin.dashboard.tabs.criticality.curves_view", lambda study: {}["a secret"])
    message = Callbacks(server().test_client()).reply("curves", "")["error"]
    assert ("log has the cause" in message, "a secret" in message, "a secret" in caplog.text) == (True, False, True)


def test_a_read_only_server_changes_nothing(tmp_path):
    stored = datasets.keep(load_table(random_table(1)))
    scenarios(Callbacks(server().test_client()), scenario_name="Kept", link="")
    before = sorted(tmp_path.glob("home/[dt]*/**/*"))
    page = Callbacks(server(read_only="on").test_client())
    replies = [
        page.upload("data.csv", b"x"),
        read(page, {"data.csv": "data"}),
        page.call("import-asked.data", import_asked={"preview": stored, "name": "copy"}),
        page.call("rows-file.value", rows_file="data.csv", read_option=READ_DEFAULTS),
        page.call("download-asked.data", download_asked={}),
        page.call("delete-data.submit_n_clicks", delete_data={stored: 1}, link=""),
        scenarios(page, scenario_name="New", link=""),
        scenarios(page, delete_scenario={"Kept": 1}),
    ]
    assert ["read-only" in str(reply) for reply in replies] == [True] * 8
    assert sorted(tmp_path.glob("home/[dt]*/**/*")) == before


def test_scenarios_are_shared_versioned_and_never_overwritten(tmp_path):
    one, other = Callbacks(server().test_client()), Callbacks(server().test_client())
    scenarios(one, scenario_name="../Winter", link="?delta=3&months=1")
    assert "already" in scenarios(other, scenario_name="../winter", link="?delta=4")
    listed = scenarios(other)
    assert [text in listed for text in ("../Winter", "delta=3&", "months=Jan", "other data")] == [
        True,
        True,
        True,
        False,
    ]
    folder = tmp_path / "home/team/scenarios"
    first = {
        "format_version": 1,
        "name": "Old",
        "link": "delta=2",
        "data_name": "x",
        "fingerprint": "0",
        "author": "",
        "saved": "2026-12-20T12:00:00Z",
    }
    (folder / "old.json").write_text(json.dumps(first))
    (folder / "new.json").write_text(json.dumps(first | {"format_version": 2}))
    scenarios(other, delete_scenario={"../Winter": 1})
    listed = scenarios(one)
    assert [text in listed for text in ("months=Jan", '"?delta=2"', "other data", "newer critwin")] == [
        False,
        True,
        True,
        True,
    ]


@pytest.mark.parametrize(
    "link", ["", "?delta=60&alpha=0&demand=5", "?beta=0&alpha=1&of=yield&measure=p10&threshold=site-quantile"]
)
def test_every_panel_answers_without_coordinates(link):
    page = Callbacks(server().test_client())
    panels = [each["inputs"][0]["id"] for each in page.known if each["inputs"][0]["id"].endswith("-settings")]
    assert len(panels) >= 22
    excuses = "two years|no event|two regions" + ("" if "demand" in link else "|needs a demand")
    for panel in (name.removesuffix("-settings") for name in panels):
        reply = page.reply(panel, link)
        assert reply["state"] == "current" or re.search(excuses, reply["error"]), panel


def test_accounts_from_the_command_line(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(f"short\n{PASSWORD}\n"))
    assert [cli("user", "add", "Planner")[0] for _ in range(3)] == [2, 0, 2]
    assert (cli("user", "list")[1], accounts.is_password_of("planner", PASSWORD)) == ("planner\n", True)
    assert [cli("user", "remove", "planner")[0] for _ in range(2)] == [0, 2]


@pytest.mark.slow
def test_a_worker_killed_while_it_writes_loses_nothing(tmp_path):
    table = random_table(0, 20_000, 600)
    table[:100].to_csv(tmp_path / "start.csv")
    table.to_parquet(tmp_path / "upload")
    expected = (((table * 100).round().rolling(5).sum()[4:] <= 250).sum(axis=1) >= 300).mean()
    with serving(tmp_path / "start.csv", "--workers", 2) as (address, master):
        page = Callbacks(requests, address)

        def retried(action):
            for _ in range(600):
                with suppress(requests.RequestException):
                    return action()
                time.sleep(0.05)
            return None

        def kill_workers_at(pattern, action):
            """As soon as a file of that pattern is new."""
            before = set((tmp_path / "home").glob(pattern))
            workers = psutil.Process(master.pid).children()
            threading.Thread(target=retried, args=[action], daemon=True).start()
            deadline = time.monotonic() + 60
            while not set((tmp_path / "home").glob(pattern)) - before:
                assert time.monotonic() < deadline
            for worker in workers:
                worker.kill()

        page.upload("farms", (tmp_path / "upload").read_bytes())
        asked = {"preview": read(page, {"farms": "data"})["preview"]["data"], "name": "farms"}
        kill_workers_at("datasets/.critwin-*", lambda: page.call("import-asked.data", import_asked=asked))
        retried(lambda: page.call("import-again.n_clicks", import_asked=asked))
        opened = page.finish("import-asked.data", import_asked=asked)["next-page"]["data"]
        link = f"{opened}&delta=5&alpha=0.5&beta=0.5"
        kill_workers_at("cache/masks/*/*/*.val", lambda: page.draw("sites", link))
        assert retried(lambda: page.reply("sites", link))["state"] == "current"
        assert retried(lambda: page.draw("curves", link))["curves-chart"]["figure"]["data"][-1]["y"] == [expected]
        assert not list((tmp_path / "home/datasets").glob(".critwin-*"))
        master.terminate()
        assert master.wait(30) == 0


def test_gunicorns_workers_share_the_data_and_take_long_links(tmp_path):
    random_table(0).to_csv(tmp_path / "data.csv")
    with gunicorn({"CRITWIN_DATA": str(tmp_path / "data.csv"), "CRITWIN_PREFIX": "cw"}) as (address, master):
        assert "curves-chart" in Callbacks(requests, f"{address}cw/").draw("curves", CURVES)
        assert requests.get(f"{address}cw/?group=a={'s0,' * 5000}", timeout=60).ok
        worker = psutil.Process(master.pid).children()[0]
        assert any("shared" in mapped.path and mapped.path.endswith(".nc") for mapped in worker.memory_maps())
