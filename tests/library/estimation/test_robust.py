import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.tools.numdiff import approx_hess

import vasicek
from tests.synthetic import dated


@pytest.mark.parametrize(("model", "gamma"), [("vasicek", 0), ("cir", 0.5)])
@pytest.mark.parametrize("estimator", ["ols", "euler"])
def test_regression_errors_are_statsmodels_hc0(sample, model, gamma, estimator):
    rates = sample.DGS1.dropna()
    level, change = rates.to_numpy()[:-1], np.diff(rates)
    peer = sm.WLS(change, sm.add_constant(level), level ** (-2 * gamma)).fit(cov_type="HC0")
    intercept, slope = peer.params
    to_b = np.array([-1 / slope, intercept / slope**2])
    errors = vasicek.fit(rates, model, estimator).std_err
    assert errors.a == pytest.approx(252 * peer.bse[1], rel=1e-4)
    assert errors.b == pytest.approx(np.sqrt(to_b @ peer.cov_params() @ to_b), rel=1e-4)


def transition_law(model, before, a, b, sigma, gamma=None, dt=1 / 252):
    phi = np.exp(-a * dt)
    if model == "vasicek":
        return stats.norm(b + (before - b) * phi, sigma * np.sqrt((1 - phi**2) / (2 * a)))
    if model == "ckls":
        return stats.norm(before + a * (b - before) * dt, sigma * before**gamma * np.sqrt(dt))
    c = 2 * a / (sigma**2 * (1 - phi))
    return stats.ncx2(4 * a * b / sigma**2, 2 * c * before * phi, scale=1 / (2 * c))


@pytest.mark.parametrize("model", ["vasicek", "cir", "ckls"])
def test_likelihood_errors_are_statsmodels_sandwich(sample, model):
    rates = sample.DGS1["2009":].dropna()
    before, after = rates.to_numpy()[:-1], rates.to_numpy()[1:]

    class Peer(GenericLikelihoodModel):
        def loglikeobs(self, params):
            return transition_law(model, before, *params).logpdf(after)

    fit, peer = vasicek.fit(rates, model), Peer(after)
    peak = fit.params.to_numpy()
    # With a near zero, the default step leaves the Hessian too noisy.
    hessian = approx_hess(peak, peer.loglike, epsilon=0.01 * fit.classical_std_err.to_numpy())
    influence = np.linalg.solve(hessian, peer.score_obs(peak).T)
    assert fit.std_err.tolist() == pytest.approx(np.sqrt((influence**2).sum(axis=1)), rel=1e-3)


def test_the_one_year_yield_since_1962(treasury):
    fit = vasicek.fit(treasury.DGS1)
    assert (round(fit.se_a, 3), round(fit.std_err.a, 3)) == (0.047, 0.093)
    assert "0.0926" in repr(fit) and "0.0473" not in repr(fit) and "0.0473" in str(fit.summary())


@pytest.mark.thorough
def test_only_the_robust_intervals_hold_when_volatility_changes():
    rng, phi, paths = np.random.default_rng(0), np.exp(-6 / 12), [np.zeros(300)]
    for _ in range(1500):
        paths.append(phi * paths[-1] + np.sqrt(0.05 + 0.2 * paths[-1] ** 2) * rng.normal(size=300))
    fits = [vasicek.fit(dated(4 + path, "MS", "1900")) for path in np.array(paths).T]
    robust, classical = (
        np.mean([f.conf_int(0.1, robust=r).eval("lower <= 6 <= upper").a for f in fits])
        for r in (True, False)
    )
    assert 0.85 <= robust <= 0.94 and classical < 0.8


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [("DGS3MO", "1996", "1996"), ("DGS10", "1990", "1990"), ("DGS1", "1990", "1990-01-18")],
)
def test_ckls_errors_are_exact_where_sigma_and_gamma_are_nearly_collinear(
    sample, name, first, last
):
    rates = sample[name][first:last].dropna()
    fit, level = vasicek.fit(rates, "ckls"), rates.to_numpy()[:-1]
    # The score and the Hessian by hand, in the drift's two coefficients, ln σ and γ.
    deviation = fit.sigma * level**fit.gamma / np.sqrt(252)
    z = (np.diff(rates) - fit.a * (fit.b - level) / 252) / deviation
    x, w = np.array([level**0, level]) / deviation, np.array([level**0, np.log(level)])
    cross = 2 * (x * z) @ w.T
    information = np.block([[x @ x.T, cross], [cross.T, 2 * (w * z**2) @ w.T]])
    influence = np.linalg.solve(information, np.vstack([x * z, w * (z**2 - 1)]))
    expected = np.linalg.norm(influence, axis=1)[1:] * [252, fit.sigma, 1]
    assert fit.std_err[["a", "sigma", "gamma"]].tolist() == pytest.approx(expected, rel=5e-3)
