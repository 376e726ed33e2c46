"""One index: its conventions, its fixings, and how a curve projects it."""

from dataclasses import dataclass

import numpy as np

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Bools, Floats, Numbers
from vasicek.risk.contracts.indices.fixings import Fixings
from vasicek.risk.contracts.periods.dates import DAYS_A_YEAR, Days
from vasicek.risk.contracts.terms import Batch

COMPOUNDED, SIMPLE, IN_ADVANCE = "compounded", "simple", "in_advance"
USUAL_TENOR = 0.25
OWN_SERIES = "the curve"
"""The series of an index whose fixings are worked out from past curves."""


def quoted_rate(growth: Floats, years: Numbers, tenor: float | None, days_a_year: int) -> Floats:
    """In percent, the rate at which 1 grows by this logarithm in that time.

    It is simple interest for a tenor of up to a year. Beyond, it compounds as a bond's yield does.
    """
    scale = PERCENT * days_a_year / DAYS_A_YEAR
    if (tenor or 0) > 1:
        return 2 * scale * np.expm1(growth / (2 * years))
    return np.expm1(growth) * (scale / years)


@dataclass(frozen=True, eq=False)
class Index:
    """`series` is None if the rates have none for it. `tenor` is in years, as `tenor_of` gives it.

    `compounding`, `fixing_days` and `swap_day_count` apply where a contract states none.
    """

    name: str
    series: str | None
    fixings: Fixings
    tenor: float | None
    days_a_year: int
    compounding: str
    fixing_days: int
    swap_day_count: str | None
    currency: str | None

    @property
    def day_count(self) -> str:
        return f"act/{self.days_a_year}"

    @property
    def term(self) -> float:
        """The years for which a fixing lends. Where that is not known, a quarter is usual."""
        return USUAL_TENOR if self.tenor is None else self.tenor or 1 / DAYS_A_YEAR

    def quoted(self, growth: Floats, years: Numbers) -> Floats:
        return quoted_rate(growth, years, self.tenor, self.days_a_year)

    def require_fixings(self, batch: Batch, days: Days, is_needed: Bools) -> None:
        """Each of these days that is before today must have its fixing."""
        fixings = self.fixings
        is_missing = is_needed & (days < fixings.today) & np.isnan(fixings.on(days))
        if not is_missing.any():
            return
        day = days[is_missing][0]
        if self.series is None:
            lack = f"no series gives {self.name}. Add its history to the rates"
        elif day < fixings.first:
            lack = f"{self.series} begins on {fixings.first}. Give a longer history"
        elif np.isnan(fixings.values[int((day - fixings.first).astype(int)) :]).all():
            lack = f"{self.series} ends before then. Update it, value the book on an earlier date"
        else:
            lack = f"{self.series} has no value for that day. Add it"
        batch.refuse(
            is_missing,
            f"It needs the {self.name} fixing of {day}, but {lack}, or state the rate that the "
            "contract now pays in a current_rate column.",
        )
