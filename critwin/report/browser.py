"""Drawing and printing in Chrome. Each export starts its own, so no two can get each other's figures."""

import base64
import os
import shutil
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from plotly.io.json import to_json_plotly

from critwin.errors import InputError
from critwin.figures.theme import Figure
from critwin.report.page import plotly_script
from critwin.support.extras import optional

__all__ = ["Printer", "check_browser", "printing"]

_DPI = 300
_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "microsoft-edge")
_MAC_NAMES = ("Google Chrome", "Chromium", "Microsoft Edge")
_WINDOWS_FOLDERS = ("LOCALAPPDATA", "PROGRAMFILES", "PROGRAMFILES(X86)")
_WINDOWS_PROGRAMS = (
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
_FLAGS = [
    "--font-render-hinting=none",
    "--disable-quic",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
_FOOTER = (
    '<div style="width:100%;text-align:center;font:8px sans-serif;color:#566273"><span class="pageNumber"></span></div>'
)
_DRAW = """async ([text, scale, size]) => {
    const plot = document.createElement("div");
    document.body.replaceChildren(plot);
    const { data, layout } = JSON.parse(text);
    await Plotly.newPlot(plot, data, layout, { staticPlot: true });
    const png = await Plotly.toImage(plot, { format: "png", scale, width: null, height: null });
    const svg = new DOMParser().parseFromString(Plotly.Snapshot.toSVG(plot, "svg"), "image/svg+xml").documentElement;
    Plotly.purge(plot);
    ["width", "height"].forEach((side) => svg.setAttribute(side, size[side]));
    const saved = new XMLSerializer().serializeToString(svg);
    svg.style.position = "fixed";
    document.body.replaceChildren(svg);
    return [png.split(",")[1], saved];
}"""


def check_browser() -> str:
    """The path of Chrome, once it is sure that it can be driven."""
    stated = os.environ.get("BROWSER_PATH")
    found = [shutil.which(stated)] if stated else [*map(shutil.which, _NAMES), *_installed_browsers()]
    if not any(found):
        raise InputError(
            "PDF and zip reports need Chrome, Chromium or Edge on the machine that runs critwin. Install one (on "
            "Debian: apt install chromium), or set BROWSER_PATH to where it is. HTML reports work without it."
        )
    optional("playwright", "report", "A PDF or zip report")
    return next(filter(None, found))


def _installed_browsers() -> list[str]:
    """Those that macOS or Windows has, for this user or for all. Neither puts them on the PATH."""
    on_mac = [
        f"{folder}/Applications/{name}.app/Contents/MacOS/{name}"
        for name in _MAC_NAMES
        for folder in ("", os.environ.get("HOME", ""))
    ]
    on_windows = [
        str(Path(os.environ[variable], program))
        for program in _WINDOWS_PROGRAMS
        for variable in _WINDOWS_FOLDERS
        if os.environ.get(variable)
    ]
    return list(filter(os.path.isfile, on_mac + on_windows))


class Printer:
    def __init__(self, page: Any) -> None:
        self._page = page

    def document(self, html: str) -> bytes:
        self._page.set_content(html)
        self._page.evaluate("window.drawn")
        return self._page.pdf(
            prefer_css_page_size=True,
            print_background=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )

    def images(self, figure: Figure, millimetres: float) -> dict[str, bytes]:
        """A figure with a size in pixels, at this width, by file extension."""
        if not self._page.evaluate("'Plotly' in window"):
            self._page.set_content("<body style='margin:0'>")
            self._page.add_script_tag(content=plotly_script())
        width, height = figure["layout"]["width"], figure["layout"]["height"]
        size = {"width": f"{millimetres}mm", "height": f"{millimetres * height / width:.2f}mm"}
        png, svg = self._page.evaluate(_DRAW, [to_json_plotly(figure), round(millimetres / 25.4 * _DPI) / width, size])
        pdf = self._page.pdf(print_background=True, page_ranges="1", **size)
        return {"png": _with_resolution(base64.b64decode(png)), "svg": svg.encode(), "pdf": pdf}


@contextmanager
def printing() -> Iterator[Printer]:
    path = check_browser()
    from playwright.sync_api import Error, sync_playwright

    try:
        with (
            sync_playwright() as playwright,
            playwright.chromium.launch(executable_path=path, args=_FLAGS) as browser,
        ):
            page = browser.new_page(offline=True)
            page.set_default_timeout(120_000)
            yield Printer(page)
    except Error as fault:
        raise InputError(
            f"Chrome failed ({fault.message.splitlines()[0][:120]}). Check that it starts, or export HTML."
        ) from fault


def _with_resolution(png: bytes) -> bytes:
    """With the chunk that makes a word processor place it at its true size."""
    chunk = b"pHYs" + struct.pack(">IIB", *[round(_DPI / 0.0254)] * 2, 1)
    end_of_header = 33
    return (
        png[:end_of_header] + struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[end_of_header:]
    )
