"""Sentences keep users' names as they are."""

import pytest
from definitions import load_table, random_table, study_of

from critwin.study.wording import critical_when, sites_text


@pytest.mark.parametrize(
    ("sites", "subject"), [("these sites", "this site"), (sites_text("Hypothese"), "Hypothese’s site")]
)
def test_a_single_site_is_named_in_the_singular(sites, subject):
    assert critical_when(study_of(load_table(random_table(0))), 1, sites).startswith(f"{subject} averages ")
