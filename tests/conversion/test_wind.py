import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from critwin.conversion.wind import PowerCurve, shear_factor, turbine_curve
from critwin.errors import InputError

SPEEDS = np.arange(3, 14)
OUTPUT = np.array([0, 0.1, 0.5, 1, 2, 3, 4, 5, 6, 7.5, 8]) / 8
DESIGN_VALUES = {4: 0.041, 8: 0.392, 12: 0.790, 16: 0.937, 25: 0.497}


def gaussian(speed):
    return norm(speed, 0.6 + 0.2 * speed)


def test_the_default_turbine():
    curve = turbine_curve()
    np.testing.assert_allclose(curve.turbine(SPEEDS), OUTPUT)
    np.testing.assert_allclose(curve.turbine([0, 6.5, 25, 25.01, np.nan]), [0, 1.5 / 8, 1, 0, np.nan])


@pytest.mark.parametrize(("speed", "expected"), DESIGN_VALUES.items())
def test_farm_values(speed, expected):
    assert turbine_curve().farm(speed) == pytest.approx(expected, abs=0.001)


def test_the_reference_values_are_those_of_a_sum_that_overshoots_the_cut_out():
    """At 25 m/s the integral is 0.4963. A sum in steps of 0.01 m/s runs on to 25.005 and gives 0.4967."""
    grid = np.arange(2501) / 100
    for speed, expected in DESIGN_VALUES.items():
        assert round(np.interp(grid, SPEEDS, OUTPUT) @ gaussian(speed).pdf(grid) / 100, 3) == expected
    assert turbine_curve().farm(25) == pytest.approx(0.4963, abs=0.00005)


@pytest.mark.parametrize("cut_out", [10.5, 25, 30])
@pytest.mark.parametrize("speed", [0, 2.345, 7.777, 12.004, 25, 41.3])
def test_the_farm_curve_is_the_gaussian_average(speed, cut_out):
    density = gaussian(speed).pdf
    corners = SPEEDS[cut_out > SPEEDS]
    expected, _ = quad(lambda v: np.interp(v, SPEEDS, OUTPUT) * density(v), 0, cut_out, points=corners)
    assert turbine_curve().stopping_at(cut_out).farm(speed) == pytest.approx(expected, abs=1e-6)


def test_a_curve_that_starts_above_zero_gives_nothing_below_its_first_speed():
    block = PowerCurve("block", (5.0,), (1.0,), cut_out=20)
    assert block.farm(7) == pytest.approx(gaussian(7).cdf(20) - gaussian(7).cdf(5))


def test_a_gap_is_not_read_as_calm():
    found = turbine_curve().farm(np.array([[8, np.nan], [np.nan, 12]], np.float32))
    np.testing.assert_allclose(found, [[0.392, np.nan], [np.nan, 0.790]], atol=0.0005)


def test_any_speed_gives_a_capacity_factor():
    found = turbine_curve().farm([*np.linspace(0, 200, 5001), np.inf])
    assert ((found >= 0) & (found <= 1)).all()


def test_shear_follows_the_power_law():
    np.testing.assert_allclose(shear_factor([10, 100, 400], 100, [0.2, 0.2, 0.5]), [1.58489, 1, 0.5], 1e-5)


def test_an_unknown_turbine_lists_the_known_ones():
    with pytest.raises(InputError, match=r"no turbine 'X'.*SCD168/8000"):
        turbine_curve("X")


@pytest.mark.parametrize("cut_out", [-1, 3, np.nan])
def test_a_cut_out_that_leaves_no_curve_is_refused(cut_out):
    with pytest.raises(InputError, match="cut-out"):
        turbine_curve().stopping_at(cut_out)
