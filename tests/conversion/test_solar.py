import sys

import numpy as np
import pandas as pd
import pytest

import critwin
from critwin.dataset import FULL_OUTPUT, MISSING

pvlib = pytest.importorskip("pvlib")

SITES = pd.DataFrame(
    {"lat": [48.0, -33.9, 1.3, 69.6], "lon": [2.0, 151.2, -78.5, -150.0], "tilt": [39.58, 28.864, 4.088, 40]},
    pd.Index(["paris", "sydney", "quito", "arctic"], name="site"),
)
TIME = pd.date_range("2020-01-01", "2020-12-31", freq="3h")
DAY = pd.date_range("2020-03-20", periods=48, freq="h")


def sunlight(time, site, clearness):
    sun = pvlib.solarposition.get_solarposition(time, *SITES.loc[site, ["lat", "lon"]])
    above_air = pvlib.irradiance.get_extra_radiation(time) * np.cos(np.radians(sun["zenith"])).clip(0)
    return (above_air * clearness).to_numpy()


def plainly(ghi, site, tilt, azimuth):
    """pvlib for one site, with its exact solar position."""
    sun = pvlib.solarposition.get_solarposition(ghi.index, *SITES.loc[site, ["lat", "lon"]])
    split, extra = pvlib.irradiance.erbs(ghi, sun["zenith"], ghi.index), pvlib.irradiance.get_extra_radiation(ghi.index)
    panel = pvlib.irradiance.get_total_irradiance(
        tilt,
        azimuth,
        sun["zenith"],
        sun["azimuth"],
        split["dni"],
        ghi,
        split["dhi"],
        extra,
        albedo=0.2,
        model="haydavies",
    )["poa_global"]
    cells = 15 + panel / (25 + 6.84)
    return (panel / 1000 * (1 - 0.0037 * (cells - 25)) * 0.8592 * 0.96).to_numpy()


def shares(data):
    return np.where(data.levels == MISSING, np.nan, data.levels / FULL_OUTPUT)


def load(table, sites=SITES, **options):
    return critwin.load(table, sites, unit="W/m2", **options)


@pytest.fixture
def paris():
    return pd.DataFrame({"paris": sunlight(DAY, "paris", 0.6)}, DAY)


@pytest.mark.parametrize("panel", [{}, {"tilt": 60, "azimuth": 100}])
def test_it_agrees_with_pvlib_used_plainly(panel):
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {site: sunlight(TIME, site, random.uniform(0.1, 0.75, len(TIME))) for site in SITES.index}, TIME
    )
    for site, found in zip(SITES.index, shares(load(table, **panel)).T, strict=True):
        default = {"tilt": SITES["tilt"][site], "azimuth": 0 if site == "sydney" else 180}
        errors = np.abs(found - plainly(table[site], site, **default | panel))
        assert errors.mean() < 0.001
        assert np.quantile(errors, 0.98) < 0.01  # Erbs' model jumps where the sun is 3° high.


def test_the_offset_moves_the_sun_and_leaves_the_site_table(paris):
    centred, late = load(paris), load(paris.shift(freq="30min"), SITES.assign(sun_offset_h=-0.5))
    np.testing.assert_array_equal(late.levels, centred.levels)
    assert "sun_offset_h" not in late.sites
    assert ["sun_offset_h" in " ".join(data.provenance.notes) for data in (centred, late)] == [True, False]


@pytest.mark.parametrize("start", [2, 9, 15, 22])
def test_a_bridge_follows_the_sun(paris, start):
    whole = shares(load(paris))
    paris.iloc[start : start + 6] = np.nan
    data = load(paris)
    np.testing.assert_allclose(shares(data), whole, atol=0.01)
    assert not shares(data)[19:29].any()
    assert data.provenance.details["values_bridged"] == 6


def test_a_gap_over_a_whole_day_is_not_read_as_dark(paris):
    paris.iloc[4:21] = np.nan
    data = load(paris, max_gap=24)
    assert data.gaps.tolist() == [[0, 4, 21]]
    assert data.provenance.details["gaps_bridged"] == 0


def test_sensor_offsets_and_fill_values(paris):
    paris.iloc[:3, 0] = [-3, 4, -999]
    np.testing.assert_array_equal(shares(load(paris, max_gap=0))[:3, 0], [0, 0, np.nan])


def test_wind_and_solar_share_a_data_set(paris):
    table = pd.DataFrame({"paris (W/m²)": paris["paris"], "sydney (m/s)": 8, "quito (%)": 30, "arctic (m/s)": 8})
    data = critwin.load(table, SITES.assign(technology=[None, None, "hydro", "offshore"]))
    assert data.sites["technology"].tolist() == ["solar", "wind", "hydro", "offshore"]
    np.testing.assert_array_equal(data.levels[:, :1], load(paris).levels)
    np.testing.assert_allclose(shares(data)[0, 1:], [0.392, 0.3, 0.392], atol=0.001)
    assert data.provenance.mean_wind_speed == 8


@pytest.mark.parametrize(
    ("change", "sites", "message"),
    [
        (lambda table: table, None, "lat and lon"),
        (lambda table: table.resample("D").mean(), SITES, "too coarse"),
        (lambda table: table.shift(freq="6h"), SITES, "at night.*--timezone"),
        (lambda table: table * 3600, SITES, "cannot be an irradiance"),
    ],
)
def test_irradiance_that_cannot_be_used_is_refused(paris, change, sites, message):
    with pytest.raises(critwin.InputError, match=message):
        load(change(paris), sites)


def test_without_pvlib_the_extra_is_named(paris, monkeypatch):
    monkeypatch.setitem(sys.modules, "pvlib", None)
    with pytest.raises(critwin.InputError, match=r"critwin\[solar\]"):
        load(paris)
