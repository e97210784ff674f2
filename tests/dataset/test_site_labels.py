"""Editing `data.sites` in place."""

from dataclasses import replace

import numpy as np
import pytest
from definitions import load_table, random_table

import critwin
from critwin.io.store import datasets, write_stored

TABLE = random_table(0, 100, 4)


@pytest.mark.parametrize("options", [{}, {"drop": ["s3"]}, {"months": "Jan"}])
def test_results_follow_an_edit(options):
    data = load_table(TABLE, "AABB")

    def gamma(of):
        return critwin.criticality(of, 2, 0.5, 1, **options)

    assert list(gamma(data)["region"]) == ["A", "B", "all"]
    data.sites["region"] = list("XYXY")
    assert gamma(data).equals(gamma(load_table(TABLE, "XYXY")))
    data.sites.loc["s0", "region"] = None
    assert gamma(data).equals(gamma(load_table(TABLE, ["", *"YXY"])))
    data.sites["technology"] = ["wind", "solar"] * 2
    assert list(critwin.criticality(data, 2, 0.5, by="technology", **options)["region"]) == ["wind", "solar", "all"]


def test_numbers_name_regions():
    data = load_table(TABLE)
    data.sites["region"] = np.array([1, 1, 2, 2])
    assert critwin.select_sites(data, 2, delta=2, alpha=0.5, beta=1, region="2").sites == ["s2", "s3"]


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda sites: sites.sort_index(ascending=False, inplace=True), r"moved.*critwin\.load\(data, sites="),
        (lambda sites: sites.drop("s3", inplace=True), r"data\.without"),
        (lambda sites: sites.pop("region"), "lost its column 'region'"),
        (lambda sites: sites.replace({"A": "all"}, inplace=True), "cannot be named 'all'"),
    ],
)
def test_an_edit_that_cannot_be_honoured_is_refused(edit, message, tmp_path):
    data = load_table(TABLE, "AABB")
    edit(data.sites)
    with pytest.raises(critwin.InputError, match=message):
        critwin.criticality(data, 2, 0.5, months="Jan")
    with pytest.raises(critwin.InputError, match=message):
        write_stored(data, tmp_path / "data.nc")


def test_an_edit_does_not_reach_another_load():
    stored_id = datasets.keep(
        replace(data := load_table(TABLE, "AABB"), provenance=replace(data.provenance, name="edited"))
    )
    first = critwin.load(stored_id)
    first.sites["region"] = "X"
    assert list(critwin.load(stored_id).regions) == ["A", "B", "all"]
