"""Starting the real server and driving it in Chromium, for tests, benchmarks and screenshots."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import sync_playwright

QUIET_CHROMIUM = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
POLL_MS = 50  # Looking at every frame would keep the browser drawing, on a core that the server needs.
SETTLED = """() => {
    const panels = [...document.querySelectorAll(".panel")];
    const busy = "._dash-loading-callback, .dash-graph--pending, .grid:not(:has(.ag-header-cell))";
    const isDrawn = [...document.querySelectorAll(".graph")].every((graph) => graph.querySelector(".main-svg"));
    const isDone = (panel) => ["current", "failed", "stopped"].includes(panel.dataset.state);
    return document.querySelector("#tab .panel") && !document.querySelector(busy) && isDrawn && panels.every(isDone);
}"""
ROWS = """(rows) => rows
    .sort((a, b) => a.ariaRowIndex - b.ariaRowIndex)
    .map((row) => [...row.querySelectorAll(".ag-cell")].map((cell) => cell.innerText))"""
POSITION = """([slot, x, y]) => {
    const plot = document.querySelector(`#${slot} .js-plotly-plot`);
    const { xaxis, yaxis } = plot._fullLayout._plots[plot._fullLayout._subplots.cartesian.at(-1)];
    const box = plot.getBoundingClientRect();
    const at = (axis, value) => axis._offset + (axis.type === "category" ? axis.l2p(value) : axis.d2p(value));
    return [box.left + at(xaxis, x), box.top + at(yaxis, y)];
}"""


@contextmanager
def running(*arguments, **options):
    """The address of a server on a free loopback port."""
    with serving(*arguments, **options) as (address, _):
        yield address


@contextmanager
def serving(*arguments, command=(sys.executable, "-m", "critwin", "serve"), quiet=False, **popen):
    """The address and the process."""
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [*command, *map(str, arguments), "--port", "0"],
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            **popen,
        )
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            if not address:
                log.seek(0)
                raise RuntimeError(f"The server did not start:\n{log.read()}")
            yield address[0], process
        finally:
            process.terminate()
            process.wait(30)
            process.stdout.close()
            log.seek(0)
            sys.stderr.write("" if quiet else log.read())


def gunicorn(variables):
    """As `serving`, for `gunicorn app:server` with two workers and these environment variables."""
    starter = (
        "import os, socket, sys; own = socket.create_server(('127.0.0.1', 0)); own.set_inheritable(True); "
        "print(f'http://127.0.0.1:{own.getsockname()[1]}/', flush=True); "
        "os.execv(sys.executable, [sys.executable, '-m', 'gunicorn', 'app:server', '-w2', f'-bfd://{own.fileno()}'])"
    )
    return serving(command=(sys.executable, "-c", starter), env=os.environ | variables, cwd=Path(__file__).parents[1])


@contextmanager
def chromium(*flags):
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET_CHROMIUM, *flags])
        yield browser
        browser.close()


class Dashboard:
    """One user's window. `faults` gathers console errors and requests to other hosts.

    `browser` is a browser, for a user with cookies and a cache of their own, or one of its contexts.
    """

    def __init__(self, browser, address, width=1280, height=720):
        self.address, self.faults = address, []
        self.page = browser.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.set_default_timeout(60_000)
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        self.page.on("request", self._check_host)

    def _check_host(self, request):
        if request.url.startswith(("http", "ws")) and urlsplit(request.url).netloc != urlsplit(self.address).netloc:
            self.faults.append(f"asked another host: {request.url}")

    def sign_in(self, name, password):
        self.page.get_by_label("Name").fill(name)
        self.page.get_by_label("Password").fill(password)
        self.page.get_by_role("button", name="Sign in").click()
        return self.settle()

    def open(self, link=""):
        self.page.goto(self.address + link)
        return self.settle()

    def settle(self):
        """Wait until everything in view answers to the controls."""
        for _ in range(2):  # An answer may change a setting, or bring in a part that is yet to be drawn.
            self.page.wait_for_timeout(200)
            self.page.wait_for_function(SETTLED, polling=POLL_MS)
        return self

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()
        return self.settle()

    def type(self, label, text):
        box = self.page.locator("label:visible", has_text=label).locator("input:not([readonly])").first
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def unfold(self, heading):
        self.page.locator("summary:visible", has_text=heading).click()
        return self

    def position(self, slot, x, y):
        """Where a point of a figure's last panel is in the window."""
        self.page.locator(f"#{slot}").scroll_into_view_if_needed()
        return self.page.evaluate(POSITION, [slot, x, y])

    def click_at(self, slot, x, y):
        self.page.mouse.move(*self.position(slot, x, y), steps=3)
        self.page.wait_for_timeout(200)
        self.page.mouse.click(*self.position(slot, x, y))
        self.page.wait_for_timeout(400)
        return self.settle()

    def lasso(self, slot, west, south, east, north):
        mouse = self.page.mouse
        mouse.move(*self.position(slot, west, south))
        mouse.down()
        for corner in ((east, south), (east, north), (west, north), (west, south)):
            mouse.move(*self.position(slot, *corner), steps=4)
        mouse.up()
        self.page.wait_for_timeout(400)
        return self.settle()

    def download(self, button):
        with self.page.expect_download() as started:
            button.click()
        return started.value.suggested_filename, started.value.path().read_bytes()

    def upload(self, *paths):
        """Drop files on the Data tab, and wait for their preview or their fault."""
        with self.page.expect_file_chooser() as chooser:
            self.page.locator("#drop-zone").click()
        chooser.value.set_files(paths)
        self.page.locator("#draft .primary:enabled, #draft .error:not(:empty)").wait_for()
        return self

    def store(self):
        with self.page.expect_navigation(url=re.compile("data=")):
            self.page.get_by_role("button", name="Import", exact=True).click()
        return self.settle()

    def slider(self, name):
        return self.page.get_by_role("slider", name=name)

    def drag(self, name, pixels):
        thumb, mouse = self.slider(name).bounding_box(), self.page.mouse
        mouse.move(thumb["x"] + 8, thumb["y"] + 8)
        mouse.down()
        mouse.move(thumb["x"] + 8 + pixels, thumb["y"] + 8, steps=25)
        mouse.up()

    def is_silent(self):
        """Whether it has stopped asking the server. Two callbacks that set each other's inputs would never stop."""
        asked = []
        self.page.on("request", lambda request: asked.append(request))
        self.page.wait_for_timeout(700)
        return not asked

    def close(self):
        """Before its server stops, or what it still asks would be a fault."""
        self.page.close()

    def state(self, panel):
        return self.page.locator(f"#{panel}-panel").get_attribute("data-state")

    def back(self):
        self.page.go_back()
        return self.settle()

    def choose(self, label, option):
        self.page.locator("label:visible", has_text=label).locator("button").first.click()
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def text(self, slot):
        return self.page.locator(f"#{slot}").inner_text()

    def rows(self, slot):
        return self.page.locator(f"#{slot} .ag-center-cols-container .ag-row").evaluate_all(ROWS)

    def traces(self, slot):
        return self.page.evaluate(f"document.querySelector('#{slot} .js-plotly-plot').data")

    def link(self):
        return parse_qs(urlsplit(self.page.url).query)
