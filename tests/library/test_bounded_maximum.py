import numpy as np
import pytest
import statsmodels.api as sm

from vasicek.numerics.bounded_maximum import BoundedSearch

RNG = np.random.default_rng(0)
DESIGN = sm.add_constant(RNG.normal(size=(300, 2)))
COUNTS = RNG.poisson(np.exp(DESIGN @ [0.5, 0.3, -0.4] + np.repeat(RNG.normal(0, 0.4, 30), 10)))


def poisson(point):
    mean = np.exp(DESIGN @ point)
    return float(COUNTS @ np.log(mean) - mean.sum()), DESIGN * (COUNTS - mean)[:, None]


def search(likelihood=poisson, lower=(-5, -5, -5)):
    return BoundedSearch(likelihood, np.array(lower, float), np.full(3, 5.0), np.full(3, 0.1))


@pytest.mark.parametrize("approach_first", [True, False])
def test_a_regression_and_its_errors_are_those_of_statsmodels(approach_first):
    start = np.ones(3)
    found = search().settle(search().approach(start) if approach_first else start)
    peer = sm.Poisson(COUNTS, DESIGN)
    plain = peer.fit(disp=False)
    robust = peer.fit(disp=False, cov_type="HAC", cov_kwds={"maxlags": 12})
    assert found.converged and not found.on_bound.any()
    np.testing.assert_allclose(found.point, plain.params, atol=1e-7)
    np.testing.assert_allclose(found.covariance, plain.cov_params(), atol=1e-6)
    np.testing.assert_allclose(found.robust_covariance(12), robust.cov_params(), atol=2e-6)


def test_a_coordinate_on_its_bound_is_flagged_and_the_others_are_refitted():
    bounded = search(lower=(-5, -5, 0))
    found = bounded.settle(bounded.approach(np.ones(3)))
    without = sm.Poisson(COUNTS, DESIGN[:, :2]).fit(disp=False)
    assert found.converged and found.on_bound.tolist() == [False, False, True]
    np.testing.assert_allclose(found.point, [*without.params, 0], atol=1e-7)
    np.testing.assert_allclose(found.covariance[:2, :2], without.cov_params(), atol=1e-6)


def test_a_saddle_is_not_taken_for_a_maximum():
    signs = np.array([-1, -1, 1])
    saddle = search(lambda point: (float(signs @ point**2), (2 * signs * point)[None]))
    assert not saddle.settle(np.zeros(3)).converged
