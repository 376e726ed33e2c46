"""How often a series is observed, and on which dates it will be observed next."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from dateutil.easter import easter

from vasicek.errors import DataError
from vasicek.numerics.arrays import Ints
from vasicek.options import by_interface


@dataclass(frozen=True)
class Frequency:
    """`longest_step_days` is the widest spacing that is still one step; wider is a hole."""

    name: str
    per_year: int
    longest_step_days: int

    @property
    def dt(self) -> float:
        return 1 / self.per_year


BUSINESS_DAILY = Frequency("business_daily", 252, 15)
CALENDAR_DAILY = Frequency("calendar_daily", 365, 15)
WEEKLY = Frequency("weekly", 52, 35)
MONTHLY = Frequency("monthly", 12, 100)
QUARTERLY = Frequency("quarterly", 4, 200)
ANNUAL = Frequency("annual", 1, 400)

_MEDIAN_SPACING_DAYS = ((WEEKLY, 5, 9), (MONTHLY, 26, 35), (QUARTERLY, 85, 97), (ANNUAL, 355, 375))
_HOLIDAY_YEARS = 4
_FEWEST_TO_SHOW_A_WEEK = 15


def spacing_days(dates: pd.DatetimeIndex) -> Ints:
    """Calendar days between neighbouring dates."""
    return np.diff(dates.to_numpy().astype("datetime64[D]")).astype(np.int64)


def detect_frequency(dates: pd.DatetimeIndex, *, allow_irregular: bool = False) -> Frequency:
    """Read the frequency from ascending dates that have values.

    Any other spacing is an error, unless `allow_irregular`: then the frequency is named
    "irregular" and counts the typical number of observations in a year.
    """
    if len(dates) < 2:
        raise DataError("One observation has no frequency. Give a longer series.")
    spacing = spacing_days(dates)
    typical = float(np.median(spacing))
    if typical <= 3:
        weekdays_seen = len(_working_weekdays(dates))
        if weekdays_seen > 3 or len(dates) < _FEWEST_TO_SHOW_A_WEEK:
            return CALENDAR_DAILY if weekdays_seen == 7 else BUSINESS_DAILY
        typical = 7 / weekdays_seen
    for frequency, shortest, longest in _MEDIAN_SPACING_DAYS:
        if shortest <= typical <= longest:
            return frequency
    if allow_irregular:
        return Frequency("irregular", max(1, round(365.25 / typical)), max(15, int(4 * typical)))
    step = by_interface(python="`dt`, as in vasicek.prepare(rates, dt=0.5)", command="--dt")
    raise DataError(
        f"The dates are typically {typical:.3g} days apart, which is not daily, weekly, monthly, "
        f"quarterly or annual. Give the years between observations with {step}."
    )


def future_dates(dates: pd.DatetimeIndex, frequency: Frequency, count: int) -> pd.DatetimeIndex:
    """The next `count` observation dates, on the calendar that `dates` have followed lately."""
    last, steps = dates[-1], np.arange(1, count + 1)
    if WEEKLY.per_year * 1.5 < frequency.per_year < CALENDAR_DAILY.per_year:
        return _future_working_days(dates, count)
    if frequency in (MONTHLY, QUARTERLY, ANNUAL):
        return _future_months(dates, 12 // frequency.per_year, count)
    if frequency == WEEKLY:
        # A holiday may have moved the latest observation off the usual weekday.
        usual = int(np.bincount(dates[-12:].day_of_week).argmax())
        last += pd.Timedelta(days=(usual - last.day_of_week + 3) % 7 - 3)
    return last + pd.to_timedelta(steps * round(365.25 / frequency.per_year), unit="D")


def _working_weekdays(dates: pd.DatetimeIndex) -> list[int]:
    counts = np.bincount(dates[-520:].day_of_week, minlength=7)
    return [day for day in range(7) if counts[day] >= counts.max() / 3]


def _future_months(dates: pd.DatetimeIndex, months: int, count: int) -> pd.DatetimeIndex:
    recent = dates[-24:]
    periods = pd.period_range(dates[-1].to_period("M") + months, periods=count * months, freq="M")
    starts = periods[::months].to_timestamp()
    on_weekdays = bool((recent.day_of_week < 5).all())
    if (recent.day == recent.days_in_month).all():
        return starts + pd.offsets.MonthEnd(0)
    if recent.day.nunique() > 1 and on_weekdays and (recent.day >= 25).all():
        return starts + pd.offsets.BMonthEnd(0)
    if recent.day.nunique() > 1 and on_weekdays and (recent.day <= 5).all():
        return starts + pd.offsets.BMonthBegin(0)
    day = np.minimum(int(np.median(recent.day)), starts.days_in_month)
    return starts + pd.to_timedelta(day - 1, unit="D")


def _future_working_days(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """Skip the holidays whose rule has held in each of the last few years, in any country."""
    weekdays = _working_weekdays(dates) if len(dates) >= _FEWEST_TO_SHOW_A_WEEK else [0, 1, 2, 3, 4]
    last = dates[-1].date()
    observed = set(dates[dates > dates[-1] - pd.DateOffset(years=_HOLIDAY_YEARS)].date)
    closed: Counter[tuple[object, ...]] = Counter()
    opened: Counter[tuple[object, ...]] = Counter()
    for day in pd.date_range(min(observed), last).date:
        if day.weekday() in weekdays:
            (opened if day in observed else closed).update(_holiday_rules(day))
    # The US bond market opens on the odd Good Friday, so Easter's rules may miss once.
    holidays = {
        rule
        for rule, times in closed.items()
        if times - opened[rule] >= 2 and opened[rule] <= (rule[0] == "easter")
    }

    upcoming: list[date] = []
    while len(upcoming) < count:
        last += timedelta(days=1)
        if last.weekday() in weekdays and holidays.isdisjoint(_holiday_rules(last)):
            upcoming.append(last)
    return pd.DatetimeIndex(upcoming)


def _holiday_rules(day: date) -> Iterator[tuple[object, ...]]:
    """Every recurring rule that would make `day` a holiday."""
    weekday = day.weekday()
    yield "date", day.month, day.day
    yield "nth weekday", day.month, weekday, (day.day - 1) // 7
    if (day + timedelta(days=7)).month != day.month:
        yield "last weekday", day.month, weekday
    if weekday == 0:
        sunday = day - timedelta(days=1)
        yield "date", sunday.month, sunday.day
    if 3 <= day.month <= 6:
        yield "easter", (day - easter(day.year)).days
