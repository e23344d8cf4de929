"""Our sine, cosine and arc tangent, against the maths library's."""

import math

import casadi as ca
import numpy as np
import pytest

from adcs_ros.maths import series

RNG = np.random.default_rng(1)


def numbers(column):
    return column.full().ravel()


@pytest.mark.parametrize("size", [1, 10, 1e4, 8e8])
def test_sine_and_cosine_are_right_to_rounding(size):
    angles = np.concatenate([RNG.uniform(-size, size, 5000), np.arange(-16, 17) * (math.pi / 4)])
    sine, cosine = map(numbers, series.sine_and_cosine(ca.DM(angles)))
    assert sine == pytest.approx(np.sin(angles), abs=2.3e-16) and cosine == pytest.approx(np.cos(angles), abs=2.3e-16)


def test_a_small_sine_keeps_its_digits_and_a_huge_angle_loses_only_its_own():
    small, huge = 10 ** RNG.uniform(-300, -1, 1000), RNG.uniform(1e9, 1e14, 1000)
    assert numbers(series.sine_and_cosine(ca.DM(small))[0]) == pytest.approx(np.sin(small), rel=2.3e-16, abs=0)
    assert (np.abs(numbers(series.sine_and_cosine(ca.DM(huge))[0]) - np.sin(huge)) <= np.spacing(huge)).all()


def test_the_arc_tangent_is_right_in_each_octant_and_on_their_edges():
    y, x = RNG.normal(size=(2, 20000)) * 10 ** RNG.choice([0.0, 0, 0, -8, -100], (2, 20000))
    edges = np.array([(a, b) for a in (-1, 0, 1, math.tan(math.pi / 8)) for b in (-1, 0, 1, math.tan(math.pi / 8))]).T
    y, x = np.concatenate([y, edges[0]]), np.concatenate([x, edges[1]])
    exact = np.arctan2(y, x)
    assert (np.abs(numbers(series.atan2(ca.DM(y), ca.DM(x))) - exact) <= 3 * np.spacing(np.abs(exact))).all()


def test_what_is_not_a_number_stays_so():
    assert np.isnan(numbers(ca.vertcat(*series.sine_and_cosine(ca.DM([math.nan, math.inf]))))).all()
    assert np.isnan(numbers(series.atan2(ca.DM([math.nan, 1, math.nan]), ca.DM([1, math.nan, math.nan])))).all()


def test_expressions_keep_their_shapes_values_and_slopes_with_no_call_left():
    x, gain = ca.SX.sym("x", 2), ca.SX.sym("gain")
    given = [gain * ca.sin(3 * x[0] + x[1]), ca.SX(0, 1), ca.diag(gain * ca.cos(x)), ca.horzcat(gain, x.T)]
    written = series.with_series(given)
    assert [each.sparsity() for each in written] == [each.sparsity() for each in given]
    assert "sin" not in str(written) and "cos" not in str(written)
    columns = [ca.vertcat(*map(ca.vec, each)) for each in (given, written)]
    exact, ours = (ca.Function("f", [x, gain], [ca.horzcat(each, ca.jacobian(each, x))]) for each in columns)
    for point in [(0, 0), (math.pi / 2, -math.pi), *RNG.normal(size=(20, 2)) * 5]:
        assert ours(point, 2).full() == pytest.approx(exact(point, 2).full(), abs=1e-14)
