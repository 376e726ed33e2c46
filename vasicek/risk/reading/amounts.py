"""A book's amounts and their currency. With money, a doubt is an error."""

import re

import numpy as np

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Floats
from vasicek.options import option
from vasicek.risk.reading import currencies
from vasicek.risk.reading.table import BookTable
from vasicek.sources.files.cells.numbers import detect_decimal, parse_number

_LARGEST_AMOUNT = 1e18
# Most amounts are like this, and a large book is read faster if they skip the checks.
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,2})?")
_ACCOUNTING_ZERO = re.compile(r"[-–—]")
# The reader of rates would drop a unit, or take the p of 100p for a footnote.
_UNIT = re.compile(r"%|[a-df-z]|e$", re.IGNORECASE)
# Programs write 100.125 so, but never 100.100, which only a person's separator explains.
_AS_PROGRAMS_WRITE = re.compile(r"-?\d+(?:\.(?:0|\d*[1-9]))?(?:e[-+]\d+)?")


def read_amounts(table: BookTable, decimal: str | None, role: str = "amount") -> Floats:
    texts = [_bare(text) for text in table.cells[role]]
    # Outside a text file, true numbers stand beside text in the writer's own style.
    is_true = [not table.grid.separator and _may_be_true(text, table) for text in texts]
    typed = [text for text, true in zip(texts, is_true, strict=True) if not true]
    mark = decimal or _decimal_mark(table, typed if role == "amount" else typed + _faces(table))
    amounts = np.zeros(len(texts))
    for at, text in enumerate(texts):
        if _ACCOUNTING_ZERO.fullmatch(text):
            continue
        if mark != "," and _PLAIN.fullmatch(text):
            amounts[at] = float(text)
            continue
        value, shown = parse_number(text, mark or "."), detect_decimal([text])
        if value is None or not abs(value) < _LARGEST_AMOUNT or _UNIT.search(text):
            raise table.fault(role, at, "must be a number, such as 1,250.50 or (1,250.50).")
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
    terms = [text for text in set(table.cells["when"]) if re.fullmatch(r"\d{0,2}[.,]\d+", text)]
    others = "".join([*table.cells.get("coupon", ()), *table.cells.get("margin", ()), *terms])
    if len(marks := [mark for mark in ".," if mark in others]) == 1:
        return marks[0]
    is_plain = all(map(_AS_PROGRAMS_WRITE.fullmatch, written))
    return "." if is_plain and table.grid.separator == "," else None


def read_currency(table: BookTable) -> str | None:
    """The one currency that a column states, or else the amounts, or else their column's name."""
    if "currency" in table.cells:
        marks = list(map(currencies.code_of, table.cells["currency"]))
    else:
        marks = [
            "" if _PLAIN.fullmatch(text) else currencies.marked_in(text)
            for text in table.cells["amount"]
        ]
    first = next(filter(None, marks), "")
    for at, mark in enumerate(marks):
        if mark and mark != first:
            raise SourceError(
                f"Row {table.rows[at]} is in {mark}, and an earlier row in {first}. Value each "
                "currency apart, on its own curve."
            )
    named = currencies.marked_in(table.names["amount"].upper())
    return next(filter(currencies.is_code, (first, named)), None)
