"""Every count in the reference answers for real data."""

import json

import pytest
from definitions import SHARED

import critwin

PATH = SHARED / "data" / "reference.json"
if not PATH.exists():
    pytest.skip("the real data is not at ../shared", allow_module_level=True)
REFERENCE = json.loads(PATH.read_text())


def name(case):
    return "-".join(str(case[key]) for key in ("data", "region", "delta", "alpha", "beta", "n") if key in case)


def select(real_data, case, method, **more):
    options = {key: case[key] for key in ("n", "delta", "alpha", "beta", "region", "quota") if key in case}
    return critwin.select_sites(real_data(case["data"]), method=method, **options, **more)


@pytest.mark.parametrize("case", REFERENCE["gamma"], ids=name)
def test_gamma(real_data, case):
    counts = case["critical_windows"]
    gamma = critwin.criticality(real_data(case["data"]), case["delta"], case["alpha"], list(map(float, counts)))
    assert gamma.attrs["windows"] == case["windows"]
    assert gamma.critical_windows.sel(region=case["region"]).values.tolist() == list(counts.values())


@pytest.mark.parametrize("case", REFERENCE["siting"], ids=name)
def test_yield(real_data, case):
    result = select(real_data, case, "yield")
    assert (result.critical_windows, result.windows) == (case["yield"], case["windows"])


@pytest.mark.parametrize("case", [case for case in REFERENCE["siting"] if "elimination" in case], ids=name)
def test_elimination(real_data, case):
    result = select(real_data, case, "elimination")
    assert result.critical_windows == case["elimination"]
    if "elimination_sites" in case:
        assert result.sites == case["elimination_sites"]


@pytest.mark.parametrize("case", REFERENCE["siting"], ids=name)
def test_search(real_data, case):
    result = select(real_data, case, "search", time_limit=3)
    assert case.get("optimum", 0) <= result.critical_windows <= case.get("optimum", case.get("best_known"))


@pytest.mark.parametrize("case", [case for case in REFERENCE["siting"] if "optimum" in case], ids=name)
def test_exact(real_data, case):
    result = select(real_data, case, "exact", time_limit=20)
    assert (result.critical_windows, result.lower_bound, result.status) == (case["optimum"], case["optimum"], "optimal")
