"""Which rows are owed."""

import re

import numpy as np

from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.contracts.kinds import option_kinds, swap_kinds
from vasicek.risk.reading.cells.words import OWED_SECTION
from vasicek.risk.reading.options import column_option, owed_option
from vasicek.risk.reading.tables.table import BookTable, first_match

_OWED = "liabilit(?:y|ies)|(?:cash )?outflows?|out|pay|payables?|expenses?|withdrawals?|passiva"
_OWED_SIDE = f"{_OWED}|owed|short|sell|sold|written|borrow(?:ed|ing)?|issued|paid|payer"
_HELD_SIDE = (
    "assets?|(?:cash )?inflows?|in|rec(?:eive[dr]?)?|receivables?|income|deposits?|aktiva|long|buy|"
    "bought|len[dt]|held|a|l"
)
# A ledger's debit is an asset, and a bank statement's is a payment.
_PERHAPS_OWED = f"{_OWED}|debit|dr|dr ?/ ?cr"


def signed(table: BookTable, amounts: Floats, kinds: np.ndarray, file: str) -> Floats:
    """With what is owed negative. A file with any negative amount is taken to have its signs."""
    is_swap = np.isin(kinds, swap_kinds())
    own = amounts[~is_swap]
    if table.options.is_owed(file):
        table.note(
            np.isin(kinds, option_kinds()) & (amounts > 0),
            "a cap or floor in a file that is owed is taken as sold. If it was bought, put it in "
            "a file that is not.",
        )
        return np.where(is_swap, amounts, -amounts) if (own > 0).any() else amounts
    owed = _said_to_be_owed(table, is_swap)
    if (own < 0).any():
        table.note(
            owed & (amounts > 0),
            "it is said to be owed, but keeps its plus sign, as other rows are negative.",
        )
    elif owed.any():
        said = table.texts("direction")[owed.argmax()] or table.cells["section"][owed.argmax()]
        table.notes.append(
            f"It says {said!r}, but no amount is negative, so such rows are taken as owed."
        )
        return np.where(owed, -amounts, amounts)
    elif len(own):
        _warn_if_perhaps_owed(table, is_swap, file)
    return amounts


def _said_to_be_owed(table: BookTable, is_swap: Bools) -> Bools:
    # L is a liability beside A, and a long position beside S.
    letter = "l" if table.says("direction", "^a$").any() else "s"
    by_side = table.says("direction", f"^(?:{_OWED_SIDE}|{letter})$")
    is_understood = by_side | is_swap | table.says("direction", f"^(?:{_HELD_SIDE})$")
    if (name := table.names.get("direction")) != table.names.get("book"):
        table.note(
            table.is_filled("direction") & ~is_understood,
            f"{name} is not understood, so the amount keeps its sign.",
        )
    return (by_side | table.says("section", f"^(?:{OWED_SECTION})$")) & ~is_swap


def _warn_if_perhaps_owed(table: BookTable, is_swap: Bools, file: str) -> None:
    if table.sources["amount"] in ("inflow", "outflow") or "direction" in table.options.columns:
        return
    words = table.sheet_words
    words = words[~words.index.isin(np.array(table.rows)[is_swap])]
    in_heading = re.findall("(?i)liabilit(?:y|ies)|payables?", table.names["amount"])
    if not (said := first_match(_PERHAPS_OWED, [*words, table.grid.sheet or "", *in_heading])):
        return
    columns = table.by_heading
    varied = [name for name, texts in columns.items() if said in texts and len(set(texts)) > 1]
    advice = f"If they are all owed, give {owed_option(file)}"
    if varied and re.fullmatch(_OWED, said, re.IGNORECASE):
        advice = f"If such rows are owed, give {column_option(side=varied[0])}"
    elif varied or said in (table.grid.sheet, *columns):
        advice = "Give liabilities a minus sign"
    table.notes.append(f"It says {said!r}, but no amount is negative. {advice}.")
