"""On which dates a series will be observed next."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
from dateutil.easter import easter

from vasicek.series.spacing import *  # noqa: F403 (these were released from this module)
from vasicek.series.spacing import Frequency, working_weekdays

_HOLIDAY_YEARS = 4


def future_dates(dates: pd.DatetimeIndex, frequency: Frequency, count: int) -> pd.DatetimeIndex:
    """The next `count` observation dates, on the calendar that `dates` have followed lately."""
    last, each = dates[-1], frequency.count
    if frequency.unit == "working day" and each > 1:
        # Most days are not observed, so the dates show no holidays.
        week = pd.offsets.CustomBusinessDay(
            weekmask=np.isin(range(7), working_weekdays(dates)).tolist()
        )
        return pd.date_range(last, periods=count * each + 1, freq=week)[each::each]
    if frequency.unit == "working day":
        return _future_working_days(dates, frequency, count)
    if frequency.unit == "month":
        return _future_months(dates, each, count)
    days = 7 * each if frequency.unit == "week" else each
    if days % 7 == 0:
        # A holiday may have moved the latest observation off the usual weekday.
        usual = int(np.bincount(dates[-12:].day_of_week).argmax())
        last += pd.Timedelta(days=(usual - last.day_of_week + 3) % 7 - 3)
    return last + pd.to_timedelta(np.arange(1, count + 1) * days, unit="D")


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


def _future_working_days(
    dates: pd.DatetimeIndex, frequency: Frequency, count: int
) -> pd.DatetimeIndex:
    """Skip the holidays whose rule has held in each of the last few years, in any country."""
    recent = dates[dates > dates[-1] - pd.DateOffset(years=_HOLIDAY_YEARS)]
    weekdays = frozenset(map(int, working_weekdays(dates)))
    observed = tuple(recent.date)
    last = observed[-1]
    closed: Counter[tuple[object, ...]] = Counter()
    opened: Counter[tuple[object, ...]] = Counter()
    for seen, following in pairwise([*observed, last + timedelta(days=1)]):
        # A hole that recurs each summer is missing data, and no holiday.
        length = (following - seen).days
        for after in range(length if length <= frequency.longest_step_days else 1):
            if (day := seen + timedelta(days=after)).weekday() in weekdays:
                (closed if after else opened).update(_holiday_rules(day))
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
