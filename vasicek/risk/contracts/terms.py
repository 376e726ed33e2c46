"""The columns of a book's table, and a batch of its rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.contracts.periods.dates import Days, as_days

TOTAL = "total"
HIGHEST_VOLATILITY = 10
"""In points a year. Anything higher is in basis points, or is a lognormal volatility."""

# Groups of optional terms. Each kind of contract names those that it takes.
SCHEDULE = (
    *("payments_a_year", "start", "first_payment", "penultimate_payment"),
    *("day_count", "business_day", "calendar"),
)
FLOATING = (
    *("index", "compounding", "lookback", "observation_shift", "lockout"),
    *("fixing_days", "resets_a_year", "next_reset", "current_rate"),
)
BOUNDS = ("cap", "floor", "volatility")
AMORTISING = ("repayment", "interest_only_until", "amortisation_end", "balloon", "instalment")
STATED = ("stated_value", "stated_duration")
"""What the file itself says that a row is worth, which is only compared with ours."""
SWAP = ("direction", "floating_payments_a_year", "floating_day_count")

COLUMNS = [
    *("place", "book", "date", "years", "amount", "coupon", *SCHEDULE[:1], "id", "type"),
    *(*SCHEDULE[1:], *FLOATING, "margin", *BOUNDS, *AMORTISING, *SWAP, "price", "spread"),
    *("notional", "fixing_date", *STATED),
]
DATES = (
    *("date", "start", "first_payment", "penultimate_payment"),
    *("next_reset", "interest_only_until", "amortisation_end", "fixing_date"),
)
CONVENTIONS = (
    *("type", "day_count", "business_day", "calendar", "index", "compounding", "repayment"),
    "floating_day_count",
)
"""The terms in words that decide which formulas apply."""
TEXTS = ("place", "book", "id", "direction", *CONVENTIONS)
NUMBERS = tuple(name for name in COLUMNS if name not in (*DATES, *TEXTS))


def with_every_column(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that it lacks are blank."""
    types = dict.fromkeys(NUMBERS, "float") | dict.fromkeys(TEXTS, "str")
    return table.reindex(columns=COLUMNS).astype(types | dict.fromkeys(DATES, "datetime64[s]"))


@dataclass(frozen=True, eq=False)
class Batch:
    """Contracts that share their conventions and frequencies, and so are worked on together.

    Each row's `after` is the date of its face value. Only later payments count.
    """

    rows: pd.DataFrame

    def __len__(self) -> int:
        return len(self.rows)

    def shared(self, name: str, default: Any = None) -> Any:
        """A term that is the same in every row."""
        value = self.rows[name].iloc[0]
        return default if pd.isna(value) else value

    def numbers(self, name: str, default: float = np.nan) -> Floats:
        """As a column, which lines up with an array of periods."""
        values = self.rows[name].to_numpy(float)[:, None]
        return np.where(np.isnan(values), default, values)

    def dates(self, name: str) -> Days:
        return as_days(self.rows[name])[:, None]

    def refuse(self, is_faulty: Bools, problem: str) -> None:
        """Name the first contract that is faulty in any period, if there is one."""
        if is_faulty.any():
            row = np.unravel_index(is_faulty.argmax(), is_faulty.shape)[0]
            raise DataError(f"{self.rows['place'].iloc[row]}: {problem}")
