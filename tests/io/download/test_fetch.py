import json
import sys
import threading
from itertools import pairwise

import pytest
from mock_services import as_the_free_service, assert_is_the_mocks_wind, isolated, open_meteo_mock, refusal

import critwin
from critwin.errors import InputError
from critwin.io.download import Places, fetch, make_plan, period_from, preset_plan
from critwin.io.download.quota import CallLedger
from critwin.io.download.waiting import watched

DAYS = ("--start", "2017-02-27", "--end", "2017-03-02")
TWO = ("--point", "Brest=48.4,-4.5", "--point", "-33.9,18.4", *DAYS)


class CancelledError(Exception):
    pass


@pytest.fixture(autouse=True)
def clock(monkeypatch, tmp_path):
    return isolated(monkeypatch, tmp_path)


@pytest.fixture
def service(monkeypatch, clock):
    with open_meteo_mock(clock.now) as mock:
        as_the_free_service(monkeypatch, mock.url)
        yield mock


def many_points(count):
    points = [f"{40 + number // 100},{number % 100}" for number in range(count)]
    return make_plan(Places(points=points), period_from(None, "2017-01-01", "2017-01-02"))


def test_the_sample_fits_one_minute(service, clock):
    plan = preset_plan("sample")
    assert all(
        words in " ".join(plan.statement(plan.cost())) for words in (" MB", "under a minute", "CC BY 4.0", "MAR")
    )
    data = fetch(plan, lambda task, share: None)
    assert list(data.regions) == ["France", "Greenland", "all"]
    assert (data.provenance.origin, data.provenance.height_m) == ("ERA5 via Open-Meteo", 100)
    assert all(words in " ".join(data.provenance.notes) for words in ("stands in for MAR", "CC BY 4.0"))
    assert clock.time == clock.start and max(service.used.values()) <= 600
    assert {(query["models"], query["cell_selection"]) for query in service.queries} == {("era5", "nearest")}
    assert_is_the_mocks_wind(data, "2017-01-01", "2017-12-31")


def test_a_dry_run_of_the_paper_states_its_cost_and_asks_nothing(cli, service):
    code, out, _ = cli("fetch", "--preset", "paper", "--dry-run")
    assert (code, service.queries) == (0, [])
    assert all(words in out for words in ("1,019 in France", "2008-2017", "stands in for MAR", "days", "GB"))


def test_a_box_over_several_years_is_stored(cli, service, tmp_path):
    period = ("--start", "2015-12-20", "--end", "2017-06-01")
    code, out, err = cli(
        "fetch", "--box", "Fiji=-16,179.75,-16.25,-179.75", *period, "--out", tmp_path / "a.nc", "--json"
    )
    assert (code, json.loads(out)["sites"]) == (0, 6) and "non-commercial" in err
    assert [query["start_date"] for query in service.queries] == ["2015-12-20", "2017-01-01"]
    assert_is_the_mocks_wind(critwin.load(tmp_path / "a.nc"), "2015-12-20", "2017-06-01")


def test_sites_of_one_cell_are_downloaded_once(cli, service, tmp_path):
    (tmp_path / "s.csv").write_text(
        "site,region,lat,lon,height_m\n007,N,50.01,3,10\n008,N,49.99,3.05,10\n9,S,44,359,10"
    )
    code, _, err = cli("fetch", "--points", tmp_path / "s.csv", *DAYS, "--name", "Farms")
    assert (code, service.queries[0]["longitude"]) == (0, "-1,3") and "007 and 008" in err
    data = critwin.load("farms")
    assert data.sites["region"].to_dict() == {"007": "N", "008": "N", "9": "S"}
    assert_is_the_mocks_wind(data, "2017-02-27", "2017-03-02")


