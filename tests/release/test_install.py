"""critwin outside the checkout: from a wheel, from a git URL, and as `python app.py`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from callback_driver import Callbacks
from dashboard_driver import running

import critwin

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv", "--quiet"]


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", check=False, **options)


def output(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    """How to start a process that can see neither the checkout nor what other tests have computed."""
    folder = tmp_path_factory.mktemp("elsewhere")
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
    return {"cwd": folder, "env": environment | {"CRITWIN_HOME": str(folder / "home")}}


@pytest.fixture(scope="module")
def installed(elsewhere):
    """The command, in a new environment with the wheel and nothing but what that requires."""
    folder = elsewhere["cwd"]
    output(*UV, "build", "--wheel", "--out-dir", folder, ROOT)
    output(*UV, "venv", "--python", sys.executable, folder / "venv")
    output(*UV, "pip", "install", "--python", folder / "venv", *folder.glob("*.whl"))
    (package,) = (folder / "venv").glob("lib/*/site-packages/critwin")
    # Compiling the kernels again would take a minute. numba takes them only where their source is the same.
    for kernel in (ROOT / "critwin").rglob("*.nb[ci]"):
        copy = package / kernel.relative_to(ROOT / "critwin")
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(kernel, copy)
    return folder / "venv" / "bin" / "critwin"


@pytest.fixture
def answers(installed, elsewhere, cli):
    """Those of the installed copy and of the checkout."""

    def ask(command):
        arguments = [*command.split(), "--json"]
        return json.loads(output(installed, *arguments, **elsewhere)), json.loads(cli(*arguments)[1])

    return ask


def test_the_wheel_finds_gamma(answers):
    found, expected = answers("gamma europe --delta 24 --alpha 0.2 --beta 0.5")
    assert found == expected and any(0 < result["gamma"] < 1 for result in found["results"])


def test_the_wheel_chooses_sites(answers):
    found, expected = answers("site europe -n 3 --delta 24 --alpha 0.2 --beta 1")
    assert len(found["sites"]) == 3 and found["critical_windows"] == expected["critical_windows"] > 0


def test_the_wheel_plans(answers):
    found, expected = answers("plan europe --demand 500MW")
    assert found["cost"] == pytest.approx(expected["cost"], rel=1e-3) and sum(found["mw"].values()) > 500


def test_the_wheel_names_the_packages_of_a_missing_extra(installed, elsewhere):
    (elsewhere["cwd"] / "farms.parquet").write_bytes(b"PAR1" + bytes(64) + b"PAR1")
    done = run(installed, "info", "farms.parquet", **elsewhere)
    assert done.returncode == 2 and f'uv pip install --python {installed.with_name("python")} "pyarrow>=' in done.stderr


def check_dashboard(dashboard):
    assert dashboard.page.locator("#app").evaluate("app => getComputedStyle(app).display") == "grid"
    assert dashboard.page.locator("#sites-map .shapelayer path").count() > 0


def test_the_wheel_serves_the_dashboard_with_its_styles_and_maps(installed, elsewhere, visit):
    with running("europe", command=[installed, "serve"], **elsewhere) as address:
        check_dashboard(dashboard := visit(address, "?delta=24&alpha=0.2&beta=0.5&region=Western Europe"))
        gamma = critwin.criticality(critwin.load("europe"), 24, 0.2, [0.5]).sel(region="Western Europe").item()
        assert f"{gamma:.1%}" in dashboard.page.locator("#tab .answer").first.inner_text()


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_one_line_installs_and_starts_it_from_a_git_url(elsewhere, visit):
    command = [Path(sys.executable).with_name("uvx"), "--from", f"critwin[all] @ git+{ROOT.as_uri()}", "critwin"]
    with running(command=command, **elsewhere) as address:
        check_dashboard(dashboard := visit(address))
        assert "synthetic" in dashboard.page.locator(".badge").first.inner_text().lower()


def test_app_py_serves_the_demo():
    with running(command=[sys.executable, ROOT / "app.py"]) as address:
        assert "Greenland" in str(Callbacks(address=address).draw("curves", "?delta=24&alpha=0.35"))
