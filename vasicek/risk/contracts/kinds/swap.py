"""A swap of a fixed rate for a floating one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Floats
from vasicek.risk.contracts.indices.index import IN_ADVANCE, Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds.kind import Fault, Faults, Kind
from vasicek.risk.contracts.legs import Leg, years_to_start
from vasicek.risk.contracts.periods.dates import DAY
from vasicek.risk.contracts.periods.day_counts import ACT_ACT, ICMA, ISDA
from vasicek.risk.contracts.periods.repayment import outstanding
from vasicek.risk.contracts.periods.schedule import Conventions, Periods, schedule
from vasicek.risk.contracts.rates import FixedRate, floating_coupon
from vasicek.risk.contracts.terms import AMORTISING, FLOATING, SCHEDULE, SWAP, Batch

PAY_FIXED, RECEIVE_FIXED = "pay_fixed", "receive_fixed"
_ACTUAL_DAYS = ("act/360", "act/365")


def legs(batch: Batch, market: Market) -> list[Leg]:
    """The fixed leg, and then the floating one."""
    index, today = market.index(batch.shared("index")), market.today
    pays_fixed = (batch.rows["direction"] == PAY_FIXED).to_numpy()[:, None]
    face = np.where(pays_fixed, -1, 1) * np.abs(batch.numbers("amount"))
    coupon, starts = batch.numbers("coupon"), years_to_start(batch, market)

    of_fixed, of_floating = _conventions(batch, index)
    periods, floating_periods = (schedule(batch, today, one) for one in (of_fixed, of_floating))
    owed = outstanding(batch, periods, today, of_fixed, coupon, floats=False)
    fixed = Leg(periods, face, FixedRate(coupon), owed, starts, "notional")

    owed_then = _in_floating_periods(owed(coupon), periods, floating_periods)
    rate = floating_coupon(batch, floating_periods, index, market)
    floating = Leg(floating_periods, -face, rate, lambda _: owed_then, starts, "notional")
    return [_at_par(fixed, floating, batch, market) if np.isnan(coupon).any() else fixed, floating]


def _in_floating_periods(owed: Floats, fixed: Periods, floating: Periods) -> Floats:
    """The notional falls on the fixed leg's dates, whenever the floating leg pays."""
    number = fixed.dated.cycle.number_by(floating.dated.due - DAY)
    column = np.clip(number - fixed.dated.number[:, :1], 0, fixed.count - 1)
    return np.take_along_axis(owed, column, axis=1) * floating.is_real


def _conventions(batch: Batch, index: Index) -> tuple[Conventions, Conventions]:
    """Of the fixed leg and the floating one, which follow the index's market where not stated."""
    payments = floating_payments = batch.shared("payments_a_year")
    is_set_in_advance = batch.shared("compounding", index.compounding) == IN_ADVANCE
    if is_set_in_advance and index.tenor and payments:
        by_tenor = round(1 / index.tenor)
        floating_payments = max(payments, by_tenor) if by_tenor in (2, 4, 12) else payments
    usual = index.swap_day_count or (index.day_count if index.currency else ICMA)
    day_count = batch.shared("day_count", usual)
    floating_day_count = batch.shared(
        "floating_day_count", day_count if day_count in _ACTUAL_DAYS else index.day_count
    )
    floating_payments = batch.shared("floating_payments_a_year", floating_payments)
    fixed, floating = (ISDA if one == ACT_ACT else one for one in (day_count, floating_day_count))
    return Conventions(payments, fixed), Conventions(
        floating_payments, floating, has_stated_stubs=floating_payments == payments
    )


def _at_par(fixed: Leg, floating: Leg, batch: Batch, market: Market) -> Leg:
    """A swap with no fixed rate gets the one at which it is worth nothing today."""
    curves, spread = market.curves, batch.numbers("spread", 0)

    def value_of_interest(leg: Leg) -> Floats:
        return curves.value(leg.payments(curves)[0], leg.paid, spread).reshape(-1, 1)

    annuity = value_of_interest(replace(fixed, rate=FixedRate(np.ones(fixed.face.shape))))
    par = -value_of_interest(floating) / np.where(annuity, annuity, np.inf)
    return replace(
        fixed, rate=FixedRate(np.where(np.isnan(fixed.rate.known), par, fixed.rate.known))
    )


def faults(rows: pd.DataFrame) -> Faults:
    yield Fault(
        rows["direction"].isna(),
        f"A swap needs a direction: {PAY_FIXED} or {RECEIVE_FIXED}.",
        "direction",
    )
    yield Fault(
        (rows["repayment"] == "annuity") & rows["coupon"].isna(),
        "A swap that amortises as an annuity needs its fixed rate. Give the coupon.",
    )
    yield Fault(
        (rows["floating_payments_a_year"] < rows["payments_a_year"])
        & rows["repayment"].isin(["linear", "annuity"]),
        "An amortising swap's floating leg must pay at least as often as its fixed leg. Correct "
        "floating_payments_a_year.",
    )


KIND = Kind(
    "(?:(?:interest rate|ir|vanilla|fixed float(?:ing)?|payer|receiver|ois|overnight index) "
    ")*swaps?|irs|ois",
    ("coupon", *SCHEDULE, *FLOATING, "margin", *AMORTISING, *SWAP, "spread"),
    legs,
    usual_payments=1,
    faults=faults,
)
