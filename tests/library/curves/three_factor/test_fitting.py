from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import vasicek
from benchmarks.three_factor_checks import (
    MATURITIES,
    NOISE,
    TRUTH,
    recovery,
    simulate_panel,
    statsmodels_filter,
)
from vasicek.curves.three_factor import fit_three_factor
from vasicek.curves.three_factor.likelihood import model_at, to_point
from vasicek.curves.three_factor.panel import read_panel
from vasicek.errors import DataError, SettingError, ShortHistoryError
from vasicek.numerics import bounded_maximum

FACTORS = ["level", "slope", "curvature"]
MONTHS = pd.date_range("1990", periods=360, freq="ME")
WEEKS = pd.date_range("2020", periods=60, freq="W")


@pytest.fixture(scope="module")
def monthly():
    return simulate_panel(MONTHS, seed=1)[0]


@pytest.fixture(scope="module")
def fit(monthly):
    return fit_three_factor(monthly, kind="zero")


@pytest.fixture(scope="module")
def recent(sample):
    return fit_three_factor(sample["2015-03-30":])


def test_treasuries_are_fitted_within_the_target(recent, sample):
    assert recent.rmse <= 0.07 and recent.converged and not recent.warnings
    assert len(recent.fitted) == sample.loc["2015-03-30":, "DGS6MO":].count().sum()
    assert (recent.kind, recent.estimated_on, len(recent.factors)) == ("par", "weekly", 502)


def test_an_inverted_curve_and_the_whole_history_are_fitted(treasury):
    inverted, whole = map(fit_three_factor, (treasury["2022":"2024-03-15"], treasury))
    assert inverted.rmse <= 0.12 and whole.rmse <= 0.1
    assert not inverted.warnings and not whole.warnings


@pytest.mark.parametrize("market", ["euro", "japan", "uk", "canada"])
def test_other_markets_converge_with_the_same_defaults(shared_data, market):
    yields = pd.read_csv(shared_data / "world" / f"{market}.csv", index_col=0, parse_dates=True)
    for part in (yields, yields["2008":"2009"], yields.tail(500)):
        found = fit_three_factor(part, kind="par" if market == "japan" else "zero")
        assert found.converged and not found.on_bound and found.rmse < 0.13


def test_known_parameters_are_recovered_and_most_intervals_hold():
    found = recovery(MONTHS, range(20))
    sharp = found.filter(regex="decay|sigma|noise", axis=0)
    np.testing.assert_allclose(sharp["median"], sharp["truth"], rtol=0.03)
    levels = found.filter(regex="^b_", axis=0)
    np.testing.assert_allclose(levels["median"], levels["truth"], atol=0.5)
    assert 0.88 <= sharp["held"].mean() < 1
    assert found["held"].mean() >= 0.85 and found.loc["term_premium", "held"] >= 0.7


def test_the_estimate_is_the_peak_of_statsmodels_likelihood_with_its_curvature(monthly):
    found = fit_three_factor(monthly[:60], kind="zero")
    yields, point = (
        read_panel(monthly[:60], "zero").zero_yields(),
        to_point(found.params.to_numpy()),
    )

    def peer(at):
        return statsmodels_filter(yields, *model_at(at)).loglike()

    assert found.log_likelihood == pytest.approx(peer(point))
    assert max(peer(point + step) for step in 1e-3 * np.r_[np.eye(11), -np.eye(11)]) < peer(point)
    errors = np.sqrt(np.diag(np.linalg.inv(-approx_hess(point, peer, epsilon=1e-3))))
    errors *= np.where(found.params.index.str.startswith("b_"), 1, found.params)
    np.testing.assert_allclose(found.parameters["classical_std_err"], errors, rtol=0.01)


def test_lasting_errors_widen_the_standard_errors(recent):
    widening = recent.std_err / recent.parameters["classical_std_err"].to_numpy()
    assert widening["decay"] > 2 and widening.min() == pytest.approx(1)


def test_par_quotes_are_fitted_as_par_rates():
    quotes, factors = simulate_panel(MONTHS[:120], seed=2, kind="par")
    right, wrong = (fit_three_factor(quotes, kind=kind) for kind in ("par", "zero"))
    assert right.rmse < NOISE
    misses = [np.abs(found.factors[FACTORS] - factors).mean().max() for found in (right, wrong)]
    assert misses[0] < 0.2 < misses[1]
    own = right.process.par(right.factors[FACTORS], MATURITIES)
    np.testing.assert_allclose(right.fitted["error"], (own - quotes).to_numpy().ravel())


