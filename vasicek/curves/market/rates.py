"""The discount factors and rates that follow from a curve of instantaneous forward rates."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vasicek.curves.bonds import checked_years, forward_period
from vasicek.curves.conventions import (
    COUPON_YEARS,
    check_kind,
    coupon_schedule,
    from_continuous,
    par_coupon,
)
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.numerics.monotone_convex import Interpolant
from vasicek.sources.terms import YieldKind

Reading: TypeAlias = Callable[[Interpolant, Floats], Floats]
"""`Interpolant.value` gives the decimal forward rate, and `Interpolant.integral` gives `−ln P`."""


class TermStructure(ABC):
    """One curve answers in the shape of the maturities asked for. Many put a row each in front."""

    @abstractmethod
    def _read(self, reading: Reading, years: Floats) -> Floats: ...

    def discount(self, maturity: ArrayLike) -> Floats:
        """Today's price of 1 paid in `maturity` years."""
        values = self._read(Interpolant.integral, checked_years(maturity))
        return np.exp(np.negative(values, out=values), out=values)[()]

    def zero(self, maturity: ArrayLike) -> Floats:
        """The continuously compounded yield in percent. At maturity zero it is the short rate."""
        years = checked_years(maturity)
        return self._average_rate(self._read(Interpolant.integral, years), years, years)

    def forward(self, start: ArrayLike, end: ArrayLike | None = None) -> Floats:
        """The continuously compounded rate from `start` to `end`, or the instantaneous one."""
        first, last = forward_period(start, end)
        if end is None:
            return PERCENT * self._read(Interpolant.value, first)
        growth = self._read(Interpolant.integral, last) - self._read(Interpolant.integral, first)
        return self._average_rate(growth, last - first, last)

    def par(self, maturity: ArrayLike) -> Floats:
        """The semi-annual coupon rate at which a bond costs its face value, as in `par_rate`."""
        return self.quote(maturity, "par")

    def quote(self, maturity: ArrayLike, kind: YieldKind) -> Floats:
        """The yield in percent as a "par", "zero", "annual_par" or "annual_zero" quote."""
        check_kind(kind)
        if kind not in COUPON_YEARS:
            return from_continuous(self.zero(maturity), kind)
        years = checked_years(maturity)
        payment_years, accruals = coupon_schedule(years.ravel(), kind)
        log_prices = -self._read(Interpolant.integral, years)
        return par_coupon(log_prices, self.discount(payment_years), accruals)

    def forward_quote(self, starts: Floats, term: float, kind: YieldKind) -> Floats:
        """The yield for a `term` that begins at each of `starts`. With none, the overnight rate."""
        if not term:
            return self.forward(starts)
        if kind not in COUPON_YEARS:
            return from_continuous(self.forward(starts, starts + term), kind)
        paid, accruals = coupon_schedule(np.array([term]), kind)
        discounts = self.discount(starts[:, None] + paid)
        return PERCENT * (self.discount(starts) - discounts[..., -1]) / (discounts @ accruals[:, 0])

    def _average_rate(self, growth: Floats, length: Floats, end: Floats) -> Floats:
        is_instant = length == 0
        rate = growth / np.where(is_instant, 1, length)
        if is_instant.any():
            rate = np.where(is_instant, self._read(Interpolant.value, end), rate)
        return PERCENT * rate
