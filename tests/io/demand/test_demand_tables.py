"""Tables of demand as people have them. All values are made up."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import critwin
from critwin import InputError
from critwin.dataset import Demand

TIME = pd.date_range("2019-05-16", periods=48, freq="h", name="time")
WEATHER = critwin.load(pd.DataFrame({"a": 0.5}, TIME))
TENTHS = np.random.default_rng(0).integers(200_000, 700_000, (4, len(TIME)))
A, B, C, D = TENTHS / 10
LOOK_ALIKES = Path(__file__).parents[1] / "look_alikes"


@pytest.fixture
def read(tmp_path):
    def demand_of(content, **options):
        text = content if isinstance(content, str) else pd.DataFrame(content, TIME).to_csv()
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return critwin.load(WEATHER, demand=tmp_path / "table.csv", **options).demand

    return demand_of


def long_table(series, label="area", value="MW"):
    rows = pd.DataFrame(series, TIME).reset_index().melt("time", var_name=label, value_name=value)
    return rows.sort_values("time", kind="stable")


def sum_of(*rows):
    return TENTHS[list(rows)].sum(axis=0) / 10


@pytest.mark.parametrize(("given", "mw"), [(500, 500), ("500MW", 500), ("50 GW", 50_000), (np.float32(2.5), 2.5)])
def test_a_flat_demand(given, mw):
    assert critwin.load(WEATHER, demand=given).demand.mw.tolist() == [mw] * 48


@pytest.mark.parametrize("given", [0, -5, "5 GWh", "1,000MW", np.nan, True, "", [1, 2], np.ones(48), "no-such.csv"])
def test_what_is_no_demand_is_refused(given):
    with pytest.raises(InputError, match=r"demand|no file"):
        critwin.load(WEATHER, demand=given)


@pytest.mark.parametrize("demand", [None, 500])
def test_options_need_a_table(demand):
    with pytest.raises(InputError, match=r"--demand-unit .* --demand\."):
        critwin.load(WEATHER, demand=demand, demand_unit="GW")


@pytest.mark.parametrize("suffix", [".csv", ".csv.gz", ".xlsx", ".parquet"])
def test_every_digit_is_kept(tmp_path, suffix):
    table, path = pd.DataFrame({"GB": A}, TIME), tmp_path / f"demand{suffix}"
    {".xlsx": table.to_excel, ".parquet": table.to_parquet}.get(suffix, table.to_csv)(path)
    assert critwin.load(WEATHER, demand=path).demand.mw.tolist() == A.tolist()


def test_pandas_objects_and_demands():
    local = pd.Series(A / 7, TIME.tz_localize("UTC").tz_convert("Asia/Tokyo"))
    frame = pd.DataFrame({"when": TIME, "load": A / 7})
    for given in (local, local[::-1], frame, frame.set_index("when"), Demand(A / 7, "mine")):
        assert critwin.load(WEATHER, demand=given).demand.mw.tolist() == (A / 7).tolist()
    with pytest.raises(InputError, match="47 values"):
        critwin.load(WEATHER, demand=Demand(A[1:], "mine"))


@pytest.mark.parametrize(
    ("columns", "parts"),
    [
        ({"Area 1": A, "Area 2": B, "Area 3": C}, (0, 1, 2)),
        ({"MW": A, "GW": B, "NG": C, "ND": D}, (0, 1, 2, 3)),
        ({"North": A, "North East": B}, (0, 1)),
        ({"load_north": A, "load_south": B, "temperature": C, "price": D}, (0, 1)),
        ({"GB": A, "Temperature (°C)": B, "holiday": 0}, (0,)),
        ({"North": A, "South": B, "Total": sum_of(0, 1)}, (0, 1)),
        ({"Load north": A, "Load south": B, "Total load": sum_of(0, 1)}, (0, 1)),
        ({"COAST": A, "EAST": B, "WEST": C, "ERCOT": sum_of(0, 1, 2)}, (0, 1, 2)),
        ({"Day-ahead Total Load Forecast [MW] - XA": B, "Actual Total Load [MW] - XA": A}, (0,)),
        ({"Demand Forecast (MW)": B, "Demand (MW)": A, "Net Generation (MW)": C, "Demand (MW) (Adjusted)": D}, (0,)),
        ({"Consommation": A, "Prévision J-1": B, "Nucléaire": C, "Pompage": -D}, (0,)),
        ({"ND": A, "TSD": B, "ENGLAND_WALES_DEMAND": C, "EMBEDDED_WIND_GENERATION": D}, (0,)),
        (
            {"Netzlast [MWh]": A, "Netzlast inkl. Pumpspeicher [MWh]": B, "Pumpspeicher [MWh]": C, "Residuallast": D},
            (0,),
        ),
        ({"TOTALDEMAND": A, "RRP": B}, (0,)),
        ({"Load forecast": A}, (0,)),
        ({"n": np.arange(48), "GB": A}, (0,)),
        ({"GB": A, "T2m": B}, (0,)),
        ({"Load 1": A, "Load 2": B}, (0, 1)),
        ({"a": A, "b": sum_of(0, 0), "c": sum_of(0, 0, 0)}, (0,) * 6),
    ],
)
def test_only_demand_is_added_up_and_nothing_twice(read, columns, parts):
    demand = read(columns)
    assert demand.mw.tolist() == sum_of(*parts).tolist()
    assert len(columns) == 1 or re.search("Took|Left out|the sum of", " ".join(demand.notes))


@pytest.mark.parametrize(
    "names",
    [
        ("DE_load", "DE_50hertz_load"),
        ("XA_load_actual", "XB_load_actual", "XA_wind_generation"),
        ("Demand low", "Demand high"),
        ("2015", "2016"),
        ("DE", "DE_LU"),
        ("demand_mw", "demand_gw"),
        ("Market Demand", "Ontario Demand"),
        ("North", "Coal", "Wind"),
        ("Wind", "Solar"),
        ("Price (EUR/MWh)",),
        ("Hydro Pumped Storage - Actual Consumption [MW]", "Nuclear - Actual Aggregated [MW]"),
        ("Residential demand", "Heat pump demand"),
    ],
)
def test_an_open_choice_is_refused_with_the_columns(read, names):
    columns = dict(zip(names, (A, B, C), strict=False))
    with pytest.raises(InputError, match=f"{re.escape(names[0])}.*--demand-column"):
        read(columns)
    assert read(columns, demand_column="#2", demand_unit="MW").mw.tolist() == A.tolist()


def test_rows_name_areas_or_quantities(read):
    areas = long_table({"North": A, "South": B, "Total": sum_of(0, 1)})
    for rows in (areas, areas.sort_values("area"), areas[areas["area"] != "Total"]):
        assert read(rows.to_csv(index=False)).mw.tolist() == sum_of(0, 1).tolist()
    assert read(areas.to_csv(index=False), demand_where="area=South").mw.tolist() == B.tolist()
    quantities = long_table({"wind": B, "load": A, "load forecast": C, "price": D}, "variable", "value")
    assert read(quantities.to_csv(index=False)).mw.tolist() == A.tolist()
    with pytest.raises(InputError, match='--demand-where "area='):
        read(long_table({"XA BZN": A, "XA CTY": A}).to_csv(index=False))


@pytest.mark.parametrize(
    ("column", "factor", "options"),
    [
        ("Load (GW)", -3, {}),
        ("load_gw", -3, {}),
        ("Load [kW]", 3, {}),
        ("Load (W)", 6, {}),
        ("x", -3, {"demand_unit": "gw"}),
    ],
)
def test_units_leave_no_rounding_error(read, column, factor, options):
    written = [float(f"{tenths}e{factor - 1}") for tenths in TENTHS[0]]
    assert read({column: written}, **options).mw.tolist() == A.tolist()


def test_an_unknown_unit_is_not_taken_for_megawatts(read):
    with pytest.raises(InputError, match=r"TWh.*--demand-unit"):
        read({"Demand (TWh)": A})
    assert "--demand-unit" in read({"Demand": A}).notes[-1]


def test_thousands_separators(read):
    def table(spell):
        return "Zeit;Last\n" + "".join(f"{time:%d.%m.%Y %H:%M};{spell(mw)}\n" for time, mw in zip(TIME, A, strict=True))

    assert read(table(lambda mw: f"{mw:_.1f}".replace(".", ",").replace("_", "."))).mw.tolist() == A.tolist()
    whole = table(lambda mw: f"{int(mw):_}".replace("_", "."))
    with pytest.raises(InputError, match="--demand-decimal"):
        read(whole)
    assert read(whole, demand_decimal=",").mw.tolist() == np.floor(A).tolist()


def test_a_missing_part_makes_a_gap(read):
    demand = read(pd.DataFrame({"a": A, "b": np.where(TIME.hour == 3, np.nan, B)}, TIME).drop(TIME[10]).to_csv())
    assert np.flatnonzero(np.isnan(demand.mw)).tolist() == [3, 10, 27]
    assert "in 3 steps" in demand.notes[-1]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": np.where(TIME.hour == 3, -999, A)}, "negative demand: -999 for a at 2019-05-16 03:00.*--demand-missing"),
        ({"a": 0}, "is 0 or missing in every"),
        ({"a": A, "b": np.nan}, "no values for b"),
        ({"a": [*A[:-1], "oops"]}, "line 49.*--demand-missing"),
    ],
)
def test_faulty_values_are_refused(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(columns)


def test_the_weathers_options_and_the_demands_are_apart(tmp_path):
    pd.DataFrame({"a": 50}, TIME).to_csv(tmp_path / "farm.csv")
    pd.DataFrame({"a": A}, TIME + pd.Timedelta(hours=2)).to_csv(tmp_path / "load.csv")
    data = critwin.load(tmp_path, unit="percent", demand=tmp_path / "load.csv", demand_timezone="Europe/Paris")
    assert (data.n_sites, data.demand.mw.tolist()) == (1, A.tolist())
    with pytest.raises(InputError, match="Give --demand-timezone"):
        critwin.load(data, demand=tmp_path / "load.csv", demand_timezone="Mars")


def test_files_of_several_periods(tmp_path):
    for name, rows in (("load_1.csv", slice(25)), ("load_2.csv", slice(24, 48))):
        pd.DataFrame({"load": A}, TIME)[rows].to_csv(tmp_path / name)
    assert critwin.load(WEATHER, demand=tmp_path / "load_*.csv").demand.mw.tolist() == A.tolist()
    pd.DataFrame({"load": B}, TIME).to_csv(tmp_path / "load_3.csv")
    with pytest.raises(InputError, match="give different demands for 2019-05-16 00:00"):
        critwin.load(WEATHER, demand=tmp_path)


def test_settlement_periods_follow_the_clocks():
    path = LOOK_ALIKES / "numbered_periods" / "demanddata_autumn.csv"
    halves = pd.read_csv(path)["ND"].to_numpy()
    weather = critwin.load(pd.DataFrame({"a": 0.5}, pd.date_range("2019-10-25 23:00", periods=49, freq="h")))
    with pytest.raises(InputError, match="--demand-timezone"):
        critwin.load(weather, demand=path)
    demand = critwin.load(weather, demand=path, demand_timezone="Europe/London").demand
    assert demand.mw.tolist() == halves[:98].reshape(-1, 2).mean(axis=1).tolist()


def test_a_real_demand_is_read_exactly(shared):
    path = shared / "data" / "with-demand" / "rts" / "demand.csv.gz"
    table = pd.read_csv(path, index_col=0, parse_dates=True)
    demand = critwin.load(pd.DataFrame({"a": 0.5}, table.index), demand=path).demand
    assert demand.mw.tolist() == ((table * 10).round().sum(axis=1) / 10).tolist()
