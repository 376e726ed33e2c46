"""An index's past: on which days it was fixed, and at what."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.contracts.periods.calendars import closed_days
from vasicek.risk.contracts.periods.dates import DAY, Days, as_days

_LONGEST_DAILY_STEP = 3
# In weekdays. Where the calendar is not known, a longer hole is missing data.
_LONGEST_HOLIDAY = 6
# In usual steps between the values of a series that is not daily.
_LONGEST_STEP, _REACH_INTO_A_HOLE = 1.5, 0.75


@dataclass(frozen=True, eq=False)
class Fixings:
    """`values` has the rate in force on each day from `first` to today, and NaN if it is missing.

    `calendar` has the business days: the past's are those with a fixing, and any that should have
    one. `assumed_holidays` have none, and no known calendar says whether they should.
    """

    first: Days
    values: Floats
    calendar: np.busdaycalendar
    is_daily: bool
    assumed_holidays: Days
    latest: tuple[Days | None, float] = (None, np.nan)

    @classmethod
    def of(
        cls,
        rates: pd.Series,
        today: Days,
        calendar: str,
        *,
        is_own_calendar: bool,
        holds_until_changed: bool,
    ) -> Self:
        """If the `calendar` is only a guess from the currency, a short hole is taken for a holiday.

        A policy rate `holds_until_changed`, so its series may list only the changes.
        """
        rates = rates.dropna()
        rates = rates[as_days(rates.index) <= today]
        dates, closed = as_days(rates.index), closed_days(calendar)
        if not len(dates):
            return cls(today, np.array([np.nan]), np.busdaycalendar(holidays=closed), True, dates)
        days = np.arange(dates[0], today + DAY)
        latest = np.searchsorted(dates, days, "right") - 1
        steps = np.diff(dates, append=today + DAY) / DAY
        usual = np.median(steps[:-1]) if len(dates) > 1 else 1
        is_daily, assumed = bool(usual <= _LONGEST_DAILY_STEP), dates[:0]
        if is_daily:
            is_absent = np.is_busday(days, holidays=closed) & (dates[latest] != days)
            # No calendar reaches back for ever.
            is_guess = ~(is_own_calendar & (days >= closed.min(initial=today)))
            is_short = np.bincount(latest, is_absent)[latest] <= _LONGEST_HOLIDAY
            is_holiday = is_absent & is_guess & is_short & (days < dates[-1])
            assumed, is_absent = days[is_holiday], is_absent & ~is_holiday
            # A series that has a value on weekends too shows nothing of the calendar.
            if np.is_busday(dates).mean() > 0.9:
                closed = np.union1d(np.setdiff1d(closed, dates), assumed)
            last_absent = np.maximum.accumulate(np.where(is_absent, days, dates[0] - DAY))
            is_missing = last_absent > dates[latest]
        else:
            reach = np.where(steps <= _LONGEST_STEP * usual, steps, _REACH_INTO_A_HOLE * usual)
            is_missing = ((days - dates[latest]) / DAY >= reach[latest]) & (not holds_until_changed)
        values = np.where(is_missing, np.nan, rates.to_numpy(float)[latest])
        business_days, last = np.busdaycalendar(holidays=closed), (dates[-1], float(rates.iloc[-1]))
        return cls(days[0], values, business_days, is_daily, assumed, last)

    @property
    def today(self) -> Days:
        return self.first + (len(self.values) - 1) * DAY

    def on(self, days: Days) -> Floats:
        """NaN for a day whose fixing is missing, or still to come."""
        at = (days - self.first).astype(int)
        is_inside: Bools = (at >= 0) & (at < len(self.values))
        return np.where(is_inside, self.values.take(at, mode="clip"), np.nan)

    def open_day(self, days: Days) -> Days:
        """Each day, or the last business day before it."""
        return np.busday_offset(days, 0, "backward", busdaycal=self.calendar)

    def next_open_day(self, open_days: Days) -> Days:
        return np.busday_offset(open_days, 1, busdaycal=self.calendar)

    def business_days_before(self, days: Days, count: Floats) -> Days:
        """With a count of 0, the days themselves, open or not."""
        if not count.any():
            return days
        earlier = np.busday_offset(days, -count.astype(int), "forward", busdaycal=self.calendar)
        return np.where(count > 0, earlier, days)
