"""From a slider's key press to redrawn curves in Chromium, against a Dash callback that does nothing."""

import statistics
import sys
from pathlib import Path

from measuring import empty_home, synthetic, verdict

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from dashboard_driver import Dashboard, chromium, running

from critwin.io.store import write_stored

EMPTY = """
import socket, waitress
from dash import Dash, Input, Output, dcc, html
app = Dash()
app.layout = html.Div([dcc.Slider(0, 100, 1, value=35, id="slider", updatemode="drag"), dcc.Graph("curves-chart")])
app.callback(Output("curves-chart", "figure"), Input("slider", "value"))(lambda value: {"data": [{"y": [0, value]}]})
listener = socket.create_server(("127.0.0.1", 0))
print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
waitress.serve(app.server, sockets=[listener], _quiet=True)
"""
WATCH = """() => {
    const plot = document.querySelector("#curves-chart .js-plotly-plot");
    addEventListener("keydown", (event) => (window.pressed = event.timeStamp), { capture: true, once: true });
    window.redrawn = new Promise((done) => plot.once("plotly_afterplot", () => done(performance.now() - pressed)));
}"""


def milliseconds(page, slider, key: str) -> float:
    """The median of fifteen steps, each after the page has come to rest."""
    times = []
    for _ in range(15):
        page.wait_for_timeout(900)
        page.evaluate(WATCH)
        slider.press(key)
        times.append(page.evaluate("redrawn"))
    return statistics.median(times)


def main(home: Path) -> None:
    write_stored(synthetic(2000), home / "data.nc")
    with chromium() as browser:
        with running(command=(sys.executable, "-c", EMPTY), quiet=True) as address:
            page = Dashboard(browser, address).page
            page.goto(address)
            page.wait_for_selector("#curves-chart .main-svg")
            empty = milliseconds(page, page.get_by_role("slider"), "ArrowRight")
        with running(home / "data.nc", quiet=True) as address:
            page = Dashboard(browser, address).open().page
            alpha, beta = (page.get_by_role("slider", name=name) for name in ("Low output", "Share of sites"))
            times = {
                "a new (δ, α)": (milliseconds(page, alpha, "ArrowRight"), 2.5),
                "a cached pair": (milliseconds(page, alpha, "ArrowLeft"), 1.5),
                "β": (milliseconds(page, beta, "ArrowLeft"), 1.5),
            }
    print(f"Empty callback: {empty:.0f} ms")
    for name, (time, most) in times.items():
        verdict(f"{name}, {time:.0f} ms, over that", time / empty, most=most)


if __name__ == "__main__":
    with empty_home() as home:
        main(home)
