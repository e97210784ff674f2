from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest, norm, weibull_min

import critwin
from critwin import paper
from critwin.dataset import FULL_OUTPUT
from critwin.geo.outlines import distance_km
from critwin.io.demo import GENERATOR_VERSION, generator
from critwin.io.demo.generator import Weather, france

TWO_DAYS = ("2008-01-01 00:00", "2008-01-02 23:00")
REGIONS = ["France", "Greenland"]
LIMOGES, PARIS = (45.8, 1.3), (48.9, 2.4)


@pytest.fixture(scope="module")
def demo():
    return critwin.load("demo")


@pytest.fixture(scope="module")
def daily(demo):
    means = demo.levels.reshape(-1, 24, demo.n_sites).mean(axis=1, dtype=np.float32) / FULL_OUTPUT
    return pd.DataFrame(means, demo.time[::24])


@pytest.fixture
def kept(monkeypatch, tmp_path):
    """Where the demo is kept, in an empty home and with a generator that stops after two days."""
    monkeypatch.setenv("CRITWIN_HOME", str(tmp_path))
    monkeypatch.setattr(generator, "generate_demo", partial(generator.generate_demo, TWO_DAYS))
    return tmp_path / "cache" / f"demo-v{GENERATOR_VERSION}.nc"


def nearest(demo, place):
    return np.argmin(distance_km(*place, demo.sites["lat"].to_numpy(), demo.sites["lon"].to_numpy()))


def load_with_progress():
    shares = []
    return critwin.load("demo", progress=lambda task, share: shares.append(share)), shares


def test_it_has_the_papers_size(demo):
    assert demo.time.equals(pd.date_range("2008", "2018", freq="h", inclusive="left"))
    assert demo.sites["region"].value_counts().to_dict() == {"France": 1019, "Greenland": 502}
    assert (demo.sites[["lat", "lon"]] % 0.25 == 0).all(axis=None)
    assert demo.levels.max() <= FULL_OUTPUT


def test_it_is_labelled_synthetic(demo):
    assert demo.provenance.synthetic
    assert "Synthetic" in demo.provenance.origin


@pytest.mark.parametrize(("region", "published"), [("France", 0.22), ("Greenland", 0.48)])
def test_mean_capacity_factors_are_near_the_papers(demo, daily, region, published):
    assert daily[demo.regions[region]].to_numpy().mean() == pytest.approx(published, abs=0.01)


@pytest.mark.parametrize("region", paper.GAMMA)
def test_gamma_is_in_the_neighbourhood_of_the_papers(demo, region):
    gamma = critwin.criticality(demo, delta=24, alpha=0.35, beta=list(paper.BETAS))
    np.testing.assert_allclose(gamma.sel(region=region), paper.GAMMA[region], atol=0.12)


@pytest.mark.parametrize("region", REGIONS)
def test_winter_is_windier_than_summer(demo, daily, region):
    monthly = daily[demo.regions[region]].mean(axis=1).groupby(daily.index.month).mean()
    assert monthly[[12, 1, 2]].mean() > 1.25 * monthly[[6, 7, 8]].mean()


@pytest.mark.parametrize("region", REGIONS)
def test_weather_persists_for_days(demo, daily, region):
    sites = daily[demo.regions[region][::25]]
    day, three_days, fortnight = (sites.corrwith(sites.shift(lag)).mean() for lag in (1, 3, 14))
    assert 0.65 > day > 0.4 > three_days > 0.1 > fortnight


def test_correlation_decays_with_distance(demo, daily):
    sites = demo.regions["France"][::3]
    lat, lon = demo.sites[["lat", "lon"]].to_numpy()[sites].T
    km, correlation = distance_km(lat[:, None], lon[:, None], lat, lon), np.corrcoef(daily[sites].T)
    bands = pairwise([1, 150, 300, 500, 700, 2000])
    means = [correlation[(km > near) & (km <= far)].mean() for near, far in bands]
    assert (np.diff(means) < -0.05).all()
    # French weather stations, which at short range agree less than a smooth grid does.
    np.testing.assert_allclose(means[1:], [0.55, 0.38, 0.24, 0.17], atol=0.15)


@pytest.mark.parametrize(
    ("windy", "calm"),
    [
        pytest.param((50.9, 1.8), PARIS, id="north coast"),
        pytest.param((43.7, 4.7), LIMOGES, id="Mistral"),
        pytest.param((43.0, 2.9), LIMOGES, id="Tramontane"),
        pytest.param(LIMOGES, (45.2, 6.5), id="Alps"),
        pytest.param((63.0, -43.2), (64.2, -51.2), id="katabatic slope"),
    ],
)
def test_windy_places(demo, daily, windy, calm):
    assert daily[nearest(demo, windy)].mean() > 1.4 * daily[nearest(demo, calm)].mean()


def test_speeds_are_weibull_at_a_given_season_and_hour():
    climate = france()
    weather = Weather(climate.points, climate.bands, climate.winds, np.random.default_rng(0))
    assert kstest(weather.advance(10_000)[::10].ravel(), norm.cdf).statistic < 0.04
    hours = pd.DatetimeIndex(["2008-04-15 07:00"] * 10_000)
    speeds = generator._speeds(climate, weather, hours)[::5, 500]
    shape, _, scale = weibull_min.fit(speeds, floc=0)
    assert shape == pytest.approx(climate.weibull_shape[500], rel=0.1)
    assert speeds.mean() == pytest.approx(climate.mean_speed[500], rel=0.1)
    assert kstest(speeds, weibull_min(shape, scale=scale).cdf).statistic < 0.04


def test_the_first_start_shows_progress_and_the_second_maps_the_kept_copy(kept):
    first, shares = load_with_progress()
    assert (shares[0], shares[-1]) == (0, 1)
    second, shares = load_with_progress()
    assert shares == []
    assert second.levels.base.filename == str(kept)
    assert second.fingerprint == first.fingerprint


def test_a_damaged_copy_is_generated_again_from_the_same_seed(kept):
    fingerprint = critwin.load("demo").fingerprint
    for ending in (b"", b"\x01" * 1000):
        kept.write_bytes(kept.read_bytes()[:-1000] + ending)
        assert critwin.load("demo").fingerprint == fingerprint


def test_the_copy_of_an_older_generator_is_replaced(kept):
    critwin.load("demo")
    kept.rename(kept.with_name(f"demo-v{GENERATOR_VERSION - 1}.nc"))
    assert load_with_progress()[1]
    assert list(kept.parent.iterdir()) == [kept]


def test_it_opens_with_a_note_where_it_cannot_be_kept(kept):
    kept.parent.write_text("a file where the cache folder should be")
    assert "could not be kept" in critwin.load("demo").provenance.notes[-1]
