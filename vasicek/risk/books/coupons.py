"""A bond's coupon, and how often it is paid."""

import re

import numpy as np

from vasicek.numerics.arrays import Floats
from vasicek.risk.books.table import BookTable
from vasicek.sources.files.cells.numbers import parse_number
from vasicek.sources.files.cells.vocabulary import plain_words

_HIGHEST_COUPON, _USUAL_PAYMENTS = 100, 2
# A spreadsheet holds 4% as 0.04, and few books have no coupon above this.
_LIKE_A_FRACTION = 0.2
_FREQUENCIES = {
    0: "0|zero(?: coupon)?|z|none",
    1: "1|1 ?y|12 ?m|a|annual(?:ly)?|yearly|jahrlich",
    2: "2|6 ?m|s|s ?a|semi(?: ?annual(?:ly)?)?|half ?yearly|halbjahrlich",
    4: "4|3 ?m|q|quarterly|vierteljahrlich",
    12: "12|1 ?m|m|monthly|monatlich",
}


def read_coupons(table: BookTable) -> Floats:
    """In percent."""
    coupons = []
    for at, text in enumerate(table.cells["coupon"]):
        coupon = 0.0 if text in ("-", "–") else parse_number(text, "," if "," in text else ".")
        if coupon and "%" not in text and table.name_says("coupon", "bps?|basis points"):
            coupon /= 100
        if coupon is None or not abs(coupon) <= _HIGHEST_COUPON or "bp" in text.lower():
            raise table.fault(
                "coupon",
                at,
                "must be a fixed rate in percent, such as 4.25. Floating rates are not valued.",
            )
        coupons.append(coupon)
    return np.array(coupons)


def read_frequencies(table: BookTable, coupons: Floats) -> Floats:
    if "payments_a_year" not in table.cells:
        return np.full(len(coupons), float(_USUAL_PAYMENTS))
    counts, is_in_months = [], table.name_says("payments_a_year", "months?|mths")
    for at, text in enumerate(table.cells["payments_a_year"]):
        words = plain_words(re.sub(r"[.,]0+$", "", text)) if text[:1] != "-" else text
        words += "m" if is_in_months and words.isdecimal() else ""
        count = next((n for n, names in _FREQUENCIES.items() if re.fullmatch(names, words)), None)
        if coupons[at] and not count:
            raise table.fault("payments_a_year", at, "must be 1, 2, 4 or 12 payments a year.")
        counts.append(count or 0)
    return np.array(counts, dtype=float)


def assumptions(table: BookTable, coupons: Floats) -> list[str]:
    notes = []
    if "payments_a_year" not in table.cells and coupons.any():
        notes.append("It has no payments_a_year column, so each bond pays twice a year.")
    unmarked = np.abs(coupons) * ["%" not in text for text in table.cells["coupon"]]
    if 0 < (highest := unmarked.max()) < _LIKE_A_FRACTION:
        notes.append(
            f"The coupon in row {table.rows[unmarked.argmax()]} is read as {highest:g}%. If that "
            f"means {100 * highest:g}%, multiply the coupons by 100."
        )
    return notes
