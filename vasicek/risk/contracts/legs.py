"""A stream of interest and principal. A loan is one leg, and a swap is two."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.risk.contracts.indices.curves import Curves, Times
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import years_between
from vasicek.risk.contracts.periods.day_counts import ACT_ACT, ICMA
from vasicek.risk.contracts.periods.repayment import Outstanding, outstanding
from vasicek.risk.contracts.periods.schedule import (
    Conventions,
    Periods,
    on_business_days,
    schedule,
)
from vasicek.risk.contracts.rates import FixedRate, FloatingRate, floating_coupon
from vasicek.risk.contracts.terms import Batch


@dataclass(frozen=True, eq=False)
class Leg:
    """Interest is rate × accrual × balance, and `face` is negative for a leg that is paid.

    A swap's `principal` is "notional": it is valued in both legs, where it cancels, but never paid.
    That leaves a floating leg with little risk of its own, and so easy to approximate in scenarios.
    A contract that has not begun pays out its face in `years_to_start`, which is blank for others.
    A floating annuity `repays_by_rate`: its balance depends on the index.
    """

    periods: Periods
    face: Floats
    rate: FixedRate | FloatingRate
    outstanding: Outstanding
    years_to_start: Floats
    principal: Literal["paid", "notional", "none"] = "paid"
    repays_by_rate: bool = False

    @property
    def floats(self) -> bool:
        return isinstance(self.rate, FloatingRate)

    @cached_property
    def paid(self) -> Times:
        return Times.of(self.periods.years)

    def payments(self, curves: Curves | None = None) -> tuple[Floats, Floats]:
        """Interest and principal. Without curves, they are blank where they await an index."""
        rates = self.rate.known if curves is None else self.rate.on(curves)
        balance = self.face * self.outstanding(rates)
        interest = balance * rates * (self.periods.accrual / PERCENT)
        if self.principal == "none":
            return interest, np.zeros(self.periods.years.shape)
        principal = balance.copy()
        principal[..., :-1] -= balance[..., 1:]
        return interest, principal

    def projected_payments(self, market: Market) -> tuple[Floats, Floats]:
        """By contract and period, on today's curve. A fixed leg needs no curve."""
        interest, principal = self.payments(market.curves if self.floats else None)
        shape = self.periods.years.shape
        return interest.reshape(shape), principal.reshape(shape)

    @property
    def accrued_interest(self) -> Floats:
        return self.face * self.rate.so_far / PERCENT * self.periods.accrued


def years_to_start(batch: Batch, market: Market) -> Floats:
    """Blank for a contract that has begun, as one that starts today has."""
    start = batch.dates("start")
    is_ahead = start > market.today
    moved = on_business_days(batch, np.where(is_ahead, start, market.today))
    return np.where(is_ahead, np.maximum(years_between(market.today, moved), 0), np.nan)


def debt_leg(
    batch: Batch,
    market: Market,
    *,
    act_act: str,
    accrues_to_adjusted_dates: bool,
    bounds_each_day: bool,
) -> Leg:
    """Of a bond or a loan, fixed or floating. `act_act` is what that day count means for it."""
    index = market.index(name) if (name := batch.shared("index")) else None
    day_count = batch.shared("day_count", index.day_count if index else ICMA)
    conventions = Conventions(
        batch.shared("payments_a_year", 0),
        act_act if day_count == ACT_ACT else day_count,
        accrues_to_adjusted_dates,
    )
    periods = schedule(batch, market.today, conventions)
    rate = (
        floating_coupon(batch, periods, index, market, bounds_each_day=bounds_each_day)
        if index
        else FixedRate(batch.numbers("coupon", 0))
    )
    owed = outstanding(batch, periods, market.today, conventions, rate.known, floats=bool(index))
    by_rate = bool(index) and batch.shared("repayment") == "annuity"
    starts = years_to_start(batch, market)
    return Leg(periods, batch.numbers("amount"), rate, owed, starts, repays_by_rate=by_rate)
