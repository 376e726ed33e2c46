import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from vasicek.curves import calibrate_curve, curve_maturities, has_curve
from vasicek.curves.bonds import implied_short_rate, par_rate, zero_yield
from vasicek.errors import DataError, SettingError
from vasicek.models import CIR, Vasicek

YEARS = {"6 Mo": 0.5, "1 Yr": 1, "2 Yr": 2, "5 Yr": 5, "10 Yr": 10, "30 Yr": 30}
SHORT_RATES = np.linspace(1, 7, 60)
TRUE = Vasicek(0.25, 5.0, 2.0)


def curve_of(process, short_rates=SHORT_RATES):
    dates = pd.bdate_range("2020-01-01", periods=len(short_rates))
    frame = pd.DataFrame(par_rate(process, short_rates, list(YEARS.values())), dates, list(YEARS))
    return frame.assign(**{"3 Mo": zero_yield(process, short_rates, 0.25)})


@settings(max_examples=12)
@given(st.sampled_from([Vasicek, CIR]), st.floats(0.05, 1.5), st.floats(2, 9), st.floats(0.5, 2))
def test_known_parameters_are_recovered(model, a, b, sigma):
    fit = calibrate_curve(curve_of(model(a, b, sigma)), model.name)
    assert [fit.a, fit.b, fit.sigma] == pytest.approx([a, b, sigma], rel=1e-4)
    assert fit.rmse < 1e-7
    np.testing.assert_allclose(fit.short_rates["short_rate"], SHORT_RATES, atol=1e-5)


def test_noise_and_blanks_are_tolerated():
    rng = np.random.default_rng(1)
    yields = curve_of(TRUE)
    yields[list(YEARS)] += rng.normal(0, 0.01, (60, 6))
    yields = yields.mask(rng.random(yields.shape) < 0.2).round(2)
    fit = calibrate_curve(yields.iloc[::-1])

    usable = yields.dropna(subset="3 Mo")
    assert [fit.a, fit.b, fit.sigma] == pytest.approx([0.25, 5, 2], rel=0.05)
    assert fit.unidentified == {}
    assert fit.n_days == len(usable)
    assert fit.errors.set_index("series")["n"].to_dict() == usable[list(YEARS)].count().to_dict()
    assert np.average(fit.errors["rmse"] ** 2, weights=fit.errors["n"]) == pytest.approx(
        fit.rmse**2
    )
    assert f"{60 - len(usable)} of 60 days are left out" in fit.warnings[0]


@pytest.mark.parametrize("model", [Vasicek, CIR])
def test_no_other_search_beats_the_fit_on_real_yields(sample, model):
    yields = sample.loc["2016-10":].dropna()
    fit = calibrate_curve(yields, model.name)

    def rmse(point):
        process = model(*np.abs(point))
        rates = implied_short_rate(process, yields["DGS3MO"], 0.25)
        rates = np.maximum(rates, 0) if model is CIR else rates
        fitted = par_rate(process, rates, [0.5, 1, 2, 3, 5, 7, 10, 20, 30])
        return np.sqrt(np.mean((fitted - yields.to_numpy()[:, 2:]) ** 2))

    assert rmse([fit.a, fit.b, fit.sigma]) == pytest.approx(fit.rmse)
    assert fit.rmse <= minimize(rmse, [0.3, 3, 1], method="Nelder-Mead").fun + 1e-9


def test_the_2022_to_2024_treasury_curve(treasury):
    fit = calibrate_curve(treasury.loc["2022-01-01":"2024-03-15"])
    assert fit.n_days == 551
    assert [fit.a, fit.a * fit.b / 100] == pytest.approx([0.51791, 0.018445], rel=1e-5)
    assert fit.rmse == pytest.approx(0.432941, abs=1e-6)
    assert (fit.sigma, list(fit.unidentified)) == (0, ["sigma"])


def test_six_decades_with_maturities_that_come_and_go(treasury):
    from_bills = calibrate_curve(treasury)
    from_one_year = calibrate_curve(treasury, short_maturity=1)
    assert from_bills.n_days == treasury["DGS3MO"].count()
    assert from_one_year.n_days == treasury["DGS1"].count()
    assert from_one_year.errors["maturity"].min() == 2
    assert max(from_bills.rmse, from_one_year.rmse) < 1


