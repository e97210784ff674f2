"""Settings, read options and hosting options are read by the same rules, and a refusal names the option."""

from fractions import Fraction

import pytest

from critwin.errors import InputError
from critwin.hosting.options import Hosting
from critwin.io.options import ReadOptions
from critwin.study.settings import Settings


def setting(name, text):
    return getattr(Settings().updated({name: [text]}), name)


def read_option(name, text):
    return getattr(ReadOptions(**{name: text}), name)


def hosting(name, text):
    return getattr(Hosting.of({name: text}), name)


@pytest.mark.parametrize(
    ("read", "name", "text", "value"),
    [
        (setting, "published", "on", True),
        (setting, "floor", "35%", Fraction(7, 20)),
        (setting, "spacing", "0", 0),
        (read_option, "smoothing", False, False),
        (read_option, "resource", "Solar", "solar"),
        (read_option, "shear", "1", 1.0),
        (read_option, "scale_to", {"France": 0.25}, ("France=0.25",)),
        (hosting, "read_only", "YES", True),
        (hosting, "port", "0", 0),
    ],
)
def test_values_are_read(read, name, text, value):
    assert read(name, text) == value


@pytest.mark.parametrize(
    ("read", "name", "text", "message"),
    [
        (setting, "n", "2.5", "The number of sites must be a whole number, 1 or more, not '2.5'"),
        (setting, "time_limit", "0", "The time limit must be more than 0 seconds"),
        (setting, "floor", "35", "The floor must be a share between 0 and 1"),
        (setting, "by", "size", "“by” must be one of 'region', 'technology', not 'size'"),
        (read_option, "shear", "1.01", "--shear must be a number between 0 and 1"),
        (read_option, "thin", "many", "--thin must be a whole number, 1 or more, not 'many'"),
        (hosting, "read_only", "maybe", "--read-only must be on or off"),
    ],
)
def test_refusals_name_the_option_and_its_rule(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)
