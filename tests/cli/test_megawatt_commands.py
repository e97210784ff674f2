import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from plain_lp import plain_lp

import critwin.cli.megawatts

COSTS = "lost_load_cost = 900\n[cost_per_mw_year]\nwind = 1e5\n[backup]\ncapacity_cost = 5e4\nfuel_cost = 150\n"


@pytest.fixture
def files(tmp_path):
    """Synthetic: two sites over four days, and a demand."""
    time = pd.date_range("2020-01-01", periods=96, freq="h", name="time")
    angle = np.arange(96) / 7
    factors = pd.DataFrame({"=A": 0.4 + 0.4 * np.sin(angle), "B": 0.3 + 0.3 * np.cos(angle / 2)}, time).round(3)
    factors.to_csv(tmp_path / "factors.csv")
    pd.Series(100.0 + time.hour, time, name="Load (MW)").to_csv(tmp_path / "demand.csv")
    (tmp_path / "sites.csv").write_text("site,region,technology,existing_mw\n=A,North,wind,100\nB,South,wind,50\n")
    (tmp_path / "costs.toml").write_text(COSTS)
    return factors, [tmp_path / "factors.csv", "--sites", tmp_path / "sites.csv"]


def test_adequacy_gives_the_fields_of_the_design(cli, files):
    factors, data = files
    code, out, _ = cli("adequacy", *data, "--demand", "60MW", "--delta", 1, "--alpha", 1, "--json")
    fields, residual = json.loads(out), 60 - factors @ [100, 50]
    assert code == 0
    assert fields["unserved_mwh"] == pytest.approx(residual.clip(0).sum())
    assert fields["peak_residual_mw"] == pytest.approx(residual.max())
    assert fields["hours_short"] == fields["critical_windows"] == (residual > 0).sum()
    assert (fields["windows"], fields["unserved_mwh_with_store"], fields["demand"]) == (96, None, "a flat 60 MW")
    assert (fields["least_store_mwh"] is None) == (residual.sum() > 0)


def test_plan_gives_the_fields_of_the_design_and_writes_its_files(cli, files, tmp_path):
    factors, data = files
    given = [*data, "--demand", tmp_path / "demand.csv", "--assumptions", tmp_path / "costs.toml", "--target", "0.3GW"]
    written = ["--out", tmp_path / "plan.csv", "--dispatch", tmp_path / "run.csv"]
    code, out, errors = cli("plan", *given, "--assume", "backup.fuel_cost=80", "--json", *written)
    fields = json.loads(out)
    costs = {"lost_load_cost": 900, "backup": {"capacity_cost": 5e4, "fuel_cost": 80}}
    total = [(np.ones(2, bool), 300, 300)]
    answer = plain_lp(
        factors.to_numpy(), 100.0 + factors.index.hour.to_numpy(), [1e5] * 2, costs, existing=[100, 50], sums=total
    )
    assert code == 0
    assert fields["lower_bound"] <= answer.cost == pytest.approx(fields["cost"], rel=1e-5)
    assert sum(fields["mw"].values()) == pytest.approx(300)
    assert fields["store"] == {"charge_mw": 0, "discharge_mw": 0, "mwh": 0}
    assert "illustrative" not in errors
    run = pd.read_csv(tmp_path / "run.csv", index_col="time")
    assert run.index[0] == "2020-01-01T00:00:00Z"
    assert 8760 * run[["backup_mw", "lost_mw"]].mean().to_numpy() == pytest.approx(
        [fields["backup_mwh_per_year"], fields["lost_mwh_per_year"]]
    )
    assert fields["backup_mw"] == pytest.approx(run["backup_mw"].max())
    assert set(pd.read_csv(tmp_path / "plan.csv")["Site"]) == {"'=A", "B"}


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (["adequacy"], "Fleet: the site table’s “existing_mw”"),
        (["plan", "--region", "North"], "What is built at 1 site outside North is not counted"),
        (["worth", "-n", 1, "--delta", 6], "MW at the complementary sites"),
        (["interconnector"], "At illustrative costs, a link from South to a demand in North"),
    ],
)
def test_each_command_answers_in_words_and_names_its_demand(cli, files, command, said):
    code, out, errors = cli(command[0], *files[1], "--demand", 100, *command[1:])
    assert code == 0
    assert said in out + errors
    assert "Demand: a flat 100 MW" in out
    assert (
        json.loads(cli(command[0], *files[1], "--demand", 100, *command[1:], "--json")[1])["demand"] == "a flat 100 MW"
    )


def test_ctrl_c_keeps_the_best_plan_so_far(cli, files, monkeypatch):
    def interrupt_at_last(solution):
        if solution.gap < 0.2:
            raise KeyboardInterrupt
        return 0

    monkeypatch.setattr(critwin.cli.megawatts, "share_done", interrupt_at_last)
    code, out, errors = cli("plan", *files[1], "--demand", 100)
    assert (code, "Stopped early" in errors) == (0, True)
    assert "the best plan so far" in out
    assert "not proven the cheapest" in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "needs a demand"),
        (["--demand", 300 * "a"], "Check the path"),
        (["--demand", 5, "--target", "50,000"], "such as 500MW or 50GW"),
        (["--demand", 5, "--budget", "lots"], "such as 800M"),
        (["--demand", 5, "--assumptions", "absent.toml"], "cannot be read"),
        (["--demand", 5, "--out", "plan.xlsx"], "must end in .nc or .csv"),
    ],
)
def test_a_mistake_exits_with_its_cause(cli, files, options, message):
    code, out, errors = cli("plan", *files[1], *options)
    assert (code, out) == (2, "")
    assert message in errors


def test_no_input_is_overwritten(cli, files):
    sites = files[1][2]
    before = sites.read_text()
    assert cli("plan", *files[1], "--demand", 5, "--out", sites)[0] == 2
    assert sites.read_text() == before
    demand = sites.with_name("demand.csv")
    assert "is being read" in cli("plan", *files[1], "--demand", demand, "--dispatch", demand)[2]


@pytest.mark.parametrize("command", ["plan", "adequacy"])
def test_an_earlier_result_is_replaced(cli, files, tmp_path, command):
    (tmp_path / "out.csv").write_text("earlier")
    assert cli(command, *files[1], "--demand", tmp_path / "demand.csv", "--out", tmp_path / "out.csv")[0] == 0
    assert "earlier" not in (tmp_path / "out.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(("command", "field"), [("plan", "cost"), ("adequacy", "unserved_mwh")])
def test_a_network_is_written_with_the_objective_to_expect(cli, files, tmp_path, command, field):
    _, out, _ = cli(command, *files[1], "--demand", 100, "--json", "--out", tmp_path / "network.nc")
    with xr.open_dataset(tmp_path / "network.nc") as network:
        assert json.loads(network.attrs["meta"])["objective"] == json.loads(out)[field]
