"""Data sets and results as tables, as summaries and as files."""

import asyncio
import dataclasses
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import critwin
from critwin.io.store import write_stored

LOW = {"delta": 24, "alpha": 0.3, "beta": 1}
RESULTS = {
    "select_sites": lambda data: critwin.select_sites(data, 2, **LOW, include=data.sites.index[:1]),
    "adequacy": lambda data: critwin.adequacy(data, mw=60),
    "plan": critwin.plan,
    "worth": lambda data: critwin.worth(data, 2, **LOW),
    "interconnector": critwin.interconnector,
}


def test_a_data_set_gives_back_the_values_that_it_was_made_of(data, farms):
    table, sites = farms
    pd.testing.assert_frame_equal(data.to_frame(), table, check_names=False, check_freq=False, check_index_type=False)
    arrays = data.to_xarray()
    np.testing.assert_array_equal(arrays.capacity_factor.transpose("time", "site"), table)
    assert (list(arrays.site), list(arrays.lat), set(arrays.demand.values)) == (list(table), list(sites.lat), {100})


def test_both_forms_load_again_and_stay_synthetic(data, tmp_path):
    data.to_xarray().to_netcdf(tmp_path / "arrays.nc")
    for form in (data.to_frame(), data.to_xarray(), tmp_path / "arrays.nc"):
        again = critwin.load(form)
        assert (again.fingerprint, again.provenance.synthetic) == (data.fingerprint, True)


def test_a_site_column_cannot_take_the_place_of_the_values(farms):
    arrays = critwin.load(farms[0], farms[1].assign(capacity_factor=0.5, time="noon")).to_xarray()
    assert (arrays.capacity_factor.ndim, set(arrays.site_time.values)) == (2, {"noon"})


def test_chosen_sites_as_a_table(data, farms):
    best = RESULTS["select_sites"](data)
    table, judged = best.to_frame(), farms[0].dropna()[best.sites]
    assert list(table.index) == best.sites
    np.testing.assert_allclose(table.mean_capacity_factor, judged.mean())
    np.testing.assert_allclose(table.critical_share, (judged <= 0.3).mean())


def test_other_results_as_tables(data):
    fleet, plan, worth, link = (RESULTS[name](data) for name in ("adequacy", "plan", "worth", "interconnector"))
    assert fleet.to_frame().residual_mw.clip(lower=0).sum() * 24 == pytest.approx(fleet.unserved_mwh)
    assert plan.to_frame().mw.to_dict() == plan.mw
    assert worth.to_frame().loc["min_gamma", ["sites", "cost"]].tolist() == [2, worth.min_gamma.cost]
    assert link.to_frame().break_even_per_mw_year.tolist() == [link.break_even_per_mw_year]


@pytest.mark.parametrize("name", ["data", *RESULTS])
def test_a_summary_says_synthetic_and_keeps_names_as_text(data, name):
    shown = (data if name == "data" else RESULTS[name](data))._repr_html_()
    assert "synthetic" in shown.lower()
    assert "<b>x" not in shown
    assert name not in ("data", "select_sites", "interconnector") or "&lt;b&gt;x" in shown


def test_summaries_give_the_answer(data):
    best, plan = RESULTS["select_sites"](data), critwin.plan(data)
    assert f"{best.critical_windows} of {best.windows:,} windows" in best._repr_html_()
    assert f"€{plan.cost_per_mwh:.1f} per MWh" in plan._repr_html_()
    assert "illustrative" in plan._repr_html_()
    assert "the MW given for 2 sites" in critwin.adequacy(data, mw={"b": 10, "d": 500})._repr_html_()


def test_results_stay_plain_and_let_go_of_their_data(farms, tmp_path):
    data = critwin.load(*farms, demand=100)
    gamma, events = critwin.criticality(data, **LOW), critwin.events(data, **LOW)
    best, worth = RESULTS["select_sites"](data), RESULTS["worth"](data)
    gamma.to_netcdf(tmp_path / "gamma.nc")
    assert xr.load_dataarray(tmp_path / "gamma.nc").attrs == gamma.attrs
    assert json.loads(json.dumps(events.attrs)) == events.attrs
    assert critwin.SitingResult(**json.loads(json.dumps(dataclasses.asdict(best)))) == best
    for result in (best, worth):
        assert b"Dataset" not in pickle.dumps(result)
        assert pickle.loads(pickle.dumps(result))._repr_html_() == result._repr_html_()


class OtherPath:
    def __init__(self, path):
        self._path = str(path)

    def __fspath__(self):
        return self._path


