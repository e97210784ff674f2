"""Sentences keep users' names as they are."""

import pytest

from critwin.study.settings import Settings
from critwin.study.wording import critical_when, sites_text


@pytest.mark.parametrize(
    ("sites", "subject"), [("these sites", "this site"), (sites_text("Hypothese"), "Hypothese’s site")]
)
def test_a_single_site_is_named_in_the_singular(sites, subject):
    assert critical_when(Settings(), 1, sites).startswith(f"{subject} averages ")
