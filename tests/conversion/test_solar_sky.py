"""Solar output from direct and diffuse irradiance and air temperature, on the typical years that come with pvlib."""

import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import critwin
from critwin.dataset import FULL_OUTPUT, MISSING

pvlib = pytest.importorskip("pvlib")

FILES = {"Greensboro": "723170TYA.CSV", "Miami": "12839.tm2", "Sand Point": "703165TY.csv"}
COLUMNS = ["ghi", "dni", "dhi", "temp_air"]


@cache
def typical_year(station):
    """The weather, stamped in local time at the middle of each hour, and its place."""
    path = Path(pvlib.__file__).parent / "data" / FILES[station]
    if path.suffix == ".tm2":
        raw, about = pvlib.iotools.read_tmy2(path)
        weather = raw[["GHI", "DNI", "DHI"]].rename(columns=str.lower)
        weather = weather.assign(temp_air=raw["DryBulb"] / 10, wind_speed=raw["Wspd"] / 10)
    else:
        weather, about = pvlib.iotools.read_tmy3(path, map_variables=True)
    middles = pd.date_range("2019-01-01 00:30", periods=8760, freq="h", tz=weather.index.tz)
    place = round(about["latitude"], 4), round(about["longitude"], 4)
    return weather[[*COLUMNS, "wind_speed"]].astype(float).set_axis(middles), *place


@cache
def full_chain(station):
    """pvlib's own PVWatts chain: Perez's sky, reflection at the glass, Sandia's cells in the wind, and an inverter."""
    weather, lat, lon = typical_year(station)
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=min(0.76 * lat + 3.1, 40),
        surface_azimuth=180,
        albedo=0.2,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.0037},
        inverter_parameters={"pdc0": 1 / 0.96},
        temperature_model_parameters={"a": -3.56, "b": -0.075, "deltaT": 3},
    )
    chain = pvlib.modelchain.ModelChain.with_pvwatts(system, pvlib.location.Location(lat, lon))
    return chain.run_model(weather).results.ac.fillna(0).to_numpy()


def table(station="Sand Point"):
    weather, lat, lon = typical_year(station)
    return weather[COLUMNS].tz_convert(None).rename_axis("time").reset_index().assign(lat=lat, lon=lon)


def grid(station="Sand Point", shift="0h", **variables):
    """One cell. Each variable is a column of the weather, or an expression of them, and its attributes."""
    weather, lat, lon = typical_year(station)
    weather = weather.assign(bhi=(weather["ghi"] - weather["dhi"]).clip(lower=0))
    variables = variables or {name: (name, "degC" if name == "temp_air" else "W m-2") for name in COLUMNS}
    return xr.Dataset(
        {
            name: (("time", "lat", "lon"), weather.eval(text).to_numpy()[:, None, None].copy(), attributes(about))
            for name, (text, about) in variables.items()
        },
        {"time": weather.index.tz_convert(None) + pd.Timedelta(shift), "lat": [lat], "lon": [lon]},
    )


def attributes(about):
    return {"units": about} if isinstance(about, str) else about


def era5(station="Sand Point"):
    energy = "J m**-2"
    return grid(
        station,
        "30min",
        ssrd=("ghi * 3600", energy),
        fdir=("bhi * 3600", energy),
        t2m=("temp_air + 273.15", "K"),
    )


def shares(data, site=0):
    return np.where(data.levels == MISSING, np.nan, data.levels / FULL_OUTPUT)[:, site]


def notes(data):
    return " ".join(data.provenance.notes)


def assert_near_full_chain(data, station):
    found, expected = shares(data), full_chain(station)
    winter = typical_year(station)[0].index.month.isin([12, 1, 2])
    assert found.mean() == pytest.approx(expected.mean(), rel=0.03)
    assert found[winter].mean() == pytest.approx(expected[winter].mean(), rel=0.03)
    assert np.abs(found - expected).mean() < 0.007  # Stamps that are half an hour off give more.
    assert "is not given" not in notes(data)
    assert "are not given" not in notes(data)


