import json

import numpy as np
import pytest

from critwin.errors import InputError
from critwin.geo.areas import on_land
from critwin.io.prepare.regions import areas_from


def country(name):
    (area,) = areas_from([name], [], None)
    return area


def square(west, south, side=1):
    corners = [[west, south], [west + side, south], [west + side, south + side], [west, south + side], [west, south]]
    return {"type": "Polygon", "coordinates": [corners]}


def features(*pairs):
    listed = [{"type": "Feature", "properties": named, "geometry": shape} for named, shape in pairs]
    return {"type": "FeatureCollection", "features": listed}


@pytest.fixture
def outlines(tmp_path):
    def read(document, encoding="utf-8"):
        (tmp_path / "zones.json").write_text(json.dumps(document, ensure_ascii=False), encoding)
        return areas_from([], [], str(tmp_path / "zones.json"))

    return read


def test_countries_go_by_any_name_and_are_named_plainly():
    given = ["fr, GRL", "U.K.", "russia", "Korea, Republic of", "the netherlands", "Turkey", "Kosovo", "FRANCE"]
    assert [area.name for area in areas_from(given, [], None)] == [
        *("France", "Greenland", "United Kingdom", "Russia", "South Korea", "Netherlands", "Türkiye", "Kosovo")
    ]


@pytest.mark.parametrize(
    ("name", "words"), [("Frence", "mean France"), ("Korea", "South Korea"), ("", "ISO"), ("Gibraltar", "--box")]
)
def test_an_unknown_country_gets_a_hint(name, words):
    with pytest.raises(InputError, match=words):
        country(name)


def test_france_is_the_mainland_and_corsica():
    lat, lon = np.meshgrid(np.arange(-90, 90, 0.25), np.arange(0, 360, 0.25))
    inside = country("France").contains(lat, lon)
    corsica = (lat < 43.1) & (lon > 8.4) & (lon < 9.7)
    assert ((inside & ~corsica).sum(), (inside & corsica).sum()) == (1019, 16)


@pytest.mark.parametrize(
    ("name", "lat", "lon", "kept"),
    [
        ("Denmark", 55.12, 14.92, True),
        ("UK", 60.3, -1.3, True),
        ("Italy", 40, 9, True),
        ("Greece", 35.2, 24.9, True),
        ("Japan", 26.55, 128.03, True),
        ("Indonesia", -4, 138, True),
        ("Spain", 39.6, 3, True),
        ("USA", 65, -150, True),
        ("Spain", 28.27, -16.6, False),
        ("Norway", 78.7, 16.5, False),
    ],
)
def test_near_islands_are_kept_and_far_territories_are_not(name, lat, lon, kept):
    assert country(name).contains(lat, lon) == kept


def test_a_box_includes_its_edges_in_any_precision_and_convention():
    (box,) = areas_from([], ["West=49.1,-5.1,47,-1"], None)
    lat, lon = np.float32([49.1, 47, 48, 49.11, 48]), np.float32([354.9, -1, 359, -3, np.nan])
    assert (box.name, box.contains(lat, lon).tolist()) == ("West", [True, True, True, False, False])


@pytest.mark.parametrize("text", ["10,170,0,-170", "10,170,0,190"])
def test_a_box_may_cross_the_date_line(text):
    (box,) = areas_from([], [text], None)
    assert box.contains(5, [170, 180, -180, 190, -169, 0]).tolist() == [True, True, True, True, False, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [("1,2,3", "four"), ("47,-5,49,1", "north above"), ("49,1,47,-5", "western edge"), ("a,1,0,2", "number")],
)
def test_a_bad_box_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        areas_from([], [text], None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_features_of_one_name_merge(outlines, encoding):
    names = [{"NAME": "Côte"}, {"NAME": "Sud"}, {"NAME": "Côte"}]
    coast, south = outlines(features(*zip(names, [square(0, 0), square(5, 5), square(2, 0)], strict=True)), encoding)
    assert (coast.name, south.name) == ("Côte", "Sud")
    assert coast.contains(0.5, [0.5, 1.5, 2.5]).tolist() == [True, False, True]


def test_a_bare_geometry_is_named_after_its_file(outlines):
    (area,) = outlines(square(350, 40))
    assert (area.name, area.contains(40.5, -9.5)) == ("zones", True)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (square(650_000, 6_860_000, 1000), "WGS 84"),
        (square(0, 0) | {"crs": {"properties": {"name": "EPSG:2154"}}}, "WGS 84"),
        (features(({}, {"type": "Point", "coordinates": [1, 2]})), "is a Point"),
        (features(({}, None)), "no usable geometry"),
        (features(), "no features"),
        ([1, 2], "not GeoJSON"),
    ],
)
def test_unusable_geojson_is_refused(outlines, document, words):
    with pytest.raises(InputError, match=words):
        outlines(document)


def test_land_and_sea():
    assert on_land([48.86, 45.5, 72.6, 4, 67], [2.35, 355, 321.5, -53, 180]).tolist() == [True, False, True, True, True]
