import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess
from statsmodels.tsa.ar_model import AutoReg

import vasicek
from tests.synthetic import cir_path, dated, reverting, vasicek_path
from vasicek.estimation.estimators import ESTIMATORS
from vasicek.models import estimates as why
from vasicek.numerics import newton

# Window, then a, b and sigma from an independent recomputation of Wu (2024).
WU_ROWS = """
2021 2024 0.0067 11.5616 0.1838 | 2022 2024 0.0608 5.3315 0.2204 | 2023 2024 0.2848 5.0702 0.2333
1968 2024 0.0026 4.7640 0.2586 | 1969 2024 0.0027 4.5674 0.2602 | 1970 2024 0.0029 4.1049 0.2615
1971 2024 0.0026 4.8855 0.2625 | 1972 2024 0.0026 5.0141 0.2633 | 1973 2024 0.0026 4.6678 0.2650
1974 2024 0.0027 4.1670 0.2653 | 1975 2024 0.0027 4.0620 0.2630 | 1962 1972 0.0073 6.0925 0.1343
1963 1973 0.0070 7.4040 0.1529 | 1964 1974 0.0088 7.1360 0.1869 | 1965 1975 0.0149 6.5167 0.2077
1966 1976 0.0143 6.1450 0.2160 | 1967 1977 0.0167 6.6574 0.2190 | 1968 1978 -0.0010 -11.0681 0.2250
1969 1979 -0.0016 -4.2461 0.2562 | 1970 1980 -0.0012 -8.2480 0.3554
1971 1981 0.0065 12.6834 0.4348 | 1985 1995 0.0108 5.0788 0.2085 | 2009 2019 0.0009 5.6579 0.0570
"""


def cir_log_likelihood(values, a, b, sigma, dt):
    c = 2 * a / (sigma**2 * -np.expm1(-a * dt))
    shift = 2 * c * values[:-1] * np.exp(-a * dt)
    return np.sum(
        stats.ncx2.logpdf(2 * c * values[1:], 4 * a * b / sigma**2, shift) + np.log(2 * c)
    )


def test_all_23_rows_of_the_thesis(treasury):
    series = vasicek.prepare(treasury.DGS1, gaps="fill", dt=0.1)
    fits = vasicek.rank(series, vasicek.Selection(models=("vasicek",)), train_end="2024-02-12").fits
    rows = np.array(WU_ROWS.replace("|", " ").split(), dtype=float).reshape(23, 5)
    for first, last, *expected in rows:
        found = fits[(fits.train_start.dt.year == first) & (fits.train_end.dt.year == last)].iloc[0]
        assert [found.a, found.b, found.sigma] == pytest.approx(expected, abs=5.1e-5)
        assert found.valid == (expected[0] > 0)


@pytest.mark.parametrize(
    ("model", "estimator", "expected", "tolerance", "measures"),
    [
        ("vasicek", "ols", [0.10728167, 4.54472724, 1.70161703], 1e-8, {"r_squared": 0.981639}),
        (
            "vasicek",
            "mle",
            [0.10776410, 4.54472724, 1.70714915],
            1e-8,
            {"log_likelihood": -571.82270},
        ),
        ("cir", "ols", [0.01568963, 3.96358180, 0.61880452], 1e-8, {}),
        ("cir", "mle", [0.047755, 4.42019, 0.636177], 5e-6, {"log_likelihood": -165.00972}),
    ],
)
def test_the_four_fedfunds_rows(fedfunds, model, estimator, expected, tolerance, measures):
    fit = vasicek.fit(fedfunds[:"2021-12"], model, estimator)
    assert [fit.a, fit.b, fit.sigma] == pytest.approx(expected, abs=tolerance)
    assert {name: getattr(fit, name) for name in measures} == pytest.approx(measures, abs=5e-6)


def assert_slopes_match_direct_fits(rates, start, stop):
    series = vasicek.prepare(rates)
    fits = vasicek.fit_windows(series, start, stop, estimator="ols")
    for a, i, j in zip(fits.a, start, stop, strict=True):
        x, y = series.values[i : j - 1].astype(np.longdouble), series.values[i + 1 : j]
        x = x - x.mean()
        assert 1 - a * series.dt == pytest.approx(float(x @ (y - y.mean()) / (x @ x)), abs=1e-10)


