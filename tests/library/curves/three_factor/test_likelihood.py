import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.three_factor_checks import MATURITIES, NOISE, TRUTH, statsmodels_filter
from vasicek.curves.three_factor.likelihood import ZeroYields, model_at, to_point

seeds = given(seed=st.integers(0, 10**6))


def ragged(seed):
    """Uneven dates, blank cells, and a blank first and later date; and any parameters."""
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.choice([1, 3, 7, 30, 400], 40)) / 365.25
    factors = TRUTH.b + np.cumsum(rng.normal(0, 0.1, (40, 3)), axis=0)
    rates = rng.normal(TRUTH.zero(factors, MATURITIES), NOISE)
    rates[rng.random(rates.shape) < 0.4] = rates[[0, 17]] = np.nan
    point = to_point(np.array([TRUTH.decay, *TRUTH.a, *TRUTH.b, *TRUTH.sigma, NOISE]))
    return ZeroYields(times, MATURITIES, rates), rng.normal(point, 0.7)


@seeds
def test_the_likelihood_and_the_factors_are_those_of_statsmodels(seed):
    yields, point = ragged(seed)
    peer = statsmodels_filter(yields, *model_at(point)).filter()
    assert yields.likelihood(point)[0] == pytest.approx(peer.llf_obs.sum(), rel=1e-9, abs=1e-7)
    np.testing.assert_allclose(yields.filter(*model_at(point)), peer.filtered_state.T, atol=1e-7)


@settings(max_examples=15)
@seeds
def test_the_scores_add_up_to_the_slope_of_the_likelihood(seed):
    yields, point = ragged(seed)
    slopes = [
        (yields.likelihood(point + step)[0] - yields.likelihood(point - step)[0]) / 2e-5
        for step in 1e-5 * np.eye(len(point))
    ]
    np.testing.assert_allclose(yields.likelihood(point)[1].sum(axis=0), slopes, 1e-6, 1e-4)
