"""Scenario sets and the revaluation of a book, beside QuantLib."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import QuantLib as ql

import vasicek
from benchmarks.measure import (
    EMPTY_FLOW,
    VASICEK,
    measure_call,
    measure_process,
    print_speedup,
    time_call,
)
from vasicek.curves.market.building import curves_through
from vasicek.risk.measures.payments import Payments

PATHS, MONTHS, BONDS = 10_000, 360, 1000
TIMED_PATHS = 100
DAYS = ql.Actual365Fixed()
WRITE = """
import sys, vasicek
found = vasicek.scenarios(vasicek.load_sample(), sys.argv[1], years=30)
found.write("scenarios.parquet"), found.validation
"""


def main(panel: Path, scratch: Path) -> None:
    yields = vasicek.load_sample()
    today = ql.Date.from_date(yields.index[-1])
    ql.Settings.instance().evaluationDate = today
    hull_white(yields, today)
    revaluation(yields, today)
    for generator in ("three_factor", "hull_white"):
        alone = measure_process(sys.executable, "-c", WRITE, generator, folder=scratch)
        flags = ("--sample", "--generator", generator)
        command = measure_process(VASICEK, "scenarios", *flags, folder=scratch)
        print(
            f"{generator} to Parquet: {alone.seconds:.1f} s, {alone.megabytes:.0f} MB from Python; "
            f"{command.seconds:.1f} s, {command.megabytes:.0f} MB as a command, with its server"
        )
    empty = measure_process(*EMPTY_FLOW, folder=scratch)
    print(f"An empty flow, with its server: {empty.seconds:.1f} s, {empty.megabytes:.0f} MB")


def discount_curve(today: ql.Date, days: np.ndarray, discounts: np.ndarray) -> ql.DiscountCurve:
    curve = ql.DiscountCurve([today + int(day) for day in days], discounts.tolist(), DAYS)
    curve.enableExtrapolation()
    return curve


def hull_white(yields: pd.DataFrame, today: ql.Date) -> None:
    def ours() -> float:
        found = vasicek.scenarios(yields, "hull_white", years=MONTHS / 12, a=0.1, sigma=1)
        return np.mean(
            np.concatenate([block["zero_rate"][:, -1, 8].copy() for block in found.blocks()])
        )

    market, days = vasicek.market_curve(yields.iloc[-1]), np.arange(0, 61 * 365, 5)
    handle = ql.YieldTermStructureHandle(discount_curve(today, days, market.discount(days / 365)))
    model, tenors = ql.HullWhite(handle, 0.1, 0.01), market.maturities.tolist()
    times = (np.arange(MONTHS + 1) / 12).tolist()

    def theirs() -> float:
        draws = ql.UniformRandomSequenceGenerator(MONTHS, ql.UniformRandomGenerator(1))
        process = ql.HullWhiteProcess(handle, 0.1, 0.01)
        paths = ql.GaussianPathGenerator(
            process, times[-1], MONTHS, ql.GaussianRandomSequenceGenerator(draws), False
        )
        price, ends = model.discountBond, []
        for number in range(TIMED_PATHS):
            path = (paths.antithetic() if number % 2 else paths.next()).value()
            bonds = [[price(t, t + n, r) for n in tenors] for t, r in zip(times, path, strict=True)]
            ends.append((-100 * np.log(bonds) / tenors)[-1, 8])
        return np.mean(ends)

    mine, peer = measure_call(ours), time_call(theirs)
    # Antithetic pairs make the mean zero rate exact on both sides.
    assert abs(mine.result - peer.result) < 0.02, (mine.result, peer.result)
    print_speedup("Hull-White scenarios", mine, "QuantLib", peer.seconds * PATHS / TIMED_PATHS, 50)


def revaluation(yields: pd.DataFrame, today: ql.Date) -> None:
    rng, day = np.random.default_rng(0), yields.index[-1]
    terms = pd.DataFrame({"face": 100.0, "coupon": rng.uniform(1, 6, BONDS).round(3)})
    terms["maturity"] = day + pd.to_timedelta(rng.integers(200, 30 * 365, BONDS), unit="D")
    book = vasicek.read_book(terms.assign(payments_a_year=2))
    found = vasicek.scenarios(yields, years=1 / 12)
    market, zeros = found.history.today, found.zero_rates[:, -1]
    payments = Payments.of(book.cash_flows(day))

    # Its quickest way is one leg with each date's net payment, which is what ours values too.
    net = book.cash_flows(day).groupby("date")["amount"].sum()
    leg = ql.Leg([ql.SimpleCashFlow(paid, ql.Date.from_date(when)) for when, paid in net.items()])
    # QuantLib is handed each curve ready made, as monthly discount factors.
    days = np.arange(0, 31 * 365, 30)
    discounts = curves_through(market, zeros[:TIMED_PATHS]).discount(days / 365)

    def theirs() -> list[float]:
        curves = (
            ql.YieldTermStructureHandle(discount_curve(today, days, row)) for row in discounts
        )
        return [ql.CashFlows.npv(leg, curve, False) for curve in curves]

    mine, peer = measure_call(lambda: payments.changes(market, zeros)), time_call(theirs)
    values = payments.value(market.zero(payments.years)) + mine.result[:TIMED_PATHS, 0]
    assert np.allclose(values, peer.result, rtol=1e-5), abs(values / peer.result - 1).max()
    print_speedup("1,000 bonds revalued", mine, "QuantLib", peer.seconds * PATHS / TIMED_PATHS, 500)