@pytest.mark.parametrize("source", ["sample", "treasury"])
def test_running_sums_keep_the_slope_on_near_flat_bills(request, source):
    rates = request.getfixturevalue(source).DGS3MO.dropna()
    first, last = rates.index.searchsorted(["2011-01-01", "2015-01-01"])
    start = np.arange(first, last - 40, 7)
    assert_slopes_match_direct_fits(
        rates, [0, *start, *start], [last, *start + 40, *[last] * len(start)]
    )


@given(st.integers(0, 500), st.floats(0.05, 60))
def test_running_sums_keep_the_slope_on_a_pegged_rate(seed, peg):
    rng = np.random.default_rng(seed)
    pegged = peg + 0.001 * rng.integers(0, 2, 400)
    start = rng.integers(1000, 1300, 5)
    assert_slopes_match_direct_fits(dated([*rng.uniform(5, 20, 1000), *pegged]), start, start + 100)


def test_vasicek_agrees_with_statsmodels():
    rates = reverting()
    fit, peer = vasicek.fit(rates), AutoReg(rates.to_numpy(), 1).fit()
    assert np.exp(-fit.a * fit.dt) == pytest.approx(peer.params[1], abs=1e-12)
    assert [fit.log_likelihood, fit.aic, fit.bic] == pytest.approx([peer.llf, peer.aic, peer.bic])
    assert fit.half_life == pytest.approx(np.log(2) / fit.a)


@pytest.mark.parametrize(("model", "power"), [("vasicek", 0), ("cir", 1)])
def test_least_squares_and_the_euler_search_agree_with_statsmodels(model, power):
    rates = reverting()
    x, change = rates.to_numpy()[:-1], np.diff(rates)
    peer = sm.WLS(change, sm.add_constant(x), weights=x**-power).fit()
    ols, euler = (vasicek.fit(rates, model, estimator) for estimator in ("ols", "euler"))
    expected = [-peer.params[1] * 252, -peer.params[0] / peer.params[1]]
    assert [ols.a, ols.b, ols.se_a] == pytest.approx([*expected, peer.bse[1] * 252])
    assert ols.sigma**2 == pytest.approx(peer.scale * 252)
    assert [euler.a, euler.b] == pytest.approx(expected, rel=1e-5)
    assert euler.sigma**2 == pytest.approx(peer.ssr / len(x) * 252, rel=1e-5)


@pytest.mark.parametrize("model", ["vasicek", "cir"])
def test_standard_errors_are_the_likelihood_curvature(model):
    values = cir_path(0.8, 4, 0.6, 4, 600, 1 / 12, seed=2)
    fit = vasicek.fit(dated(values, "MS"), model)
    kind = type(fit.process)
    hessian = approx_hess(
        np.array([fit.a, fit.b, fit.sigma]),
        lambda p: kind(*p).log_density(values[:-1], values[1:], 1 / 12).sum(),
    )
    expected = np.sqrt(np.diag(np.linalg.inv(-hessian)))
    assert [fit.se_a, fit.se_b, fit.se_sigma] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(("model", "path"), [("vasicek", vasicek_path), ("cir", cir_path)])
def test_known_parameters_are_recovered(model, path, estimator):
    fit = vasicek.fit(
        dated(path(1.5, 4, 0.7, 4, 40_000, 1 / 252, seed=3), start="1900"), model, estimator
    )
    assert fit.valid
    for name, truth in {"a": 1.5, "b": 4, "sigma": 0.7}.items():
        assert abs(getattr(fit, name) - truth) < 3.5 * getattr(fit, f"se_{name}") < 0.4 * truth


