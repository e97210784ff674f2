"""A demand on the Data tab."""

import numpy as np
import pandas as pd
import pytest

import critwin
from critwin.io.files.roles import guess_roles
from critwin.io.store import datasets

TIME = pd.date_range("2020-01-01", periods=96, freq="h", name="time")


@pytest.mark.parametrize(
    ("name", "columns", "role"),
    [
        ("demand.csv", ["GB"], "demand"),
        ("demanddata_2019.csv", ["ND", "EMBEDDED_WIND_GENERATION"], "demand"),
        ("export.csv", ["Actual Total Load [MW]"], "demand"),
        ("export.csv", ["XA_load", "XA_wind"], "data"),
        ("load_factors.csv", ["a"], "data"),
        ("download.csv", ["a"], "data"),
        ("farm.csv", ["Load factor"], "data"),
    ],
)
def test_an_obvious_demand_is_guessed(tmp_path, name, columns, role):
    pd.DataFrame(1, TIME, columns).to_csv(tmp_path / name)
    assert guess_roles([tmp_path / name]) == [role]


def test_a_demand_and_a_site_table_are_added_to_the_data_set_that_is_showing(visit, served, farms, tmp_path):
    days = pd.date_range("2021-01-01", periods=365, freq="D", name="date")
    pd.DataFrame({"GB": 100 * days.month}, days).to_csv(tmp_path / "demand.csv")
    farms.sites.assign(max_mw=300)["max_mw"].to_csv(tmp_path / "limits.csv")
    dashboard = visit(served, "?tab=data").upload(tmp_path / "demand.csv", tmp_path / "limits.csv")
    assert "set “Repeat the demand”" in dashboard.text("draft-error")
    dashboard.page.locator("#draft .invalid input").click()
    dashboard.page.locator("#draft .primary:enabled").wait_for()
    assert "demand.csv, repeated from 2021: mean 652 MW, peak 1.2" in dashboard.settle().text("demand-detail")
    assert "--demand demand.csv --sites limits.csv --repeat-demand" in dashboard.text("import-command")
    stored_id = dashboard.store().link()["data"][0]
    path = datasets.path_of(stored_id).rename(tmp_path / "stored.nc")  # Other tests share the server.
    stored = critwin.load(path)
    assert (stored.fingerprint, set(stored.sites["max_mw"])) == (farms.data.fingerprint, {300})
    np.testing.assert_array_equal(stored.demand.mw, 100 * stored.time.month)
