"""The rate that each period pays, in percent: as far as it is known, and on given curves."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vasicek.numerics.arrays import Floats, Numbers
from vasicek.risk.contracts.indices.bounds import Bounds
from vasicek.risk.contracts.indices.curves import Curves
from vasicek.risk.contracts.indices.in_advance import InAdvance
from vasicek.risk.contracts.indices.in_arrears import InArrears
from vasicek.risk.contracts.indices.index import COMPOUNDED, IN_ADVANCE, Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.schedule import Periods
from vasicek.risk.contracts.terms import Batch


@dataclass(frozen=True, eq=False)
class FixedRate:
    known: Floats

    @property
    def so_far(self) -> Floats:
        return self.known

    def on(self, curves: Curves) -> Floats:
        return self.known


@dataclass(frozen=True, eq=False)
class FloatingRate:
    """The index within any `bounds`, or else what an option on it `pays`, plus the `margin`."""

    index: InAdvance | InArrears
    margin: Numbers = 0.0
    bounds: Bounds | None = None
    pays: Literal["index", "cap", "floor"] = "index"

    @property
    def known(self) -> Floats:
        """Blank where the index is still to be fixed."""
        return self._paid(self.index.known, None)

    @property
    def so_far(self) -> Floats:
        """For the days that the first period has accrued."""
        return self._paid(self.index.so_far, None)[:, :1]

    def on(self, curves: Curves) -> Floats:
        """With scenarios in front."""
        years = self.index.variance_years(curves) if self.bounds else None
        return self._paid(self.index.projected(curves), years)

    def _paid(self, index: Floats, variance_years: Floats | None) -> Floats:
        if self.bounds is None:
            return index + self.margin
        if self.pays != "index":
            payoff = self.bounds.caplet if self.pays == "cap" else self.bounds.floorlet
            return np.add(payoff(index, variance_years), self.margin)
        # A rate that the row states is what is paid, whatever the bounds.
        bounded = self.bounds.bounded(index, variance_years)
        return np.where(self.index.is_stated, index, bounded) + self.margin


def index_rates(
    batch: Batch, periods: Periods, index: Index, market: Market, daily_bounds: Bounds | None = None
) -> InAdvance | InArrears:
    """Set as the contracts say, or else as is usual for the index."""
    resets_seldom = batch.shared("resets_a_year", np.inf) < batch.shared("payments_a_year", 0)
    how = batch.shared("compounding", IN_ADVANCE if resets_seldom else index.compounding)
    if how == IN_ADVANCE:
        return InAdvance.of(batch, periods, index, market)
    return InArrears.of(
        batch, periods, index, market, compounds=how == COMPOUNDED, daily_bounds=daily_bounds
    )


def floating_coupon(
    batch: Batch, periods: Periods, index: Index, market: Market, *, bounds_each_day: bool = False
) -> FloatingRate:
    """The index within its cap and floor, plus the margin."""
    bounds, margin = Bounds.of(batch, market), batch.numbers("margin", 0)
    rates = index_rates(batch, periods, index, market, bounds if bounds_each_day else None)
    is_bounded_daily = bounds_each_day and isinstance(rates, InArrears)
    return FloatingRate(rates, margin, None if is_bounded_daily else bounds)
