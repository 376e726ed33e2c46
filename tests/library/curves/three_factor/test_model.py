from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.linalg import expm

import vasicek
from benchmarks.three_factor_checks import MATURITIES, TRUTH
from vasicek.curves.three_factor import ThreeFactorModel
from vasicek.errors import SettingError

TODAY = np.array([4.0, -3.0, 2.0])


def test_the_adjustment_matches_the_reference_figures():
    model = replace(TRUTH, decay=0.5975, sigma=[0.51, 1.10, 2.64])
    basis_points = -100 * model.zero([0, 0, 0], [1, 5, 10, 20, 30])
    np.testing.assert_allclose(basis_points, [0.2080, 4.3184, 10.9402, 26.3370, 48.8315], atol=5e-5)


@settings(max_examples=20)
@given(decay=st.floats(0.02, 5), years=st.floats(0.01, 50))
def test_a_zero_rate_is_the_integral_of_the_risk_neutral_dynamics(decay, years):
    drift = np.array([[0, 0, 0], [0, -decay, decay], [0, 0, -decay]])
    # The last row accumulates the short rate.
    with_integral = np.block([[drift, np.zeros((3, 1))], [np.array([1, 1, 0, 0])]])

    def exposure(time):
        return expm(with_integral * time)[3, :3]

    variance = quad(
        lambda time: np.sum((exposure(time) * TRUTH.sigma) ** 2), 0, years, epsrel=1e-12
    )
    expected = (exposure(years) @ TODAY - variance[0] / 200) / years
    assert replace(TRUTH, decay=decay).zero(TODAY, years) == pytest.approx([expected], abs=1e-7)


def test_the_slope_alone_is_a_vasicek_model():
    model = ThreeFactorModel(0.4, a=[0, 0.4, 1], b=[5, 0, 0], sigma=[0, 1.5, 0])
    peer, years = vasicek.Vasicek(a=0.4, b=5, sigma=1.5), [0.1, 0.5, 0.75, 2, 7.3, 30]
    np.testing.assert_allclose(model.zero([5, -2, 0], years), vasicek.zero_yield(peer, 3, years))
    np.testing.assert_allclose(model.par([5, -2, 0], years), vasicek.par_rate(peer, 3, years))
    change, deviation = model.change([5, -2, 0], 2, 0, "par")
    assert 3 + change == pytest.approx(peer.mean(3, 2))
    assert deviation**2 == pytest.approx(peer.variance(3, 2))


def test_the_expected_short_rate_is_the_average_of_its_path():
    average = quad(lambda years: TRUTH.mean(TODAY, years)[:2].sum(), 0, 7)[0] / 7
    assert TRUTH.expected_short_rate(TODAY, [0, 7]) == pytest.approx([1, average])


@pytest.mark.parametrize("kind", ["par", "zero"])
def test_the_law_of_a_change_is_that_of_simulated_steps(kind):
    rng, factors, step = np.random.default_rng(0), np.tile(TODAY, (20_000, 1)), 0.01
    for _ in range(100):
        shocks = TRUTH.sigma * np.sqrt(step) * rng.standard_normal(factors.shape)
        factors += TRUTH.a * (TRUTH.b - factors) * step + shocks
    moves = TRUTH.quote(factors, MATURITIES, kind) - TRUTH.quote(TODAY, MATURITIES, kind)
    change, deviation = TRUTH.change(TODAY, 1, MATURITIES, kind)
    np.testing.assert_allclose(change, moves.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(deviation, moves.std(axis=0), rtol=0.02)


def test_a_new_long_run_level_moves_forecasts_and_no_price():
    higher = replace(TRUTH, b=[9, -2, -1])
    assert (higher.par(TODAY, MATURITIES) == TRUTH.par(TODAY, MATURITIES)).all()
    assert higher.zero(higher.mean(TODAY, 500), 0) == pytest.approx([7])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: replace(TRUTH, decay=0), "above zero"),
        (lambda: replace(TRUTH, sigma=[1, -1, 1]), "zero or more"),
        (lambda: replace(TRUTH, b=4), "`b` takes three numbers"),
        (lambda: TRUTH.zero([1, 2], 1), "last axis"),
        (lambda: TRUTH.zero(TODAY, -1), "not negative"),
        (lambda: TRUTH.quote(TODAY, 1, "spot"), "par, zero"),
    ],
)
def test_bad_arguments_are_refused(call, words):
    with pytest.raises(SettingError, match=words):
        call()
