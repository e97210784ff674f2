"""Reports in each format, on a small table with hostile names."""

import html
import io
import re
import shlex
import struct
import zipfile
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pypdf
import pytest
from dashboard_driver import Dashboard
from definitions import random_table

import critwin
from critwin.report import report_file
from critwin.study.study import Study, default_settings
from critwin.support.progress import silent
from critwin.support.values import percent

NAMES = ["<img src=x onerror=alert(1)>", "=1+1", "</script><b>&", r"\input{x}_50%", "Île"]
REGION = "<b>North</b> $x$"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    random_table(0, 300).set_axis(NAMES, axis=1).to_csv(folder / "data.csv")
    sites = {"site": NAMES, "region": [REGION] * 3 + ["=2+2"] * 2, "lat": range(44, 49), "lon": range(5)}
    pd.DataFrame(sites).to_csv(folder / "sites.csv", index=False)
    return folder / "data.csv", "--sites", folder / "sites.csv"


def study(files, **texts):
    data = critwin.load(files[0], files[2])
    return Study(data, default_settings(data).updated({name: [text] for name, text in texts.items()}))


def test_html_from_a_link_works_offline_and_without_chrome(cli, files, tmp_path, browser, monkeypatch):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "absent"))
    code, _, errors = cli("report", *files, "--out", tmp_path / "study.pdf")
    assert (code, "apt install chromium" in errors) == (2, True)
    link = "http://127.0.0.1:1/?tab=events&delta=6&alpha=0.5&beta=0.6&n=5"
    assert cli("report", *files, "--link", link, "--alpha", 0.4, "--out", tmp_path / "study.html")[0] == 0
    reader = Dashboard(browser, "")
    reader.page.goto((tmp_path / "study.html").as_uri())
    reader.page.evaluate("drawn")
    text, data = reader.page.inner_text("body"), study(files).data
    assert f"In {percent(critwin.criticality(data, 6, 0.4, 0.6).sel(region=REGION).item())} of 6-hour windows" in text
    assert all(
        words in text for words in [*NAMES, data.fingerprint, critwin.__version__, "Windows avoided, ΔΓ", "--alpha 0.4"]
    )
    assert reader.page.locator(".js-plotly-plot").count() == text.count("Figure ") >= 9
    assert REGION in reader.page.locator(".legendtext").all_text_contents()
    assert (reader.page.locator("img").count(), reader.faults) == (0, [])


@pytest.mark.slow
def test_two_exports_at_once_each_get_their_own_figures_and_tables(files):
    with ThreadPoolExecutor(3) as pool:
        cases = [
            (study(files, delta="3", n="5"), "zip"),
            (study(files, delta="7", n="5"), "zip"),
            (study(files, delta="9"), "pdf"),
        ]
        *zips, pdf = pool.map(lambda case: report_file(*case, silent), cases)
    assert "of 9-hour windows" in " ".join(pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())
    for delta, content in zip(("3", "7"), zips, strict=True):
        archive = zipfile.ZipFile(io.BytesIO(content))

        def read(pattern, archive=archive):
            return archive.read(next(name for name in archive.namelist() if re.search(pattern, name)))

        for name in filter(re.compile(r"delta.*\.svg").search, archive.namelist()):
            assert f"δ = {delta} h" in "".join(ElementTree.fromstring(archive.read(name)).itertext())
    assert [struct.unpack(">I", read(rf"{width}/.*curves.*png")[16:20])[0] for width in ("column", "page")] == [
        1039,
        2126,
    ]
    (page,) = pypdf.PdfReader(io.BytesIO(read(r"column/.*curves.*pdf"))).pages
    assert (round(float(page.mediabox.width) / 72 * 25.4), len(page.images), "together" in page.extract_text()) == (
        88,
        0,
        True,
    )
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(read("xlsx"))) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "=2+2")} == {"s"}
    assert "'=1+1" in read(r"chosen-sites.*csv").decode()
    assert r"\textbackslash{}input\{x\}\_50\%" in read(r"chosen-sites.*tex").decode()


def test_the_command_in_a_report_repeats_it(cli, files, tmp_path):
    options = (
        "--delta",
        4,
        "--months",
        "Jan",
        "--measure",
        "median",
        "--group",
        "Mine=Île",
        "--quota",
        "=2+2=1",
        "-n",
        3,
    )
    assert cli("report", *files, *options, "--out", tmp_path / "first.html")[0] == 0
    first = (tmp_path / "first.html").read_text("utf-8")
    flags = shlex.split(html.unescape(re.search("report.html (.*?)</dd>", first)[1]))
    assert cli("report", *files, *flags, "--out", tmp_path / "again.html")[0] == 0
    assert (tmp_path / "again.html").read_text("utf-8") == first
