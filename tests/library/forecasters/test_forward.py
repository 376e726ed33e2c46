import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import vasicek
from vasicek.forecasters import FORECASTERS, History
from vasicek.plots.results import charts_of

FORWARD, HORIZONS = FORECASTERS["forward"], np.array([21, 126, 252])
DAYS = pd.bdate_range("2020-01-01", periods=120)


def path(rates, curve, **options):
    return FORWARD.forecast(History.of(rates, curve, **options), HORIZONS).mean


def test_a_zero_yields_forward_follows_from_two_others():
    curve = pd.DataFrame({"6M": 1.0, "1Y": 1.5, "18M": 2.2, "2Y": 2.5}, DAYS)
    curve.attrs["kinds"] = dict.fromkeys(curve, "zero")
    expected = [(2.2 * 1.5 - 1.0 * 0.5) / 1, 2.5 * 2 - 1.5]
    assert path(curve["1Y"], curve)[1:] == pytest.approx(expected)


def test_a_par_yields_forward_is_quantlibs_forward_swap_rate(sample):
    market, today = vasicek.market_curve(sample.iloc[-1]), ql.Date(1, 1, 2017)
    count, months = ql.Thirty360(ql.Thirty360.BondBasis), np.arange(0, 90, 6)
    dates = [today + ql.Period(int(n), ql.Months) for n in months]
    curve = ql.DiscountCurve(dates, market.discount(months / 12).tolist(), count)
    bond = ql.FixedRateBond(0, 100, ql.Schedule(dates[2:13]), [0.01], count)
    expected = 100 * ql.CashFlows.atmRate(
        bond.cashflows()[:-1],
        curve,
        False,
        today,
        today,
        100 * (curve.discount(dates[2]) - curve.discount(dates[12])),
    )
    assert path(sample.DGS5, sample)[-1] == pytest.approx(expected, abs=1e-9)


def test_an_overnight_rate_keeps_its_usual_gap_and_ignores_a_spike():
    curve = pd.DataFrame(2.0, DAYS, ["3M", "1Y", "5Y"])
    curve.attrs["kinds"] = dict.fromkeys(curve, "zero")
    prime = pd.Series(5.0, DAYS, name="prime")
    prime.iloc[-1] = 9
    assert path(prime, curve) == pytest.approx(5)


def test_it_reads_no_later_date(sample):
    rates = (sample.DGS1MO + 0.1).rename("overnight")["2014":]
    whole = FORWARD.forecast_many(History.of(rates, sample), np.array([300]), HORIZONS)
    day = rates.index[300]
    assert whole.mean[0] == pytest.approx(path(rates[:day], sample[:day]))


def test_a_forecast_shows_it_last_and_in_its_charts(sample):
    found = vasicek.forecast(sample.DGS1["2010":], sample, bootstrap_paths=50)
    names = ["combined", "random_walk", "best_window", "forward"]
    assert found.table.forecaster.unique().tolist() == names
    assert found.percentiles.forecaster.equals(found.table.forecaster)
    charts = charts_of(found)
    for chart in ("forecast", "error"):
        assert "forward" in [trace.name for trace in charts[chart].traces]


@pytest.mark.parametrize(
    "curve",
    [
        lambda sample: None,
        lambda sample: sample[["DGS2"]],
        lambda sample: sample[["DGS5", "DGS10", "DGS30"]],
        lambda sample: sample.assign(**{"5Y": sample.DGS5}),
    ],
    ids=["none", "too few", "no short end", "two curves"],
)
def test_it_is_left_out_without_a_curve(sample, curve):
    rates = sample.DGS3["2012":]
    found = vasicek.forecast(rates, curve(sample), best_window=False)
    tested = vasicek.backtest(rates, curve(sample), every=200, models="vasicek")
    assert "forward" not in {*found.table.forecaster, *tested.scores.forecaster}


def test_a_curve_that_has_ended_gives_a_record_but_no_forecast(sample):
    found = vasicek.forecast(sample.DGS1["2008":], sample[:"2015"], best_window=False)
    assert "forward" in set(found.scores.forecaster) - set(found.table.forecaster)