def test_wind_options_apply_without_a_second_download(cli, service):
    assert cli("fetch", *TWO, "--name", "low")[0] == cli("fetch", *TWO, "--name", "high", "--hub-height", 160)[0] == 0
    assert (critwin.load("high").mean_capacity_factors > critwin.load("low").mean_capacity_factors).all()
    assert len(service.queries) == 1


def test_thinning_is_automatic_only_when_not_given(cli, service):
    def planned(*more):
        return json.loads(cli("fetch", "--country", "France", "--years", "2008-2017", "--dry-run", "--json", *more)[1])

    assert 100 < planned()["sites"] < 5000 / 26.1 and "thinned to 0.75°" in planned()["statement"][1]
    assert planned("--thin", 1)["sites"] == planned("--service", "cds")["sites"] == 1035


def test_land_only_drops_the_sea_and_overlaps_go_to_the_first_area(cli):
    boxes = ("--box", "A=45.25,-3,45,0", "--box", "B=45.25,-0.25,45,0.5")
    assert "(26 in A and 4 in B)" in cli("fetch", *boxes, "--dry-run")[1]
    assert "(9 in A and 4 in B)" in cli("fetch", *boxes, "--dry-run", "--land-only")[1]  # Less the Gironde.


def test_the_quota_is_kept_across_runs_without_a_refusal(service, clock):
    ticks = []
    fetch(many_points(600))
    fetch(many_points(700), lambda task, share: ticks.append(clock.time))
    assert service.over_quota == 0
    assert [int(time // 60 - clock.start // 60) for time in service.times] == [0] * 12 + [1] * 2
    assert max(later - earlier for earlier, later in pairwise(ticks)) <= 1


def test_the_time_estimate_counts_hours_and_days():
    assert CallLedger().seconds_for([500] * 11, 0, 0) == pytest.approx(3600, abs=5)
    assert CallLedger().seconds_for([500] * 21, 0, 0) == pytest.approx(86_400, abs=5)


@pytest.mark.parametrize(
    ("reply", "seconds"),
    [
        (refusal(429, "Minutely API request limit exceeded."), 40),
        (refusal(429, "Hourly API request limit exceeded."), 29 * 60 + 40),
        (refusal(429, "Daily API request limit exceeded."), 14 * 3600 + 29 * 60 + 40),
        (refusal(429, "Too many concurrent requests"), 10),
        (refusal(429, "Hourly API request limit exceeded.", **{"Retry-After": 90}), 90),
        (refusal(429, "Slow down", **{"Retry-After": "Tue, 10 Mar 2026 09:35:20 GMT"}), 300),
    ],
)
def test_a_refusal_is_waited_out(service, reply, seconds):
    service.faults = [reply]
    fetch(many_points(1))
    assert seconds <= service.times[1] - service.times[0] <= seconds + 3


def with_hourly(locations, **changes):
    return [locations[0], locations[1] | {"hourly": locations[1]["hourly"] | changes}]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda good: json.dumps(good).encode()[:900] + b"Unexpected error while streaming data: x", "broke off"),
        ((200, b"[{", {"Content-Length": 999}), "broke off"),
        (lambda good: good[:1], "1 of 2 locations"),
        (lambda good: good[::-1], "another grid cell"),
        (lambda good: with_hourly(good, wind_speed_100m=[5] * 95), "other hours"),
        (lambda good: with_hourly(good, time=[time + 3600 for time in good[0]["hourly"]["time"]]), "other hours"),
        (lambda good: with_hourly(good, wind_speed_100m=[None] * 96), "empty values"),
        (lambda good: [each | {"hourly_units": {"wind_speed_100m": "km/h"}} for each in good], "km/h"),
        (refusal(503, "The service is overloaded"), "overloaded"),
    ],
)
def test_a_bad_reply_is_retried_and_never_kept(cli, service, fault, words):
    service.faults = [fault] * 5
    code, _, err = cli("fetch", *TWO)
    assert (code, len(service.queries)) == (2, 4) and words in err.splitlines()[-1]
    assert cli("fetch", *TWO, "--name", "two")[0] == 0
    assert_is_the_mocks_wind(critwin.load("two"), "2017-02-27", "2017-03-02")


