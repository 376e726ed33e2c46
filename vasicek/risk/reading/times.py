"""When each row of a book is paid: on a date, or some years from the valuation date."""

import re

import numpy as np
import pandas as pd

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.options import option
from vasicek.risk.contracts.periods.dates import DAYS_A_YEAR
from vasicek.risk.contracts.terms import DATES
from vasicek.risk.reading.table import BookTable
from vasicek.series.maturities import maturity_years
from vasicek.sources.files.cells.date_spellings import strip_time
from vasicek.sources.files.cells.dates import parse_dates
from vasicek.sources.files.cells.grid import TEXT, Days

_LONGEST_YEARS, _FIRST_TWO_DIGIT_YEAR, _MONTHS = 150, 1980, 12
_UNITS = {"years?|yrs": 1, "months?|mths": 1 / _MONTHS, "weeks": 7 / DAYS_A_YEAR}
_UNITS |= {"days": 1 / DAYS_A_YEAR}
_NUMBER = re.compile(r"-?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e-\d+)?")
_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+) ?")
# Four digits, or a year of a Japanese era.
_WHOLE_YEAR = re.compile(r"\d{4}|^(?:[mtshr]|平成|令和)\.? ?\d")


def read_times(table: BookTable, date_format: str | None, is_cash: Bools) -> tuple[Days, Floats]:
    """Each row's date, or else its years from the valuation date, which for cash are none."""
    texts = table.cells["when"]
    if len(set(texts)) == 1 < len(set(table.cells.get("other_when", ()))):
        raise SourceError(
            f"Every row has the same {table.names['when']}, but not the same "
            f"{table.names['other_when']}. Remove the column that is not the time of payment."
        )
    unit = next((years for words, years in _UNITS.items() if table.name_says("when", words)), 1)
    known = {text: np.nan if table.has_only_dates else _years(text, unit) for text in set(texts)}
    years = np.where(is_cash, 0, [known[text] for text in texts])
    years[np.abs(years) > _LONGEST_YEARS] = np.nan
    days = np.full(len(texts), np.datetime64("NaT", "D"))
    if len(dated := np.flatnonzero(np.isnan(years))):
        days[dated] = read_dates(table, "when", dated, date_format)
    return days, years


def _years(text: str, unit: float) -> float:
    """Of a number of `unit`s, or of a tenor such as 18M or 1Y6M. NaN for anything else."""
    text = text.lower().replace("−", "-").replace(",", ".").strip("='\" ")
    if _NUMBER.fullmatch(text):
        return float(text) * unit
    if text in ("on", "o/n", "overnight"):
        return 1 / DAYS_A_YEAR
    terms = _TERM.findall(text)
    if len(terms) not in (1, 2) or _TERM.sub("", text):
        return np.nan
    return sum(_term_years(count, word) for count, word in terms)


def _term_years(count: str, word: str) -> float:
    if not (unit := maturity_years(f"1 {word}")):
        return np.nan
    years = (maturity_years(f"{count} {word}") or np.nan) if float(count) else 0.0
    # Rates count days and weeks in a year of 364 days.
    return years * 364 / DAYS_A_YEAR if unit < 1 / _MONTHS else years


def read_dates(table: BookTable, role: str, rows: Ints, date_format: str | None) -> Days:
    """Payments need not be evenly spaced or in order, so only the cells can settle their format."""
    texts = np.array(table.cells[role], dtype=object)[rows]
    # Each distinct date is read once, and an error names its first row.
    codes, distinct = pd.factorize(texts)
    cells, rows = distinct.astype(TEXT), rows[np.unique(codes, return_index=True)[1]]
    flag = option("date_format", flag="--book-date-format")
    orders = [date_format] if date_format else ["dmy", "mdy"]
    columns = [parse_dates(cells, order) for order in orders]
    readings = [
        column.days if column.precision == "day" else np.full_like(column.days, "NaT")
        for column in columns
    ]
    whole = [days for days in readings if not np.isnat(days).any()]
    if not whole:
        at = np.isnat(min(readings, key=lambda days: np.isnat(days).sum())).argmax()
        years = (
            "" if table.has_only_dates or role != "when" else f", or years up to {_LONGEST_YEARS}"
        )
        raise table.fault(
            role,
            rows[at],
            f"must be a whole date like the others, such as 2030-06-15{years}. If it is one, "
            f"describe it with {flag}.",
        )
    whole = [_in_coming_years(days, cells.tolist()) for days in whole]
    if (whole[0] != whole[-1]).any() and (order := _order_of_other_columns(table)):
        whole = [whole[orders.index(order)]]
    if (differs := whole[0] != whole[-1]).any():
        at = differs.argmax()
        raise table.fault(
            role,
            rows[at],
            f"is ambiguous: it could be {whole[0][at]} or {whole[-1][at]}. Give {flag} as dmy "
            "(day first) or mdy (month first).",
        )
    if not date_format:
        _refuse_half_converted(table, role, rows, whole[0])
    return whole[0][codes]


def _order_of_other_columns(table: BookTable) -> str | None:
    """Day first or month first, if some of the table's dates need one and none needs the other."""
    texts = {text for role in ("when", *DATES) for text in table.cells.get(role, ())}
    cells = np.array(sorted(texts), dtype=TEXT)
    by_day, by_month = (np.isnat(parse_dates(cells, order).days) for order in ("dmy", "mdy"))
    needs_day, needs_month = (by_month & ~by_day).any(), (by_day & ~by_month).any()
    return None if needs_day == needs_month else "dmy" if needs_day else "mdy"


def _refuse_half_converted(table: BookTable, role: str, rows: Ints, days: Days) -> None:
    """A spreadsheet in the wrong locale swaps day and month where it can, and leaves the rest."""
    dates = pd.DatetimeIndex(days)
    is_true = np.array([table.cells[role][at] for at in rows]) == days.astype(str)
    if is_true.all() or (is_true != (dates.day <= _MONTHS)).any():
        return
    if (swapped := is_true & (dates.day != dates.month)).any():
        raise table.fault(
            role,
            rows[swapped.argmax()],
            "is not written like the other dates, so a spreadsheet may have swapped its day and "
            f"month. If it is right, give {option('date_format', flag='--book-date-format')}.",
        )


def _in_coming_years(days: Days, texts: list[str]) -> Days:
    """The reader of rates puts a two-digit year in the past, but payments lie ahead."""
    months = days.astype("datetime64[M]")
    years = months.astype("datetime64[Y]").astype(int) + 1970
    is_short = np.array([not _WHOLE_YEAR.search(strip_time(text)) for text in texts])
    shift = np.where(is_short, (years - _FIRST_TWO_DIGIT_YEAR) // 100, 0)
    return (months - (1200 * shift).astype("timedelta64[M]")).astype(days.dtype) + (days - months)
