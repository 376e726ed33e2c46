"""The rows that are something that we cannot value."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from vasicek.numerics.arrays import Bools
from vasicek.risk.reading.tables.headings import CLASSIFYING, DESCRIBING
from vasicek.risk.reading.tables.table import BookTable, each_cell, has_words, is_blank
from vasicek.sources.files.cells.numbers import parse_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt

_INFLATION = "an inflation-linked bond"
# What a row is: the words that say so anywhere, and those that only do in a column of types, since
# an issuer may be called Equity Residential.
_NOT_VALUED = {
    _INFLATION: (
        r"tips|tii|inflation|index(?:ed)? linked|idx lkd|i l|linkers?|cpi|rpi|hicp\w*|oat ?[€e]?i|"
        r"ukti|btpei|dbri",
        "indexed|ilbs?|real return",
    ),
    "a mortgage or asset-backed security": (
        "[cr]?mbs|cmos?|(?:mortgage|asset) backed|mortpass|pass thr(?:ough|u)|remic",
        "abs|clos?|cdos?|tbas?|securiti[sz]ed",
    ),
    "a share": (
        "(?:common|preferred|ordinary) (?:stocks?|shares?)|^equit(?:y|ies)$",
        "equity(?! (?:loans?|lines?))|equities|shares?|^stocks?$|reits?|adrs?|preferred",
    ),
    "a fund": (
        "^(?:mutual |money market )?funds$",
        "(?<!fed )(?<!federal )(?<!sinking )funds?|etfs?|^money market$",
    ),
    "a swaption": ("swaptions?", ""),
    "a convertible bond": ("convertibles?", ""),
    "another derivative": (
        "^(?:futures|options|derivatives)$|(?:basis|currency|default|return|for fixed) swaps?",
        "options?|futures?|forwards?(?! start)|fras?|cds|fx|xccy|collars?|warrants?|commodit(?:y|"
        "ies)",
    ),
    "a perpetual bond": ("perp(?:etuals?)?|undated", ""),
}
_NOT_PERFORMING = (
    "default(?:ed)?|charged off|written off|non ?performing|fully paid|paid off|closed|cancell?ed|"
    "terminated"
)
_CALLABLE = "(?<!non )(?<!not )(?:callable|puttable|putable)"


def reasons_not_to_value(table: BookTable) -> np.ndarray:
    """For each row, why it is left out, or "" if it is not. A lone cash flow is what it says."""
    reasons = np.full(len(table.rows), "", dtype=object)

    def exclude(is_meant: Bools, what: str, name: str, texts: list[str]) -> None:
        for at in np.flatnonzero(is_meant & (reasons == "")):
            reasons[at] = (
                f"It is {what}, which cannot be valued: {name} says {excerpt(texts[at], 40)!r}."
            )

    if not table.is_contracts:
        return reasons
    for name, texts, is_type in _descriptions(table):
        found = each_cell(texts, partial(_what_it_is, is_type=is_type))
        for what in filter(None, set(found)):
            exclude(found == what, what, name, texts)
    if "inflation" in table.cells:
        is_linked = table.each("inflation", lambda text: _is_set(text) and parse_number(text) != 1)
        exclude(
            is_linked.astype(bool), _INFLATION, table.names["inflation"], table.cells["inflation"]
        )
    if "status" in table.cells:
        exclude(
            table.says("status", _NOT_PERFORMING),
            "no longer paying",
            table.names["status"],
            table.cells["status"],
        )
    return reasons


def warn_of_calls(table: BookTable) -> None:
    said = [
        each_cell(texts, lambda text: has_words(text, _CALLABLE))
        for _, texts, _ in _descriptions(table)
    ]
    is_callable = np.any([table.each("call", _is_set), *said], axis=0)
    table.note(is_callable, "a callable bond is valued to maturity, as if it could not be called.")


def _descriptions(table: BookTable) -> Iterator[tuple[str, list[str], bool]]:
    """Each column that may say what a row is, and whether it holds only types."""
    for role in ("type", "rate_type", "name", "index", "when", "section"):
        if role in table.cells and not (
            role == "when" and "name" in table.cells and "when" not in table.sources
        ):
            yield table.names[role], table.cells[role], role == "type"
    for name, texts in table.other_columns.items():
        if DESCRIBING.search(words := plain_words(name)):
            yield name, texts, bool(CLASSIFYING.search(words))


def _what_it_is(text: str, is_type: bool) -> str:
    for what, (anywhere, as_a_type) in _NOT_VALUED.items():
        if has_words(text, anywhere) or (is_type and as_a_type and has_words(text, as_a_type)):
            return what
    return ""


def _is_set(text: str) -> bool:
    return not (
        is_blank(text)
        or parse_number(text) == 0
        or has_words(text, r"^(?:n|no|false|bullet|non ?call\w*)$")
    )
