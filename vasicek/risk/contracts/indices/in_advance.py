"""An index that is set once, just before the periods for which it holds."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.risk.contracts.indices.curves import ONE_DAY, Curves, Times
from vasicek.risk.contracts.indices.index import Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import (
    DAY,
    DAYS_A_YEAR,
    MONTHS_A_YEAR,
    Days,
    either,
    years_between,
)
from vasicek.risk.contracts.periods.schedule import Dates, Periods, on_business_days
from vasicek.risk.contracts.terms import Batch

# A stated reset may have been moved off a closed day, and still belongs to that period's start.
_ADJUSTMENT = 5 * DAY


@dataclass(frozen=True, eq=False)
class InAdvance:
    """`known` is blank until the index is fixed, in `years_to_fixing`. It is then the rate for a
    loan from `start` to `end`. The periods that pay the row's `current_rate` are `is_stated`.
    """

    index: Index
    market: Market
    known: Floats
    is_stated: Bools
    years_to_fixing: Floats
    start: Times
    end: Times
    term: Floats

    @classmethod
    def of(cls, batch: Batch, periods: Periods, index: Index, market: Market) -> Self:
        dates, today = periods.dated, market.today
        per_reset = _periods_per_reset(batch, dates)
        reset = dates.start if per_reset == 1 else _resets(batch, dates, per_reset)
        has_rate = ~np.isnan(batch.numbers("current_rate"))
        until_reset = np.where(
            np.isnat(batch.dates("next_reset")),
            reset == reset[:, :1],
            is_before_next_reset(batch, dates),
        )
        is_stated = has_rate & until_reset
        lag = batch.numbers("fixing_days", index.fixing_days)
        fixing = index.fixings.business_days_before(reset, lag)
        index.require_fixings(batch, fixing, periods.is_real & ~is_stated)
        known = np.where(is_stated, stated_index(batch), index.fixings.on(fixing))
        known = np.where(periods.is_real, known, 0)

        months = per_reset * dates.cycle.step
        tenor = months / MONTHS_A_YEAR if index.tenor is None else index.tenor
        # Over the period itself, so that a floater at its index is worth its face at each reset.
        is_own_period = per_reset == 1 and np.isclose(tenor * MONTHS_A_YEAR, months)
        end = dates.end if is_own_period else reset + round(tenor * DAYS_A_YEAR) * DAY
        first = np.maximum(years_between(today, reset), 0)
        last = np.maximum(years_between(today, end), first + ONE_DAY)
        wait = np.where(np.isnan(known), years_between(today, fixing), 0)
        return cls(
            index, market, known, is_stated, wait, Times.of(first), Times.of(last), last - first
        )

    @property
    def so_far(self) -> Floats:
        """The index of the days that the first period has accrued."""
        return np.nan_to_num(self.known[:, :1])

    def projected(self, curves: Curves) -> Floats:
        forward = self.index.quoted(curves.term_growth(self.start, self.end), self.term)
        return np.where(np.isnan(self.known), forward + self.market.basis(self.index), self.known)

    def variance_years(self, curves: Curves) -> Floats:
        return curves.ahead(self.years_to_fixing)


def stated_index(batch: Batch) -> Floats:
    return batch.numbers("current_rate") - batch.numbers("margin", 0)


def is_before_next_reset(batch: Batch, dates: Dates) -> Bools:
    next_reset = batch.dates("next_reset")
    return ~np.isnat(next_reset) & (dates.number < _number_of_a_reset(batch, dates))


def _periods_per_reset(batch: Batch, dates: Dates) -> int:
    resets = batch.shared("resets_a_year")
    count = MONTHS_A_YEAR / resets / dates.cycle.step if resets else 1
    batch.refuse(
        np.array([not np.isclose(count, max(1, round(count)))]),
        "A rate that is set in advance holds for one payment or for several, so resets_a_year "
        "must go evenly into payments_a_year. To average the index instead, set compounding to "
        "simple.",
    )
    return round(count)


def _number_of_a_reset(batch: Batch, dates: Dates) -> Ints:
    """Resets are counted from the next one if it is stated, or else the start or the maturity."""
    next_reset, otherwise = (
        batch.dates("next_reset"),
        either(batch.dates("start"), batch.dates("date")),
    )
    return dates.cycle.number_by(either(next_reset - _ADJUSTMENT, otherwise)) + ~np.isnat(
        next_reset
    )


def _resets(batch: Batch, dates: Dates, per_reset: int) -> Days:
    """The latest reset at or before each period's start."""
    since_reset = (dates.number - _number_of_a_reset(batch, dates)) % per_reset
    resets = dates.cycle.date(dates.number - since_reset)
    return on_business_days(batch, np.maximum(resets, either(batch.dates("start"), resets)))
