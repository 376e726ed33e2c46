"""Market curves against QuantLib, and the three-factor likelihood against statsmodels."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import QuantLib

import vasicek
from benchmarks.measure import Measure, measure_call, print_speedup, time_call
from benchmarks.three_factor_checks import (
    MATURITIES,
    NOISE,
    TRUTH,
    simulate_panel,
    statsmodels_filter,
)
from vasicek.curves.quotes import curve_maturities
from vasicek.curves.three_factor.likelihood import ZeroYields

CHECKED_YEARS = [0.5, 1.0, 4.0, 8.5, 10.0]


def quantlib_discounts(yields: pd.DataFrame) -> list[list[float]]:
    """Its quickest way: one curve for each set of maturities, whose quotes are reset each day."""
    today = QuantLib.Date(15, 1, 2020)
    basis, calendar = QuantLib.Thirty360(QuantLib.Thirty360.BondBasis), QuantLib.NullCalendar()
    QuantLib.Settings.instance().evaluationDate = today
    unadjusted, currency = QuantLib.Unadjusted, QuantLib.USDCurrency()

    def helper(quote: QuantLib.SimpleQuote, months: int) -> QuantLib.RateHelper:
        # On one curve a swap's rate is a bond's par yield, and unlike a coupon it can be reset.
        handle, tenor = QuantLib.QuoteHandle(quote), QuantLib.Period(months, QuantLib.Months)
        if months <= 6:
            return QuantLib.DepositRateHelper(handle, tenor, 0, calendar, unadjusted, False, basis)
        # A floating leg of one period is worth the same as any other, and is priced soonest.
        index = QuantLib.IborIndex("par", tenor, 0, currency, calendar, unadjusted, False, basis)
        fixed_leg = calendar, QuantLib.Semiannual, unadjusted, basis
        return QuantLib.SwapRateHelper(handle, tenor, *fixed_leg, index)

    @cache
    def curve_of(months: tuple[int, ...]) -> tuple[list[QuantLib.SimpleQuote], object]:
        quotes = [QuantLib.SimpleQuote(0.0) for _ in months]
        helpers = list(map(helper, quotes, months))
        return quotes, QuantLib.PiecewiseLogLinearDiscount(today, helpers, basis)

    years, found = curve_maturities(yields), []
    months = np.array([round(12 * years[name]) for name in yields])
    for day in yields.to_numpy() / 100:
        quotes, curve = curve_of(tuple(months[~np.isnan(day)].tolist()))
        for quote, rate in zip(quotes, day[~np.isnan(day)].tolist(), strict=True):
            quote.setValue(rate)
        found.append([curve.discount(years) for years in CHECKED_YEARS])
    return found


def market_curves(panel: Path) -> None:
    with warnings.catch_warnings(action="ignore"):
        yields = vasicek.read_rates(panel)["1990":].dropna(how="all")
    ours = measure_call(
        lambda: vasicek.market_curve(yields, interpolation="log_linear").discount(CHECKED_YEARS)
    )
    peer = time_call(lambda: quantlib_discounts(yields), 1)
    np.testing.assert_allclose(ours.result, peer.result, rtol=0, atol=1e-9)
    print_speedup(f"{len(yields):,} market curves", ours, "QuantLib", peer.seconds, 20)


def likelihood() -> None:
    """Against the fastest of statsmodels' filters, on a panel with no blanks, which suits it."""
    rates = simulate_panel(pd.date_range("1990", periods=30 * 52, freq="W"), seed=0)[0].to_numpy()
    yields = ZeroYields(np.arange(len(rates)) * 7 / 365.25, MATURITIES, rates)
    peers = [statsmodels_filter(yields, TRUTH, NOISE) for _ in range(3)]
    peers[1].filter_univariate = peers[2].filter_collapsed = True
    calls = [lambda: yields.state_space(TRUTH, NOISE).log_likelihood(), *(p.loglike for p in peers)]
    np.testing.assert_allclose([call() for call in calls], calls[0](), rtol=1e-8)
    # In turns, so that a busy spell slows them all alike.
    ours, *theirs = np.min(
        [[time_call(call).seconds for call in calls] for _ in range(100)], axis=0
    )
    measured = Measure(ours, measure_call(calls[0]).megabytes)
    print_speedup("Three-factor likelihood", measured, "KalmanFilter", min(theirs), 2)


def main(panel: Path, scratch: Path) -> None:
    market_curves(panel)
    likelihood()
