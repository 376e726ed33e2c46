"""The periods that contracts have left."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.risk.contracts.periods.calendars import adjusted
from vasicek.risk.contracts.periods.dates import (
    DAY,
    MONTHS_A_YEAR,
    Cycle,
    Days,
    either,
    years_between,
)
from vasicek.risk.contracts.periods.day_counts import DAY_COUNTS, ICMA
from vasicek.risk.contracts.terms import Batch


@dataclass(frozen=True, eq=False)
class Dates:
    """A period accrues from `start` to `end`, and is `paid`. `due` is before any adjustment.

    `number` is that of each period's regular start in the `cycle`.
    """

    start: Days
    end: Days
    due: Days
    paid: Days
    cycle: Cycle
    number: Ints
    day_count: str


@dataclass(frozen=True, eq=False)
class Periods:
    """A contract with fewer periods than the others is padded with ones that accrue nothing.

    `years` run from today to each payment. `accrual` is each period's part of a year, and `accrued`
    is how much of the first has passed. Contracts whose maturity is in years have no `dates`.
    """

    count: Ints
    years: Floats
    accrual: Floats
    accrued: Floats
    dates: Dates | None = None

    @property
    def dated(self) -> Dates:
        assert self.dates, "a contract that needs dates gets them in `batches`"
        return self.dates

    @property
    def is_real(self) -> Bools:
        return np.arange(self.years.shape[1]) < self.count

    @property
    def is_last(self) -> Bools:
        return np.arange(self.years.shape[1]) == self.count - 1


@dataclass(frozen=True)
class Conventions:
    """With no payments a year, all the interest is paid at maturity.

    A swap's second leg may follow the cycle of the row's first and last payments without being as
    long as those periods, and then `has_stated_stubs` is false.
    """

    payments_a_year: float
    day_count: str
    accrues_to_adjusted_dates: bool = True
    has_stated_stubs: bool = True


def schedule(
    batch: Batch, today: Days, conventions: Conventions, until: Days | None = None
) -> Periods:
    """Up to maturity. Where `until` has a later date, the same cycle of payments runs on to it."""
    if batch.shared("date") is None:
        return _evenly_spaced(batch.numbers("years"), conventions.payments_a_year)
    return _dated(batch, today, conventions, batch.dates("date") if until is None else until)


def on_business_days(batch: Batch, dates: Days) -> Days:
    return adjusted(dates, batch.shared("business_day"), batch.shared("calendar"))


def _evenly_spaced(years: Floats, per_year: float) -> Periods:
    if not per_year:
        return Periods(np.ones(years.shape, int), years, 0 * years, 0 * years)
    # Without the allowance, rounding could add a period of no length.
    count = np.ceil(years * per_year - 1e-9).clip(min=1).astype(int)
    periods_left = count - 1 - np.arange(count.max())
    paid = years - np.maximum(periods_left, 0) / per_year
    return Periods(count, paid, (periods_left >= 0) / per_year, 1 / per_year - paid[:, :1])


def _dated(batch: Batch, today: Days, conventions: Conventions, until: Days) -> Periods:
    adjust = partial(on_business_days, batch)
    maturity, start, after = (batch.dates(name) for name in ("date", "start", "after"))
    first_payment = batch.dates("first_payment") if conventions.payments_a_year else maturity
    step = round(MONTHS_A_YEAR / (conventions.payments_a_year or 1))
    cycle = _cycle(maturity, start, first_payment, step)
    end, penultimate = either(until, maturity), batch.dates("penultimate_payment")
    if not conventions.has_stated_stubs:
        first_payment = penultimate = np.full_like(maturity, "NaT")

    # The numbers in the cycle of the contract's first payment, its next one and its last.
    last = cycle.number_by(np.where(end > maturity, end - DAY, either(penultimate, end - DAY))) + 1
    upcoming = cycle.number_by(after) + 1
    upcoming -= adjust(cycle.date(upcoming - 1)) > after
    upcoming += adjust(cycle.date(upcoming)) <= after
    before_first = either(first_payment - DAY, either(start, cycle.date(upcoming - 2)))
    first = np.minimum(cycle.number_by(before_first) + 1, last)
    upcoming = np.clip(upcoming, first, last)

    count = last - upcoming + 1
    number = upcoming - 1 + np.arange(count.max() + 1)
    bounds: Days = np.where(number < last, cycle.date(number), end)
    bounds[:, :1] = np.where(upcoming == first, either(start, bounds[:, :1]), bounds[:, :1])
    moved = adjust(bounds)
    is_icma = conventions.day_count == ICMA
    accruing = moved if conventions.accrues_to_adjusted_dates and not is_icma else bounds
    begins, ends = accruing[:, :-1], accruing[:, 1:]

    day_count = DAY_COUNTS[conventions.day_count]
    accrual = _icma(bounds, count, cycle) if is_icma else day_count(begins, ends, cycle)
    accrued = day_count(begins[:, :1], np.clip(today, begins[:, :1], ends[:, :1]), cycle)
    dates = Dates(
        begins, ends, bounds[:, 1:], moved[:, 1:], cycle, number[:, :-1], conventions.day_count
    )
    return Periods(count, years_between(today, dates.paid), accrual, accrued, dates)


def _cycle(maturity: Days, start: Days, first_payment: Days, step: int) -> Cycle:
    """Back from maturity, unless only a cycle from the first payment or the start fits."""
    anchor = either(first_payment, either(start, maturity))
    back, on_same_day = (
        Cycle.through(maturity, step),
        Cycle.through(anchor, step, keeps_month_end=False),
    )
    choices = [back.has(anchor), on_same_day.has(maturity), ~np.isnat(first_payment)]
    cycles = [back, on_same_day, Cycle.through(anchor, step)]
    month = np.select(choices, [cycle.month for cycle in cycles], back.month)
    return Cycle(month, np.select(choices, [cycle.day for cycle in cycles], back.day), step)


def _icma(bounds: Days, count: Ints, cycle: Cycle) -> Floats:
    """ICMA's day count, which need only be worked out for the first period and the last."""
    accrual = (np.arange(count.max()) < count) * cycle.step / MONTHS_A_YEAR
    for column in (np.zeros_like(count), count - 1):
        start, end = (np.take_along_axis(bounds, column + side, axis=1) for side in (0, 1))
        np.put_along_axis(accrual, column, DAY_COUNTS[ICMA](start, end, cycle), axis=1)
    return accrual
