"""Legs with the spread at which they are discounted: the row's own, or the one for its price."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.contracts.indices.curves import Curves, Times
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.listing import legs_of, outlay_of
from vasicek.risk.contracts.terms import Batch

# So that the arrays stay in the processor's cache.
_CELLS_AT_A_TIME = 60_000
_MOST_STEPS, _TOLERANCE = 50, 1e-13


@dataclass(frozen=True, eq=False)
class PricedLeg:
    """`spread` is continuously compounded, in percent. `interest` and `principal` are today's.

    A contract that has not begun pays the `outlay` at its start: its face, or else its price.
    """

    leg: Leg
    spread: Floats
    outlay: Floats
    interest: Floats
    principal: Floats

    @cached_property
    def start(self) -> Times:
        return Times.of(np.nan_to_num(self.leg.years_to_start))

    def values(self, curves_of: Callable[[slice], Curves], count: int) -> Floats:
        """By scenario and contract, projected and discounted anew in each of `count` scenarios."""
        size = max(1, _CELLS_AT_A_TIME // self.interest.size)
        blocks = (slice(first, first + size) for first in range(0, count, size))
        return np.vstack([self._values(curves_of(block)) for block in blocks])

    def amounts(self, elapsed: float = 0) -> tuple[Floats, csr_array]:
        """Today's payments, less the spread's discount, as seen once `elapsed` years have passed.

        That is the years ahead, and a matrix with a column for each and a row for each contract.
        """
        paid: list[tuple[Times, Floats]] = [(self.leg.paid, self.interest + self.principal)]
        paid += [(self.start, self.outlay)] if self.outlay.any() else []
        matrices = []
        for times, amounts in paid:
            if self.spread.any():
                ahead = np.maximum(times.years - elapsed, 0)
                amounts = amounts * np.exp(-self.spread / PERCENT * ahead)
            row_starts = np.arange(0, amounts.size + 1, amounts.shape[1])
            shape = len(amounts), len(times.distinct)
            matrices.append(csr_array((amounts.ravel(), times.at.ravel(), row_starts), shape))
        years = np.concatenate([times.distinct for times, _ in paid])
        return np.maximum(years - elapsed, 0), hstack(matrices, format="csr")

    def _values(self, curves: Curves) -> Floats:
        interest, principal = self.leg.payments(curves)
        values = curves.value(interest + principal, self.leg.paid, self.spread)
        return (
            values + curves.value(self.outlay, self.start, self.spread)
            if self.outlay.any()
            else values
        )


def priced_legs(batch: Batch, market: Market) -> list[PricedLeg]:
    price, priced = batch.numbers("price") / 100, []
    for leg in legs_of(batch, market):
        interest, principal = leg.projected_payments(market)
        spread = batch.numbers("spread", 0)
        if (has_price := (~np.isnan(price) & (leg.face != 0))[:, 0]).any():
            spread[has_price] = _matching_spread(
                leg, interest + principal, price, has_price, market
            )
            batch.refuse(~np.isfinite(spread), "No spread gives that price. Check it, per 100.")
        priced.append(PricedLeg(leg, spread, outlay_of(batch, leg), interest, principal))
    return priced


def _matching_spread(
    leg: Leg, amounts: Floats, price: Floats, rows: Bools, market: Market
) -> Floats:
    """The price is clean, and is paid today, or at the start of a contract that has not begun."""
    curve, paid_in = market.history.today, np.nan_to_num(leg.years_to_start[rows])
    years = leg.periods.years[rows] - paid_in
    discounts = leg.paid.each(curve.discount(leg.paid.distinct))[rows] / curve.discount(paid_in)
    dirty = (price * leg.face + leg.accrued_interest)[rows]
    shares, spread = amounts[rows] * discounts / dirty, np.zeros(dirty.shape)
    # Newton's method on the logarithm of the value, which is almost a straight line.
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            values = shares * np.exp(-spread * years)
            total = values.sum(axis=1, keepdims=True)
            if (is_matched := np.abs(total - 1) < _TOLERANCE).all():
                break
            spread += np.log(total) * total / (values * years).sum(axis=1, keepdims=True)
    return np.where(is_matched, PERCENT * spread, np.nan)
