"""When each row of a book is paid: on a date, or some years from the valuation date."""

import re

import numpy as np
import pandas as pd

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.options import option
from vasicek.risk.contracts.periods.dates import DAYS_A_YEAR, MONTHS_A_YEAR
from vasicek.risk.contracts.terms import DATES
from vasicek.risk.reading.options import column_option
from vasicek.risk.reading.tables.table import BookTable
from vasicek.series.maturities import maturity_years
from vasicek.sources.files.cells.date_spellings import strip_time
from vasicek.sources.files.cells.dates import parse_dates
from vasicek.sources.files.cells.grid import TEXT, Days

_LONGEST_YEARS, _FIRST_TWO_DIGIT_YEAR = 150, 1980
_UNITS = {"years?|yrs": 1, "months?|mths": 1 / MONTHS_A_YEAR, "weeks": 7 / DAYS_A_YEAR}
_UNITS |= {"quarters": 1 / 4, "days": 1 / DAYS_A_YEAR}
_NUMBER = re.compile(r"-?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e-\d+)?")
_CALENDAR_YEAR = re.compile(r"(?:19[89]|2[01]\d)\d(?:\.0)?")
_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+) ?")
# Four digits, or a year of a Japanese era.
_WHOLE_YEAR = re.compile(r"\d{4}|^(?:[mtshr]|平成|令和)\.? ?\d")


def read_times(table: BookTable, is_cash: Bools) -> tuple[Days, Floats]:
    """Each row's date, or else its years from the valuation date, which for cash are none."""
    texts = table.cells["when"]
    if len(set(texts)) == 1 < len(set(table.cells.get("other_when", ()))):
        raise SourceError(
            f"Every row has the same {table.names['when']}, but not the same "
            f"{table.names['other_when']}. If that is the time of payment, give "
            f"{column_option(years=table.names['other_when'])}."
        )
    unit = unit_of(table, "when")
    if unit is None and table.is_contracts:
        _refuse_terms_like_months(table)
    years = table.each(
        "when", lambda text: np.nan if table.has_only_dates else _years(text, unit or 1)
    )
    years = np.where(is_cash, 0, years).astype(float)
    years[np.abs(years) > _LONGEST_YEARS] = np.nan
    is_year = (
        table.each("when", _CALENDAR_YEAR.fullmatch).astype(bool)
        & np.isnan(years)
        & ((unit or 1) == 1)
    )
    # Among dated payments, a year labels a subtotal.
    is_year &= table.is_contracts or (is_year | ~table.is_filled("when")).all()
    days = np.full(len(texts), np.datetime64("NaT", "D"))
    days[is_year] = [f"{texts[at][:4]}-12-31" for at in np.flatnonzero(is_year)]
    table.note(is_year, f"{table.names['when']} is a calendar year, and is taken as its last day.")
    if len(dated := np.flatnonzero(np.isnan(years) & ~is_year)):
        days[dated] = read_dates(table, "when", dated)
    return days, years


def unit_of(table: BookTable, role: str) -> float | None:
    """In years, if the column's name gives one."""
    return next((years for words, years in _UNITS.items() if table.name_says(role, words)), None)


def _refuse_terms_like_months(table: BookTable) -> None:
    counts = {text for text in table.cells["when"] if text}
    if (
        table.has_only_dates
        or not counts
        or not all(text.isdecimal() and len(text) < 4 for text in counts)
    ):
        return
    longest, name = max(map(int, counts)), table.names["when"]
    is_like_months = longest > 100 or (
        longest >= 36 and not any(int(count) % 6 for count in counts)
    )
    if is_like_months and table.name_says("when", "term|tenor|laufzeit"):
        roles = (
            ("months", "years")
            if table.name_says("when", "remaining|residual")
            else ("term_months", "term_years")
        )
        months, years = (column_option(**{role: name}) for role in roles)
        raise SourceError(
            f"{name} reaches {longest}, so may be in months. If so, give {months}, and if not, "
            f"{years}."
        )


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
    return years * 364 / DAYS_A_YEAR if unit < 1 / MONTHS_A_YEAR else years


def read_dates(table: BookTable, role: str, rows: Ints) -> Days:
    """Payments need not be evenly spaced or in order, so only the cells can settle their format."""
    codes, distinct = pd.factorize(np.array(table.cells[role], dtype=object)[rows])
    # Each distinct date is read once, and a doubt names its first row.
    cells, firsts = distinct.astype(TEXT), rows[np.unique(codes, return_index=True)[1]]
    date_format, flag = table.options.date_format, option("date_format", flag="--book-date-format")
    columns = {
        order: parse_dates(cells, order)
        for order in ([date_format] if date_format else ["dmy", "mdy"])
    }
    readings = {
        order: column.days if column.precision == "day" else np.full_like(column.days, "NaT")
        for order, column in columns.items()
    }
    fewest = min(np.isnat(days).sum() for days in readings.values())
    best = {
        order: _in_coming_years(days, cells.tolist())
        for order, days in readings.items()
        if np.isnat(days).sum() == fewest
    }
    days, *others = best.values()
    if others and (differs := days.astype(int) != others[0].astype(int)).any():
        if not (order := _order_of_other_columns(table)):
            at = differs.argmax()
            raise table.fault(
                role,
                firsts[at],
                f"is ambiguous: it could be {days[at]} or {others[0][at]}. Give {flag} as dmy (day "
                "first) or mdy (month first).",
            )
        days = best[order]
    years = "" if table.has_only_dates or role != "when" else f", or years up to {_LONGEST_YEARS}"
    problem = f"must be a whole date like the others, such as 2030-06-15{years}."
    for at in rows[np.isnat(days)[codes]]:
        advice = f" If it is one, describe it with {flag}." if table.cells[role][at] else ""
        table.reject(role, at, problem + advice)
    if not date_format and (is_read := ~np.isnat(days)).any():
        _refuse_half_converted(table, role, firsts[is_read], days[is_read])
    return days[codes]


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
    if is_true.all() or (is_true != (dates.day <= MONTHS_A_YEAR)).any():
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
    shift = np.where(is_short & ~np.isnat(days), (years - _FIRST_TWO_DIGIT_YEAR) // 100, 0)
    return (months - (1200 * shift).astype("timedelta64[M]")).astype(days.dtype) + (days - months)
