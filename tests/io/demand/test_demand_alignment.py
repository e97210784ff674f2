"""A demand in the weather's time steps and years."""

import numpy as np
import pandas as pd
import pytest

import critwin
from critwin import InputError


def weather(start, periods, step="h"):
    return critwin.load(pd.DataFrame({"a": 0.5}, pd.date_range(start, periods=periods, freq=step)))


def made_up(start, periods, step="h"):
    time = pd.date_range(start, periods=periods, freq=step)
    return pd.Series(np.random.default_rng(1).integers(1000, 9000, periods) / 10, time, name="load")


def by_minutes(series, own_step, data):
    """The mean of each step, from a value for every minute."""
    minutes = pd.date_range(series.index[0], series.index[-1] + pd.Timedelta(own_step), freq="min", inclusive="left")
    fine = series.reindex(minutes, method="ffill")
    return [fine.reindex(pd.date_range(t, t + data.step, freq="min")[:-1]).mean(skipna=False) for t in data.time]


@pytest.mark.parametrize(
    ("start", "own_step", "step"),
    [
        ("00:00", "15min", "1h"),
        ("00:00", "3h", "1h"),
        ("00:30", "1h", "1h"),
        ("00:10", "2h", "3h"),
        ("00:00", "24h", "6h"),
    ],
)
def test_other_steps_are_averaged_by_time(start, own_step, step):
    series, data = made_up("2020-03-01", 40, own_step), weather(f"2020-03-01 {start}", 30, step)
    series.iloc[5] = np.nan
    demand = critwin.load(data, demand=series).demand
    np.testing.assert_allclose(demand.mw, by_minutes(series, own_step, data), rtol=1e-13)
    assert any("steps of" in note for note in demand.notes)


def test_energy_follows_a_step_that_changes():
    power = pd.concat([made_up("2020-03-01", 24), made_up("2020-03-02", 96, "15min")])
    energy = (power * np.repeat([1, 0.25], [24, 96])).rename("Load [MWh]")
    demand = critwin.load(weather("2020-03-01", 48), demand=energy).demand
    np.testing.assert_allclose(demand.mw, power.resample("h").mean(), rtol=1e-13)


def test_half_hourly_values_in_quarter_hourly_rows():
    halves = made_up("2020-03-01", 48, "30min")
    demand = critwin.load(weather("2020-03-01", 24), demand=halves.asfreq("15min")).demand
    np.testing.assert_allclose(demand.mw, halves.resample("h").mean(), rtol=1e-13)


def test_hour_one_is_the_first_hour_of_the_day():
    rows = pd.DataFrame({"Date": np.repeat(["2020-03-01", "2020-03-02"], 24), "Hour": [*range(1, 25)] * 2})
    table = rows.assign(Load=np.arange(100, 148))
    for data in (weather("2020-03-01", 48), critwin.load(rows.assign(farm=0.5))):
        demand = critwin.load(data, demand=table).demand
        assert demand.mw.tolist() == list(range(100, 148))
        assert "hour 1 covers 00:00 to 01:00" in " ".join(demand.notes)


def test_other_years_are_refused_or_left_out_unless_repeated():
    series = made_up("2019-12-31", 24)
    with pytest.raises(InputError, match=r"2019-12-31 00:00.*2021-12-31.*--repeat-demand"):
        critwin.load(weather("2021-12-31", 24), demand=series)
    demand = critwin.load(weather("2019-12-31 12:00", 30), demand=series).demand
    np.testing.assert_array_equal(demand.mw, [*series[12:], *[np.nan] * 18])
    assert (demand.repeated, "18 of the 30 steps" in demand.notes[-1]) == ("", True)
    assert "--repeat-demand" in demand.notes[-1]
    with pytest.raises(InputError, match="same time of year"):
        critwin.load(weather("2021-06-01", 24), demand=series, repeat_demand=True)


def test_whole_years_take_turns_by_calendar_date():
    series, data = made_up("2015-01-01", 4 * 731, "6h"), weather("2011-01-01", 4 * 3653, "6h")
    demand = critwin.load(data, demand=series, repeat_demand=True).demand
    known = series.to_dict()
    assert demand.mw.tolist() == [known[time.replace(year=2016 - time.year % 2)] for time in data.time]
    assert demand.label == "a pandas Series, repeated from 2015 and 2016"
    assert "weekdays" in demand.notes[-1]


def test_a_local_year_fills_a_leap_year():
    series = made_up("2018-12-31 23:00", 8760)
    data = weather("2020-01-01", 8784)
    mw = pd.Series(critwin.load(data, demand=series, repeat_demand=True).demand.mw, data.time)
    assert mw["2020-02-29"].tolist() == mw["2020-02-28"].tolist() == series["2019-02-28"].tolist()
    assert mw["2020-03-01":].tolist() == [*series["2019-03-01":], series.iloc[0]]


def test_repeating_keeps_gaps_and_spans_the_new_year():
    series = made_up("2019-01-01", 365, "D")
    series["2019-01-03"] = np.nan
    demand = critwin.load(weather("2021-12-31 12:00", 3, "24h"), demand=series, repeat_demand=True).demand
    first, second, last = series.iloc[[0, 1, -1]]
    np.testing.assert_allclose(demand.mw, [(last + first) / 2, (first + second) / 2, np.nan])


def test_a_demand_that_covers_the_weather_is_not_called_repeated():
    demand = critwin.load(weather("2020-03-01", 24), demand=made_up("2020-03-01", 24), repeat_demand=True).demand
    assert demand.repeated == ""
