import numpy as np
import pandas as pd
import pytest

import critwin
from critwin.conversion.wind import turbine_curve, turbine_names
from critwin.dataset import FULL_OUTPUT, MISSING

SITES = pd.DataFrame({"site": ["a", "b", "c"], "region": ["North", "North", "South"]})
AT_8 = {"SCD168/8000": 3000 / 8000, "V90/3000": 886 / 3000, "V112/3450": 1401 / 3450, "N131/3600": 1946 / 3600}
SCD, V90, V112, N131 = AT_8.values()


def frame(values):
    values = np.asarray(values)
    values = np.column_stack([values] * 3) if values.ndim == 1 else values
    return pd.DataFrame(values, pd.date_range("2020", periods=len(values), freq="h"), ["a", "b", "c"])


def shares(data):
    return np.where(data.levels == MISSING, np.nan, data.levels / FULL_OUTPUT)


def notes(data):
    return " ".join(data.provenance.notes)


def unsmoothed(speeds=(8, 8), sites=SITES, **options):
    return critwin.load(frame(speeds), sites, unit="m/s", smoothing="off", **options)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, atol=1.1e-5)


@pytest.fixture
def windy():
    speeds = np.random.default_rng(1).weibull(2, (6000, 3)) * [6, 8, 10]
    speeds[::5, 0] = speeds[100:300, 1] = np.nan
    return frame(speeds.round(1))


@pytest.fixture
def curve_file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "mine.csv").write_text(text, encoding)
        return tmp_path / "mine.csv"

    return write


@pytest.mark.parametrize(
    ("unit", "power", "capacity"),
    [("kW", 500, "2MW"), ("MW", 0.5, "2000 kWp"), ("W", 5e5, "0.002gw"), ("GW", 1, 4), (None, 5, "20MW")],
)
def test_power_is_divided_by_the_capacity(unit, power, capacity):
    data = critwin.load(frame([power, 0]), unit=unit, capacity=capacity)
    assert_close(shares(data)[:, 0], [0.25, 0])
    assert ("names no unit" in notes(data)) == (capacity == 4)
    assert data.provenance.details["units"] == [unit or "MW"]


def test_the_site_tables_capacity_comes_first():
    sites = SITES.assign(capacity_kw=[1000, None, None], **{"Capacity (MW)": [None, 2, None]})
    assert_close(shares(critwin.load(frame([0.5, 1]), sites, unit="MW", capacity="5MW"))[0], [0.5, 0.25, 0.1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "3 sites.*capacity_kw.*--capacity"),
        ({"capacity": "50kW"}, "site a has 30 .*power in MW at a capacity of 50 kW"),
        *(({"capacity": text}, "must be a power") for text in ("0MW", "5 m/s", "1,500kW", "50MWh", "-3")),
        ({"sites": SITES.assign(capacity_kw=["1,200", "5", "5"])}, "--decimal"),
        ({"sites": SITES.assign(capacity_kw=[1, 0, 1])}, "capacity_kw of site b"),
        ({"unit": None, "capacity": 50}, "Set --unit"),
    ],
)
def test_power_without_a_sound_capacity_is_refused(options, message):
    with pytest.raises(critwin.InputError, match=message):
        critwin.load(frame([30, 40]), **{"unit": "MW"} | options)


def test_a_capacity_a_thousand_times_too_large_gets_a_note():
    assert "below 2% of the capacity" in notes(critwin.load(frame([30, 40]), unit="kW", capacity="50MW"))


def test_the_library_of_turbines():
    assert turbine_names()[0] == "SCD168/8000"
    assert [turbine_curve(name).cut_out for name in turbine_names()] == [25, 23, 20, 25, 25, 25, 30, 25]
    assert all(turbine_curve(name).turbine(17) == 1 for name in turbine_names())


@pytest.mark.parametrize(
    ("turbine", "listed", "expected"),
    [
        (["v90"], None, [V90, V90, V90]),
        (["b=N131", "north = V112-3450", "V90"], None, [V112, N131, V90]),
        ({"South": "V90"}, None, [SCD, SCD, V90]),
        (["North=V112", "c=V112"], ["V90", None, "N131/3600"], [V90, V112, V112]),
        (["V112"], ["V90", "Unheard of", ""], [V90, V112, V112]),
    ],
)
def test_the_narrowest_choice_of_turbine_wins(turbine, listed, expected):
    data = unsmoothed(turbine=turbine, sites=SITES.assign(Turbine=listed) if listed else SITES)
    assert_close(shares(data)[0], expected)
    counts = {AT_8[curve["name"]]: curve["sites"] for curve in data.provenance.details["power_curves"]}
    assert counts == {share: expected.count(share) for share in expected}
    if len(counts) > 1:
        assert data.sites["turbine"].map(AT_8).tolist() == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"turbine": "V9"}, "no turbine 'V9'.*V90/3000"),
        ({"turbine": "West=V90"}, "no region or site 'West'.*North"),
        ({"turbine": ["V90", "V112"]}, "both 'V90' and 'V112'"),
        ({"sites": SITES.assign(turbine="X")}, "unknown turbine, 'X'"),
        ({"sites": SITES.assign(hub_height_m=[80, "tall", 80])}, "hub_height_m of site b"),
        ({"scale_to": 25}, "between 0 and 1"),
    ],
)
def test_a_bad_choice_is_named(options, message):
    with pytest.raises(critwin.InputError, match=message):
        unsmoothed(**options)


