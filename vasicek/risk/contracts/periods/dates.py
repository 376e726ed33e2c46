"""Dates that recur every few months."""

from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from vasicek.numerics.arrays import Floats, Ints

Days: TypeAlias = Any
"""NumPy dates in whole days, one or many."""

DAY = np.timedelta64(1, "D")
DAYS_A_YEAR = 365
"""The curve's day count is Actual/365 Fixed."""
MONTHS_A_YEAR = 12
MONTH_END = 31


def as_days(dates: Any) -> Days:
    return np.asarray(dates, dtype="datetime64[s]").astype("datetime64[D]")[()]


def years_between(first: Days, last: Days) -> Floats:
    return (last - first) / DAY / DAYS_A_YEAR


def date_at(today: Days, years: Floats) -> Days:
    """The inverse of `years_between`, to the nearest day."""
    return today + np.rint(years * DAYS_A_YEAR).astype(int) * DAY


def either(dates: Days, otherwise: Days) -> Days:
    return np.where(np.isnat(dates), otherwise, dates)


def month_and_day(dates: Days) -> tuple[Ints, Ints]:
    """Months since 1970, and the day of the month."""
    numbers = np.asarray(dates).view(np.int64)
    first, last = numbers.min(), numbers.max()
    if last - first + 1 < numbers.size:
        # Periods share their dates, so each day in their span is converted once.
        month, day = month_and_day(np.arange(first, last + 1).astype("datetime64[D]"))
        return month[numbers - first], day[numbers - first]
    months = dates.astype("datetime64[M]")
    return months.astype(int), (dates - months).astype(int) + 1


@dataclass(frozen=True, eq=False)
class Cycle:
    """Date number 0 is on `day` of `month`, and each next one is `step` months later.

    A month that is too short has its last day. Every date is counted from number 0, so February
    does not shorten the months after it.
    """

    month: Ints
    day: Ints
    step: int

    @classmethod
    def through(cls, dates: Days, step: int, *, keeps_month_end: bool = True) -> Self:
        month, day = month_and_day(dates)
        is_month_end = month_and_day(dates + DAY)[1] == 1
        return cls(month, np.where(is_month_end & keeps_month_end, MONTH_END, day), step)

    def date(self, number: Ints | int) -> Days:
        month = self.month + number * self.step
        # Looking a month up is several times as quick as NumPy's conversion of each.
        earliest = month.min()
        firsts = np.arange(earliest, month.max() + 2).astype("datetime64[M]").astype("M8[D]")
        at = month - earliest
        return np.minimum(firsts[at] + (self.day - 1) * DAY, (firsts[1:] - DAY)[at])

    def number_by(self, dates: Days) -> Ints:
        """Of the last date in the cycle that is not after these."""
        number = (month_and_day(dates)[0] - self.month) // self.step
        return number - (self.date(number) > dates)

    def has(self, dates: Days) -> Any:
        return self.date(self.number_by(dates)) == dates

    def position(self, dates: Days) -> Floats:
        """As `number_by`, with the part of the next period that has passed."""
        number = self.number_by(dates)
        before = self.date(number)
        return number + (dates - before) / (self.date(number + 1) - before)


def years_after(day: Days, years: Floats) -> Days:
    """Whole months keep the day of the month, and any other time is counted in days."""
    months = np.rint(years * MONTHS_A_YEAR).astype(int)
    by_month = Cycle.through(day, 1, keeps_month_end=False).date(months)
    return np.where(np.abs(years * MONTHS_A_YEAR - months) < 0.01, by_month, date_at(day, years))
