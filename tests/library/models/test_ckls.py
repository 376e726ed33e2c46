import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

import vasicek
from tests.synthetic import dated
from vasicek import CIR, CKLS, Vasicek
from vasicek.models.euler import law_of

DT = 1 / 12


def euler_paths(a, b, sigma, gamma, steps, paths=1, seed=0, dt=DT, start=None):
    rng, rates = np.random.default_rng(seed), [np.full(paths, start or b, dtype=float)]
    for _ in range(steps):
        r = rates[-1]
        rates.append(
            np.abs(r + a * (b - r) * dt + sigma * r**gamma * rng.normal(0, dt**0.5, paths))
        )
    return np.array(rates).T


def monthly(gamma, count=600, seed=0):
    return dated(euler_paths(0.8, 5, 5**-gamma, gamma, count, seed=seed)[0], "MS", "1700-01-01")


def log_likelihood(parameters, rates):
    a, b, sigma, gamma = parameters
    before, after = rates.to_numpy()[:-1], rates.to_numpy()[1:]
    law = stats.norm(before + a * (b - before) * DT, sigma * before**gamma * np.sqrt(DT))
    return law.logpdf(after).sum()


def test_the_reference_figures(fedfunds):
    fit = vasicek.fit(fedfunds[:"2021-12"], "ckls")
    assert fit.params.tolist() == pytest.approx([0.0043103, 11.3714, 0.496872, 0.673929], rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-106.6856, abs=1e-4)
    assert fit.aic == pytest.approx(8 + 2 * 106.6856, abs=1e-3)
    ratios = fit.diagnose().set_index("test")["statistic"]
    assert ratios["gamma_zero"] == pytest.approx(2 * (571.8227 - 106.6856), abs=1e-3)
    assert ratios["gamma_half"] == pytest.approx(2 * (146.5084 - 106.6856), abs=1e-3)


@pytest.mark.parametrize("gamma", [0, 0.5, 1.5])
def test_estimates_and_errors_are_those_of_a_plain_search(gamma):
    rates = monthly(gamma)
    fit = vasicek.fit(rates, "ckls")
    peer = optimize.minimize(
        lambda p: -log_likelihood(p, rates),
        [0.8, 5, 5**-gamma, gamma],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12, "maxfev": 5000},
    )
    assert fit.params.tolist() == pytest.approx(peer.x, abs=1e-5)
    assert fit.log_likelihood == pytest.approx(-peer.fun, abs=1e-8)
    assert fit.bic == pytest.approx(4 * np.log(600) + 2 * peer.fun)
    errors = np.sqrt(np.diag(np.linalg.inv(-approx_hess(peer.x, log_likelihood, args=(rates,)))))
    assert fit.classical_std_err.tolist() == pytest.approx(errors, rel=2e-3)


@given(start=st.integers(0, 400), length=st.integers(40, 200))
def test_a_window_among_others_is_fitted_as_if_alone(start, length):
    rates = monthly(1.0)
    among = vasicek.fit_windows(rates, [0, start, 300], [601, start + length, 500], "ckls").iloc[1]
    alone = vasicek.fit(rates[start : start + length], "ckls")
    assert (among.gamma, among.a) == pytest.approx((alone.gamma, alone.a), abs=1e-4)


@pytest.mark.parametrize(("gamma", "true", "false"), [(0, "zero", "half"), (0.5, "half", "zero")])
@pytest.mark.thorough
def test_the_tests_of_gamma_have_their_size_and_power(gamma, true, false):
    paths = euler_paths(0.5, 5, 1.1 * 5**-gamma, gamma, 600, paths=200, seed=1)
    fits = [vasicek.fit(dated(path, "MS", "1900-01-01"), "ckls") for path in paths]
    rejected = sum(fit.diagnose().set_index("test")["p_value"] < 0.05 for fit in fits) / len(fits)
    assert 0.02 <= rejected[f"gamma_{true}"] <= 0.09 and rejected[f"gamma_{false}"] > 0.9
    held = [low <= gamma <= high for low, high in (fit.conf_int().loc["gamma"] for fit in fits)]
    assert 0.9 <= np.mean(held) <= 0.98


