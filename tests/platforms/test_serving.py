"""The servers, under what Windows and macOS do differently, and when they are told to stop."""

import errno
import os
import re
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
import requests
from dashboard_driver import running, serving

from critwin.hosting.options import Hosting
from critwin.hosting.servers import listen
from critwin.support.folders import bundled

TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".woff2": "font/woff2"}
WITH_A_BAD_REGISTRY = f"""
import mimetypes, sys
for ending in {list(TYPES)}:
    mimetypes.add_type("text/plain", ending)
from critwin.cli import main
main(["serve", *sys.argv[1:]])
"""
SERVE = """
from critwin.hosting.options import Hosting
from critwin.hosting.servers import listen, run
listener = listen(Hosting(port=0))
print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
run(server, listener, workers)
"""
SLOW = """
import flask, sys
server, workers = flask.Flask("slow"), 1

@server.get("/")
def answer():
    print("begun", flush=True)
    sys.stdin.readline()
    return bytes(30_000_000)  # More than a socket takes at once.
"""
# Like the real one, this _scproxy kills a forked process that calls it.
ON_A_MAC = """
import os, sys, types
master = os.getpid()

def only_in_the_master(answer):
    return lambda: answer if os.getpid() == master else os._exit(1)

sys.modules["_scproxy"] = types.SimpleNamespace(
    _get_proxies=only_in_the_master(PROXIES),
    _get_proxy_settings=only_in_the_master({"exclude_simple": False, "exceptions": []}),
)
sys.platform = "darwin"
import flask, requests
from critwin.hosting.servers import GUNICORN
GUNICORN["graceful_timeout"] = 0  # A worker that is still starting misses the signal to stop.
server, workers = flask.Flask("mac"), 2

@server.get("/")
def proxy():
    return requests.utils.get_environ_proxies("https://weather.invalid/").get("https", "none")
"""


def test_scripts_styles_and_fonts_have_their_types_whatever_the_registry_says():
    with running("europe", command=[sys.executable, "-c", WITH_A_BAD_REGISTRY]) as address:
        linked = re.findall(r'(?:src|href)="/([^"?]+\.(?:js|css))', requests.get(address, timeout=60).text)
        files = [path for path in bundled("assets").rglob("*") if path.suffix in TYPES]
        assert any(path.startswith("_dash-component-suites") for path in linked)
        paths = [*linked, *(f"assets/{path.relative_to(bundled('assets')).as_posix()}" for path in files)]
        sent = {
            (path[path.rindex(".") :], requests.head(address + path, timeout=60).headers["Content-Type"].split(";")[0])
            for path in paths
        }
    assert sent == set(TYPES.items())


def is_listening(address):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(address).port)) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "Ctrl+C"])
def test_a_stopped_server_takes_no_new_request_and_finishes_the_running_one(stop):
    with (
        ThreadPoolExecutor() as pool,
        serving(command=[sys.executable, "-c", SLOW + SERVE], stdin=subprocess.PIPE) as (address, process),
    ):
        reply = pool.submit(requests.get, address, timeout=60)
        assert process.stdout.readline() == "begun\n"
        process.send_signal(stop)
        while is_listening(address):
            time.sleep(0.02)
        process.stdin.close()
        assert len(reply.result().content) == 30_000_000
        assert process.wait(30) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork")
@pytest.mark.parametrize("proxies", [{}, {"https": "http://proxy.invalid:3128"}], ids=["direct", "proxy"])
def test_forked_workers_on_a_mac_know_its_proxy_without_asking_the_system(proxies):
    environment = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
    script = ON_A_MAC.replace("PROXIES", repr(proxies)) + SERVE
    with running(command=[sys.executable, "-c", script], env=environment, quiet=True) as address:
        assert requests.get(address, timeout=60).text == proxies.get("https", "none")


def test_a_usual_port_that_windows_has_reserved_is_passed_over(monkeypatch):
    def create_server(address, family):
        if address[1] < 8053:
            raise PermissionError(errno.EACCES, "An attempt was made to access a socket in a way forbidden")
        return address

    monkeypatch.setattr(socket, "create_server", create_server)
    assert listen(Hosting()) == ("127.0.0.1", 8053)