WATTS = "W m-2"
SOURCES = {
    "xarray": grid,
    "frame": table,
    "era5": era5,
    "atlite": lambda station: grid(
        station,
        "30min",
        influx_direct=("bhi", WATTS),
        influx_diffuse=("dhi", WATTS),
        temperature=("temp_air + 273.15", "K"),
    ),
    "open-meteo": lambda station: grid(
        station,
        "30min",
        shortwave_radiation=("ghi", "W/m²"),
        direct_radiation=("bhi", "W/m²"),
        temperature_2m=("temp_air", "°C"),
    ),
    "cmip": lambda station: grid(station, rsds=("ghi", WATTS), rsdsdiff=("dhi", WATTS), tas=("temp_air + 273.15", "K")),
    "standard names": lambda station: grid(
        station,
        a=("ghi", {"units": WATTS, "standard_name": "surface_downwelling_shortwave_flux_in_air"}),
        b=("dni", {"units": WATTS, "standard_name": "surface_direct_along_beam_shortwave_flux_in_air"}),
        c=("temp_air * 1.8 + 32", {"units": "degF", "standard_name": "air_temperature"}),
    ),
    "no global, no units": lambda station: grid(station, DNI=("dni", {}), DHI=("dhi", {}), T2M=("temp_air", {})),
    "pvgis": lambda station: table(station).set_axis(["time", "G_h", "Gb_n", "Gd_h", "T2m", "lat", "lon"], axis=1),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("station", FILES)
def test_year_and_winter_are_within_3_percent_of_the_full_chain(station, source):
    assert_near_full_chain(critwin.load(SOURCES[source](station)), station)


@pytest.mark.parametrize("station", FILES)
def test_so_is_a_csv_file(station, tmp_path):
    table(station).to_csv(tmp_path / "tmy.csv", index=False)
    assert_near_full_chain(critwin.load(tmp_path / "tmy.csv"), station)


def test_notes_say_what_was_used_and_what_was_assumed():
    assert "uses fdir as direct irradiance and t2m as air temperature" in notes(critwin.load(era5()))
    bare = critwin.load(era5()[["ssrd"]])
    assert "Erbs" in notes(bare)
    assert "15 °C" in notes(bare)
    assert bare.mean_capacity_factors[0] < 0.95 * full_chain("Sand Point").mean()


@pytest.mark.parametrize(("zero", "unit"), [(0, "°C"), (273.15, "K")])
def test_a_temperature_without_a_unit_is_told_by_its_values(zero, unit):
    data = critwin.load(table().assign(temp_air=lambda rows: rows["temp_air"] + zero))
    np.testing.assert_allclose(shares(data), shares(critwin.load(grid())), atol=3e-5)
    assert f"temp_air states no unit; by its values, it was taken as {unit}." in notes(data)


def test_a_temperature_in_another_unit_than_stated_is_refused():
    with pytest.raises(critwin.InputError, match="air temperature are impossible"):
        critwin.load(grid(ghi=("ghi", WATTS), t2m=("temp_air", "K")))


def test_era5s_zip_with_wind_and_temperature_in_another_file(tmp_path):
    whole = era5()
    wind = xr.full_like(whole["t2m"], 6).assign_attrs(units="m s**-1")
    parts = {"instant": whole[["t2m"]].assign(u100=wind, v100=wind), "accum": whole[["ssrd", "fdir"]]}
    with zipfile.ZipFile(tmp_path / "era5.zip", "w") as archive:
        for name, part in parts.items():
            part.to_netcdf(tmp_path / name, engine="h5netcdf")
            archive.write(tmp_path / name, f"{name}.nc")
    both = critwin.load(tmp_path / "era5.zip", resource="both")
    assert both.sites["technology"].tolist() == ["wind", "solar"]
    np.testing.assert_array_equal(shares(both, 1), shares(critwin.load(whole)))
    np.testing.assert_array_equal(shares(both, 0), shares(critwin.load(tmp_path / "era5.zip")))


def test_joins_filters_and_small_blocks_keep_each_sites_sky(monkeypatch):
    alone = {station: shares(critwin.load(table(station)[4:2000])) for station in FILES}
    monkeypatch.setattr("critwin.dataset._BLOCK_VALUES", 500)
    north, south = table()[4:2000], pd.concat([table("Miami")[:2004], table("Greensboro")[:2004]])
    data = critwin.load([north[900:], north[:1000][::-1], south], box="60,-170,30,-70")
    assert data.sites["lat"].round().tolist() == [55, 36]
    np.testing.assert_array_equal(shares(data, 0), alone["Sand Point"])
    np.testing.assert_array_equal(shares(data, 1)[:-4], alone["Greensboro"][4:])


def test_a_period_without_companions_falls_back_and_says_how_much():
    rows = table()
    data = critwin.load([rows[:4000], rows[4000:].drop(columns=["dni", "dhi", "temp_air"])])
    np.testing.assert_array_equal(shares(data)[:4000], shares(critwin.load(rows))[:4000])
    np.testing.assert_array_equal(shares(data)[4000:], shares(critwin.load(grid()[["ghi"]]))[4000:])
    assert "of the sunlight, and was taken as 15 °C" in notes(data)


@pytest.mark.parametrize("block", [10, 10_000])
def test_gaps_keep_the_cold(monkeypatch, block):
    monkeypatch.setattr("critwin.dataset._BLOCK_VALUES", block)
    rows = table()[:240].assign(temp_air=np.linspace(-40, -20, 240))
    whole = shares(critwin.load(rows))
    noon = int(whole.argmax())
    faulty = rows.copy()
    faulty.loc[noon - 1 : noon + 1, "temp_air"] = [np.nan, -999, 85]
    np.testing.assert_allclose(shares(critwin.load(faulty)), whole, atol=3e-5)
    cold, mild = (shares(critwin.load(each.drop(noon)))[noon] for each in (rows, rows.assign(temp_air=15)))
    assert cold / mild == pytest.approx(1 + 0.0037 * (15 - rows["temp_air"][noon]), abs=0.01)


def test_a_fill_value_in_the_irradiance_is_no_night():
    weather = grid().isel(time=slice(48))
    weather["ghi"][12] = -999
    assert np.isnan(shares(critwin.load(weather, max_gap=0))[12])


def test_temperature_between_the_stamps_of_the_irradiance_is_used():
    light, air = grid()[["ghi", "dhi"]], grid(shift="30min", tas=("temp_air + 273.15", "K"))
    assert_near_full_chain(critwin.load([light, air]), "Sand Point")


def test_a_named_irradiance_keeps_its_companions():
    weather = grid().assign(ssrd=era5()["ssrd"].variable)
    assert critwin.load(weather, variable="ghi").fingerprint == critwin.load(grid()).fingerprint


@pytest.mark.parametrize("extra", ["temp_air", "dni", "dhi"])
@pytest.mark.parametrize("resource", [None, "both"])
def test_a_companion_beside_wind_changes_nothing(extra, resource):
    wind = grid(wind_speed=("wind_speed", "m/s"))
    data = critwin.load(wind.assign({extra: grid()[extra]}), resource=resource)
    np.testing.assert_array_equal(data.levels, critwin.load(wind).levels)


@pytest.mark.parametrize("name", ["temp_air", "dni", "dhi"])
def test_a_companion_alone_is_no_site(name):
    for source, options in ((grid()[[name]], {}), (grid(), {"variable": name})):
        with pytest.raises(critwin.InputError, match=name):
            critwin.load(source, **options)
