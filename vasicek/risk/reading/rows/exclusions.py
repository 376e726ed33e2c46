"""The rows that are something that we cannot value."""

from functools import partial

import numpy as np

from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.kinds import option_kinds, swap_kinds
from vasicek.risk.reading.cells.amounts import amounts_if_plain
from vasicek.risk.reading.cells.words import kind_named
from vasicek.risk.reading.exports.names import maturity_in
from vasicek.risk.reading.rows.kinds import says_cash
from vasicek.risk.reading.tables.table import BookTable, each_cell, has_words, is_blank
from vasicek.sources.files.cells.numbers import parse_number
from vasicek.sources.wording import excerpt

_INFLATION = "an inflation-linked bond"
# What a row is: the words that say so anywhere, and those that only do in a column of types, since
# an issuer may be called Equity Residential.
_NOT_VALUED = {
    _INFLATION: (
        r"tips|tii|\d*infl(?:ation)?|ilbs?|real return|indexed (?:bonds?|notes?)|"
        "btp italia|(?:bund|bobl|btp) i|index(?:ed)? linked|idx lkd|i l|linkers?|"
        r"cpi|rpi|hicp\w*|oat ?[€e]?i|ukti|btpei|dbri",
        "indexed",
    ),
    "a mortgage or asset-backed security": (
        "[cr]?mbs|cmos?|(?:mortgage|asset) backed|mortpass|pass thr(?:ough|u)|remic|umbs|tba|fncl|"
        r"gnma|(?:fannie|freddie|ginnie|fnma|fhlmc|pc) (?:.* )?pool|(?:fn|fg|fr|g2) [a-z]{1,2}\d{4}"
        "|(?:receivables|auto|card|owner) (?:.* )?trust",
        "abs|clos?|cdos?|securiti[sz]ed",
    ),
    "a share": (
        "(?:common|preferred|ordinary) (?:stocks?|shares?)|^equit(?:y|ies)$",
        "equity(?! (?:loans?|lines?))|equities|shares?|^stocks?$|reits?|adrs?|stk|preferred",
    ),
    "a fund": (
        "^(?:mutual )?funds$|money market (?:funds?|class)",
        "(?<!fed )(?<!federal )(?<!sinking )funds?|etfs?|^money market$",
    ),
    "a swaption": ("swaptions?", ""),
    "a convertible bond": ("convertibles?|conv", ""),
    "another derivative": (
        "^(?:futures|options|derivatives)$|(?:basis|currency|default|return|for fixed) swaps?",
        "options?|opt|futures?|fut|forwards?(?! start)|fras?|cds|fx|xccy|collars?|warrants?|"
        "commodit(?:y|ies)",
    ),
    "a perpetual bond": ("perp|^perpetual$|undated", "perpetuals?"),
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
    terms = [
        (table.names[role], table.cells[role], False)
        for role in ("index", "when")
        if role in table.cells
    ]
    for name, texts, is_type in [*table.descriptions, *terms]:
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
    reasons[_is_other_holding(table) & (reasons == "")] = (
        "It has no maturity, as with a share or a fund, so cannot be valued."
    )
    return reasons


def warn_of_calls(table: BookTable) -> None:
    is_callable = table.each("call", _is_set).astype(bool) | table.is_described_as(_CALLABLE)
    table.note(is_callable, "a callable bond is valued to maturity, as if it could not be called.")


def _is_other_holding(table: BookTable) -> Bools:
    """In a list of market values: what has no time to run, and is not cash."""
    values = amounts_if_plain(table, "stated_value")
    if np.isnan(values).all() or "maturity" in table.options.defaults:
        return np.zeros(len(values), bool)
    has_time = table.is_filled("when") | table.each("name", maturity_in).astype(bool)
    # A broker's "Cash" is the kind of account, which holds shares too.
    is_at_par = ~(np.abs(amounts_if_plain(table, "amount") - values) > 0.01 * np.abs(values))
    return ~np.isnan(values) & ~has_time & ~(says_cash(table) & is_at_par)


def _what_it_is(text: str, is_type: bool) -> str:
    if is_type and kind_named(text) in (*swap_kinds(), *option_kinds()):
        return ""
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
