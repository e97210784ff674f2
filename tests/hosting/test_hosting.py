"""Sign-in, guards, scenarios and several workers. Servers listen on loopback only."""

import io
import json
import re
import sys
import threading
import time

import psutil
import pytest
import requests
from dashboard_driver import gunicorn, serving
from definitions import load_table, random_table

import critwin
from critwin.dashboard.application import application, settled
from critwin.dashboard.page import PANELS
from critwin.hosting import accounts
from critwin.hosting.options import Hosting

PASSWORD = "correct horse"
CURVES = {"link": "?delta=3&alpha=0.5&beta=0.6"}
OUTSIDE = {"REMOTE_ADDR": "192.0.2.7"}  # Only a field of the test client's made-up request.


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path / "home"))


def server(**options):
    return application(load_table(random_table(0)), settled(Hosting.of(options)))


def sign_in(client, password=PASSWORD, prefix="", **more):
    return client.post(f"{prefix}/sign-in", data={"username": "Planner", "password": password}, **more)


@pytest.fixture
def account():
    accounts.set_password("planner", PASSWORD)


@pytest.mark.parametrize("options", [{}, {"prefix": "/team/critwin"}, {"sign_in": "proxy"}])
def test_every_route_needs_signing_in(account, options):
    app, prefix = server(**options), options.get("prefix", "")
    client, opened = app.test_client(), set()
    rules = list(app.url_map.iter_rules())
    assert {"/_dash-update-component", "/api/upload", "/api/report/<token>"} <= {rule.rule for rule in rules}
    for rule in rules:
        path = re.sub("<.*?>", "base.css", re.sub(r"<any\((\w+).*?>", r"\1", rule.rule))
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
    assert "parts" in client.post("/cw/api/panel/curves", json=CURVES).json
    assert PASSWORD not in (stored := (tmp_path / "home/team/accounts.json").read_text()) and "scrypt" in stored
    accounts.set_password("planner", "another one")
    assert client.post("/cw/api/panel/curves", json=CURVES).status_code == 401


def test_attempts_are_throttled_across_workers_whatever_a_header_claims(account):
    clients = [server().test_client(), server().test_client()]
    codes = [
        sign_in(clients[at % 2], "guess", headers={"X-Forwarded-For": f"192.0.2.{at}"}).status_code for at in range(7)
    ]
    assert (codes, sign_in(clients[0]).status_code) == ([401] * 5 + [429] * 2, 429)
    assert sign_in(clients[0], environ_base=OUTSIDE).status_code == 303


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
        assert client.post("/api/delete", json={"id": "a"}, headers=headers).status_code == 403
    assert client.post("/api/delete", json={"id": "a"}, headers={"Origin": "http://localhost"}).status_code == 200


def test_the_browser_cannot_name_a_path(tmp_path):
    random_table(1).to_csv(secret := tmp_path / "secret.csv")
    client, draft = server().test_client(), "1" * 20
    assert "no stored data set" in client.post("/api/panel/curves", json={"link": f"?data={secret}"}).json["error"]
    client.post(f"/api/upload?draft={draft}&name=../../../../escaped&size=1&offset=0", data=b"x")
    assert [path.parent.name for path in tmp_path.rglob("*escaped")] == ["files"]
    for number, asked in enumerate(
        [{"roles": {str(secret): "data"}, "options": {}}, {"roles": {}, "options": {"geojson": str(secret)}}]
    ):
        reply = client.post("/api/read", json={"draft": draft, "token": f"t{number}", "number": 1} | asked).json
        assert reply["status"] == "failed"


def test_malformed_requests_get_a_message():
    client = server().test_client()
    for route in ("pick", "region", "csv", "report", "save-scenario", "roles", "stop"):
        assert "Reload" in client.post(f"/api/{route}", json={}).json["error"]


def test_a_read_only_server_changes_nothing():
    client = server(read_only="on").test_client()
    for route in ("upload", "import", "sample", "delete", "save-scenario", "delete-scenario"):
        assert client.post(f"/api/{route}", json={}).status_code == 405


