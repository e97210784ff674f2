import pytest
from random_systems import data_of

import critwin
from critwin import InputError
from critwin.study.settings import Settings, link_texts
from critwin.system.amounts import energy_text, money_text, power_text
from critwin.system.assumptions import Assumption, Assumptions, replacing_defaults

TOML = """lost_load_cost = 3000
currency = "£"
[cost_per_mw_year]
Offshore = 190000
[store]
charge_cost = 1
discharge_cost = 2
energy_cost = 3
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_replaces_the_defaults_whole(tmp_path, encoding):
    (path := tmp_path / "costs.toml").write_text(TOML, encoding, newline="\r\n")
    read = Assumptions.of(replacing_defaults(path))
    assert (read.lost_load_cost, read.currency, read.backup, read.defaults) == (3000, "£", None, {})
    assert (read.store.charge_cost, read.store.discharge_cost, read.store.one_rating) == (1, 2, False)
    assert read.table("cost_per_mw_year") == {"offshore": 190_000}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lost_load_cost = ", "not valid TOML"),
        ("", "lack lost_load_cost"),
        ("lost_load_cost = 0", "above 0"),
        ("lost_load_cost = true", "above 0"),
        ("lost_load_cost = nan", "above 0"),
        ('lost_load_cost = "10,000"', "thousands separators"),
        ("lost_load_cost = 1\n[store]", "lack store.power_cost"),
        ("lost_load_cost = 1\n[store]\ncharge_cost = 1\nenergy_cost = 1", "lack store.discharge_cost"),
        ("lost_load_cost = 1\n[store]\npower_cost = 1\ncharge_cost = 1\nenergy_cost = 1", "Keep one of the two"),
        ("lost_load_cost = 1\n[store]\neta_charge = 95", "share from 0.01 to 1"),
        ("lost_load_cost = 1\n[backup]\nfuel_costs = 1", "Did you mean backup.fuel_cost"),
        ("lost_load_cost = 1\n[backup]\nfuel_cost = -1", "0 or more"),
        ("[backup]\nlost_load_cost = 1", "no assumption 'backup.lost_load_cost'"),
        ("lost_load_cost = 1\n[storage]\npower_cost = 1", "Did you mean store.power_cost"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, message):
    (path := tmp_path / "costs.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        Assumptions.of(replacing_defaults(path))


def test_a_file_in_the_home_of_no_user_is_refused():
    with pytest.raises(InputError, match="cannot be read"):
        replacing_defaults("~nobody-here/costs.toml")


def test_only_what_is_in_use_and_not_set_is_illustrative():
    data = data_of([[0.2], [0.6]], [1, 1], technology="offshore")
    assert "cost_per_mw_year.solar" not in critwin.plan(data).illustrative
    own = {"cost_per_mw_year.offshore": 9e4, "store": "off", "backup.fuel_cost": 150, "backup.capacity_cost": 1}
    plan = critwin.plan(data, assume=own)
    assert plan.illustrative == ["lost_load_cost"]
    assert plan.sites["cost_per_mw_year"].tolist() == [9e4]
    assert critwin.plan(data, assume=own | {"lost_load_cost": 500}).illustrative == []


@pytest.mark.parametrize("technology", ["Off-shore wind", "wind_off_shore", "off shore"])
def test_offshore_wind_is_costed_as_such_in_any_spelling(technology):
    data = data_of([[0.2], [0.6]], [1, 1], technology=technology)
    assert critwin.plan(data).sites["cost_per_mw_year"].tolist() == [190_000]


def test_a_plans_settings_survive_the_link():
    texts = {
        "assume": ["loss.A=B & C=5%", "store=off", "currency=CHF"],
        "limit": ["Île ≤ 1.5 GW"],
        "budget": ["2.35bn"],
        "target": ["50GW"],
        "store_mwh": ["1.2 TWh"],
        "zoom": ["2012-02-01..2012-02-03T06:00"],
    }
    settings = Settings().updated(texts)
    assert (settings.budget, settings.target, settings.store_mwh, settings.limit[0].mw) == (2.35e9, 5e4, 1.2e6, 1500)
    assert settings.assume[0] == Assumption("loss.A=B & C", 0.05)
    assert Settings().updated(link_texts(settings.query(texts))) == settings


def test_amounts_read_as_planners_write_them():
    assert [power_text(mw) for mw in (0, 0.05, 999.6, 54_210, -1500)] == [
        "0 MW",
        "50.0 kW",
        "1.00 GW",
        "54.2 GW",
        "−1.50 GW",
    ]
    assert energy_text(3_220_151) == "3.22 TWh"
    sums = [(32_226_824_218, "€"), (999_700, "$"), (112_345, "CHF"), (47.12, "")]
    assert [money_text(*each) for each in sums] == ["€32.2 billion", "$1.00 million", "CHF 112,000", "47.1"]


def test_a_cost_that_no_site_takes_is_named():
    data = data_of([[0.2], [0.6]], [1, 1], technology="offshore")
    plan = critwin.plan(data, assume={"cost_per_mw_year.wind": 1, "cost_per_mw_year.ofshore": 2})
    assert plan.sites["cost_per_mw_year"].tolist() == [190_000]
    assert plan.notes == [
        "No site that can grow takes its cost from cost_per_mw_year.wind and cost_per_mw_year.ofshore."
    ]
