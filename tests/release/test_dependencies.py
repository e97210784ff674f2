"""pyproject.toml declares all that critwin imports."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
BASE = PROJECT["dependencies"]
EXTRAS = {name: lines for name, lines in PROJECT["optional-dependencies"].items() if name not in ("all", "dev")}
ANY = BASE + [line for lines in EXTRAS.values() for line in lines]


def imports():
    """Each module that is imported, with the requirements that may bring it. Only a late one may need an extra."""
    for path in (ROOT / "critwin").rglob("*.py"):
        tree = ast.parse(path.read_bytes())
        for node in ast.walk(tree):
            match node:
                case ast.Import(names=names):
                    yield from ((alias.name, BASE if node in tree.body else ANY) for alias in names)
                case ast.ImportFrom(module=module, level=0):
                    yield module, BASE if node in tree.body else ANY
                case ast.Call(func=ast.Name("optional"), args=[ast.Constant(module), ast.Constant(extra), _]):
                    yield module, EXTRAS[extra]
                case ast.GeneratorExp(
                    elt=ast.Call(func=ast.Name("optional"), args=[_, ast.Constant(extra), _]), generators=[loop]
                ):
                    yield from ((module, EXTRAS[extra]) for module in ast.literal_eval(loop.iter))


def test_every_import_is_declared():
    providers, undeclared = packages_distributions(), set()
    for top, lines in {(module.partition(".")[0], tuple(lines)) for module, lines in imports()}:
        if top not in sys.stdlib_module_names and top != "critwin":
            declared = {canonicalize_name(Requirement(line).name) for line in lines}
            if declared.isdisjoint(map(canonicalize_name, providers.get(top, [top]))):
                undeclared.add(top)
    assert undeclared == set()


def test_every_requirement_has_a_lowest_version():
    requirements = [Requirement(line) for line in ANY]
    bounded = {each.name for each in requirements if ">=" in str(each.specifier)}
    assert {each.name for each in requirements} == bounded


def allowed(name, **platform):
    requirements = (each for each in map(Requirement, BASE) if each.name == name)
    return [each.specifier for each in requirements if not each.marker or each.marker.evaluate(platform)]


@pytest.mark.parametrize(("machine", "takes_newer"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_the_last_numba_that_has_a_wheel_for_it(machine, takes_newer):
    specifiers = allowed("numba", sys_platform="darwin", platform_machine=machine)
    assert all("0.62.1" in each for each in specifiers)
    assert all("0.63.0" in each for each in specifiers) == takes_newer


def test_windows_gets_time_zones_and_no_gunicorn():
    assert allowed("tzdata", sys_platform="win32") and not allowed("gunicorn", sys_platform="win32")
