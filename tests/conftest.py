import os
import shutil
from collections import Counter
from functools import cache

import pytest
from dashboard_driver import Dashboard, chromium
from definitions import SHARED
from hypothesis import settings

import critwin
from critwin.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Files with the most browser tests go first, so that the workers end together, on short files."""
    in_browser = Counter(item.path for item in items if "browser" in item.fixturenames)
    items.sort(key=lambda item: -in_browser[item.path])


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Keep the cache and stored data sets of a test run away from the user's."""
    folder = tmp_path_factory.mktemp("home")
    if prepared := os.environ.get("PREPARED_HOME"):  # By .ci/run, so that the demo is generated only once.
        shutil.copytree(prepared, folder, dirs_exist_ok=True)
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
    with chromium("--process-per-site") as started:  # A context's pages then share their compiled scripts.
        yield started


@pytest.fixture(scope="module")
def warm_context(browser):
    """Outlasts a test, since fetching and compiling the page's scripts anew takes seconds."""
    return browser.new_context()


@pytest.fixture
def visit(browser, warm_context):
    """Opens a dashboard as a new user, and fails the test on a console error or a request to another host."""
    opened = []

    def open_link(address, link="", account=None, **size):
        if not warm_context.pages:
            warm_context.new_page().goto(f"{address}healthz")  # Left open, it keeps the renderer alive.
        opened.append(Dashboard(browser if opened else warm_context, address, **size))
        opened[-1].page.goto(address + link)
        return opened[-1].sign_in(*account) if account else opened[-1].settle()

    yield open_link
    faults = [fault for dashboard in opened for fault in dashboard.faults]
    for dashboard in opened:
        dashboard.close()
    warm_context.clear_cookies()
    assert faults == []