def test_a_later_quote_changes_no_earlier_factor(recent, sample):
    yields = sample["2015-03-30":].copy()
    # A Wednesday, which the weekly estimation skips.
    yields.loc["2016-06-15"] += 1
    moved = fit_three_factor(yields).factors.set_index("date") - recent.factors.set_index("date")
    assert moved[:"2016-06-14"].abs().max(axis=None) < 1e-6
    assert moved.loc["2016-06-15", ["level", "slope"]].sum() > 0.1


def test_the_tables_agree_and_skip_blanks_and_columns_without_a_maturity(monthly):
    yields = monthly[:80].mask(np.random.default_rng(0).random((80, 9)) < 0.2)
    yields = yields.rename(columns={"360M": "long"}).assign(policy=1.0).iloc[::-1, ::-1]
    found = fit_three_factor(yields, kind="zero", maturities={"long": 30}, min_maturity=1)
    expected = yields.drop(columns=["6M", "policy"]).stack().dropna().sort_index()
    assert found.fitted.set_index(["date", "series"])["observed"].sort_index().equals(expected)
    by_maturity = found.fitted.groupby("maturity")["error"]
    figures = by_maturity.agg(
        ["size", "mean", lambda e: (e**2).mean() ** 0.5, lambda e: max(abs(e))]
    )
    np.testing.assert_allclose(found.errors[["n", "bias", "rmse", "worst_error"]], figures)
    assert found.errors["series"].iloc[-1] == "long"
    one_factor = vasicek.calibrate_curve(yields.tail(3))
    assert list(found.errors) == list(one_factor.errors)
    assert list(found.fitted) == list(one_factor.fitted)


@pytest.mark.parametrize(
    ("days", "asked", "used", "dates"),
    [(40, None, "daily", 40), (300, None, "weekly", 60), (500, "monthly", "monthly", 23)],
)
def test_the_dates_of_the_estimation(days, asked, used, dates):
    yields = simulate_panel(pd.bdate_range("2018-01-01", periods=days), seed=0)[0]
    found = fit_three_factor(yields, kind="zero", estimate_on=asked)
    assert (found.estimated_on, found.n_estimation_dates, len(found.factors)) == (used, dates, days)


def test_the_term_premium_adds_up_and_its_error_follows_from_the_parameters(fit):
    split = fit.term_premium
    np.testing.assert_allclose(split.expected_short_rate + split.term_premium, split.zero_rate)
    np.testing.assert_allclose(split.zero_rate, fit.fitted["fitted"])
    point, factors = to_point(fit.params.to_numpy()), fit.latest_factors
    slopes = approx_fprime(
        point, lambda at: model_at(at)[0].expected_short_rate(factors, MATURITIES), centered=True
    )
    variances = np.diag(slopes @ fit._covariance @ slopes.T)
    np.testing.assert_allclose(split["std_err"].tail(9) ** 2, variances, rtol=1e-5)


def test_the_note_gives_the_error_and_disowns_a_short_history(fit, recent):
    error = fit.term_premium.query("maturity == 10")["std_err"].iloc[-1]
    assert f"standard error of {error:.2f}" in fit.term_premium_note
    assert "Do not rely" in recent.term_premium_note and "Do not rely" not in fit.term_premium_note


def test_a_forecast_starts_on_the_quotes_and_follows_the_factors(fit, monthly):
    now, later = (rows for _, rows in fit.forecast([0, 2], levels=50).groupby("years_ahead"))
    for column in ("latest", "mean", "lower_90", "upper_95"):
        np.testing.assert_allclose(now[column], monthly.iloc[-1])
    model, start = fit.process, fit.latest_factors
    loadings = model.loadings(MATURITIES)
    np.testing.assert_allclose(
        later["mean"] - later["latest"], loadings @ (model.mean(start, 2) - start)
    )
    deviation = np.sqrt(loadings**2 @ model.variance(2))
    np.testing.assert_allclose(later["upper_50"] - later["mean"], 0.67449 * deviation, rtol=1e-5)
    assert (later["target_date"] - MONTHS[-1]).dt.days.unique().tolist() == [730]
    assert fit.forecast(1, maturities=[0, 4])["maturity"].tolist() == [0, 4]


def test_a_result_prints_plots_and_is_frozen(fit):
    assert len(repr(fit).splitlines()) == 7 and f"{fit.rmse:.3f}" in repr(fit)
    assert "sigma_curvature" in repr(fit.summary()) and "term premium" in fit.summary().notes[-1]
    assert fit.table.iloc[0][["rmse", "level"]].tolist() == [fit.rmse, fit.factors.level.iloc[-1]]
    wide, narrow = fit.conf_int(), fit.conf_int(0.5)
    assert (
        np.diff([wide.lower, narrow.lower, fit.params, narrow.upper, wide.upper], axis=0) > 0
    ).all()
    assert wide.loc["b_level", "upper"] == pytest.approx(
        fit.params["b_level"] + 1.959964 * fit.std_err["b_level"]
    )
    drawn = {
        "factors": fit.factors["curvature"],
        "error": fit.errors["bias"],
        "term_premium": fit.term_premium.query("maturity == 10")["term_premium"],
        "forecast": fit.forecast(1)["mean"],
    }
    for chart, values in drawn.items():
        np.testing.assert_allclose(fit.plot(chart).data[-1].y, values)
    with pytest.raises(FrozenInstanceError):
        fit.rmse = 0
    with pytest.raises(SettingError, match="alpha"):
        fit.conf_int(95)