@pytest.mark.parametrize(
    ("a", "b", "sigma", "feller"),
    [(1, 12, 0.05, True), (2, 0.05, 0.3, True), (1, 0.5, 1.5, False), (0.5, 0.3, 1.5, False)],
    ids=["huge noncentrality", "near zero", "Feller fails", "Feller fails badly"],
)
def test_cir_finds_the_maximum_that_scipy_does(a, b, sigma, feller):
    values = cir_path(a, b, sigma, b, 2500, 1 / 252, seed=4)
    fit = vasicek.fit(dated(values), "cir")
    peer = optimize.minimize(
        lambda p: -cir_log_likelihood(values, *np.exp(p), 1 / 252),
        np.log([a, b, sigma]),
        method="Nelder-Mead",
        options={"xatol": 1e-6, "fatol": 1e-8},
    )
    assert (fit.valid, fit.feller) == (True, feller)
    assert fit.log_likelihood == pytest.approx(-peer.fun, abs=1e-6)


def test_bias_correction_removes_most_of_the_bias_in_a():
    truth, count, length = 0.5, 2000, 121
    paths = np.concatenate(
        [vasicek_path(truth, 4, 1, 4, length - 1, 1 / 12, s) for s in range(count)]
    )
    series = vasicek.prepare(dated(paths, "D", start="1500"), dt=1 / 12)
    start = np.arange(count) * length
    plain, corrected = (
        vasicek.fit_windows(series, start, start + length, estimator=e)
        for e in ("mle", "mle_corrected")
    )
    assert plain.a.mean() - truth > 0.4
    assert abs(corrected.a.mean() - truth) < (plain.a.mean() - truth) / 4
    np.testing.assert_allclose(plain.a_corrected, corrected.a)


@pytest.mark.parametrize(
    ("values", "model", "reason"),
    [
        ([1, 2, 1.5, 1.7], "vasicek", why.TOO_FEW),
        ([2.5] * 50, "vasicek", why.NO_VARIATION),
        ([2.5] * 49 + [3], "cir", why.NO_VARIATION),
        (np.linspace(1, 2, 50), "vasicek", why.NO_NOISE),
        (np.tile([1, 2, 1.1, 2.1], 20), "vasicek", why.NO_PERSISTENCE),
        (np.exp(np.arange(99) / 30).round(1), "vasicek", why.NO_REVERSION),
        (np.exp(np.arange(99) / 30).round(1), "cir", why.NO_REVERSION),
        ([*reverting(60), 0], "cir", why.NOT_POSITIVE),
        (reverting(60).to_numpy() - 9, "cir", why.NOT_POSITIVE),
        (vasicek_path(1, -3, 0.1, 9, 252, 1 / 252, seed=0), "cir", why.ON_BOUND),
    ],
)
def test_an_invalid_fit_says_why(values, model, reason):
    fit = vasicek.fit(dated(values), model)
    assert (fit.valid, fit.reason) == (False, reason)


def test_a_search_that_runs_out_is_flagged(monkeypatch):
    monkeypatch.setattr(newton, "_ITERATIONS", 1)
    assert vasicek.fit(reverting(), "cir").reason == why.SEARCH_FAILED


def test_a_zero_rate_spoils_only_its_own_cir_windows():
    rates = reverting()
    rates.iloc[100] = 0
    fits = vasicek.fit_windows(rates, [0, 200], [900, 900], "cir")
    assert list(fits.valid) == [False, True]
    assert fits.a[1] == pytest.approx(vasicek.fit(rates[200:], "cir").a, rel=1e-6)


def test_no_transition_crosses_a_hole():
    rates = reverting()
    rates.iloc[300:400] = np.nan
    rates.iloc[400:] += 0.5
    steps = np.isfinite(np.diff(rates))
    slope = np.polyfit(rates.to_numpy()[:-1][steps], rates.to_numpy()[1:][steps], 1)[0]
    assert vasicek.fit(rates).a == pytest.approx(-252 * np.log(slope))


@given(st.floats(-10, 10), st.floats(0.01, 100))
def test_vasicek_follows_a_change_of_units(shift, scale):
    rates = reverting(300)
    fit, moved = vasicek.fit(rates), vasicek.fit(rates * scale + shift)
    expected = [fit.a, fit.b * scale + shift, fit.sigma * scale]
    assert [moved.a, moved.b, moved.sigma] == pytest.approx(expected, rel=1e-7, abs=1e-9)