def test_a_parameter_on_its_bound_is_flagged():
    yields = curve_of(Vasicek(0.25, 5.0, 0.0))
    yields["30 Yr"] += 0.05
    fit = calibrate_curve(yields)
    assert fit.sigma == 0
    assert "bound" in fit.unidentified["sigma"]
    assert [fit.summary()[f"{p}_identified"] for p in ("a", "b", "sigma")] == [True, True, False]


def test_a_flat_curve_does_not_identify_the_speed():
    fit = calibrate_curve(curve_of(Vasicek(0.5, 4.0, 0.0), np.full(20, 4.0)))
    assert "a" in fit.unidentified
    assert fit.rmse < 1e-4


def test_negative_rates_suit_vasicek_and_are_floored_for_cir():
    yields = curve_of(Vasicek(0.2, 1.0, 0.5), np.linspace(-0.8, 0.5, 30))
    vasicek, cir = calibrate_curve(yields), calibrate_curve(yields, "cir")
    assert vasicek.rmse < 1e-7 < cir.rmse
    assert cir.short_rates["short_rate"].min() == 0
    assert any("negative short rate" in warning for warning in cir.warnings)


def test_the_latest_curve_is_the_last_days():
    yields = curve_of(TRUE)
    curve = calibrate_curve(yields).latest_curve().set_index("maturity")
    assert (curve["date"] == yields.index[-1]).all()
    assert curve.loc[10, "observed"] == yields["10 Yr"].iloc[-1]
    assert np.isnan(curve.loc[7, "observed"])
    np.testing.assert_allclose(curve["zero_rate"], zero_yield(TRUE, 7.0, curve.index), atol=1e-6)


def test_interpolating_the_curve_shows_the_polynomial_swinging():
    scores = calibrate_curve(curve_of(TRUE)).compare_interpolation(1.5).set_index("method")
    assert scores["exact"].iloc[0] == pytest.approx(zero_yield(TRUE, 7.0, 1.5))
    assert abs(scores.loc["lagrange", "error"]) < abs(scores.loc["pchip", "error"])
    assert scores.loc["lagrange", "worst_error"] > scores.loc["pchip", "worst_error"]


def test_maturities_can_be_given_and_other_columns_are_ignored():
    yields = curve_of(TRUE).rename(columns={"3 Mo": "bill", "30 Yr": "1 Day"}).assign(note="text")
    given = {"bill": 0.25, "1 Day": 30}
    assert list(curve_maturities(yields, given)) == ["bill", *list(YEARS)[:-1], "1 Day"]
    assert calibrate_curve(yields, maturities=given).a == pytest.approx(0.25)
    with pytest.raises(SettingError, match="Give years"):
        calibrate_curve(yields, maturities={"bill": -3})


def test_the_nearest_maturity_stands_in_for_a_missing_short_one():
    fit = calibrate_curve(curve_of(TRUE).drop(columns=["3 Mo", "6 Mo"]))
    assert fit.short_series == "1 Yr"
    assert "comes from 1 Yr" in fit.warnings[0]
    assert "1 Yr" not in set(fit.fitted["series"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda y: y[["3 Mo", "1 Yr", "10 Yr"]], "needs 3 maturities"),
        (lambda y: y[["2 Yr", "5 Yr", "10 Yr", "30 Yr"]], "short_maturity=2"),
        (lambda y: y.set_axis(list("abcdefg"), axis=1), "`maturities="),
        (lambda y: y.assign(DGS10=y["10 Yr"]), "10 Yr and DGS10"),
        (lambda y: y.iloc[:0], "`maturities="),
        (lambda y: y.reset_index(drop=True), "date on every row"),
        (lambda y: y["3 Mo"], "DataFrame"),
    ],
)
def test_frames_without_a_curve_are_refused(change, message):
    assert has_curve(curve_of(TRUE))
    assert not has_curve(change(curve_of(TRUE)))
    with pytest.raises(DataError, match=message):
        calibrate_curve(change(curve_of(TRUE)))


@pytest.mark.parametrize("scale", [1e4, 1e8])
def test_numbers_that_cannot_be_rates_are_refused(scale):
    with pytest.raises(DataError, match="convert them to percent"):
        calibrate_curve(curve_of(TRUE) * scale)
