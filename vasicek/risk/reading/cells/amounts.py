"""A book's amounts and their currency. With money, a doubt is an error."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Floats
from vasicek.options import option
from vasicek.risk.reading.cells import currencies
from vasicek.risk.reading.options import default_option
from vasicek.risk.reading.tables.table import BookTable, each_cell, is_blank
from vasicek.sources.files.cells.numbers import detect_decimal, parse_number

_LARGEST_AMOUNT = 1e18
# Most amounts are like this, and a large book is read faster if they skip the checks.
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,2})?")
_WHOLE = re.compile(r"-?[0-9]{1,15}")
_ACCOUNTING_ZERO = re.compile(r"[-–—]")
# The reader of rates would drop a unit, or take the p of 100p for a footnote.
_UNIT = re.compile(r"%|[a-df-z]|e$", re.IGNORECASE)
# Programs write 100.125 so, but never 100.100, which only a person's separator explains.
_AS_PROGRAMS_WRITE = re.compile(r"-?\d+(?:\.(?:0|\d*[1-9]))?(?:e[-+]\d+)?")


def read_amounts(table: BookTable, role: str = "amount", blank: float | None = None) -> Floats:
    """NaN in a row that is rejected, as a blank is unless it has a meaning."""
    if all(map(_WHOLE.fullmatch, table.cells[role])):
        return np.array(table.cells[role], dtype=float)
    texts = [_bare(text) for text in table.cells[role]]
    # Outside a text file, true numbers stand beside text in the writer's own style.
    is_true = [not table.grid.separator and _may_be_true(text, table) for text in texts]
    typed = [text for text, true in zip(texts, is_true, strict=True) if not true]
    mark = table.options.decimal or _decimal_mark(
        table, typed if role == "amount" else typed + _faces(table)
    )
    amounts = np.zeros(len(texts))
    for at, text in enumerate(texts):
        if blank is not None and is_blank(text):
            amounts[at] = blank
            continue
        if _ACCOUNTING_ZERO.fullmatch(text):
            continue
        if mark != "," and _PLAIN.fullmatch(text):
            amounts[at] = float(text)
            continue
        value, shown = parse_number(text, mark or "."), detect_decimal([text])
        if value is None or not abs(value) < _LARGEST_AMOUNT or _UNIT.search(text):
            zero = default_option("face" if table.is_contracts else "amount", 0)
            advice = (
                f" If a blank is nothing, give {zero}."
                if role == "amount" and is_blank(text)
                else ""
            )
            table.reject(role, at, f"must be a number, such as 1,250.50 or (1,250.50).{advice}")
            amounts[at] = np.nan
            continue
        if is_true[at]:
            # 1.125 may be a true number, or text with a thousands separator.
            shown = None if value == float(text) else "."
        elif mark is None and (other := parse_number(text, ",")) != value:
            raise table.fault(
                role,
                at,
                f"is ambiguous: it could be {value:g} or {other:g}. Say which is the decimal mark "
                f"with {option('decimal', flag='--book-decimal')}, or remove the separators.",
            )
        if shown and mark and shown != mark:
            raise table.fault(
                role,
                at,
                f"is ambiguous, as the decimal mark is {mark!r} elsewhere. Write them all alike.",
            )
        amounts[at] = value
    return amounts


def amounts_if_plain(table: BookTable, role: str) -> Floats:
    """For figures that are only shown: NaN where there is a doubt, and no row is rejected."""
    if role in table.cells:
        with suppress(SourceError):
            return read_amounts(replace(table, faults={}), role, blank=np.nan)
    return np.full(len(table.rows), np.nan)


def _bare(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    # Accountants write "$ (1,000)" and "( 1,000 )".
    text = re.sub(r"(?<=[(-])\s+|\s+(?=\))", "", currencies.MARK.sub("", text).strip())
    # The dash of the Swiss 1'000.- and the German 1.000,- means no cents, and is not a minus.
    return re.sub(r"(?<=\d[.,])[-–—]{1,2}(?=\)?$)", "00", text)


def _faces(table: BookTable) -> list[str]:
    return list(map(_bare, table.cells["amount"])) if table.grid.separator else []


def _may_be_true(text: str, table: BookTable) -> bool:
    # Parquet's decimals keep their trailing zeros.
    is_decimal = table.grid.format == "Parquet" and re.fullmatch(r"-?\d+\.\d+", text)
    return bool(is_decimal or _AS_PROGRAMS_WRITE.fullmatch(text))


def _decimal_mark(table: BookTable, amounts: list[str]) -> str | None:
    """As the amounts show it, or else the file's other numbers, or else its format."""
    written = [text for text in amounts if "." in text or "," in text]
    if (shown := detect_decimal(written)) or not table.grid.separator:
        return shown
    # A coupon or a term has no thousands, so any mark in one is the decimal mark.
    terms = [text for text in set(table.texts("when")) if re.fullmatch(r"\d{0,2}[.,]\d+", text)]
    others = "".join([*table.cells.get("coupon", ()), *table.cells.get("margin", ()), *terms])
    if len(marks := [mark for mark in ".," if mark in others]) == 1:
        return marks[0]
    is_plain = all(map(_AS_PROGRAMS_WRITE.fullmatch, written))
    return "." if is_plain and table.grid.separator == "," else None


def read_currencies(table: BookTable) -> list[str]:
    """Each row's, as a column states it, or else its amount, or else that column's name."""
    named = currencies.marked_in(table.names["amount"].upper())
    otherwise = named if currencies.is_code(named) else ""
    if "currency" in table.cells:
        marks = table.each(
            "currency", lambda text: "" if is_blank(text) else currencies.code_of(text)
        )

    else:
        marks = table.each(
            "amount", lambda text: text.strip("0123456789.,-") and currencies.marked_in(text)
        )
    marks = np.where(marks == "", table.each("section", currencies.marked_in), marks)
    codes = each_cell(
        list(marks), lambda mark: mark if currencies.is_code(mark) else otherwise or mark
    )
    return list(codes)
