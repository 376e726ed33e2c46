"""A swap list with columns for the leg that is paid, and for the one that is received."""

import re

from vasicek.risk.contracts.kinds.swap import PAY_FIXED, RECEIVE_FIXED
from vasicek.risk.reading.cells.words import FLOATING
from vasicek.risk.reading.tables.headings import LEG_TERMS
from vasicek.risk.reading.tables.table import BookTable, has_words, is_blank
from vasicek.sources.files.cells.numbers import is_number

_SIDES = ("pay", "receive")
# A book's column, with the term that gives it and whether that is the fixed leg's.
_TERMS = {
    "coupon": ("rate", True),
    "payments_a_year": ("frequency", True),
    "day_count": ("day_count", True),
    "index": ("index", False),
    "margin": ("margin", False),
    "floating_payments_a_year": ("frequency", False),
    "floating_day_count": ("day_count", False),
    "currency": ("currency", True),
}


def with_legs_as_swaps(table: BookTable) -> BookTable:
    """A row that is no fixed-for-floating swap is given a type that says so."""
    if not all({f"{side}_rate", f"{side}_index"} & table.cells.keys() for side in _SIDES):
        return table
    legs = [_legs(table, side) for side in _SIDES]
    cells = {role: list(table.texts(role)) for role in (*_TERMS, "type", "direction")}
    for at, (paid, received) in enumerate(zip(*legs, strict=True)):
        if not any(leg["rate"] or leg["index"] or leg["type"] for leg in (paid, received)):
            continue
        if paid["currency"] != received["currency"] and paid["currency"] and received["currency"]:
            cells["type"][at] = "cross-currency swap"
        elif _floats(paid) == _floats(received):
            cells["type"][at] = "basis swap" if _floats(paid) else "fixed-for-fixed swap"
        else:
            fixed, floating = (received, paid) if _floats(paid) else (paid, received)
            cells["direction"][at] = PAY_FIXED if fixed is paid else RECEIVE_FIXED
            for role, (term, is_fixed) in _TERMS.items():
                cells[role][at] = (fixed if is_fixed else floating)[term] or cells[role][at]
    for role, texts in cells.items():
        term = _TERMS.get(role, ("type",))[0]
        source = next((one for side in _SIDES if (one := f"{side}_{term}") in table.cells), None)
        table = table.with_cells(role, texts, named_as=source) if any(texts) else table
    return table


def _legs(table: BookTable, side: str) -> list[dict[str, str]]:
    legs = []
    for cells in zip(*(table.texts(f"{side}_{term}") for term in LEG_TERMS), strict=True):
        leg = {
            term: "" if is_blank(text) else text
            for term, text in zip(LEG_TERMS, cells, strict=True)
        }
        leg["rate"] = re.sub(r"(?i)\bfix(?:ed)?\b", "", leg["rate"]).strip()
        if leg["rate"] and not is_number(leg["rate"]):
            leg["index"], leg["rate"] = leg["index"] or leg["rate"], ""
        if has_words(leg["index"], "^fix(?:ed)?$"):
            leg["index"] = ""
        legs.append(leg)
    return legs


def _floats(leg: dict[str, str]) -> bool:
    return has_words(leg["type"], FLOATING) or (
        bool(leg["index"]) and not has_words(leg["type"], "fixed")
    )