def test_scenarios_are_shared_versioned_and_never_overwritten(tmp_path):
    one, other = server().test_client(), server().test_client()
    assert one.post("/api/save-scenario", json={"name": "../Winter", "link": "?delta=3&months=1"}).json == {}
    assert "already" in other.post("/api/save-scenario", json={"name": "../winter", "link": "?delta=4"}).json["error"]
    (found,) = other.get("/api/scenarios").json["scenarios"]
    assert (found["name"], "delta=3&" in found["link"], "months=Jan" in found["link"], found["warning"]) == (
        "../Winter",
        True,
        True,
        "",
    )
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
    other.post("/api/delete-scenario", json={"name": "../Winter"})
    reply = one.get("/api/scenarios").json
    assert [(each["link"], "other data" in each["warning"]) for each in reply["scenarios"]] == [("delta=2", True)]
    assert "newer critwin" in reply["faults"][0]


@pytest.mark.parametrize(
    "link", ["", "?delta=60&alpha=0", "?beta=0&alpha=1&of=yield&measure=p10&threshold=site-quantile"]
)
def test_every_panel_answers_without_coordinates(link):
    client = server().test_client()
    for panel in PANELS:
        while (
            reply := client.post(f"/api/panel/{panel.name}", json={"link": link, "token": panel.name + link}).json
        ).get("job", {}).get("status") in ("queued", "running"):
            time.sleep(0.05)
        assert "parts" in reply or re.search("two years|no event", reply["error"]), panel.name


def test_accounts_from_the_command_line(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(f"short\n{PASSWORD}\n"))
    assert [cli("user", "add", "Planner")[0] for _ in range(3)] == [2, 0, 2]
    assert (cli("user", "list")[1], accounts.is_password_of("planner", PASSWORD)) == ("planner\n", True)
    assert [cli("user", "remove", "planner")[0] for _ in range(2)] == [0, 2]


def test_a_worker_killed_while_it_writes_loses_nothing(tmp_path):
    table = random_table(0, 20_000, 600)
    table[:100].to_csv(tmp_path / "start.csv")
    table.to_parquet(tmp_path / "upload")
    content, draft = (tmp_path / "upload").read_bytes(), "2" * 20
    expected = (((table * 100).round().rolling(5).sum()[4:] <= 250).sum(axis=1) >= 300).mean()
    with serving(tmp_path / "start.csv", "--workers", 2) as (address, master):

        def post(route, **asked):
            for _ in range(600):
                try:
                    reply = requests.post(f"{address}api/{route}", json=asked, timeout=60).json()
                    if reply.get("status") not in ("queued", "running"):
                        return reply
                except requests.RequestException:
                    pass
                time.sleep(0.05)
            return None

        def kill_workers_at(pattern, route, **asked):
            """As soon as a file of that pattern is new."""
            before = set((tmp_path / "home").glob(pattern))
            workers = psutil.Process(master.pid).children()
            threading.Thread(target=lambda: post(route, **asked), daemon=True).start()
            deadline = time.monotonic() + 60
            while not set((tmp_path / "home").glob(pattern)) - before:
                assert time.monotonic() < deadline
            for worker in workers:
                worker.kill()

        for offset in range(0, len(content), 4_000_000):
            query = {"draft": draft, "name": "farms", "size": len(content), "offset": offset}
            requests.post(f"{address}api/upload", content[offset : offset + 4_000_000], params=query, timeout=60)
        assert post("read", draft=draft, token="a", number=1, roles={"farms": "data"}, options={})["status"] == "done"
        importing = {"draft": draft, "number": 1, "name": "farms"}
        kill_workers_at("datasets/.critwin-*", "import", token="b", **importing)
        link = f"?data={post('import', token='c', **importing)['value']}&delta=5&alpha=0.5&beta=0.5"
        kill_workers_at("cache/masks/*/*/*.val", "panel/curves", link=link)
        assert expected in post("panel/curves", link=link)["parts"]["curves-table"]["table"]["values"][0]
        assert not list((tmp_path / "home/datasets").glob(".critwin-*"))
        master.terminate()
        assert master.wait(30) == 0


def test_gunicorns_workers_share_the_data_and_take_long_links(tmp_path):
    random_table(0).to_csv(tmp_path / "data.csv")
    with gunicorn({"CRITWIN_DATA": str(tmp_path / "data.csv"), "CRITWIN_PREFIX": "cw"}) as (address, master):
        assert "parts" in requests.post(f"{address}cw/api/panel/curves", json=CURVES, timeout=60).json()
        assert requests.get(f"{address}cw/?group=a={'s0,' * 5000}", timeout=60).ok
        worker = psutil.Process(master.pid).children()[0]
        assert any("shared" in mapped.path and mapped.path.endswith(".nc") for mapped in worker.memory_maps())
