"""What keeps maps, curves and tables legible on awkward data."""

import numpy as np
import pandas as pd
import pytest
from definitions import load_table, study_of

from critwin.export.tables import Table, count_column, table_latex
from critwin.figures.choice_maps import Marks, choice_map
from critwin.study.choice_series import one_choice
from critwin.views.comparison import comparison_view, front_view
from critwin.views.criticality import curves_view
from critwin.views.deployment import deployment_view
from critwin.views.parts import colours_of, site_rows


def ladder(n_sites, **columns):
    """Site k is calm in the first k + 1 of 20 hours."""
    values = {f"s{site}": (np.arange(20) > site).astype(float) for site in range(n_sites)}
    return load_table(pd.DataFrame(values, pd.date_range("2020", periods=20, freq="h")), **columns)


def numbered_cluster(n_chosen):
    """The marks of sites a kilometre apart, on a map ten degrees high."""
    data = ladder(n_chosen + 2, lat=[45] * n_chosen + [40, 50], lon=[*np.arange(n_chosen) / 100, -7, 7])
    marks = Marks("Set", list(data.sites.index[:n_chosen]), "red", numbered=True)
    return choice_map(data, np.arange(data.n_sites), [marks])["data"][-1]


def test_the_numbers_of_neighbours_stand_apart_and_still_say_where_their_sites_are():
    trace = numbered_cluster(4)
    pixels = (trace["x"] * np.cos(np.radians(45)) + 1j * trace["y"]) * 235 / 11.2
    assert abs(pixels[:, None] - pixels)[np.triu_indices(4, 1)].min() > trace["marker"]["size"]
    assert (trace["mode"], trace["text"]) == ("markers+text", ["1", "2", "3", "4"])
    assert trace["customdata"] == [[0, 45], [0.01, 45], [0.02, 45], [0.03, 45]]


def test_a_large_cluster_is_not_drawn_as_a_spread():
    trace = numbered_cluster(12)
    assert (trace["mode"], set(trace["y"])) == ("markers", {45})


def test_many_regions_are_summed_up_by_their_union_and_their_extremes():
    view = curves_view(study_of(ladder(13, regions="ABCDEFGHIJKLM"), delta=1, beta=1))
    assert view.answer.startswith("In 5.0% of 1-hour windows, all of the sites")
    assert view.detail.endswith("from 5.0% in A to 65.0% in M.")
    legend = [trace["name"] for trace in view.chart.content["data"] if trace.get("showlegend", True)]
    assert legend == ["Each region", "All sites"]


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["Brest", "Nice"], ["Site", "Name", "Lat. °", "Lon. °"]),
        (["48.00°N 4.00°W", "43.00°N 7.00°E"], ["Site", "Lat. °", "Lon. °"]),
        (["S 0", "S 1"], ["Site", "Lat. °", "Lon. °"]),
    ],
)
def test_names_are_shown_only_where_they_tell_something(names, shown):
    table = site_rows(ladder(2, name=names, lat=[48, 43], lon=[-4, 7]), np.arange(2), {})
    assert [column.label for column in table.columns if column.on_screen] == shown


@pytest.mark.parametrize(("method", "name"), [("auto", "Complementary"), ("yield", "Highest-yield")])
def test_a_set_is_named_by_how_it_was_chosen(method, name):
    study = study_of(ladder(3), delta=1, n=2, method=method)
    pairs = one_choice(study)
    view = deployment_view(study, pairs)
    assert view.table.title == f"{name} sites"
    assert f"the 2 {name.lower()} sites" in view.answer
    assert ("No set was found" in comparison_view(study, pairs).answer) == (method != "yield")


def test_the_switch_for_published_figures_says_where_they_are():
    study = study_of(ladder(2, regions=["France", "Greenland"]), delta=1, n=1, published="on")
    pairs = one_choice(study)
    assert "only for the paper’s four cases" in deployment_view(study, pairs).notice
    assert "further down" in comparison_view(study, pairs).notice


def test_a_lone_region_has_one_colour_under_both_its_names():
    colours = colours_of(study_of(ladder(2, regions="AA")))
    assert colours["all"] == colours["A"]


def test_a_front_of_one_set_shows_no_negative_shares():
    study = study_of(ladder(2), delta=1, n=1)
    layout = front_view(study, one_choice(study)).chart.content["layout"]
    assert layout["xaxis"]["range"] == layout["yaxis"]["range"] == [0, 1]


def test_a_long_heading_takes_two_lines_in_the_terminal_and_in_latex():
    table = Table([count_column("No."), count_column("Events, highest yield")], [[1, 2]])
    assert [line.split() for line in str(table).splitlines()[:2]] == [["Events,"], ["No.", "highest", "yield"]]
    assert r"No. & \shortstack[r]{Events,\\highest yield} \\" in table_latex(table, "")