@pytest.mark.parametrize("exact", [Vasicek(0.7, 4, 0.5), CIR(0.7, 4, 0.5)])
def test_it_nests_the_other_two_models(exact):
    nested, years = CKLS(0.7, 4, 0.5, exact.gamma), np.array([0.01, 1, 5])
    assert law_of(nested).variance(3.0, years) == pytest.approx(exact.variance(3.0, years))
    ours, theirs = (vasicek.simulate(m, 3, paths=50, scheme="euler") for m in (nested, exact))
    assert ours.to_array() == pytest.approx(theirs.to_array())


@pytest.mark.parametrize("gamma", [-0.3, 0, 0.5, 1, 1.5])
def test_approximate_quantiles_hold_their_share_of_outcomes(gamma):
    sigma, tails = 0.8 * 4**-gamma, np.array([0.05, 0.5, 0.95])
    ends = euler_paths(0.5, 5, sigma, gamma, 250, paths=20_000, dt=1 / 250, start=4)[:, -1]
    bounds = law_of(CKLS(0.5, 5, sigma, gamma)).quantile(tails, 4.0, 1.0)
    assert (ends[:, None] < bounds).mean(axis=0) == pytest.approx(tails, abs=0.012)


@pytest.mark.thorough
def test_its_forecast_intervals_hold_what_they_claim():
    paths, held = euler_paths(0.8, 5, 0.2, 1, 312, paths=120, seed=2), []
    for seed, path in enumerate(paths):
        fit = vasicek.fit(dated(path[:-12], "MS"), "ckls")
        rows = fit.forecast(12, bootstrap_paths=60, seed=seed).table
        held.append((rows.lower_90 <= path[-12:]) & (path[-12:] <= rows.upper_90))
    assert 0.85 <= np.mean(held) <= 0.95


def test_the_bootstrap_spreads_gamma_as_its_standard_error_says():
    fit = vasicek.fit(monthly(1.0), "ckls")
    draws = fit.bootstrap(paths=400).draws
    assert draws.gamma.mean() == pytest.approx(fit.gamma, abs=0.03)
    assert draws.gamma.std() == pytest.approx(fit.se_gamma, rel=0.2)


@pytest.mark.parametrize("estimator", ["ols", "euler", "mle_corrected"])
def test_every_estimator_finds_the_same_gamma(estimator):
    fit, plain = (vasicek.fit(monthly(1.0), "ckls", how) for how in (estimator, "mle"))
    assert fit.gamma == plain.gamma and fit.std_err.tolist() == plain.std_err.tolist()
    assert fit.a == (plain.a_corrected if estimator == "mle_corrected" else plain.a)


def test_it_is_ranked_only_when_asked_for():
    rates = monthly(1.0, 300)
    assert set(vasicek.rank(rates).fits.model) == {"vasicek", "cir"}
    table = vasicek.rank(rates, models=["cir", "ckls"]).table
    assert (table.gamma.notna() == (table.model == "ckls")).all()
    row = table[table.model == "ckls"].iloc[0]
    mean = row.b + (rates.iloc[-13] - row.b) * np.exp(-row.a * np.arange(1, 13) * DT)
    assert row.rmse == pytest.approx(np.sqrt(np.mean((mean - rates[-12:]) ** 2)))


@pytest.mark.parametrize(
    ("rates", "reason"),
    [
        (monthly(0.5) - 4, "zero or negative"),
        (monthly(0.5)[:6], "too few"),
        (dated([2.0] * 50), "no variation"),
        (dated(euler_paths(3, 5, 0.002, 3.5, 3000)[0], "D"), "gamma lies outside"),
    ],
)
def test_an_invalid_fit_is_kept_with_its_reason(rates, reason):
    fit = vasicek.fit(rates, "ckls", dt=DT)
    assert not fit.valid and reason in fit.reason and reason in str(fit.summary())


@given(gamma=st.floats(-0.5, 2), sigma=st.floats(0.1, 3), start=st.floats(0, 20))
def test_paths_stay_finite_and_never_go_negative(gamma, sigma, start):
    paths = vasicek.simulate(CKLS(0.3, 2, sigma, gamma), start, steps=60, dt=DT, paths=40)
    assert np.isfinite(paths.to_array()).all() and paths.to_array().min() >= 0
