"""Yields with annual coupons or annual compounding, from the market curve to each model."""

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import vasicek
from vasicek.curves.market import INTERPOLATIONS
from vasicek.errors import DataError, SettingError
from vasicek.plots.results import charts_of

KINDS = ("annual_par", "annual_zero")
either_kind = pytest.mark.parametrize("kind", KINDS)
QUOTES = {0.5: 3.9, 1: 4.1, 2: 3.8, 5: 3.2, 10: 3.0, 30: 2.5}


def annual_quote(discount, years, kind):
    if kind == "annual_zero":
        return 100 * (discount(years) ** (-1 / years) - 1)
    annuity = sum(min(t, 1) * discount(t) for t in np.arange(years, 0, -1))
    return 100 * (1 - discount(years)) / annuity


@either_kind
@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_a_flat_curve_compounds_once_a_year_and_any_is_repriced(kind, interpolation):
    flat = vasicek.market_curve({1: 4, 10: 4, 30: 4}, kind=kind, interpolation=interpolation)
    assert flat.discount([1, 7, 30]) == pytest.approx(1.04 ** -np.array([1, 7, 30]), rel=1e-11)
    curve = vasicek.market_curve(QUOTES, kind=kind, interpolation=interpolation)
    repriced = {years: annual_quote(curve.discount, years, kind) for years in QUOTES}
    assert repriced == pytest.approx(QUOTES, abs=1e-10)
    assert list(curve.table[f"{kind}_rate"]) == pytest.approx(list(QUOTES.values()))


def test_annual_coupons_agree_with_quantlib():
    today, basis = ql.Date(15, 1, 2020), ql.Thirty360(ql.Thirty360.BondBasis)
    ql.Settings.instance().evaluationDate = today
    quotes, helpers = {years: rate for years, rate in QUOTES.items() if years >= 1}, []
    for years, rate in quotes.items():
        dates = ql.MakeSchedule(today, today + ql.Period(years, ql.Years), ql.Period(ql.Annual))
        price = ql.QuoteHandle(ql.SimpleQuote(100))
        helpers.append(ql.FixedRateBondHelper(price, 0, 100, dates, [rate / 100], basis))
    theirs = ql.PiecewiseLogLinearDiscount(today, helpers, basis)
    ours = vasicek.market_curve(quotes, kind="annual_par", interpolation="log_linear")
    years = [1.0, 3.0, 7.5, 30.0]
    assert ours.discount(years) == pytest.approx([theirs.discount(t) for t in years], abs=1e-10)


@either_kind
def test_a_one_factor_model_is_recovered(kind):
    true, rates = vasicek.Vasicek(0.3, 5, 1.5), np.linspace(2, 6, 20)
    yields = pd.DataFrame(
        {
            f"{years}Y": annual_quote(
                lambda t: vasicek.discount_factor(true, rates, t), years, kind
            )
            for years in (0.25, 1, 2, 5, 10, 30)
        },
        pd.bdate_range("2021-01-04", periods=20),
    )
    fit = vasicek.calibrate_curve(yields, kind=kind)
    assert [fit.a, fit.b, fit.sigma] == pytest.approx([0.3, 5, 1.5], rel=1e-5)
    assert list(fit.short_rates["short_rate"]) == pytest.approx(rates, abs=1e-6)
    assert "The quotes are annual" in charts_of(fit)["curve"].caption


@either_kind
def test_three_factors_are_those_of_the_same_curve_as_zero_yields(kind):
    zeros = vasicek.load_sample().loc["2016", ["DGS1", "DGS2", "DGS5", "DGS10"]].dropna()
    curves = vasicek.market_curve(zeros, kind="zero", interpolation="log_linear")
    quotes = {f"{years}Y": annual_quote(curves.discount, years, kind) for years in (1, 2, 5, 10)}
    fit = vasicek.fit_three_factor(pd.DataFrame(quotes, zeros.index), kind=kind)
    expected = vasicek.fit_three_factor(zeros, kind="zero")
    assert fit.latest_factors == pytest.approx(expected.latest_factors, abs=1e-3)

    def discount(years):
        return np.exp(-fit.process.zero(fit.latest_factors, years)[0] * years / 100)

    assert fit.fitted["fitted"].iloc[-1] == pytest.approx(annual_quote(discount, 10, kind))


@either_kind
def test_charts_draw_the_kind_that_is_quoted(kind):
    frame = pd.DataFrame([QUOTES], pd.to_datetime(["2023-06-30"]))
    line = charts_of(vasicek.market_curve(frame, kind=kind))["curves"].traces[0]
    assert line.y.iloc[-1] == pytest.approx(2.5)


def test_impossible_quotes_and_kinds_are_refused():
    with pytest.raises(DataError, match="above -100%"):
        vasicek.market_curve({1: -100, 2: 4}, kind="annual_zero")
    with pytest.raises(SettingError, match="annual_par"):
        vasicek.market_curve(QUOTES).quote(1, "annual")
