import unicodedata

import pandas as pd
import pytest

import critwin

PLAIN = "site,region,lat,lon,height_m\nNîmes,Midi,43.9,4.4,10\n07110,Côte,48.4,-4.4,100\n"
# By the power law these are 8 m/s at 100 m, where the farm curve gives 0.392.
SPEEDS = pd.DataFrame({"07110": 8.0, "Nîmes": 8 / 10**0.2}, pd.date_range("2020", periods=3, freq="h"))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "sites.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return critwin.load(SPEEDS, path, **options)

    return read


FORMS = {
    "plain": PLAIN,
    "more sites than the data": PLAIN + "Lille,Nord,50.6,3.1,10\n",
    "french spreadsheet": PLAIN.replace(",", ";").replace(".", ",").encode("cp1252"),
    "accents apart": unicodedata.normalize("NFD", PLAIN),
    "leading zero lost": PLAIN.replace("07110", "7110"),
    "letter case": PLAIN.replace("Nîmes", "NÎMES"),
    "other headers": PLAIN.replace("site,region,lat,lon,height_m", "Station,Region,Latitude,lng,Height (m)"),
    "units in cells": PLAIN.replace(",10\n", ",10 m\n").replace("43.9", "43.9°"),
    "row of units": PLAIN.replace("height_m\n", "height_m\n,,deg,deg,m\n"),
    "longitude to 360": PLAIN.replace("-4.4", "355.6"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_read_alike(read, form):
    data = read(FORMS[form])
    assert data.sites["region"].to_dict() == {"07110": "Côte", "Nîmes": "Midi"}
    assert data.sites[["lat", "lon"]].to_numpy().ravel() == pytest.approx([48.4, -4.4, 43.9, 4.4])
    assert data.mean_capacity_factors == pytest.approx([0.392, 0.392], abs=5e-4)


def test_an_unlisted_site_is_noted_and_takes_the_height_option(read):
    data = read("site,region,height_m\n07110,Côte,100\n", height=10)
    assert data.mean_capacity_factors == pytest.approx([0.392, 0.392], abs=5e-4)
    assert "The site table lacks 1 site, left without a region: Nîmes." in data.provenance.notes


def test_ids_that_differ_only_in_zeros_stay_apart():
    table = pd.DataFrame({"site": ["1", "01"], "region": ["one", "zero one"]})
    data = critwin.load(SPEEDS.set_axis(["01", "1"], axis=1), table)
    assert list(data.sites["region"]) == ["zero one", "one"]


FAULTS = {
    "no column named site": "lat,lon\n1,2\n",
    "a header but no sites": "site,region\n",
    "lists none of the data's sites": "site,region\nLille,Nord\n",
    "'Nîmes' more than once": PLAIN + "Nîmes,Nord,1,2,10\n",
    "lat of site Nîmes: 143.9 is not between": PLAIN.replace("43.9", "143.9"),
    "'33 ft' is not a number": PLAIN.replace(",10\n", ",33 ft\n"),
    "A region is named 'all'": PLAIN.replace("Midi", "all"),
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(read, message):
    with pytest.raises(critwin.InputError, match=message):
        read(FAULTS[message])


@pytest.mark.parametrize("keyword", ["sites", "power_curve"])
def test_a_side_file_in_the_home_of_no_user_is_named_as_missing(keyword):
    with pytest.raises(critwin.InputError, match="There is no file ~nobody-here"):
        critwin.load(SPEEDS, **{keyword: "~nobody-here/table.csv"})
