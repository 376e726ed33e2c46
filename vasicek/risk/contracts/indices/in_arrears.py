"""An index that accrues day by day, compounded or simple, and is known only at a period's end."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.contracts.indices.bounds import Bounds
from vasicek.risk.contracts.indices.curves import ONE_DAY, Curves, Times
from vasicek.risk.contracts.indices.in_advance import is_before_next_reset, stated_index
from vasicek.risk.contracts.indices.index import Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import DAY, DAYS_A_YEAR, Days, years_between
from vasicek.risk.contracts.periods.schedule import Periods
from vasicek.risk.contracts.terms import Batch

# Of a week's seven days, four are lent for one night and three for a weekend.
_AVERAGE_NIGHT = (4 * 1 + 3 * 3) / 7 * ONE_DAY


@dataclass(frozen=True, eq=False)
class InArrears:
    """Each period has `days`, and 1 has `earned` this much on all but the `days_left`.

    The fixings for those run from `start` to `end`. `daily_bounds` apply to each day's fixing.
    The periods that pay the row's `current_rate` are `is_stated`. Each is observed from
    `first_day`, which is `shift` business days early, with fixings that `lookback` further.
    """

    index: Index
    market: Market
    compounds: bool
    daily_bounds: Bounds | None
    days: Floats
    days_left: Floats
    earned: Floats
    is_stated: Bools
    start: Times
    end: Times
    span: Floats
    first_day: Days
    shift: Floats
    lookback: Floats

    @classmethod
    def of(
        cls,
        batch: Batch,
        periods: Periods,
        index: Index,
        market: Market,
        *,
        compounds: bool,
        daily_bounds: Bounds | None,
    ) -> Self:
        dates, today, earlier = periods.dated, market.today, index.fixings.business_days_before
        lookback = batch.numbers("lookback", 0)
        shift = lookback * batch.numbers("observation_shift", 0)
        # A shift moves the whole period back. A plain lookback moves only each day's fixing.
        start, end, lookback = (
            earlier(dates.start, shift),
            earlier(dates.end, shift),
            lookback - shift,
        )
        days = np.maximum((end - start) / DAY, 1)
        is_stated = is_before_next_reset(batch, dates) & ~np.isnan(batch.numbers("current_rate"))

        earned = np.where(is_stated, stated_index(batch) * days / index.days_a_year / PERCENT, 0)
        reached: Days = np.where(is_stated, end, start)
        has_begun = earlier(index.fixings.open_day(start), lookback) <= today
        for column in np.flatnonzero((has_begun & (reached < end)).any(axis=0)):
            at = np.s_[:, column : column + 1]
            gained, reached[at] = _accrue(
                batch, index, reached[at], end[at], lookback, compounds, daily_bounds
            )
            earned[at] += gained

        # A term index, such as a bill's, looks on average half its tenor beyond each fixing.
        reach = (index.tenor or 0) / 2
        first = np.maximum(years_between(today, earlier(reached, lookback)), 0) + reach
        last = np.maximum(years_between(today, earlier(end, lookback)) + reach, first + ONE_DAY)
        days_left = (end - reached) / DAY
        window = Times.of(first), Times.of(last), last - first
        so_far, observed = (days, days_left, earned, is_stated), (start, shift, lookback)
        return cls(index, market, compounds, daily_bounds, *so_far, *window, *observed)

    @property
    def known(self) -> Floats:
        return np.where(self.days_left > 0, np.nan, self._as_rate(self.earned, self.days))

    @property
    def so_far(self) -> Floats:
        """The index of the days that the first period has accrued."""
        return self._as_rate(self.earned, np.maximum(self.days - self.days_left, 1))[:, :1]

    def projected(self, curves: Curves) -> Floats:
        index = self.index
        forward = curves.overnight_growth(self.start, self.end) / self.span
        if index.tenor or not self.compounds:
            term = index.tenor or _AVERAGE_NIGHT
            daily = index.quoted(forward * term, term)
        else:
            daily = forward * (PERCENT * index.days_a_year / DAYS_A_YEAR)
        daily += self.market.basis(index)
        if self.daily_bounds:
            daily = self.daily_bounds.bounded(daily, self._variance_years(curves, 1 / 2))
        to_come: Floats = daily * (self.days_left / index.days_a_year / PERCENT)
        if self.compounds:
            to_come = (1 + self.earned) * np.expm1(to_come)
        return self._as_rate(self.earned + to_come, self.days)

    def variance_years(self, curves: Curves) -> Floats:
        """The variance of a random walk's average is a third of that of its end."""
        return self._variance_years(curves, 1 / 3) * (self.days_left / self.days) ** 2

    def _variance_years(self, curves: Curves, share_of_span: float) -> Floats:
        reach = (self.index.tenor or 0) / 2
        first, last = (curves.ahead(times.years - reach) for times in (self.start, self.end))
        return (first + share_of_span * (last - first)) * ((last - first) / self.span) ** 2

    def _as_rate(self, earned: Floats, days: Floats) -> Floats:
        return earned * (PERCENT * self.index.days_a_year / days)


def _accrue(
    batch: Batch,
    index: Index,
    start: Days,
    end: Days,
    lookback: Floats,
    compounds: bool,
    bounds: Bounds | None,
) -> tuple[Floats, Days]:
    """What 1 has earned in one period of each contract, and the day up to which that is known."""
    fixings, stated = index.fixings, stated_index(batch)
    has_rate = ~np.isnan(stated) & np.isnat(batch.dates("next_reset"))
    last_fresh = fixings.business_days_before(
        fixings.open_day(end - DAY), batch.numbers("lockout", 0)
    )
    earned, reached = np.zeros(start.shape), start
    while True:
        day = fixings.open_day(reached)
        observed = fixings.business_days_before(np.minimum(day, last_fresh), lookback)
        index.require_fixings(batch, observed, (reached < end) & ~has_rate)
        rate = np.where(has_rate & (observed < fixings.today), stated, fixings.on(observed))
        goes_on = (reached < end) & ~np.isnan(rate)
        if not goes_on.any():
            return earned, reached
        following = np.where(goes_on, np.minimum(fixings.next_open_day(day), end), reached)
        rate = np.where(goes_on, bounds.bounded(rate) if bounds else rate, 0)
        interest = rate / PERCENT * ((following - reached) / DAY) / index.days_a_year
        earned += interest * (1 + earned if compounds else 1)
        reached = following
