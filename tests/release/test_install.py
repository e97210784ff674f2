"""critwin outside the checkout: from a wheel, from a git URL, and as `python app.py`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from dashboard_driver import running

ROOT = Path(__file__).parents[2]


def run(*arguments):
    subprocess.run([sys.executable, "-m", "uv", *map(str, arguments)], check=True, capture_output=True)


@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_an_installed_copy_has_its_styles_maps_and_demo(visit, tmp_path, source):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run("build", "--wheel", "--out-dir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    run("pip", "install", "--no-deps", "--python", sys.executable, "--target", tmp_path / "site", package)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    where = [sys.executable, "-c", "from critwin.support.folders import bundled; print(bundled('assets'))"]
    assert subprocess.check_output(where, cwd=tmp_path, env=environment, text=True).startswith(str(tmp_path))
    with running(command=[tmp_path / "site" / "bin" / "critwin"], cwd=tmp_path, env=environment) as address:
        dashboard = visit(address)
        assert "synthetic" in dashboard.page.locator(".badge").first.inner_text().lower()
        assert dashboard.page.locator("#app").evaluate("app => getComputedStyle(app).display") == "grid"
        assert dashboard.page.locator("#sites-map .shapelayer path").count() == 2


def test_app_py_serves_the_demo(visit):
    with running(command=[sys.executable, ROOT / "app.py"]) as address:
        dashboard = visit(address)
        assert dashboard.page.request.get(f"{address}healthz").status == 200
        assert "Synthetic" in dashboard.page.locator("#app > header").inner_text()
