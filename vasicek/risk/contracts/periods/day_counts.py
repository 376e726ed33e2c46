"""The part of a year for which a period earns interest."""

from collections.abc import Callable

import numpy as np

from vasicek.numerics.arrays import Floats
from vasicek.risk.contracts.periods.dates import (
    DAY,
    MONTHS_A_YEAR,
    Cycle,
    Days,
    month_and_day,
)

ACT_ACT, ISDA, ICMA = "act/act", "act/act isda", "act/act icma"
"""The first is one of the other two, by the kind of contract."""


def _thirty_360(start: Days, end: Days, *, is_european: bool) -> Floats:
    (first_month, first_day), (last_month, last_day) = month_and_day(start), month_and_day(end)
    last_day = np.where(is_european | (first_day >= 30), np.minimum(last_day, 30), last_day)
    return (30 * (last_month - first_month) + last_day - np.minimum(first_day, 30)) / 360


def _in_cycles(start: Days, end: Days, cycle: Cycle) -> Floats:
    """Each day counts as its share of the regular period in which it lies."""
    return (cycle.position(end) - cycle.position(start)) * cycle.step / MONTHS_A_YEAR


_CALENDAR_YEARS = Cycle(np.array(0), np.array(1), MONTHS_A_YEAR)

# From a period's first day, the day after its last, and the cycle of the contract's payments.
DAY_COUNTS: dict[str, Callable[[Days, Days, Cycle], Floats]] = {
    "act/360": lambda start, end, _: (end - start) / DAY / 360,
    "act/365": lambda start, end, _: (end - start) / DAY / 365,
    "30/360": lambda start, end, _: _thirty_360(start, end, is_european=False),
    "30e/360": lambda start, end, _: _thirty_360(start, end, is_european=True),
    ISDA: lambda start, end, _: _in_cycles(start, end, _CALENDAR_YEARS),
    ICMA: _in_cycles,
}
