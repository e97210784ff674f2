"""Grids are told from farms, and their cells' areas checked against a flat-earth formula."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest

from critwin.dataset import Dataset, Provenance, site_table
from critwin.system.potential import potential_of

KM_PER_DEGREE = 111.195


def grid(rows, columns, step=0.25, south=45.0, west=-1.0, named=True, width=None, **more):
    places = product(south + step * np.arange(rows), west + (width or step) * np.arange(columns))
    lat, lon = np.array(list(places)).T
    return sites_at(lat, (lon + 180) % 360 - 180, named, **more)


def sites_at(lat, lon, named=False, **more):
    names = [f"{y:.2f}N_{abs(x):.2f}{'EW'[int(x < 0)]}" if named else "Farm" for y, x in zip(lat, lon, strict=True)]
    return pd.DataFrame({"name": names, "region": "", "lat": lat, "lon": lon} | more)


def data_of(*parts):
    table = pd.concat(parts, ignore_index=True)
    sites = site_table(map(str, table.index), **{name: column.to_numpy() for name, column in table.items()})
    time = pd.date_range("2020", periods=2, freq="h")
    return Dataset(np.zeros((2, len(sites)), np.uint16), time, time[1] - time[0], sites, Provenance("", "synthetic"))


def km2(part, height, width=None):
    return np.array([KM_PER_DEGREE**2 * height * (width or height) * math.cos(math.radians(y)) for y in part["lat"]])


@pytest.mark.parametrize(
    ("part", "height", "width"),
    [
        (grid(2, 2), 0.25, 0.25),
        (grid(3, 4, step=1), 1, 1),
        (grid(8, 8, named=False), 0.25, 0.25),
        (grid(9, 9, step=0.5, width=0.625, named=False), 0.5, 0.625),
        (grid(4, 6, step=0.1, west=179.7), 0.1, 0.1),
        (grid(9, 9, step=0.1, named=False).astype({"lat": "f4", "lon": "f4"}), 0.1, 0.1),
        (grid(60, 60, named=False).query("abs(lat - 46 - lon) < 0.3"), 0.25, 0.25),
    ],
)
def test_a_cell_holds_its_area_times_the_density(part, height, width):
    assert potential_of(data_of(part)).mw == pytest.approx(2.5 * km2(part, height, width), rel=1e-3)


def test_farms_and_projected_grids_have_no_limit():
    rng, (row, column) = np.random.default_rng(0), np.mgrid[:10, :10].reshape(2, -1)
    turned = (41 + 0.018 * row + 0.0051 * column).round(4), (-71 + 0.024 * column - 0.0067 * row).round(4)
    for part in (
        grid(3, 3, step=1, named=False),
        grid(1, 5),
        sites_at([48, 50, 43, 45], [-4, 2, 5, 0], named=True),
        sites_at(*rng.uniform(40, 50, (2, 200)).round(1)),
        sites_at(*turned, named=True),
        sites_at([np.nan] * 70, [np.nan] * 70),
    ):
        potential = potential_of(data_of(part), density=4)
        assert np.isinf(potential.mw).all()
        assert potential.note == ""


@pytest.mark.parametrize("named", [True, False])
def test_regions_have_their_own_lattices_and_small_ones_join_in(named):
    fine, coarse = grid(12, 12, region="A", named=named), grid(8, 8, 1, south=60, region="B", named=named)
    small = grid(1, 2, south=48, region="C", named=named)
    farms = sites_at([52, 54, np.nan], [3, 6, np.nan], region="D")
    expected = [*km2(fine, 0.25), *km2(coarse, 1), *km2(small, 0.25), *[np.inf] * 3]
    assert potential_of(data_of(fine, coarse, small, farms), density=1).mw == pytest.approx(expected, rel=1e-3)


def test_technologies_share_places_and_limits_take_precedence():
    parts = [grid(2, 2, technology=kind, max_mw=np.nan) for kind in ("Offshore wind", "solar")]
    parts[1].loc[0, "max_mw"] = 7
    data, areas = data_of(*parts), km2(parts[0], 0.25)
    potential = potential_of(data)
    assert potential.mw == pytest.approx([*3 * areas, 7, *2.5 * areas[1:]], rel=1e-3)
    assert potential.note == (
        "The potential of 7 grid cells is taken as area times 2.5 MW/km² (3 offshore), "
        "which is 1,360 to 1,639 MW per cell."
    )
    assert potential_of(data, density=1).mw == pytest.approx([*areas, 7, *areas[1:]], rel=1e-3)
    assert potential_of(data, max_mw=50, density=1).mw.tolist() == [50] * 4 + [7] + [50] * 3
