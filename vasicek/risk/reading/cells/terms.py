"""One column of a contract's terms, from text to values."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools
from vasicek.options import option
from vasicek.risk.contracts.periods.dates import MONTHS_A_YEAR
from vasicek.risk.contracts.terms import DATES, HIGHEST_VOLATILITY
from vasicek.risk.reading.cells.amounts import read_amounts
from vasicek.risk.reading.cells.currencies import MARK
from vasicek.risk.reading.cells.times import read_dates, unit_of
from vasicek.risk.reading.cells.words import CHOICES, FREQUENCIES, YES_OR_NO, meaning
from vasicek.risk.reading.options import basis_points_option, column_option, default_option
from vasicek.risk.reading.tables.table import BookTable, each_cell
from vasicek.series.maturities import maturity_years
from vasicek.sources.files.cells.numbers import is_number, parse_number
from vasicek.sources.reading import Unit

# The largest that each can be, in percent. More is surely in basis points.
RATES = dict.fromkeys(("coupon", "current_rate", "cap", "floor", "strike"), 100)
RATES |= {"margin": 30, "spread": 30, "volatility": HIGHEST_VOLATILITY}
_MOST_BUSINESS_DAYS, _HIGHEST_PRICE = 30, 1000
PERIODS = {"interest_only_period": "interest_only_until", "amortisation_period": "amortisation_end"}
"""Each is counted from the start, and gives that date."""
FRACTION = re.compile(r"(?:(\d{1,2})[ -]?)??(?:([¼½¾⅛⅜⅝⅞])|(?<!\d)(\d{1,2})/(2|4|8|16|32))")
# A row is still the same kind of contract without these.
_DISPENSABLE = ("price", "spread", "volatility", "day_count", "business_day", "calendar")
_UNREADABLE = object()
_THIRTY_SECONDS = re.compile(r"(\d+)-([0-2]\d|3[01])(\+?)")


def read_term(table: BookTable, role: str, rows: Bools, unit: Unit) -> pd.Series:
    """The cells of these rows, by position. A row whose cell cannot be read is rejected."""
    at = np.flatnonzero(rows)
    if role in DATES:
        return pd.Series(read_dates(table, role, at).astype("datetime64[s]"), at)
    if role in ("balloon", "instalment", "notional"):
        return pd.Series(read_amounts(table.of_rows(at), role), at)
    read, problem = _reader(table, role, unit)
    if role in _DISPENSABLE:
        problem += f" To do without the column, give {column_option(**{role: ''})}."

    def checked(text: str) -> Any:
        try:
            return read(text)
        except ValueError:
            return _UNREADABLE

    values = each_cell([table.cells[role][one] for one in at], checked)
    for one in at[is_bad := values == _UNREADABLE]:
        table.reject(role, one, problem)
    return pd.Series(values[~is_bad], at[~is_bad]).infer_objects()


def _reader(table: BookTable, role: str, unit: Unit) -> tuple[Callable[[str], Any], str]:
    """A function that reads a cell or raises a ValueError, and what to say if it does."""
    name = table.names[role]
    if role in CHOICES:
        problem = f"must be one of: {', '.join(filter(None, CHOICES[role]))}."
        if role == "repayment":
            problem += f" If it amortises, give {default_option(role, 'annuity')}."
        return partial(meaning, choices=CHOICES[role]), problem
    if role in RATES:
        problem = (
            "must be in percent, such as 1.25. For basis points, "
            f"{basis_points_option(role, name)}."
        )
        if role == "coupon":
            problem = (
                "must be a fixed rate in percent, such as 4.25. Give a floating one in the columns "
                f"index and margin, or another unit with {option('unit', flag='--book-unit')}."
            )
        own = "bp" if table.name_says(role, "bps?|basis points") else unit
        return partial(
            _percent, own, 0 if role == "volatility" else -RATES[role], RATES[role]
        ), problem
    is_in_months = table.name_says(role, "months?|mths")
    if role == "resets_a_year":
        problem = "must be 1, 2, 4 or 12 resets a year, or the time between them, such as 6M or 5Y."
        return partial(_resets, is_in_months, table.name_says(role, "year")), problem
    if role.endswith("payments_a_year"):
        problem = "must be 1, 2, 4 or 12 payments a year."
        if role == "payments_a_year" and not is_in_months:
            problem += f" If it is in months, give {column_option(months_between_payments=name)}."
        return partial(_frequency, is_in_months or _shows_months(table, role)), problem
    if role in PERIODS:
        return partial(
            _period, unit_of(table, role) or 1 / MONTHS_A_YEAR
        ), "must be a count of months."
    if role == "observation_shift":
        return partial(meaning, choices=YES_OR_NO), "must be yes or no. Its days are the lookback."
    if role == "price":
        return _price, "must be a clean price per 100, such as 99.5, or blank."
    return _business_days, f"must be a count of business days, up to {_MOST_BUSINESS_DAYS}."


def _shows_months(table: BookTable, role: str) -> bool:
    """Nothing pays 3 or 6 times a year, and nothing every 2 or 4 months."""
    counts = {parse_number(text) for text in set(table.cells[role]) if is_number(text)} - {0}
    shows = (
        counts <= {1, 3, 6, 12}
        and (6 in counts or {3} < counts)
        and not table.name_says(role, "year")
    )
    if shows:
        table.notes.append(f"{table.names[role]} is read as the months between payments.")
    return shows


def rate_of(text: str) -> float:
    """As it is written, with any fraction, as in 4 1/4 and 4¼. Or a ValueError."""
    if parts := FRACTION.fullmatch(text.strip("% ")):
        whole, sign, top, bottom = parts.groups()
        return int(whole or 0) + (unicodedata.numeric(sign) if sign else int(top) / int(bottom))
    return _number(text, -np.inf, np.inf)


def _number(text: str, lowest: float, highest: float) -> float:
    # None of these has thousands, so any mark is the decimal mark.
    value = parse_number(text, "," if "," in text else ".")
    if value is None or not lowest <= value <= highest:
        raise ValueError(text)
    return value


def _percent(unit: Unit, lowest: float, highest: float, text: str) -> float:
    """A cell that shows its own unit keeps it."""
    own = "bp" if "bp" in text.lower() else "percent" if "%" in text else unit
    rate = rate_of(text)
    rate = rate if own == "percent" else round(rate * 100 if own == "decimal" else rate / 100, 12)
    if not lowest <= rate <= highest:
        raise ValueError(text)
    return rate


def _period(unit: float, text: str) -> float:
    return maturity_years(text) or _number(text, 0, 1200) * unit


def _price(text: str) -> float:
    if ticks := _THIRTY_SECONDS.fullmatch(text):
        return int(ticks[1]) + (int(ticks[2]) + 0.5 * bool(ticks[3])) / 32
    return _number(MARK.sub("", text), 1e-6, _HIGHEST_PRICE)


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
