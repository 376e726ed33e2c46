"""The split of a book's change, and the usual changes, against whole valuations and forecasts."""

import numpy as np
import pandas as pd
import pytest

import vasicek
from vasicek.risk.measures.changes import hold, usual_change
from vasicek.risk.measures.markets import Rates

SINCE, TODAY = pd.Timestamp("2017-02-28"), "2017-03-29"
HEADER = "type,face,start,maturity,coupon,index,margin,direction,cap,price,frequency"
ROWS = {
    "bond": "bond,1000000,,2027-03-15,2.5,,,,,,2",
    "term": "loan,-2000000,2016-03-10,2021-03-10,,DGS3MO,1.5,,,,4",
    "overnight": "loan,500000,2016-01-20,2020-01-20,,curve,1,,,,4",
    "swap": "swap,2000000,2016-03-10,2021-03-10,1.4,DGS3MO,,pay_fixed,,,4",
    "matured": "bond,300000,,2017-03-15,1,,,,,,2",
    "started": "loan,400000,2017-03-20,2022-03-20,3,,,,,,4",
}


def market_of(book, yields):
    rates = Rates(yields, None, None, "monotone_convex", None, None, None, False)
    return rates.market(book, rates.history(book.indices))


def split(book, yields, latest=None):
    found = hold(book, SINCE, market_of(book, yields), latest or book)
    return found.from_time, found.from_rates, found.from_prices


def value(book, yields):
    return vasicek.measure_risk(book, yields, paths=10).total["present_value"]


@pytest.fixture(scope="module")
def book_of(read):
    return lambda *rows: read(" / ".join([HEADER, *(ROWS.get(row, row) for row in rows)]))


@pytest.fixture(scope="module")
def unmoved(yields):
    still = yields.dropna(how="all").copy()
    still.loc[SINCE:] = still.loc[SINCE].to_numpy()
    return still


@pytest.mark.parametrize("row", ROWS)
def test_the_parts_are_those_of_three_whole_valuations(book_of, yields, unmoved, row):
    book = book_of("bond", row)
    before, aged, now = (value(book, rates) for rates in (yields[:SINCE], unmoved, yields))
    assert split(book, yields) == pytest.approx((aged - before, now - aged, 0), abs=1e-3)
    assert hold(book, SINCE, market_of(book, yields), book).earlier_value == pytest.approx(before)


def test_on_a_flat_curve_time_earns_its_rate_and_loses_what_is_paid(read):
    dates, days = pd.bdate_range("2017-01-02", TODAY), (pd.Timestamp(TODAY) - SINCE).days
    flat = pd.DataFrame(3.0, dates, ["1Y", "5Y", "10Y"])
    flat.attrs["kinds"] = dict.fromkeys(flat, "zero")
    flat.iloc[-1] = 3.5
    book = read("date,amount / 2022-03-29,1000 / 2017-03-10,50")
    years = (pd.Timestamp("2022-03-29") - pd.Timestamp(TODAY)).days / 365
    aged = 1000 * np.exp(-0.03 * years)
    before = aged * np.exp(-0.03 * days / 365) + 50 * np.exp(-0.03 * 10 / 365)
    expected = aged - before, 1000 * np.exp(-0.035 * years) - aged, 0
    assert split(book, flat) == pytest.approx(expected)


def test_a_priced_bond_moves_at_its_earlier_spread_and_then_to_its_new_price(book_of, read, yields):
    row = "bond,{},,2027-03-15,2.5,,,,,{},2"
    priced, repriced = book_of(row.format(1e6, 95)), book_of(row.format(1e6, 96))
    [spread] = vasicek.measure_risk(priced, yields[:SINCE], paths=10).contracts["spread"]
    alike = read(f"face,maturity,coupon,frequency,spread / 1000000,2027-03-15,2.5,2,{spread:.12f}")
    # Its row has moved and its face has doubled, and it is still known.
    parts = split(priced, yields, latest=book_of("matured", row.format(2e6, 96)))
    assert parts[:2] == pytest.approx(split(alike, yields)[:2]) and abs(parts[1]) > 1000
    assert sum(parts) == pytest.approx(value(repriced, yields) - value(priced, yields[:SINCE]))
    assert split(priced, yields, latest=book_of("matured"))[2] == 0


@pytest.mark.parametrize(
    ("terms", "balance"),
    [("loan,4,,linear,", 800_000), ("swap,1,DGS3MO,linear,pay_fixed", 800_000), ("loan,4,,,", 9e5)],
)
def test_a_repayment_lowers_the_balance_that_is_carried_forward(read, yields, terms, balance):
    header = "face,maturity,frequency,type,coupon,index,repayment,direction"
    before, now = (read(f"{header} / {face},2019-03-15,4,{terms}") for face in (900_000, balance))
    change = value(now, yields) - value(before, yields[:SINCE])
    assert sum(split(before, yields, latest=now)) == pytest.approx(change)


def test_the_usual_change_in_value_is_that_of_revaluing_on_each_days_curve(read, yields):
    amounts = {2: -3000, 7: 2000, 20: 500}
    book = read("years,amount / " + " / ".join(f"{t},{a}" for t, a in amounts.items()))
    curves = vasicek.market_curve(yields.dropna().tail(253))
    values = sum(amount * curves.discount(years) for years, amount in amounts.items())
    risk = vasicek.measure_risk(book, yields, paths=10)
    key_rates = risk.key_rates.query("book == 'total'").set_index("maturity")["dv01"]
    found = usual_change(key_rates, market_of(book, yields).history)
    assert found == pytest.approx(np.sqrt(np.mean(np.diff(values) ** 2)), rel=0.1)


def test_the_usual_changes_of_a_rate_and_its_forecast_are_those_of_daily_forecasts(yields):
    rates = yields["DGS3MO"].dropna()
    usual = vasicek.forecast(rates, yields, best_window=False).usual_changes
    # One step ahead can be scored from every origin, but three months ahead cannot.
    longer = pd.concat([rates, pd.Series(1.0, pd.bdate_range("2017-03-30", periods=63))])
    past = vasicek.backtest(
        longer.rename("DGS3MO"),
        yields,
        forecasters="combined",
        start=rates.index[-253],
        every=1,
        horizons=[63],
    )
    assert usual[0] == pytest.approx(np.sqrt((rates.diff().tail(252) ** 2).mean()))
    assert usual[63] == pytest.approx(np.sqrt((past.forecasts["mean"].diff() ** 2).mean()))


def test_the_usual_change_in_interest_is_that_of_the_forecasts_on_the_balance(read, yields):
    floating = read("face,maturity,index,frequency / 1000000,2030-04-05,DGS3MO,12")
    found = vasicek.forecast_interest(floating, yields, paths=100).usual_change
    usual = vasicek.forecast(yields["DGS3MO"], yields, best_window=False).usual_changes
    assert found == pytest.approx(1_000_000 * usual[126] / 100, rel=0.15)

    fixed = read("face,maturity,coupon / 1000000,2030-04-05,3")
    assert vasicek.forecast_interest(fixed, yields, paths=100).usual_change == 0
