import os
from functools import cache

import pytest
from dashboard_driver import Dashboard, chromium
from definitions import SHARED
from hypothesis import settings

import critwin
from critwin.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Keep the cache and stored data sets of a test run away from the user's."""
    folder = tmp_path_factory.mktemp("home")
    os.environ["CRITWIN_HOME"] = str(folder)
    return folder


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the real data is not at ../shared")
    return SHARED


@pytest.fixture(scope="session")
def real_data(shared):
    """Loads a real set of capacity factors by its folder's name."""

    @cache
    def load(name):
        folder = shared / "data" / name
        return critwin.load(next(folder.glob("capacity_factors.*")), sites=next(folder.glob("sites.csv"), None))

    return load


@pytest.fixture
def cli(capsys):
    """Runs the command, and gives its exit code, output and errors."""

    def run(*arguments):
        code = main(list(map(str, arguments)))
        return code, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def visit(browser):
    """Opens a dashboard, and fails the test on a console error or a request to another host."""
    opened = []

    def open_link(address, link="", account=None, **size):
        opened.append(Dashboard(browser, address, **size))
        opened[-1].page.goto(address + link)
        return opened[-1].sign_in(*account) if account else opened[-1].settle()

    yield open_link
    faults = [fault for dashboard in opened for fault in dashboard.faults]
    for dashboard in opened:
        dashboard.page.context.close()
    assert faults == []