def test_the_same_yields_give_the_same_fit(fit, monthly):
    assert fit_three_factor(monthly, kind="zero").parameters.equals(fit.parameters)


def test_a_curve_that_never_moves_ends_on_bounds_and_says_so():
    found = fit_three_factor(pd.DataFrame(2.0, WEEKS, ["1Y", "2Y", "5Y", "10Y"]))
    assert {"sigma_level", "noise"} <= set(found.on_bound) and found.rmse < 0.001
    assert found.std_err[list(found.on_bound)].isna().all()
    assert "ended on a bound" in repr(found) and "noise" in found.to_dict()["on_bound"]


def test_a_search_that_runs_out_of_steps_is_flagged(monthly, monkeypatch):
    monkeypatch.setattr(bounded_maximum, "_QUASI_NEWTON_STEPS", 1)
    monkeypatch.setattr(bounded_maximum, "_NEWTON_STEPS", 1)
    found = fit_three_factor(monthly[:60], kind="zero")
    assert not found.converged and "did not converge" in found.warnings[0]


def test_a_sigma_that_only_bends_the_curve_is_flagged():
    yields = simulate_panel(WEEKS, seed=0, model=replace(TRUTH, sigma=[0.1, 1, 2]))[0]
    found = fit_three_factor(yields - 1.5**2 * MATURITIES**2 / 600, kind="zero")
    assert any("sigma of level is over 2 times" in warning for warning in found.warnings)


def test_a_date_whose_par_yields_give_no_curve_is_left_out_and_named():
    yields = simulate_panel(WEEKS, seed=0, kind="par")[0]
    yields.iloc[5, -1] = 90
    with pytest.warns(UserWarning, match="No curve matches"):
        found = fit_three_factor(yields)
    assert len(found.factors) == 59 and f"{WEEKS[5]:%Y-%m-%d}" in found.warnings[-1]


@pytest.mark.parametrize(
    ("change", "options", "error", "words"),
    [
        (lambda y: y["12M"], {}, DataError, "not a Series"),
        (lambda y: y.reset_index(drop=True), {}, DataError, "date"),
        (lambda y: y[["6M", "12M"]], {}, DataError, "at most 2"),
        (lambda y: y.set_axis(list("abcdefghi"), axis=1), {}, DataError, "`maturities="),
        (lambda y: y.assign(**{"1Y": 1.0}), {}, DataError, "not one curve"),
        (lambda y: y.assign(**{"6M": np.inf}), {}, DataError, "infinite"),
        (lambda y: y[:19], {}, ShortHistoryError, "longer history"),
        (lambda y: y, {"min_maturity": 40}, DataError, "lower `min_maturity`"),
        (lambda y: y, {"min_maturity": "1Y"}, SettingError, "is years"),
        (lambda y: y, {"kind": "spot"}, SettingError, "'par' or 'zero'"),
        (lambda y: y, {"estimate_on": "yearly"}, SettingError, "daily, weekly, monthly"),
    ],
)
def test_bad_input_names_the_cause(monthly, change, options, error, words):
    with pytest.raises(error, match=words):
        fit_three_factor(change(monthly), **options)


def test_a_revision_is_todays_premium_less_that_of_a_fit_at_the_time(fit, monthly):
    def premium(one, day):
        return one.term_premium.query("date == @day and maturity == 10").term_premium.item()

    revisions = fit.term_premium_revisions(every=9)
    assert revisions.date.dt.year.tolist() == [2000, 2009, 2018]
    day, _, first, latest, revision = revisions.iloc[1]
    assert first == pytest.approx(premium(fit_three_factor(monthly[:day], kind="zero"), day))
    assert latest == premium(fit, day) and revision == latest - first != 0
    assert fit_three_factor(monthly[:24], kind="zero").term_premium_revisions().empty

    last = fit_three_factor(monthly["2010":], kind="zero")
    [(day, first)] = last.term_premium_revisions(20, monthly)[["date", "first_estimate"]].to_numpy()
    then = fit_three_factor(monthly["2001":"2010"], kind="zero")
    assert day.year == 2010 and first == pytest.approx(premium(then, day), abs=0.01)
