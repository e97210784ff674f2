"""The command line, as the design fixes it."""

import json
import subprocess
import sys

import pytest

PAPER = ["--delta", 168, "--alpha", 0.35, "--beta", 1]


@pytest.fixture
def data(shared):
    folder = shared / "data" / "france-greenland"
    return [folder / "capacity_factors.csv.gz", "--sites", folder / "sites.csv"]


def test_info(cli, data):
    info = json.loads(cli("info", *data, "--json")[1])
    assert info["regions"] == {"France": 35, "Greenland": 7, "all": 42}
    assert (info["sites"], info["steps"], info["step_hours"]) == (42, 14608, 3)
    assert (info["start"], info["mean_wind_speed"], info["height_m"]) == ("2015-01-01T00:00:00Z", None, None)
    assert info["mean_capacity_factor"] == pytest.approx((35 * 0.201 + 7 * 0.414) / 42, abs=0.001)


def test_gamma(cli, data):
    results = json.loads(cli("gamma", *data, "--delta", "24,168", "--alpha", 0.35, "--beta", "0.5,1", "--json")[1])
    counts = {(row["region"], row["delta"], row["beta"]): row["critical_windows"] for row in results["results"]}
    assert len(counts) == 12
    assert (counts["France", 24, 0.5], counts["all", 168, 1]) == (13194, 240)


def test_site(cli, data):
    quotas = ["--quota", "France=3", "--quota", "Greenland=2"]
    result = json.loads(cli("site", *data, *PAPER, *quotas, "--method", "elimination", "--json")[1])
    assert result["sites"] == ["FR_07110", "FR_07558", "FR_07577", "GL_AWS_0680_2", "GL_offshore3"]
    assert (result["critical_windows"], result["gamma"], result["status"]) == (293, 293 / 14553, "heuristic")
    assert result["lower_bound"] <= 293


def test_compare(cli, data):
    options = [
        "--delta",
        168,
        "--alpha",
        "0.15,0.35",
        "-n",
        5,
        "--region",
        "France",
        "--method",
        "elimination",
    ]
    low, high = json.loads(cli("compare", *data, *options, "--json")[1])["results"]
    assert (low["yield"]["critical_windows"], low["min_gamma"]["critical_windows"]) == (72, 2)
    assert high["gamma_gain"] == (3405 - 3158) / 3405


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        (["info"], "41.4%"),
        (["gamma"], "90.4%"),
        (["site", "-n", 5], "293 of"),
        (["compare", "-n", 5], "52.1%"),
    ],
)
def test_tables_are_readable(cli, data, command, shown):
    code, output, _ = cli(command[0], *data, *command[1:])
    assert code == 0
    assert shown in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gamma", "--delta", 99999], "longer than the record"),
        (["gamma", "--delta", 4], "Try 3 or 6 h"),
        (["gamma", "--alpha", 1.2], "between 0 and 1"),
        (["gamma", "--beta", "half"], "must be a number"),
        (["site", "-n", 8, "--region", "Greenland"], "Greenland has only 7"),
        (["site", "-n", 2, "--region", "Spain"], "no region 'Spain'"),
        (["site", "--quota", "Greenland=8"], "Greenland offers 7 sites"),
        (["site", "--quota", "Greenland"], "such as France=3"),
        (["site"], "how many sites"),
        (["site", "-n", 2, "--method", "magic"], "'yield', not 'magic'"),
        (["info", "--drop", "FR_0711"], "no site 'FR_0711'"),
        (["serve", "--port", 70000], "Cannot listen"),
    ],
)
def test_a_mistake_exits_2_and_names_the_cause(cli, data, arguments, message):
    code, output, errors = cli(arguments[0], *data, *arguments[1:])
    assert (code, output) == (2, "")
    assert message in errors


def test_an_unreadable_file_is_named(cli, tmp_path):
    (tmp_path / "noise.csv").write_bytes(bytes(range(256)) * 9)
    for name in ("noise.csv", "absent.csv"):
        code, _, errors = cli("info", tmp_path / name)
        assert code == 2
        assert name in errors


def test_help_loads_no_heavy_module():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "critwin", "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "critwin.cli.parser" in imported
    assert not imported & {"numpy", "pandas", "numba", "dash", "xarray", "plotly"}
