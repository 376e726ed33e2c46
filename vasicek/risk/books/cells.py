"""A book's columns of text as amounts, dates and terms. With money, a doubt is an error."""

import re

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Floats
from vasicek.options import option
from vasicek.risk.books.columns import BookTable
from vasicek.series.maturities import maturity_years
from vasicek.sources.files.cells.dates import parse_dates
from vasicek.sources.files.cells.grid import TEXT, Days
from vasicek.sources.files.cells.numbers import detect_decimal, parse_number
from vasicek.sources.files.cells.vocabulary import plain_words

_CURRENCY = re.compile(r"(?:US|CA?|AU?|HK|NZ|S|R)?\$|[€£¥￥₹₩]|(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])")
_ACCOUNTING_ZERO = re.compile(r"[-–—]")
_LARGEST_AMOUNT, _LONGEST_YEARS, _HIGHEST_COUPON = 1e18, 150, 100
_FREQUENCIES = {
    0: "0|zero(?: coupon)?|z|none",
    1: "1|1 ?y|12 ?m|a|annual(?:ly)?|yearly|jahrlich",
    2: "2|6 ?m|s|sa|semi(?: ?annual(?:ly)?)?|half ?yearly|halbjahrlich",
    4: "4|3 ?m|q|quarterly|vierteljahrlich",
    12: "12|1 ?m|m|monthly|monatlich",
}
_FIRST_TWO_DIGIT_YEAR = 1980


def read_amounts(table: BookTable, decimal: str | None) -> Floats:
    texts = [_CURRENCY.sub("", text).strip() for text in table.cells["amount"]]
    # Accountants write "$ (1,000)" and "( 1,000 )".
    texts = [re.sub(r"(?<=[(-])\s+|\s+(?=\))", "", text) for text in texts]
    mark = decimal or _decimal_mark(table, texts)
    amounts = np.zeros(len(texts))
    for at, text in enumerate(texts):
        if _ACCOUNTING_ZERO.fullmatch(text):
            continue
        value, shown = parse_number(text, mark or "."), detect_decimal([text])
        if value is None or not abs(value) < _LARGEST_AMOUNT or re.search("%|bp", text.lower()):
            raise table.fault("amount", at, "must be a number, such as 1,250.50 or (1,250.50).")
        if mark is None and (other := parse_number(text, ",")) != value:
            raise table.fault(
                "amount",
                at,
                f"is ambiguous: it could be {value:g} or {other:g}. Say which is the decimal mark "
                f"with {option('decimal', flag='--book-decimal')}, or remove the separators.",
            )
        # In a workbook, true numbers stand beside text in the writer's own style.
        if shown and mark and shown != mark and table.grid.separator:
            raise table.fault(
                "amount",
                at,
                f"is ambiguous, as the decimal mark is {mark!r} elsewhere. Write them all alike.",
            )
        amounts[at] = value
    return amounts


def _decimal_mark(table: BookTable, amounts: list[str]) -> str | None:
    """As the amounts show it, or else the file's other numbers, or else its format."""
    if shown := detect_decimal(amounts):
        return shown
    others = [*table.cells.get("coupon", ()), *filter(_is_years, table.cells["when"])]
    # A coupon or a term has no thousands, so any mark in one is the decimal mark.
    marks = {mark for text in others for mark in ".," if mark in text}
    if len(marks) == 1 and table.grid.separator:
        return marks.pop()
    # Programs write 100.125 so, but never 100.100, which only a person's separator explains.
    written = [text for text in amounts if "." in text or "," in text]
    is_plain = all(re.fullmatch(r"-?\d+\.\d*[1-9]", text) for text in written)
    return "." if is_plain and table.grid.separator in (",", None) else None


def read_times(table: BookTable, date_format: str | None) -> tuple[Days, Floats]:
    """Each row's date, or else its years from the valuation date."""
    texts = table.cells["when"]
    years = np.array([np.nan if table.when_role == "date" else _years(text) for text in texts])
    days = np.full(len(texts), np.datetime64("NaT", "D"))
    if len(dated := np.flatnonzero(np.isnan(years))):
        days[dated] = _read_dates(table, dated, date_format)
    return days, years


