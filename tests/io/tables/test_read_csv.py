import gzip
import unicodedata

import pandas as pd
import pytest

import critwin

PLAIN = "time,Brest,Nîmes\n2020-01-13 00:00,0.1,0.25\n2020-01-13 01:00,0.3,0.45\n2020-01-13 02:00,0.5,1\n"
LEVELS = [[5000, 12500], [15000, 22500], [25000, 50000]]
PERCENTAGES = "time,a\n2020-01-13 00:00,10%\n2020-01-13 01:00,0.5%\n"


def with_column(*cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(PLAIN.splitlines(), cells, strict=True))


FORMS = {
    "plain": PLAIN,
    "gzip": gzip.compress(PLAIN.encode()),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "accents apart": unicodedata.normalize("NFD", PLAIN),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "title and empty rows": "Output of two farms\n\n" + PLAIN + ",,\n",
    "day first": PLAIN.replace("2020-01-13", "13/01/2020"),
    "month first": PLAIN.replace("2020-01-13", "1/13/2020"),
    "clock column": PLAIN.replace("time", "date,time").replace("13 ", "13,"),
    "remarks": with_column("Remarks", "", "12 turbines down", ""),
    "text column": with_column("Status", "ok", "", "checked"),
    "month column": with_column("month", 1, 1, 1),
    "hour beside a full time": with_column("hour", 0, 1, 2),
    "repeated row": PLAIN + PLAIN.splitlines()[1],
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_read_alike(read, form):
    data = read(FORMS[form])
    assert data.levels.tolist() == LEVELS
    assert list(data.sites.index) == ["Brest", "Nîmes"]
    assert list(data.time) == list(pd.date_range("2020-01-13", periods=3, freq="h"))


def test_a_skipped_column_is_noted(read):
    assert "Skipped 1 column of text or calendar parts: Status." in read(FORMS["text column"]).provenance.notes


def test_a_site_id_may_look_like_a_date(read):
    assert list(read(PLAIN.replace("Brest", "20200101")).sites.index) == ["20200101", "Nîmes"]


@pytest.mark.parametrize("unit", [None, "percent"])
def test_percent_signs_are_scaled_once(read, unit):
    assert read(PERCENTAGES, unit=unit).levels.tolist() == [[5000], [250]]


@pytest.mark.parametrize(
    ("header", "speed"), [("time,a (km/h)", 28.8), ("time,a\n,m/s", 8), ("time,a\n,-", 8), ("time,a", 8)]
)
def test_units_of_wind_speed(read, header, speed):
    data = read(f"{header}\n2020-01-13 00:00,{speed}\n2020-01-13 01:00,{speed}\n")
    assert data.mean_capacity_factors == pytest.approx([0.392], abs=5e-4)


def test_local_times_pass_through_the_end_of_daylight_saving(read):
    rows = "".join(f"2020-10-25 0{hour}:00,0.{row}\n" for row, hour in enumerate([1, 2, 2, 3]))
    data = read("time,a\n" + rows, timezone="Europe/Paris")
    assert list(data.time) == list(pd.date_range("2020-10-24 23:00", periods=4, freq="h"))
    assert data.levels[:, 0].tolist() == [0, 5000, 10000, 15000]


def test_an_open_date_order_needs_the_option(read):
    text = PLAIN.replace("2020-01-13", "01/02/2020")
    with pytest.raises(critwin.InputError, match="--date-order"):
        read(text)
    assert read(text, date_order="dmy").time[0] == pd.Timestamp("2020-02-01")


FAULTS = {
    "is empty": "",
    "a header but no data": "time,a,b\n",
    "not a table of times and sites": PLAIN.split("\n", 1)[1],
    "not a table, NetCDF, GRIB or Zarr": b"\x89PNG\x00\x01binary",
    "cut short or damaged": gzip.compress(PLAIN.encode())[:-12],
    "mixes UTF-8 with another encoding": b"# \xe9t\xc3\xa9\n" + PLAIN.encode(),
    "line 3, site Brest: '#DIV/0!' is not a number": PLAIN.replace("0.3", "#DIV/0!"),
    "line 4: there are 2 cells": PLAIN.removesuffix(",1\n"),
    "line 5: 'Monday' is not a date": PLAIN + "Monday,0.9,1.7\n",
    "'Brest' more than once": PLAIN.replace("Nîmes", "Brest"),
    "occurs twice with different values": PLAIN.replace("02:00", "01:00"),
    "cannot be a capacity factor": PLAIN.replace("0.3", "-3"),
    "percentages, wind speeds or power": "time,a\n2020-01-13 00:00,80\n2020-01-13 01:00,40\n",
    "values in 'MW'": PLAIN.replace("Brest", "Brest (MW)"),
    "single time step": "time,a\n2020-01-13 00:00,0.1\n",
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(read, message):
    with pytest.raises(critwin.InputError, match=message):
        read(FAULTS[message])


@pytest.mark.parametrize(("name", "message"), [("absent.csv", "There is no file"), ("", "holds no tables")])
def test_wrong_paths_are_named(tmp_path, name, message):
    with pytest.raises(critwin.InputError, match=message):
        critwin.load(tmp_path / name)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hub": 90}, "no option 'hub' here. Did you mean hub_height"),
        ({"shear": 2}, "between 0 and 1"),
        ({"timezone": "Mars"}, "no time zone"),
    ],
)
def test_wrong_options_are_named(read, options, message):
    with pytest.raises(critwin.InputError, match=message):
        read(PLAIN, **options)


@pytest.mark.parametrize("header", ["time,Brest,Nîmes", "Brest,Nîmes"])
def test_a_header_alone_is_refused_as_that(read, header):
    with pytest.raises(critwin.InputError, match="has a header but no data"):
        read(f"{header}\n")


def test_one_file_is_no_region(read):
    assert list(read(PLAIN).regions) == ["all"]


def test_a_column_of_fractions_is_a_site_even_if_it_is_named_site(read):
    assert read(PLAIN.replace("Brest", "site")).levels.tolist() == LEVELS


def test_the_highest_possible_value_is_kept_beside_a_fill_value(read):
    data = read("time,a\n2020-01-13 00:00,90\n2020-01-13 01:00,9999\n2020-01-13 02:00,10\n", unit="m/s", max_gap=0)
    assert (data.provenance.mean_wind_speed, data.gaps.tolist()) == (50, [[0, 1, 2]])