@pytest.mark.parametrize(
    ("fault", "words"), [(refusal(400, "Too much data"), "Too much data"), ((200, b"<html>Sign in"), "web page")]
)
def test_a_lasting_fault_is_not_retried(cli, service, fault, words):
    service.faults = [fault]
    code, _, err = cli("fetch", *TWO)
    assert (code, len(service.queries)) == (2, 1) and words in err


def test_a_cancelled_download_resumes_and_replaces_a_damaged_piece(service):
    def cancel(task, share):
        if share > 0.6:
            raise CancelledError

    plan = many_points(150)
    with pytest.raises(CancelledError):
        fetch(plan, cancel)
    assert "2 of its 3 pieces" in " ".join(plan.statement(plan.cost()))
    plan.pieces[0].path.write_bytes(b"cut")
    assert_is_the_mocks_wind(fetch(many_points(150)), "2017-01-01", "2017-01-02")
    assert len(service.queries) == 4


def test_a_slow_request_can_be_cancelled(monkeypatch):
    monkeypatch.setattr("critwin.io.download.waiting._TICK_SECONDS", 0.001)
    answered, ticks = threading.Event(), iter(range(3))
    with pytest.raises(StopIteration):
        watched(answered.wait, lambda reason: next(ticks))
    answered.set()


def test_offline_fails_at_once(cli, clock):
    code, _, err = cli("fetch", *TWO)
    assert (code, clock.time) == (2, clock.start) and "Cannot reach Open-Meteo at http://127.0.0.1" in err


def test_only_a_long_download_on_a_terminal_asks(cli, service, monkeypatch):
    class Keyboard:
        isatty, readline = (lambda _: True), (lambda _: "n\n")

    monkeypatch.setattr(sys, "stdin", Keyboard())
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Nothing was downloaded" in cli("fetch", "--preset", "paper")[2] and service.queries == []
    assert "Start?" not in cli("fetch", *TWO)[2]
    service.faults = [refusal(400, "Reached")]
    assert "Reached" in cli("fetch", "--preset", "paper", "--yes")[2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "Say where"),
        ("--preset sample --country Spain", "own places"),
        ("--point 48,2 --years 2026", "runs from 1940-01-01 to 2026-03-03"),
        ("--point 48,2 --years 2017-2008", "earlier date first"),
        ("--point 48,2 --start 01/02/2017", "year-month-day"),
        ("--point 48", "latitude and a longitude"),
        ("--point 98,2", "between -90 and 90"),
        ("--point A=48,2 --point A=49,2", "more than once"),
        ("--point 48,2 --turbine nonesuch", "nonesuch"),
        ("--point 48,2 --height 80", "--hub-height"),
        ("--box 45.5,-6,45,-5 --land-only", "on land"),
        ("--country Russia --thin 1 --years 1940-2020 --country Canada,China", "over the limit"),
    ],
)
def test_mistakes_are_refused_before_any_request(cli, service, arguments, words):
    code, _, err = cli("fetch", *arguments.split())
    assert (code, service.queries) == (2, []) and words in err


def test_an_address_with_a_key_is_refused_unquoted(service):
    with pytest.raises(InputError, match="plain address") as refused:
        make_plan(Places(points=["48,2"]), period_from("2017", None, None), url=f"{service.url}?apikey=secret")
    assert "secret" not in str(refused.value)


def test_a_demand_is_checked_before_the_download_and_stored_with_it(cli, service, tmp_path):
    assert (cli("fetch", *TWO, "--demand", tmp_path / "absent.csv")[0], service.queries) == (2, [])
    assert cli("fetch", *TWO, "--demand", "2GW", "--name", "met")[0] == 0
    assert set(critwin.load("met").demand.mw) == {2000}
