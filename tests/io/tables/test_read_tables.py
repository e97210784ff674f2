"""Long tables, workbooks, Parquet and services' exports give what the same values give as a wide frame."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import critwin

TIME = pd.date_range("2021-10-29", periods=120, freq="h", name="time")  # Across the end of daylight saving.
WIDE = pd.DataFrame(np.random.default_rng(0).integers(0, 10_000, (120, 3)) / 1e4, TIME, ["007", "Brest", "12"])
LONG = WIDE.melt(ignore_index=False, var_name="site", value_name="cf").reset_index()
LOCAL = LONG.assign(time=LONG["time"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris").dt.tz_localize(None))
PARTS = {"Year": TIME.year, "Month": TIME.month, "Day": TIME.day, "Hour": TIME.hour}


def assert_is_wide(data):
    np.testing.assert_array_equal(data.levels[:, data.positions(WIDE.columns)], np.rint(WIDE * 50_000))
    assert (data.n_sites, list(data.time)) == (3, list(TIME))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"


FRAMES = {
    "by site": LONG,
    "by time": LONG.sort_values("time"),
    "shuffled": LONG.sample(frac=1, random_state=0),
    "site first": LONG[["site", "cf", "time"]],
    "other headers": LONG.set_axis(["Timestamp", "Windpark", "Auslastung"], axis=1).sort_values("Timestamp"),
    "exact repeats": pd.concat([LONG, LONG[:5]]),
    "percent": LONG.assign(cf=(LONG["cf"] * 100).round(2)).rename(columns={"cf": "output (%)"}),
    "power": LONG.assign(cf=LONG["cf"] * 2000, capacity_mw=2).rename(columns={"cf": "power (kW)"}),
    "zoned": LONG.assign(time=LONG["time"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris")),
    "zone in the header": LOCAL.rename(columns={"time": "time (CET)"}),
    "wide": WIDE.reset_index(),
    "calendar parts": pd.concat([pd.DataFrame(PARTS), WIDE.reset_index(drop=True)], axis=1),
}
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "european csv": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", encoding="utf-16"),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "excel": lambda frame, path: frame.to_excel(path, index=False, engine="openpyxl"),
}


@pytest.mark.parametrize(
    ("shape", "writer"),
    [(shape, writer) for shape in FRAMES for writer in WRITERS if (shape, writer) != ("zoned", "excel")],
)
def test_every_shape_in_every_format(path, shape, writer):
    with path.open("wb") as file:
        WRITERS[writer](FRAMES[shape], file)
    assert_is_wide(critwin.load(path))


@pytest.mark.parametrize("frame", [LONG, LONG.set_index(["time", "site"]), LONG.set_index(["site", "time"])["cf"]])
def test_long_frames(frame):
    assert_is_wide(critwin.load(frame))


@pytest.mark.parametrize("frame", [LOCAL, LOCAL[::-1], LOCAL.loc[LONG.sort_values("time").index]])
def test_the_repeated_autumn_hour_is_told_apart_for_each_site(frame):
    assert_is_wide(critwin.load(frame, timezone="Europe/Paris"))


def test_a_long_table_describes_its_sites():
    places = {"007": (48.4, "West"), "Brest": (50.6, "North"), "12": (43.3, "West")}
    lat, region = zip(*LONG["site"].map(places), strict=True)
    data = critwin.load(LONG.assign(Latitude=lat, Longitude=3.0, Region=region))
    assert data.sites[["lat", "region"]].apply(tuple, axis=1).to_dict() == places


def test_components_at_points_give_the_speed_nearest_the_hub(path):
    rows = [f"2020-01-01 0{hour}:00,1,1,3,-4,{lat},2.5" for hour in range(3) for lat in (48, 49)]
    path.write_text("\n".join(["valid_time,u10,v10,u100,v100,latitude,longitude", *rows]))
    data = critwin.load(path)
    assert list(data.sites.index) == ["48.00N_2.50E", "49.00N_2.50E"]
    assert (data.provenance.mean_wind_speed, data.provenance.height_m) == (5, 100)


def test_files_of_one_site_and_year_each_are_named_after_the_site(tmp_path):
    for site in WIDE:
        for year, part in ((2020, slice(60)), (2021, slice(60, None))):
            WIDE[site][part].rename("cf").to_csv(tmp_path / f"{site}_{year}.csv")
    assert_is_wide(critwin.load(tmp_path))


def test_country_codes_are_not_taken_for_hours_ids_or_quantities(path):
    codes = ["HR", "ID", "CF", "WS", "MM"]
    pd.DataFrame(PARTS | dict.fromkeys(codes, 0.25)).to_csv(path, index=False)
    assert list(critwin.load(path).sites.index) == codes


def test_a_workbook_with_a_title_percent_cells_and_its_site_table(path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this file"])
    sheet, sites = book.create_sheet("Output"), book.create_sheet("Sites")
    for row in (["Farm output"], [], ["Date", "Time", *(f"{site} (%)" for site in WIDE)]):
        sheet.append(row)
    for time, values in WIDE.iterrows():
        sheet.append([time.date(), time.time(), *values])
        for cell in sheet[sheet.max_row][2:]:
            cell.number_format = "0%"
    for row in (["Site", "Region"], [7, "A"], ["Brest", "B"], [12, "B"]):
        sites.append(row)
    book.save(path)
    data = critwin.load(path, sites=path)
    assert_is_wide(data)
    assert data.sites["region"].tolist() == ["A", "B", "B"]


def test_two_sheets_of_data_need_a_choice(path):
    with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
        (WIDE / 2).to_excel(book, sheet_name="Draft")
        WIDE.to_excel(book, sheet_name="Final")
    with pytest.raises(critwin.InputError, match=r"'Draft' and 'Final'.*--sheet"):
        critwin.load(path)
    assert_is_wide(critwin.load(path, sheet="final"))


def test_open_meteo_with_several_locations_and_a_daily_block(path):
    path.write_text(
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "0,48.5,2.5,40,7200,Europe/Paris,GMT+2\n1,51.5,0.0,9,3600,Europe/London,GMT+1\n\n"
        "location_id,time,wind_speed_100m (km/h)\n"
        "0,2024-06-01T02:00,36\n0,2024-06-01T03:00,36\n1,2024-06-01T01:00,18\n1,2024-06-01T02:00,18\n\n"
        "location_id,time,rain_sum (mm)\n0,2024-06-01,1\n"
    )
    data = critwin.load(path)
    assert (data.levels.shape, str(data.time[0])) == ((2, 2), "2024-06-01 00:00:00")
    assert data.provenance.mean_wind_speed == pytest.approx(7.5)


def test_ninja_json_is_divided_by_its_capacity(path):
    values = {"1577836800000": {"electricity": 500}, "1577840400000": {"electricity": 1000}}
    params = {"lat": "50", "lon": "-1.5", "capacity": "2000", "tilt": "35"}
    path.write_text(json.dumps({"data": values, "metadata": {"params": params}}))
    data = critwin.load(path)
    assert (data.levels.ravel().tolist(), data.sites["technology"].to_dict()) == (
        [12_500, 25_000],
        {"50.00N_1.50W": "solar"},
    )


FAULTS = {
    r"line \d: 2021-10-29 00:00 occurs twice.*007": pd.concat([LONG[:3], LONG[:1].assign(cf=0.5)]).to_csv(index=False),
    "--variable": LONG.rename(columns={"cf": "p50"}).assign(p90=0.1).to_csv(index=False),
    "007 has more than one lat": LONG[:3].assign(lat=[1, 2, 3], lon=0).to_csv(index=False),
    "service's error .*limit exceeded": '{"error": true, "reason": "Daily limit exceeded"}',
    "not valid JSON": '{"hourly": {"time": [',
    "cut short or damaged": "PAR1 and no more",
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(path, message):
    path.write_text(FAULTS[message])
    with pytest.raises(critwin.InputError, match=message):
        critwin.load(path)


def test_changing_text_and_a_total_row_do_not_split_or_stop_a_series(path):
    path.write_text("time,sky,cf\n2020-01-01 00:00,clear,0.1\n2020-01-01 01:00,cloudy,0.2\nTotal,,0.3\n")
    assert critwin.load(path).levels.tolist() == [[5000], [10_000]]


@pytest.mark.parametrize("rows", ["36,2024-06-01T02:00\n36,2024-06-01T03:00", "36,45444.0833333\n36,45444.125"])
def test_open_meteo_keeps_its_offset_when_a_spreadsheet_saves_it(path, rows):
    path.write_text(f"latitude,longitude,utc_offset_seconds\n48.5,2.5,7200\n\nwind_speed_10m (km/h),time\n{rows}")
    assert str(critwin.load(path).time[0]) == "2024-06-01 00:00:00"


def test_a_power_curve_may_have_its_columns_in_any_order(tmp_path):
    (tmp_path / "a.csv").write_text("speed,power\n3,0\n12,2000\n")
    (tmp_path / "b.csv").write_text("power,speed,remark\n-,-,\n0,3,ok\n2000,12,ok\n")
    one, other = (critwin.load(WIDE * 20, unit="m/s", power_curve=tmp_path / name) for name in ("a.csv", "b.csv"))
    assert one.fingerprint == other.fingerprint
