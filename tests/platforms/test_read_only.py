"""An installation and a home folder that cannot be written to, where numba finds no place for its kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import critwin

PACKAGE = Path(critwin.__file__).parent
WHERE = "from critwin.compute.bits import count_planes; print(count_planes.stats.cache_path)"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs code on a copy. A file stands where each folder would be made, since permissions do not stop root."""
    site = tmp_path_factory.mktemp("site")
    shutil.copytree(PACKAGE, site / "critwin", ignore=shutil.ignore_patterns("__pycache__"))
    for package in site.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    (site / "home").touch()
    unset = ("CRITWIN_HOME", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
    environment = {name: value for name, value in os.environ.items() if name not in unset} | {"HOME": site / "home"}

    def run(code, **variables):
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, cwd=site, env=environment | variables, text=True).strip()

    return run


def test_the_kernels_go_to_critwins_cache(python, tmp_path):
    assert Path(python(WHERE, CRITWIN_HOME=tmp_path)).parent == tmp_path / "cache" / "kernels"


def test_without_a_cache_they_go_to_a_temporary_folder(python, tmp_path):
    assert Path(python(WHERE, TMPDIR=tmp_path)).is_relative_to(tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_users_own_choice_holds(python, tmp_path):
    assert Path(python(WHERE, NUMBA_CACHE_DIR=tmp_path, CRITWIN_HOME=tmp_path / "home")).parent == tmp_path
