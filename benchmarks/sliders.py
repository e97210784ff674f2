"""From a slider's key press to redrawn curves in Chromium, against release 2a079cf. Presses alternate between them."""

import os
import statistics
import sys
from contextlib import ExitStack
from pathlib import Path

from measuring import ROOT, empty_home, released_code, synthetic, verdict, write_for_release

sys.path.append(str(ROOT / "tests"))
from dashboard_driver import Dashboard, chromium, running

PRESSES = 21
MOVES = {
    "A new (δ, α)": ("Low output", "ArrowRight"),
    "A cached pair": ("Low output", "ArrowLeft"),
    "β": ("Share of sites", "ArrowLeft"),
}
WATCH = """() => {
    const plot = document.querySelector("#curves-chart .js-plotly-plot");
    addEventListener("keydown", (event) => (window.pressed = event.timeStamp), { capture: true, once: true });
    window.redrawn = new Promise((done) => plot.once("plotly_afterplot", () => done(performance.now() - pressed)));
}"""


def milliseconds(page, slider: str, key: str) -> float:
    """One step, after both pages have come to rest."""
    page.wait_for_timeout(1200)
    page.evaluate(WATCH)
    page.get_by_role("slider", name=slider).press(key)
    return page.evaluate("redrawn")


def main(home: Path) -> None:
    write_for_release(synthetic(2000), home / "data.nc")
    with chromium() as browser, ExitStack() as servers:
        pages = []
        for code in (released_code(home), ROOT):  # Each has a cache of its own.
            own = os.environ | {"PYTHONPATH": str(code), "CRITWIN_HOME": str(home / f"home-{len(pages)}")}
            address = servers.enter_context(running(home / "data.nc", quiet=True, env=own, cwd=code))
            pages.append(Dashboard(browser, address).page)
            pages[-1].goto(address)
            pages[-1].wait_for_selector("#lengths-chart .scatterlayer .trace", state="attached")
        for name, move in MOVES.items():
            pairs = [[milliseconds(page, *move) for page in pages] for _ in range(PRESSES)]
            then, now = map(statistics.median, zip(*pairs, strict=True))
            verdict(f"{name}, {now:.0f} ms, over the release's {then:.0f} ms", now / then, most=1.3)


if __name__ == "__main__":
    with empty_home() as home:
        main(home)