@pytest.mark.parametrize("kind", [str, Path, OtherPath])
def test_every_path_may_be_text_or_a_path_and_start_at_home(data, farms, kind, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    square = [[[-1, 47.5], [9, 47.5], [9, 51], [-1, 51], [-1, 47.5]]]
    area = {"type": "Feature", "properties": {"name": "Top"}, "geometry": {"type": "Polygon", "coordinates": square}}
    (20 * farms[0]).to_csv(tmp_path / "speeds.csv", index_label="time")
    farms[1].to_csv(tmp_path / "sites.csv", index=False)
    pd.Series(70.0, farms[0].index, name="load").to_csv(tmp_path / "load.csv", index_label="time")
    (tmp_path / "curve.csv").write_text("wind speed,Own\n3,0\n13,1000\n25,1000\n")
    (tmp_path / "area.json").write_text(json.dumps(area))
    (tmp_path / "costs.toml").write_text("lost_load_cost = 1\n[cost_per_mw_year]\nwind = 1e9\n")

    def at(name):
        return kind(f"~/{name}")

    others = {"demand": at("load.csv"), "power_curve": at("curve.csv"), "geojson": at("area.json")}
    own = critwin.load([at("speeds.csv")], at("sites.csv"), unit="m/s", **others)
    assert (list(own.regions), own.provenance.details["turbine"], own.demand.mean_mw) == (["Top", "all"], "Own", 70)
    assert critwin.save(own, at("own.nc")) == tmp_path / "own.nc"
    write_stored(own, kind(tmp_path / "released way.nc"))
    assert critwin.verify(at("own.nc")) == critwin.verify(at("released way.nc"))
    assert critwin.load(at("own.nc")).fingerprint == own.fingerprint
    plan = critwin.plan(data, demand=at("load.csv"), assumptions=at("costs.toml"))
    assert plan.cost == pytest.approx(70 * 8760)
    critwin.to_pypsa(plan, at("network.nc"))
    critwin.write_report(own.with_demand(None), at("study.html"), n=1, alphas=0.3, method="yield")
    assert {"network.nc", "study.html"} <= {path.name for path in tmp_path.iterdir()}


def test_save_replaces_only_a_stored_data_set(data, tmp_path):
    (tmp_path / "source.nc").write_text("the only copy")
    for wrong, words in [("source.nc", "exists and is not"), ("table.csv", "to_frame"), ("", "folder")]:
        with pytest.raises(critwin.InputError, match=words):
            critwin.save(data, tmp_path / wrong)
    with pytest.raises(critwin.InputError, match="Expected a critwin data set, not a str"):
        critwin.save("own.nc", data)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the only copy"]
    stored = critwin.load(critwin.save(data, tmp_path / "own.nc"))
    assert critwin.load(critwin.save(stored.without(["b"]), tmp_path / "own.nc")).n_sites == 5


def test_a_report_takes_keywords_over_a_link(data, tmp_path):
    link = "http://localhost/?data=other&delta=48&alpha=0.2&n=2&demand=5&method=yield&alphas=0.3"
    text = critwin.write_report(data, tmp_path / "study.html", link=link, alpha=0.4, demand=7).read_text("utf-8")
    assert "δ = 48 h · α = 40%" in text
    assert ("a flat 7 MW" in text, "a flat 5 MW" in text, "data=other" in text) == (True, False, False)


def test_a_pdf_is_written_under_a_notebook_s_event_loop(data, tmp_path):
    async def cell():
        return critwin.write_report(data.with_demand(None), tmp_path / "study.pdf", n=1, alphas=0.3, method="yield")

    with ThreadPoolExecutor(1) as kernel:  # Browser tests may have left a loop running in this thread.
        assert kernel.submit(asyncio.run, cell()).result().read_bytes().startswith(b"%PDF")


def test_a_report_s_command_holds_a_flat_demand(data, tmp_path):
    text = critwin.write_report(data, tmp_path / "study.html", n=1, alphas=0.3, method="yield").read_text("utf-8")
    assert "--demand 100 " in text


def test_a_check_that_gaps_rule_out_names_its_years(farms):
    table = farms[0].assign(b=farms[0]["b"].where(farms[0].index.year > 2012))
    with pytest.raises(critwin.InputError, match=r"judged in 2010–2012, .* to choose on"):
        critwin.holdout(critwin.load(table), 2, **LOW)


def test_chosen_sites_can_be_passed_on_as_they_are(data):
    best = critwin.select_sites(data, 2, **LOW)
    for given in (best, best.to_frame(), best.to_frame().reset_index()):
        assert critwin.yearly(data, **LOW, sites=given).critical_windows.sum() == best.critical_windows
    assert not set(critwin.select_sites(data, 2, **LOW, exclude=best).sites) & set(best.sites)
    with pytest.raises(critwin.InputError, match="Chosen sites have no MW"):
        critwin.adequacy(data, mw=best)
