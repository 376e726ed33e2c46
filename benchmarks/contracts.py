"""Every measure of a large book of annuities, beside QuantLib's values alone."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import QuantLib as ql

import vasicek
from benchmarks.measure import Measure, measure_process, print_speedup
from benchmarks.risk import discount_curve

LOANS, TIMED_LOANS, MONTHS = 100_000, 2000, 180
THIRTY_360, CALENDAR = ql.Thirty360(ql.Thirty360.BondBasis), ql.NullCalendar()
MEASURE = f"""
import json, sys, time, vasicek
yields, measure = vasicek.load_sample(), vasicek.measure_risk
started = time.perf_counter()
values = measure(sys.argv[1], yields).contracts["present_value"][:{TIMED_LOANS}]
print(json.dumps([time.perf_counter() - started, values.tolist()]))
"""


def main(panel: Path, scratch: Path) -> None:
    yields = vasicek.load_sample()
    today = ql.Date.from_date(yields.index[-1])
    ql.Settings.instance().evaluationDate = today
    market, days = vasicek.market_curve(yields.iloc[-1]), np.arange(17 * 365)
    curve = ql.YieldTermStructureHandle(discount_curve(today, days, market.discount(days / 365)))

    fixed = annuities(yields.index[-1], LOANS)
    floating = fixed.rename(columns={"coupon": "margin"}).assign(index="curve 1M")
    for name, loans, value in (
        ("fixed", fixed, fixed_value),
        ("floating", floating, floating_value),
    ):
        ours = all_measures(loans, scratch)
        started = time.perf_counter()
        theirs = [value(loan, curve) for loan in loans[:TIMED_LOANS].itertuples()]
        seconds = (time.perf_counter() - started) * LOANS / TIMED_LOANS
        assert np.allclose(ours.result, theirs, rtol=1e-5), abs(
            np.divide(ours.result, theirs) - 1
        ).max()
        print_speedup(f"{LOANS:,} {name} annuities", ours, "QuantLib", seconds, 2)

    for count in (LOANS // 10, LOANS, LOANS * 10):
        ours = all_measures(annuities(yields.index[-1], count), scratch)
        each = 1e6 * ours.seconds / count
        print(
            f"{count:>9,} fixed: {ours.seconds:.1f} s, {each:.0f} µs each, {ours.megabytes:.0f} MB"
        )


def annuities(today: pd.Timestamp, count: int) -> pd.DataFrame:
    """Each begins on one of the next 300 days, and none at a month's end."""
    rng, days = np.random.default_rng(0), pd.date_range(today, periods=300)[1:]
    start = pd.DatetimeIndex(rng.choice(days[days.day < 28], count))
    loans = {
        "face": rng.integers(50_000, 900_000, count),
        "coupon": rng.uniform(1, 7, count).round(3),
    }
    loans |= {"start": start, "maturity": start + pd.DateOffset(months=MONTHS)}
    return pd.DataFrame(loans).assign(payments_a_year=12, repayment="annuity", day_count="30/360")


def all_measures(loans: pd.DataFrame, scratch: Path) -> Measure:
    """From the file, in a process of its own, whose memory is counted whole."""
    loans.to_csv(scratch / "loans.csv", index=False)
    process = measure_process(sys.executable, "-c", MEASURE, "loans.csv", folder=scratch)
    seconds, values = json.loads(process.result)
    return Measure(seconds, process.megabytes, np.add(values, lent(loans[:TIMED_LOANS])))


def lent(loans: pd.DataFrame) -> np.ndarray:
    """The value of the amounts still to be lent, which QuantLib's bonds leave out."""
    curve = vasicek.market_curve(vasicek.load_sample().iloc[-1])
    return loans["face"].to_numpy() * curve.discount((loans["start"] - curve.date).dt.days / 365)


def schedule(loan: tuple) -> ql.Schedule:
    return ql.sinkingSchedule(
        ql.Date.from_date(loan.start), ql.Period(MONTHS, ql.Months), ql.Monthly, CALENDAR
    )


def fixed_value(loan: tuple, curve: ql.YieldTermStructureHandle) -> float:
    rate = loan.coupon / 100
    balances = ql.sinkingNotionals(ql.Period(MONTHS, ql.Months), ql.Monthly, rate, float(loan.face))
    bond = ql.AmortizingFixedRateBond(
        0, balances, schedule(loan), [rate], THIRTY_360, ql.Unadjusted
    )
    bond.setPricingEngine(ql.DiscountingBondEngine(curve))
    return bond.NPV()


def floating_value(loan: tuple, curve: ql.YieldTermStructureHandle) -> float:
    """QuantLib has no annuity that resets, so NumPy amortises it at QuantLib's forward rates."""
    discounts = np.array([curve.discount(day) for day in schedule(loan)])
    days = np.diff([day.serialNumber() for day in schedule(loan)])
    rate = ((discounts[:-1] / discounts[1:] - 1) * 365 / days + loan.margin / 100) / 12
    payment = rate / (1 - (1 + rate) ** -np.arange(MONTHS, 0, -1))
    balances = loan.face * np.cumprod(np.append(1, 1 + rate - payment))[:-1]
    return balances * payment @ discounts[1:]
