"""How often a series is observed, judged from all of its dates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.numerics.arrays import Floats, Ints
from vasicek.options import by_interface

DAYS_A_YEAR = 365.25
IRREGULAR = "irregular"


@dataclass(frozen=True)
class Frequency:
    """One step is `count` of `unit`. Dates over `longest_step_days` apart have a hole between."""

    name: str
    per_year: int
    longest_step_days: int
    count: int = 1
    unit: Literal["working day", "day", "week", "month"] = "working day"

    @property
    def dt(self) -> float:
        fits_no_year = self.unit == "day" and self.count > 1 and self.name != IRREGULAR
        return self.count / DAYS_A_YEAR if fits_no_year else 1 / self.per_year


BUSINESS_DAILY = Frequency("business_daily", 252, 15)
CALENDAR_DAILY = Frequency("calendar_daily", 365, 15, 1, "day")
WEEKLY = Frequency("weekly", 52, 35, 1, "week")
MONTHLY = Frequency("monthly", 12, 100, 1, "month")
QUARTERLY = Frequency("quarterly", 4, 200, 3, "month")
HALF_YEARLY = Frequency("half_yearly", 2, 300, 6, "month")
ANNUAL = Frequency("annual", 1, 400, 12, "month")

# The calendar days that count as one step. A holiday moves an auction by a few.
_STEP_DAYS = {
    WEEKLY: (4, 10),
    MONTHLY: (24, 37),
    QUARTERLY: (80, 102),
    HALF_YEARLY: (170, 196),
    ANNUAL: (350, 380),
}
_MONDAY_TO_FRIDAY = [0, 1, 2, 3, 4]
# It divides both the sixteenths and the twentieths of a point in which banks set rates.
_POLICY_STEP = 1 / 80
_FEWEST_TO_SHOW_A_WEEK = 15
_ODD_STEPS_ALLOWED, _ODD_SHARE_ALLOWED = 2, 0.25
# The estimates of `a` and σ² are too large by about the ratio of the mean step to the one assumed.
_LONGEST_MEAN_STEP = 1.35
# Evidence for a step other than the usual ones, or for a series with long holes.
_NEARLY_ALL = 0.85


def spacing_days(dates: pd.DatetimeIndex) -> Ints:
    """Calendar days between neighbouring dates."""
    return np.diff(dates.to_numpy().astype("datetime64[D]")).astype(np.int64)


def working_weekdays(dates: pd.DatetimeIndex) -> list[int]:
    """The days of the week on which the series has been observed lately. Monday is 0."""
    if len(dates) < _FEWEST_TO_SHOW_A_WEEK and dates.day_of_week.nunique() < 7:
        return _MONDAY_TO_FRIDAY
    counts = np.bincount(dates[-520:].day_of_week, minlength=7)
    return [day for day in range(7) if counts[day] >= counts.max() / 3]


def detect_frequency(
    dates: pd.DatetimeIndex, *, allow_irregular: bool = False, values: Floats | None = None
) -> Frequency:
    """Read the frequency from ascending dates that have values.

    Irregular spacing is an error, unless `allow_irregular`: then the frequency is named
    "irregular" and has the typical step. The `values` can show that holes are a rate held still.
    """
    if len(dates) < 2:
        raise DataError("One observation has no frequency. Give a longer series.")
    spacing = spacing_days(dates)
    for frequency, steps in _candidates(dates, spacing):
        if _is_regular(frequency, steps, spacing) and not _lists_changes(
            frequency, spacing, values
        ):
            return frequency
    if allow_irregular:
        return replace(_nearest(dates, spacing), name=IRREGULAR)
    remedy = by_interface(
        python="vasicek.resample(rates, 'monthly') gives the rate in force at each month's end; "
        "'weekly' and 'business_daily' work too. To take each row as one step, give its years "
        "as `dt`",
        command="--resample monthly, weekly or business_daily gives the rate in force at each "
        "period's end. To take each row as one step, give its years with --dt",
    )
    raise DataError(
        f"The dates are irregular: {spacing.min():,} to {spacing.max():,} days apart, and "
        f"typically {np.median(spacing):,.0f}, as when a rate is listed only where it changes. "
        f"The models need even steps. {remedy}."
    )


def _candidates(dates: pd.DatetimeIndex, spacing: Ints) -> Iterator[tuple[Frequency, Floats]]:
    """Each frequency that the typical spacing suggests, with every spacing in its steps."""
    typical = _typical(spacing)
    weekdays = working_weekdays(dates)
    if typical < 14 and typical != 7 and len(weekdays) > 3:
        days = _working_days_between(dates, weekdays)
        count = _typical(days)
        if count == 1 or (typical <= 3 and len(dates) < _FEWEST_TO_SHOW_A_WEEK):
            yield (CALENDAR_DAILY if len(weekdays) == 7 else BUSINESS_DAILY), days / 1
            return
        is_even = (
            np.mean(days != count) <= _ODD_SHARE_ALLOWED and len(days) >= _FEWEST_TO_SHOW_A_WEEK
        )
        if is_even and len(weekdays) == 5 and count != 5:
            name = f"every_{count}_business_days"
            yield Frequency(name, round(252 / count), 15 + typical, count), days / count
            return
    named = next((f for f, (low, high) in _STEP_DAYS.items() if low <= typical <= high), None)
    slack = min(3, typical // 7)
    is_near = np.abs(spacing - typical) <= slack
    is_own_step = len(spacing) > _ODD_STEPS_ALLOWED and np.mean(is_near) >= _NEARLY_ALL
    if is_own_step and named:
        # Every 28 days is not monthly, but every 30 is near enough.
        is_own_step = abs(spacing[is_near].mean() * named.per_year / DAYS_A_YEAR - 1) > 0.05
    if is_own_step and np.mean(spacing == typical) > 0.5:
        yield _every(typical), np.where(is_near, 1, spacing / typical)
    if named:
        low, high = _STEP_DAYS[named]
        is_step = (low <= spacing) & (spacing <= high)
        yield named, np.where(is_step, 1, spacing * named.per_year / DAYS_A_YEAR)


def _working_days_between(dates: pd.DatetimeIndex, weekdays: list[int]) -> Ints:
    """By the recent week or by Monday to Friday, since a series may have changed its week."""
    # Day 0 of NumPy's calendar is a Thursday.
    weeks, weekday = np.divmod(dates.to_numpy().astype("datetime64[D]").astype(np.int64) + 3, 7)

    def count(week: list[int]) -> Ints:
        return np.diff(weeks * len(week) + np.searchsorted(week, np.arange(7))[weekday])

    counts = count(weekdays)
    if weekdays != _MONDAY_TO_FRIDAY and _typical(counts) <= 1:
        counts = np.minimum(counts, count(_MONDAY_TO_FRIDAY))
    return np.maximum(counts, 1)


def _typical(counts: Ints) -> int:
    """The median, or the lower of the middle two."""
    return int(np.searchsorted(np.bincount(np.maximum(counts, 0)).cumsum(), len(counts) / 2))


def _is_regular(frequency: Frequency, steps: Floats, spacing: Ints) -> bool:
    """A few missing or moved dates do no harm, and nor does a hole, which is not fitted."""
    is_odd, is_hole = steps != 1, spacing > frequency.longest_step_days
    if is_odd.sum() <= _ODD_STEPS_ALLOWED:
        return True
    has_many_holes = spacing[is_hole].sum() > _ODD_SHARE_ALLOWED * spacing.sum()
    allowed = 1 - _NEARLY_ALL if has_many_holes else _ODD_SHARE_ALLOWED
    return bool(is_odd.mean() <= allowed and steps[~is_hole].mean() <= _LONGEST_MEAN_STEP)


def _lists_changes(frequency: Frequency, spacing: Ints, values: Floats | None) -> bool:
    """A rate that is set in round steps, and observed on every date, would sometimes repeat."""
    if values is None or frequency.per_year > WEEKLY.per_year:
        return False
    has_holes = (spacing > frequency.longest_step_days).sum() > 1
    moves = np.diff(values) / _POLICY_STEP
    return bool(has_holes and moves.all() and np.allclose(moves, np.rint(moves)))


def _every(days: int) -> Frequency:
    per_year = max(1, round(DAYS_A_YEAR / days))
    return Frequency(f"every_{days}_days", per_year, max(15, 4 * days), days, "day")


def _nearest(dates: pd.DatetimeIndex, spacing: Ints) -> Frequency:
    typical, weekdays = float(np.median(spacing)), len(working_weekdays(dates))
    if typical <= 3:
        if weekdays > 3:
            return CALENDAR_DAILY if weekdays == 7 else BUSINESS_DAILY
        return Frequency(IRREGULAR, round(DAYS_A_YEAR / 7 * weekdays), 15)
    named = (f for f, (low, high) in _STEP_DAYS.items() if low <= typical <= high)
    return next(named, _every(round(typical)))
