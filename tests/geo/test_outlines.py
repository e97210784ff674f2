import numpy as np
import pytest
import shapely

from critwin.geo.outlines import countries, distance_km


@pytest.mark.parametrize(
    ("lat", "lon", "expected"),
    [
        pytest.param(48.86, 2.35, ["FRA"], id="Paris"),
        pytest.param(42.3, 9.15, ["FRA"], id="Corsica"),
        pytest.param(72.58, -38.46, ["GRL"], id="Summit Station"),
        pytest.param(-29.6, 28.2, ["LSO"], id="a hole in South Africa"),
        pytest.param(67, 179, ["RUS"], id="west of the date line"),
        pytest.param(67, -178, ["RUS"], id="east of the date line"),
        pytest.param(-89, 0, ["ATA"], id="South Pole"),
        pytest.param(45.5, -5, [], id="Bay of Biscay"),
        pytest.param(67, 0, [], id="Norwegian Sea"),
    ],
)
def test_places_lie_in_their_country_alone(lat, lon, expected):
    assert [code for code, land in countries().items() if shapely.contains_xy(land, lon, lat)] == expected


def test_outlines_are_valid_polygons_on_the_globe():
    parts = shapely.get_parts(list(countries().values()))
    assert shapely.is_valid(parts).all()
    assert (np.abs(shapely.bounds(parts)) <= [180, 90, 180, 90]).all()


@pytest.mark.parametrize(
    ("start", "end", "km"),
    [
        pytest.param((48.8566, 2.3522), (51.5074, -0.1278), 343.6, id="Paris to London"),
        pytest.param((0, 179.5), (0, -179.5), 111.2, id="across the date line"),
        pytest.param((12, 30), (-12, -150), 20_015.1, id="antipodes"),
        pytest.param((61, -45), (61, -45), 0, id="the same place"),
    ],
)
def test_distances(start, end, km):
    assert distance_km(*start, *end) == pytest.approx(km, abs=0.1)


def test_distances_broadcast_and_an_unknown_place_has_none():
    np.testing.assert_allclose(distance_km(90, 0, [0, np.nan], [77, 0]), [10_007.6, np.nan], atol=0.1)
