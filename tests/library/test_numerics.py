import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vasicek.numerics.newton import maximise
from vasicek.numerics.spans import Spans
from vasicek.numerics.special import exp_remainder, log_scaled_bessel


@pytest.mark.parametrize("order", [-0.99, -0.5, 0, 0.3, 7, 39, 41, 600])
@pytest.mark.parametrize("z", [1e-30, 1e-3, 0.99, 5, 39, 41, 1400, 1600, 1e5, 1e9])
def test_bessel_against_high_precision(order, z):
    with mpmath.workdps(40):
        exact = float(mpmath.log(mpmath.besseli(order, z)) - z)
    assert log_scaled_bessel(order, z) == pytest.approx(exact, rel=1e-12, abs=1e-12)


@given(st.integers(2, 3), st.floats(-50, 20).filter(lambda x: abs(x) > 1e-12))
def test_exp_remainder_against_high_precision(order, x):
    with mpmath.workdps(80):
        x_ = mpmath.mpf(x)
        exact = (mpmath.exp(x_) - sum(x_**k / math.factorial(k) for k in range(order))) / x_**order
    assert exp_remainder(order, x) == pytest.approx(float(exact), rel=1e-13)


def random_spans(rng, length):
    start = rng.integers(0, length - 1, 20)
    return Spans(start, rng.integers(start, length + 1), length)


@given(st.integers(0, 1000))
def test_small_sums_survive_large_values_before_them(seed):
    rng = np.random.default_rng(seed)
    values = np.concatenate([rng.uniform(0, 1e9, 200), rng.uniform(0, 1e-6, 200)])
    spans = random_spans(rng, 400)
    exact = [math.fsum(values[i:j]) for i, j in zip(spans.start, spans.stop, strict=True)]
    np.testing.assert_allclose(spans.sum(values), exact, rtol=1e-13)


@given(st.integers(0, 1000))
def test_quadrature_sums_a_smooth_function(seed):
    rng = np.random.default_rng(seed)
    points, spans = rng.normal(0, 2, 500), random_spans(rng, 500)
    nodes, weights = spans.quadrature(points)
    exact = [np.cos(points[i:j]).sum() for i, j in zip(spans.start, spans.stop, strict=True)]
    np.testing.assert_allclose(weights @ np.cos(nodes), exact, atol=1e-7)


def test_newton_tells_a_peak_from_a_bound_and_from_no_maximum():
    peaks = np.array([3.0, -2.0, 1.0])

    def objective(x, rows):
        hill = -np.cosh(x[:, 0] - peaks[rows]) - (x[:, 1] - x[:, 0]) ** 2
        return np.where(rows == 2, x[:, 1], hill)

    found = maximise(objective, np.ones((3, 2)), np.tile(np.eye(2), (3, 1, 1)), floor=0)
    np.testing.assert_allclose(found.points[:2], [[3, 3], [0, 0]], atol=1e-5)
    np.testing.assert_allclose(found.covariance[0], [[1, 1], [1, 1.5]], rtol=1e-3)
    assert list(found.converged) == [True, True, False]
    assert list(found.on_bound[:2]) == [False, True]
