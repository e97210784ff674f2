"""The public functions' keywords are the options and settings, with the same defaults, and each is described."""

import inspect
import re
from typing import get_type_hints

import pytest

import critwin
from critwin.api.arguments import setting_texts
from critwin.api.keywords import DESCRIPTIONS, DemandTable
from critwin.io.demand.options import DEMAND_OPTIONS
from critwin.io.options import READ_OPTIONS
from critwin.study import settings
from critwin.study.settings import Settings

OF_FLEETS = {*settings.FLEET_SETTINGS, "sites"} - {"by"}  # `by` only says which regions the dashboard offers.
KEYWORDS = {
    "criticality": {*settings.CURVE_SETTINGS, "beta"},
    **dict.fromkeys(["events", "yearly", "sensitivity"], OF_FLEETS),
    **dict.fromkeys(["select_sites", "front", "sizes"], frozenset(settings.SITING_SETTINGS)),
    **dict.fromkeys(["compare", "holdout"], frozenset({*settings.SITING_SETTINGS, "train"})),
    "adequacy": {*settings.ADEQUACY_SETTINGS, "region"} - {"plan_region"},
    "plan": {*settings.PLAN_SETTINGS, "region", "assumptions"} - {"plan_region"},
    "worth": {*settings.WORTH_SETTINGS, "assumptions"},
    "interconnector": {*settings.INTERCONNECTOR_SETTINGS, "assumptions"},
    "write_report": {*settings.REPORT_SETTINGS, "assumptions", "path", "link"},
}
FUNCTIONS = [name for name in critwin.__all__ if inspect.isfunction(getattr(critwin, name))]


def parameters(name):
    return inspect.signature(getattr(critwin, name)).parameters


def test_load_has_every_read_option_with_its_default():
    own = ("source", "sites", "demand", "progress")
    defaults = {name: each.default for name, each in parameters("load").items() if name not in own}
    assert defaults == {name: each.default for name, each in (READ_OPTIONS | DEMAND_OPTIONS).items()}
    assert set(get_type_hints(DemandTable)) == set(DEMAND_OPTIONS)


@pytest.mark.parametrize("name", KEYWORDS)
def test_a_function_has_the_settings_that_it_reads(name):
    assert set(parameters(name)) - {"data", "progress", "demand_options"} == KEYWORDS[name]


@pytest.mark.parametrize("name", sorted(KEYWORDS.keys() - {"write_report"}))
def test_the_defaults_are_those_of_the_settings(name):
    defaults = {key: each.default for key, each in parameters(name).items() if key in settings.FIELDS}
    own = () if name == "adequacy" else ("delta", "alpha", "beta")
    texts = setting_texts({key: value for key, value in defaults.items() if key not in ("data", *own)})
    assert Settings().updated(texts) == Settings()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_describes_each_parameter_and_the_types_resolve(name):
    function = getattr(critwin, name)
    listed = inspect.getdoc(function).partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    assert re.findall(r"^(\w+)\n {4}\S", listed, re.MULTILINE) == list(parameters(name))
    assert set(get_type_hints(function)) == {*parameters(name), "return"}


def test_no_description_is_unused_or_names_a_flag():
    assert set(DESCRIPTIONS) <= {key for name in FUNCTIONS for key in parameters(name)}
    assert [text for text in DESCRIPTIONS.values() if "--" in text] == []
    assert "in metres (default: 100)" in critwin.load.__doc__.partition("\nhub_height\n")[2].splitlines()[0]


@pytest.mark.parametrize(
    ("name", "wrong", "meant"),
    [("load", "hub", "hub_height"), ("select_sites", "quotas", "quota"), ("plan", "plan_region", "region")],
)
def test_a_misspelt_keyword_is_refused_with_the_right_one(name, wrong, meant):
    with pytest.raises(critwin.InputError, match=f"no option '{wrong}' here. Did you mean {meant}\\?"):
        getattr(critwin, name)("europe", **{wrong: 1})


def test_a_mistake_is_told_in_python_s_terms():
    with pytest.raises(critwin.InputError, match="belongs to the functions that take the data set"):
        critwin.load("europe", years=2012)
    with pytest.raises(critwin.InputError, match=r"no option 'end' here. help"):
        critwin.load("europe", end="2012")
    with pytest.raises(critwin.InputError, match="--hub-height must be") as refusal:
        critwin.load("europe", hub_height="120m")
    assert refusal.value.__notes__ == ["In Python, --hub-height is hub_height=."]
