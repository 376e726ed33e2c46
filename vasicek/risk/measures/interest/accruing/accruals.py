"""A leg's interest in each month: what has accrued by the month's end, less that by its start."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats, Ints
from vasicek.risk.contracts.indices.in_arrears import InArrears
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.periods.dates import DAY, MONTHS_A_YEAR, Cycle, Days
from vasicek.risk.contracts.periods.day_counts import DAY_COUNTS
from vasicek.risk.contracts.periods.schedule import Periods
from vasicek.risk.contracts.rates import FloatingRate
from vasicek.risk.measures.interest.accruing.observations import Cells, observed_by, observed_rates
from vasicek.risk.measures.interest.accruing.paths import Paths


@dataclass(frozen=True, eq=False)
class Spans:
    """Consecutive spans of time, whose edges lie these `months` from today."""

    today: Days
    months: Ints

    def __len__(self) -> int:
        return len(self.months) - 1

    @property
    def edges(self) -> Days:
        return Cycle.through(self.today, 1).date(self.months)

    def table(self, books: Sequence[str], name: str) -> pd.DataFrame:
        """A row for each book and span, whose number from today is in the column `name`."""
        numbers, edges = self.months[1:] // np.diff(self.months), self.edges.astype("datetime64[s]")
        spans = pd.DataFrame({name: numbers, "start_date": edges[:-1], "end_date": edges[1:]})
        return pd.DataFrame({"book": books}).merge(spans, how="cross")


@dataclass(frozen=True, eq=False)
class Coupons:
    """Rates in percent. Each is its `margin`, plus its `slope` times what it observes of the index.

    The slope is 0 where the rate is known, and `observed` has a row for each of the others.
    """

    margin: Floats
    slope: Floats
    index: str | None
    observed: pd.DataFrame

    @classmethod
    def of(cls, leg: Leg, at: Cells, until: Days) -> Self:
        """Of these periods, up to a day in each."""
        rate, shape = leg.rate, leg.periods.years.shape
        known = np.broadcast_to(rate.known, shape)[at]
        if not isinstance(rate, FloatingRate):
            return cls(known, np.zeros(len(known)), None, pd.DataFrame())
        # A rate in arrears differs from day to day, even once all its fixings are known.
        is_set = rate.index.is_stated[at] if isinstance(rate.index, InArrears) else ~np.isnan(known)
        slope, margin, floor, cap = (np.broadcast_to(x, shape)[at] for x in _straight_line(rate))
        floating = at[0][~is_set], at[1][~is_set]
        observed = observed_by(rate.index, floating, until[~is_set])
        return cls(
            np.where(is_set, known, margin),
            np.where(is_set, 0, slope),
            rate.index.index.name,
            pd.DataFrame(observed | {"floor": floor[~is_set], "cap": cap[~is_set]}),
        )

    def along(self, paths: Paths) -> Floats:
        """By coupon and path. If none floats, there is one column."""
        if self.index is None:
            return self.margin[:, None]
        own, floats = paths[self.index], self.slope != 0
        rates = self.margin[:, None].repeat(own.count, axis=1)
        rates[floats] += self.slope[floats, None] * observed_rates(self.observed, own)
        return rates


@dataclass(frozen=True, eq=False)
class Accruals:
    """Each is the interest that one period has accrued by the edge of a `span`.

    Its `years` of accrual are negative at the span's start, so a span's add up to its interest.
    """

    leg: Leg
    at: Cells
    span: Ints
    years: Floats
    coupons: Coupons

    @classmethod
    def of(cls, leg: Leg, spans: Spans, *, only_fixed: bool = False) -> Self:
        """With `only_fixed`, of the days whose rate is already known."""
        periods = leg.periods
        if periods.dates:
            start, end, edges = periods.dates.start, periods.dates.end, spans.edges
        else:
            start, end = periods.years - periods.accrual, periods.years
            edges = spans.months / MONTHS_A_YEAR
        if only_fixed and isinstance(leg.rate, FloatingRate):
            end = _known_until(leg.rate, start, end)
        first, last = np.maximum(start, edges[0]), np.minimum(end, edges[-1])
        contract, period = np.nonzero(periods.is_real & (first < last))
        first, last = first[contract, period], last[contract, period]

        earliest = np.searchsorted(edges, first, "right") - 1
        counts = np.searchsorted(edges, last) - earliest
        piece = np.repeat(np.arange(len(counts)), counts)
        span = np.arange(len(piece)) - (counts.cumsum() - counts - earliest)[piece]
        until = np.append(
            np.minimum(last[piece], edges[span + 1]), np.maximum(first[piece], edges[span])
        )
        sign, piece, span = np.repeat([1, -1], len(piece)), np.tile(piece, 2), np.tile(span, 2)

        has_accrued = until > start[contract, period][piece]
        sign, piece, span, until = (x[has_accrued] for x in (sign, piece, span, until))
        at = contract[piece], period[piece]
        years = sign * _accrual_until(periods, at, until)
        return cls(leg, at, span, years, Coupons.of(leg, at, until))

    def amounts(self, paths: Paths) -> Floats:
        """By accrual and path, the interest for each point of its coupon."""
        contract, period = self.at
        owed = self.leg.outstanding(self._period_rates(paths))
        shares = owed[..., contract, period].reshape(-1, len(contract)).T if len(contract) else 0
        return shares * (self.leg.face[contract] * self.years[:, None] / PERCENT)

    def _period_rates(self, paths: Paths) -> Floats:
        """By path, contract and period, as far as the balance depends on them."""
        leg, width = self.leg, self.at[1].max(initial=0) + 1
        if not leg.repays_by_rate:
            return np.empty(0)
        contract, period = np.nonzero(leg.periods.is_real[:, :width])
        at = contract, period
        found = Coupons.of(leg, at, leg.periods.dated.end[at]).along(paths)
        rates = np.zeros((found.shape[1], len(leg.face), width))
        rates[:, contract, period] = found.T
        return rates


def _straight_line(rate: FloatingRate) -> tuple[Any, ...]:
    """The slope, margin, floor and cap that give the rate from its index.

    A cap pays the index, floored at the strike, less the strike. A floor is the reverse.
    """
    daily = rate.index.daily_bounds if isinstance(rate.index, InArrears) else None
    bounds = rate.bounds or daily
    floor = np.nan if bounds is None or bounds.floor is None else bounds.floor
    cap = np.nan if bounds is None or bounds.cap is None else bounds.cap
    if rate.pays == "cap":
        return 1, rate.margin - cap, cap, np.nan
    if rate.pays == "floor":
        return -1, rate.margin + floor, np.nan, floor
    return 1, rate.margin, floor, cap


def _known_until(rate: FloatingRate, start: Days, end: Days) -> Days:
    index = rate.index
    days = (index.days - index.days_left).clip(0).astype(int) if isinstance(index, InArrears) else 0
    return np.where(np.isnan(index.known), np.minimum(start + days * DAY, end), end)


def _accrual_until(periods: Periods, at: Cells, until: Any) -> Floats:
    """In years by the contracts' day count, from the start of each period."""
    if not (dates := periods.dates):
        return periods.accrual[at] - (periods.years[at] - until)
    years, is_part = periods.accrual[at], until < dates.end[at]
    if is_part.any():
        contract = at[0][is_part]
        cycle = Cycle(
            dates.cycle.month[contract, 0], dates.cycle.day[contract, 0], dates.cycle.step
        )
        years[is_part] = DAY_COUNTS[dates.day_count](
            dates.start[at][is_part], until[is_part], cycle
        )
    return years
