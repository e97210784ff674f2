"""Errors name the dashboard's controls, where the command line's name flags."""

import pandas as pd
import pytest
from definitions import load_table, study_of

from critwin.dashboard.control_words import in_control_words
from critwin.errors import InputError
from critwin.study.fleet_mw import adequacy_of, fleet_mw

TABLE = pd.DataFrame({"a": [0.1, 0.5], "b": [0.4, 0.2]}, pd.date_range("2020", periods=2, freq="h"))


@pytest.mark.parametrize(
    ("settings", "control"),
    [
        ({"fleet": "even"}, "“Flat demand, MW”"),
        ({"demand": 5, "mw": "absent"}, "“MW at the sites”"),
        ({"demand": 5, "fleet": "even", "store_mw": 1}, "“Size to try, MWh”"),
    ],
)
def test_an_error_names_its_control(settings, control):
    study = study_of(load_table(TABLE), delta=1, **settings)
    with pytest.raises(InputError, match="--") as raised:
        adequacy_of(study, fleet_mw(study))
    shown = in_control_words(str(raised.value))
    assert control in shown
    assert "--" not in shown