def _is_years(text: str) -> bool:
    return bool(re.fullmatch(r"[-−]?\d{0,3}(?:[.,]\d+)?(?:e-\d+)?", text.lower())) and _has_value(
        text
    )


def _has_value(text: str) -> bool:
    value = _small_number(text)
    return value is not None and abs(value) <= _LONGEST_YEARS


def _years(text: str) -> float:
    if _is_years(text):
        return _small_number(text) or 0.0
    is_tenor = re.fullmatch(r"[\d.,]+ ?[^\W\d]+", text)
    return (maturity_years(text) if is_tenor else None) or np.nan


def _small_number(text: str) -> float | None:
    return parse_number(text, "," if "," in text else ".")


def _read_dates(table: BookTable, rows: np.ndarray, date_format: str | None) -> Days:
    """Payments need not be evenly spaced or in order, so only the cells can settle their format."""
    cells = np.array([table.cells["when"][at] for at in rows], dtype=TEXT)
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
        years = "" if table.when_role == "date" else f", or years up to {_LONGEST_YEARS}"
        raise table.fault(
            "when",
            rows[at],
            f"must be a whole date like the others, such as 2030-06-15{years}. If it is one, "
            f"describe it with {flag}.",
        )
    whole = [_in_coming_years(days, cells.tolist()) for days in whole]
    if (differs := whole[0] != whole[-1]).any():
        at = differs.argmax()
        raise table.fault(
            "when",
            rows[at],
            f"is ambiguous: it could be {whole[0][at]} or {whole[-1][at]}. Give {flag} as dmy "
            "(day first) or mdy (month first).",
        )
    return whole[0]


def _in_coming_years(days: Days, texts: list[str]) -> Days:
    """The reader of rates puts a two-digit year in the past, but payments lie ahead."""
    months = days.astype("datetime64[M]")
    years = months.astype("datetime64[Y]").astype(int) + 1970
    is_short = np.array([not re.search(r"\d{4}|^[^\W\d]\.? ?\d+\.", text) for text in texts])
    shift = np.where(is_short, (years - _FIRST_TWO_DIGIT_YEAR) // 100, 0)
    return (months - (1200 * shift).astype("timedelta64[M]")).astype(days.dtype) + (days - months)


def read_coupons(table: BookTable) -> Floats:
    coupons = [None if "bp" in t.lower() else _small_number(t) for t in table.cells["coupon"]]
    for at, coupon in enumerate(coupons):
        if coupon is None or not abs(coupon) <= _HIGHEST_COUPON:
            raise table.fault(
                "coupon",
                at,
                "must be a fixed rate in percent, such as 4.25. Floating rates are not valued.",
            )
    return np.array(coupons, dtype=float)


def read_frequencies(table: BookTable, coupons: Floats) -> Floats:
    counts = []
    for at, text in enumerate(table.cells["payments_a_year"]):
        words = plain_words(re.sub(r"[.,]0+$", "", text)) if text[:1] != "-" else text
        count = next((n for n, names in _FREQUENCIES.items() if re.fullmatch(names, words)), None)
        if coupons[at] and not count:
            raise table.fault("payments_a_year", at, "must be 1, 2, 4 or 12 payments a year.")
        counts.append(count or 0)
    return np.array(counts, dtype=float)


def read_currency(table: BookTable) -> str | None:
    """The one currency that a column states, or that stands beside the amounts."""
    role = "currency" if "currency" in table.cells else "amount"
    marks = [
        text.upper() if role == "currency" else "".join(_CURRENCY.findall(text))
        for text in table.cells[role]
    ]
    first = next(filter(None, marks), None)
    for at, mark in enumerate(marks):
        if mark and mark != first:
            raise SourceError(
                f"Row {table.rows[at]} is in {mark}, and an earlier row in {first}. Value each "
                "currency apart, on its own curve."
            )
    code = {"€": "EUR", "£": "GBP", "US$": "USD"}.get(first or "", first)
    return code if code and re.fullmatch("[A-Z]{3}", code) else None
