"""A coupon or a maturity that is only in the security's name, as in "T 4 1/4 05/15/39"."""

import re

from vasicek.risk.contracts.kinds import KINDS
from vasicek.risk.reading.cells.terms import FRACTION
from vasicek.risk.reading.tables.table import BookTable, is_blank

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DATE = re.compile(
    rf"(?<![\w./])(?:\d{{4}}-\d\d-\d\d|\d{{1,2}}([/.-])\d{{1,2}}\1(?:\d{{4}}|\d\d)"
    rf"|\d{{1,2}}[ /-]?{_MONTH}[ /-]?(?:\d{{4}}|\d\d)|{_MONTH}\.? \d{{1,2}},? \d{{4}})(?![\w/])",
    re.IGNORECASE,
)
_OPTION = re.compile("|".join(KINDS[name].words for name in ("cap", "floor")), re.IGNORECASE)
_RATE = rf"(?<![\d.,/+])(?:{FRACTION.pattern}|\d{{1,2}}(?:[.,]\d+)?)"
_MARKED = re.compile(rf"({_RATE}) ?(?:%|per ?cent|pc\b)", re.IGNORECASE)
_BEFORE_THE_DATE = re.compile(rf"(?<!\S)({_RATE})(?: (?:due|dd|mat))?\W*$", re.IGNORECASE)


def with_terms_from_names(table: BookTable) -> BookTable:
    """Only where the row's own cell is blank."""
    if "name" not in table.cells:
        return table
    for role, find in (("when", maturity_in), ("coupon", coupon_in)):
        own = table.texts(role)
        if any(map(is_blank, set(own))):
            found = table.each("name", find)
            if role == "coupon":
                # The rate in an option's name is its strike.
                found[table.each("type", _OPTION.fullmatch).astype(bool)] = ""
            texts = (
                one if is_blank(text) and one else text
                for text, one in zip(own, found, strict=True)
            )
            table = table.with_cells(role, texts, named_as="name" if role == "when" else None)
    return table


def maturity_in(name: str) -> str:
    dates = [found[0] for found in _DATE.finditer(name)]
    return dates[-1] if dates else ""


def coupon_in(name: str) -> str:
    """With a % sign, since a name never has a decimal."""
    if len(marked := _MARKED.findall(name)) > 1:
        return ""
    found = _MARKED.search(name) if marked else None
    if not found and (date := _DATE.search(name)):
        found = _BEFORE_THE_DATE.search(name[: date.start()])
    return f"{found[1]}%" if found else ""