def test_each_site_has_its_hub_height():
    data = unsmoothed([4, 4], SITES.assign(hub_height_m=[40, 90, None]), height=10, hub_height=10, shear=0.5)
    assert_close(shares(data)[0], [3 / 8, 7.5 / 8, 0.1 / 8])


def test_the_cut_out():
    assert shares(unsmoothed([20, 20.1], turbine="N131"))[:, 0].tolist() == [1, 0]
    assert shares(unsmoothed([22, 22.1], turbine="N131", cut_out=22))[:, 0].tolist() == [1, 0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("speed,power\n3,0\n13,2.5\n21,2.5\n22,0\n30,0\n", "utf-8"),
        ("Éolienne\n\nVitesse;Puissance (kW)\n3,0;0\n13,0;2,5\n21;0\n21;2,5\n", "cp1252"),
        ("speed\tpower\nkm/h\tMW\n10.8\t0\n46.8\t2\n75.6\t2\n", "utf-16"),
        ("21 5\n13 5\n3 0\n", "ascii"),
        ("Wind Speed [m/s],Power [kW],Cp [-],Thrust [kN]\n3,0,0,1\n13,9,0.4,7\n21,9,0.1,3\n", "utf-8-sig"),
    ],
)
def test_an_own_curve_however_it_is_written(curve_file, text, encoding):
    data = unsmoothed([2, 8, 20.9, 21.5], power_curve=curve_file(text, encoding), turbine="c=V90")
    assert_close(shares(data)[:, 0], [0, 0.5, 1, 0])
    assert data.sites["turbine"].tolist() == ["mine", "mine", "V90/3000"]


def test_several_curves_go_by_their_headers(curve_file):
    path = curve_file("speed,Small,Large (MW)\n0,0,0\n10,1,\n16,,8\n")
    data = unsmoothed([8, 24], power_curve=path, turbine=["small", "South=Large"])
    assert_close(shares(data), [[0.8, 0.8, 0.5], [1, 1, 1]])
    with pytest.raises(critwin.InputError, match=r"Small and Large\. Choose with --turbine"):
        unsmoothed(power_curve=path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed\n3\n4\n", "not a power curve"),
        ("speed,power\n3,0\n4,0\n", "not a power curve"),
        ("speed,power\n3,0\n4,x\n", "line 3"),
        ("0,3\n2000,13\n", "speeds from 0 to 2000"),
        ("speed,power\n3,0\n3,5\n4,6\n", "speed 3 twice"),
        ("speed,power\n3,0,5\n4,1,5\n", "more columns"),
        ("3,0,0\n4,1,1\n", "turbine name"),
    ],
)
def test_a_bad_curve_is_named(curve_file, text, message):
    with pytest.raises(critwin.InputError, match=message):
        unsmoothed(power_curve=curve_file(text))


@pytest.mark.parametrize("smoothing", [True, False])
def test_scaling_reaches_each_groups_mean(windy, smoothing):
    options = {"unit": "m/s", "height": 50, "turbine": "a=V90", "smoothing": smoothing}
    data = critwin.load(windy, SITES, scale_to=["25%", "South=0.45"], **options)
    assert np.nanmean(shares(data)[:, :2]) == pytest.approx(0.25, abs=1e-4)
    assert np.nanmean(shares(data)[:, 2]) == pytest.approx(0.45, abs=1e-4)
    rest, south = (group["factor"] for group in data.provenance.details["speed_factors"])
    np.testing.assert_allclose(
        shares(data), shares(critwin.load(windy * [rest, rest, south], SITES, **options)), atol=3e-5
    )
    assert f"{south:.4f} for South" in notes(data)
    assert data.provenance.mean_wind_speed == pytest.approx(np.nanmean(windy))


def test_an_unreachable_mean_is_named(windy):
    with pytest.raises(critwin.InputError, match=r"--scale-to b=0.9 \(means from"):
        critwin.load(windy, unit="m/s", scale_to={"a": 0.3, "b": 0.9})


@pytest.mark.parametrize(
    ("unit", "options"),
    [
        ("percent", {"turbine": "V90", "scale_to": 0.3, "tilt": 10, "capacity": "5MW"}),
        ("m/s", {"shear": 0.1, "azimuth": 90}),
        ("m/s", {"height": 10, "hub_height": 80, "turbine": "V90"}),
    ],
)
def test_options_without_effect_get_a_note(unit, options):
    sites = SITES.assign(height_m=60, hub_height_m=60, turbine="V112")
    idle = [
        note
        for note in critwin.load(frame([8, 9]), sites, unit=unit, **options).provenance.notes
        if "no effect" in note
    ]
    assert all("--" + name.replace("_", "-") in " ".join(idle) for name in options)


@pytest.mark.parametrize("turbine", [(), "b=V90"])
def test_the_compiled_conversion_gives_the_same_levels(windy, monkeypatch, turbine):
    plain = critwin.load(windy, unit="m/s", height=10, turbine=turbine)
    monkeypatch.setattr("critwin.io.convert.capacity_factors._WORTH_COMPILING", 0)
    np.testing.assert_array_equal(critwin.load(windy, unit="m/s", height=10, turbine=turbine).levels, plain.levels)
