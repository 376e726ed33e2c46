import numpy as np
import pandas as pd
import pytest
from scipy import integrate, interpolate, stats
from statsmodels.tsa.stattools import diebold_mariano_test

from vasicek.forecasters import PROBABILITIES
from vasicek.forecasting.scores import PastForecasts, crps, diebold_mariano, score_table


def crps_by_integration(cdf, actual):
    below = integrate.quad(lambda x: cdf(x) ** 2, -60, actual, limit=400)[0]
    return below + integrate.quad(lambda x: (1 - cdf(x)) ** 2, actual, 60, limit=400)[0]


@pytest.mark.parametrize("actual", [-7.0, 0.2, 1.0, 2.5, 12.0])
@pytest.mark.parametrize(
    ("law", "tolerance"),
    [(stats.norm(1, 2), 1e-8), (stats.t(4, 1), 0.01), (stats.ncx2(3, 2, scale=0.3), 0.01)],
)
def test_crps_is_the_integral_that_defines_it(law, tolerance, actual):
    found = crps(law.ppf(PROBABILITIES), PROBABILITIES, np.array(actual))
    assert found == pytest.approx(crps_by_integration(law.cdf, actual), rel=tolerance)


def test_crps_of_a_lopsided_law_with_an_atom_is_its_mean_pinball_loss():
    quantiles = np.array([-3, -1, -0.5, 0, 0, 0, 0, 0, 0.1, 0.5, 2, 4, 9])
    levels = (np.arange(400_000) + 0.5) / 400_000
    line = interpolate.make_interp_spline(stats.norm.ppf(PROBABILITIES), quantiles, k=1)
    fine = line(stats.norm.ppf(levels))
    for actual in (-5.0, 0.0, 0.3):
        pinball = 2 * np.mean(((actual < fine) - levels) * (fine - actual))
        assert crps(quantiles, PROBABILITIES, np.array(actual)) == pytest.approx(pinball, rel=1e-4)


def test_crps_of_a_point_is_its_absolute_error_and_of_no_law_is_nan():
    quantiles = np.array([[2.0], [2.0], [np.nan]]).repeat(len(PROBABILITIES), axis=1)
    found = crps(quantiles, PROBABILITIES, np.array([3.5, 2.0, 1.0]))
    np.testing.assert_allclose(found, [1.5, 0, np.nan], atol=1e-12)


def overlapping_errors(rng, count, overlap):
    return np.convolve(rng.normal(size=count + overlap - 1), np.ones(overlap), "valid")


@pytest.mark.parametrize(("overlap", "lags"), [(1, 9), (5, 10), (26, 52)])
def test_diebold_mariano_agrees_with_statsmodels(overlap, lags):
    rng = np.random.default_rng(overlap)
    first, second = (scale * overlapping_errors(rng, 600, overlap) for scale in (0.9, 1))
    peer = diebold_mariano_test(
        np.zeros(600), first, second, lags=lags, harvey_adj=True, horizon=overlap
    )
    statistic, p_value = diebold_mariano(first, second, overlap)
    assert statistic == pytest.approx(peer.statistic, rel=1e-9)
    # statsmodels counts 599 degrees of freedom, however much the outcomes overlap.
    assert p_value == pytest.approx(2 * stats.t.sf(abs(peer.statistic), 900 / (lags + 1)))
    assert peer.pvalue < p_value < peer.pvalue + 0.02


def test_diebold_mariano_keeps_its_size_when_horizons_overlap():
    rng = np.random.default_rng(0)
    p_values = [
        diebold_mariano(*(overlapping_errors(rng, 1400, 26) for _ in range(2)), 26)[1]
        for _ in range(1000)
    ]
    assert 0.03 < np.mean(np.array(p_values) < 0.05) < 0.08


def test_diebold_mariano_declines_equal_forecasts_and_too_few_outcomes():
    errors = np.random.default_rng(0).normal(size=100)
    assert np.isnan(diebold_mariano(errors, errors, 1)).all()
    assert np.isnan(diebold_mariano(errors / 2, errors, 13)).all()
    assert diebold_mariano(errors / 2, errors, 12)[0] < 0


def trial(mean, reach, score):
    mean = np.array(mean, dtype=float)[:, None]
    offsets = np.array([-3, -2, -1, -0.8, -0.6, -0.3, 0, 0.3, 0.6, 0.8, 1, 2, 3])
    return PastForecasts(
        mean, mean[..., None] + reach * offsets, np.array(score, dtype=float)[:, None]
    )


def test_scores_by_hand_on_the_points_that_the_forecaster_answered():
    dates = pd.date_range("2009-10-01", periods=5, freq="MS")
    mine = trial([2, np.nan, 0, 4], 1, [1, np.nan, 2, 3])
    benchmark = trial([3, 100, 4, 8], 1, [2, 100, 4, 6])
    actual = np.array([[1.0], [1], [2], [4]])
    table = score_table({"mine": mine}, benchmark, actual, dates, np.arange(4), np.array([1]))
    table = table.set_index("period")

    expected = {"n": 3, "rmse": (5 / 3) ** 0.5, "mae": 1, "bias": -1 / 3, "crps": 2}
    expected |= {"rmse_ratio": (5 / 24) ** 0.5, "crps_ratio": 0.5}
    expected |= {"coverage_90": 2 / 3, "width_90": 2, "coverage_95": 1, "width_95": 4}
    expected |= {"below_90": 0, "above_90": 1 / 3, "interval_score_90": 2 + 20 / 3}
    expected |= {"below_95": 0, "above_95": 0, "interval_score_95": 4}
    assert table.loc["all", list(expected)].to_dict() == pytest.approx(expected)
    # December's forecast is of January 2010, so it is on neither side of the divide.
    counts = {"all": 3, "2000s": 2, "2010s": 1, "before_2010": 1, "from_2010": 1}
    assert table["n"].to_dict() == counts
    assert tuple(table.loc["2000s", ["first_origin", "last_origin"]]) == (dates[0], dates[2])
