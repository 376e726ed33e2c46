"""One column of a contract's terms, from text to values."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.terms import DATES, HIGHEST_VOLATILITY
from vasicek.risk.reading.amounts import read_amounts
from vasicek.risk.reading.table import BookTable
from vasicek.risk.reading.times import read_dates
from vasicek.risk.reading.words import CHOICES, FREQUENCIES, YES_OR_NO, meaning
from vasicek.series.maturities import maturity_years
from vasicek.sources.files.cells.numbers import parse_number

# The largest that each can be, in percent. More is surely in basis points.
RATES = dict.fromkeys(("coupon", "current_rate", "cap", "floor", "strike"), 100)
RATES |= {"margin": 30, "spread": 30, "volatility": HIGHEST_VOLATILITY}
_MOST_BUSINESS_DAYS, _HIGHEST_PRICE = 30, 1000
_BLANK = re.compile(r"[-–—]*|n/?a|nan|nat|none|null", re.IGNORECASE)
_THIRTY_SECONDS = re.compile(r"(\d+)-([0-2]\d|3[01])(\+?)")


def is_filled(table: BookTable, role: str) -> Bools:
    if role not in table.cells:
        return np.zeros(len(table.rows), bool)
    return each_cell(table.cells[role], lambda text: not _BLANK.fullmatch(text)).astype(bool)


def each_cell(texts: list[str], read: Callable[[str], Any]) -> np.ndarray:
    """A large book has few distinct texts in most columns, so each is read once."""
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return np.array([read(text) for text in distinct], dtype=object)[codes]


def read_term(
    table: BookTable, role: str, rows: Bools, decimal: str | None, date_format: str | None
) -> pd.Series:
    """The cells of these rows, by position. One that cannot be read is an error."""
    at = np.flatnonzero(rows)
    if role in DATES:
        return pd.Series(read_dates(table, role, at, date_format).astype("datetime64[s]"), at)
    if role in ("balloon", "instalment"):
        return pd.Series(read_amounts(table.of_rows(at), decimal, role), at)
    read, problem = _reader(table, role)
    texts = [table.cells[role][one] for one in at]

    def checked(text: str) -> Any:
        try:
            return read(text)
        except ValueError:
            raise table.fault(role, at[texts.index(text)], problem) from None

    return pd.Series(each_cell(texts, checked), at).infer_objects()


def _reader(table: BookTable, role: str) -> tuple[Callable[[str], Any], str]:
    """A function that reads a cell or raises a ValueError, and what to say if it does."""
    if role in CHOICES:
        names = ", ".join(filter(None, CHOICES[role]))
        return partial(meaning, choices=CHOICES[role]), f"must be one of: {names}."
    if role in RATES:
        in_basis_points = table.name_says(role, "bps?|basis points")
        problem = (
            "must be in percent, such as 1.25. For basis points, add (bp) to the column's name."
        )
        if role == "coupon":
            problem = (
                "must be a fixed rate in percent, such as 4.25. Give a floating one in the columns "
                "index and margin."
            )
        lowest = 0 if role == "volatility" else -RATES[role]
        return partial(_percent, in_basis_points, lowest, RATES[role]), problem
    is_in_months = table.name_says(role, "months?|mths")
    if role == "resets_a_year":
        problem = "must be 1, 2, 4 or 12 resets a year, or the time between them, such as 6M or 5Y."
        return partial(_resets, is_in_months, table.name_says(role, "year")), problem
    if role.endswith("payments_a_year"):
        return partial(_frequency, is_in_months), "must be 1, 2, 4 or 12 payments a year."
    if role == "observation_shift":
        return partial(meaning, choices=YES_OR_NO), "must be yes or no. Its days are the lookback."
    if role == "price":
        return (
            _price,
            "must be a clean price per 100, such as 99.5. Leave it blank if there is none.",
        )
    return _business_days, f"must be a count of business days, up to {_MOST_BUSINESS_DAYS}."


def _number(text: str, lowest: float, highest: float, scale: float = 1) -> float:
    # None of these has thousands, so any mark is the decimal mark.
    value = parse_number(text, "," if "," in text else ".")
    if value is None or not lowest <= value / scale <= highest:
        raise ValueError(text)
    return value / scale


def _percent(in_basis_points: bool, lowest: float, highest: float, text: str) -> float:
    is_small = "bp" in text.lower() or (in_basis_points and "%" not in text)
    return _number(text, lowest, highest, 100 if is_small else 1)


def _price(text: str) -> float:
    if ticks := _THIRTY_SECONDS.fullmatch(text):
        return int(ticks[1]) + (int(ticks[2]) + 0.5 * bool(ticks[3])) / 32
    return _number(text, 1e-6, _HIGHEST_PRICE)


def _business_days(text: str) -> float:
    if (count := _number(text, 0, _MOST_BUSINESS_DAYS)) % 1:
        raise ValueError(text)
    return count


def _frequency(is_in_months: bool, text: str) -> float:
    if text.startswith("-"):
        raise ValueError(text)
    count = re.sub(r"[.,]0+$", "", text)
    return meaning(f"{count}m" if is_in_months and count.isdecimal() else count, FREQUENCIES)


def _resets(is_in_months: bool, is_a_year: bool, text: str) -> float:
    if text.lower() in ("daily", "0", "0.0"):
        return np.nan
    if years := maturity_years(f"{text}m" if is_in_months else text) or maturity_years(text):
        return 1 / years
    if is_a_year and parse_number(text) is not None:
        return _number(text, 0.01, 12)
    return _frequency(is_in_months, text)
