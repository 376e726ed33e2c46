"""Which rows are owed, and what else in a file says that its amounts mean other than they seem."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.reading.cells.words import OWED_SECTION
from vasicek.risk.reading.options import column_option, owed_option
from vasicek.risk.reading.tables.headings import (
    CHANGING_A_CONTRACT,
    CHANGING_ANY_ROW,
    EARNING,
    REPEATING,
)
from vasicek.risk.reading.tables.table import BookTable, has_words, is_blank
from vasicek.sources.files.cells.numbers import parse_number
from vasicek.sources.wording import excerpt, list_some

_OWED = "liabilit(?:y|ies)|(?:cash )?outflows?|out|pay|payables?|expenses?|withdrawals?|passiva"
_OWED_SIDE = f"^(?:{_OWED}|l|owed|short|sell|sold|written|borrow(?:ed|ing)?|issued|paid|payer)$"
_HELD_SIDE = (
    "^(?:assets?|a|(?:cash )?inflows?|in|rec(?:eive[dr]?)?|receivables?|income|deposits?|aktiva|"
    "long|buy|bought|"
    "len[dt]|held)$"
)
# A ledger's debit is an asset, and a bank statement's is a payment.
_PERHAPS_OWED = f"{_OWED}|debit|dr|dr ?/ ?cr"
_TOTAL = "(?:.+ |sub-?)?totals?"
_SCALE = "0{3}s?|k|m|mm|mn|mio|bn|thousands?|millions?|billions?|lakhs?|crores?"


def signed(table: BookTable, amounts: Floats, is_swap: Bools, file: str) -> Floats:
    """With what is owed negative. A file with any negative amount is taken to have its signs."""
    has_signs, words = (amounts[~is_swap] < 0).any(), _words(table)
    if table.options.is_owed(file):
        is_positive = (amounts[~is_swap] > 0).any()
        return np.where(is_swap | (not is_positive), amounts, -amounts)
    # L is a liability beside A, and a long position beside S.
    sides = _OWED_SIDE if table.says("direction", "^a$").any() else _OWED_SIDE.replace("|l|", "|s|")
    owed = (
        table.says("direction", sides) | table.says("section", f"^(?:{OWED_SECTION})$")
    ) & ~is_swap
    unclear = table.is_filled("direction") & ~(
        is_swap | owed | table.says("direction", f"{_HELD_SIDE}|^l$")
    )
    if table.names.get("direction") != table.names.get("book"):
        table.note(
            unclear,
            f"{table.names.get('direction')} is not understood, so the amount keeps its sign.",
        )
    if has_signs:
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
    elif not is_swap.all():
        _warn_if_perhaps_owed(table, words[~words.index.isin(np.array(table.rows)[is_swap])], file)
    return amounts


def _warn_if_perhaps_owed(table: BookTable, words: pd.Series, file: str) -> None:
    if table.sources["amount"] in ("inflow", "outflow") or "direction" in table.options.columns:
        return
    elsewhere = [
        table.grid.sheet or "",
        *re.findall("(?i)liabilit(?:y|ies)|payables?", table.names["amount"]),
    ]
    if not (said := _first(_PERHAPS_OWED, [*words, *elsewhere])):
        return
    columns = table.other_columns | {
        table.names[role]: texts for role, texts in table.cells.items()
    }
    column = next(
        (name for name, texts in columns.items() if said in texts and len(set(texts)) > 1), None
    )
    advice = f"If they are all owed, give {owed_option(file)}"
    if column and re.fullmatch(_OWED, said, re.IGNORECASE):
        advice = f"If such rows are owed, give {column_option(side=column)}"
    elif column or said in (table.grid.sheet, *columns):
        advice = "Give liabilities a minus sign"
    table.notes.append(f"It says {said!r}, but no amount is negative. {advice}.")


def warn_of_what_is_not_read(table: BookTable) -> None:
    words = _words(table)
    own = words[words.index.isin(table.rows)]
    if said := _first(_TOTAL, own):
        row = (own == said).idxmax()
        table.notes.append(
            f"Row {row} says {excerpt(said)!r}, but is counted. Remove it if it sums other rows."
        )
    if table.name_says("amount", _SCALE):
        table.notes.append(
            f"{table.names['amount']} is read as written, so the results are in the same units."
        )
    if unread := [excerpt(name, 30) for name in table.other_columns if _may_matter(table, name)]:
        table.notes.append(
            f"Not read: {list_some(unread)}. If such a column changes what a row is, say what it "
            f"holds, as in {column_option(ROLE='HEADER')}."
        )
    notionals = (
        {table.names["notional"]: table.cells["notional"]} if "notional" in table.cells else {}
    )
    for name, texts in (table.other_columns | notionals).items():
        if has_words(name, REPEATING) and len(set(texts)) > 1:
            table.notes.append(
                f"Rows of every {name} are added together. If that repeats the book, keep one."
            )
        is_balance = not table.is_contracts and has_words(
            name, "^(?:(?:closing|ending|end|remaining) )?balance$"
        )
        if is_balance and abs(parse_number(texts[-1]) or 0) > 1.01 * abs(
            parse_number(table.cells["amount"][-1]) or 0
        ):
            table.notes.append(
                f"The last {name} is {excerpt(texts[-1])}, and is not valued. If it is still owed, "
                "add the rest of the schedule."
            )


def _may_matter(table: BookTable, name: str) -> bool:
    words = [CHANGING_ANY_ROW]
    if table.is_contracts:
        words += [
            CHANGING_A_CONTRACT,
            *(["date|issue"] if table.name_says("when", "^(?:term|tenor)") else []),
        ]
    elif not any(
        has_words(other, "principal|notional|face|nominal$")
        for other in (*table.other_columns, *table.names.values())
    ):
        words.append(EARNING if table.sources["when"] == "maturity" else "^interest")
    is_used = not all(
        is_blank(text) or not text.strip("0.,") for text in set(table.other_columns[name])
    )
    return has_words(name, "|".join(words)) and is_used


def _words(table: BookTable) -> pd.Series:
    """The cells of the whole sheet, by row number, apart from numbers and dates."""
    grid = table.grid
    at, column = np.nonzero(np.strings.lstrip(grid.cells, "0123456789.,-/") != "")
    return pd.Series(grid.cells[at, column].tolist(), grid.row_numbers[at], dtype=object)


def _first(pattern: str, texts: Iterable[str]) -> str | None:
    return next(filter(re.compile(pattern, re.IGNORECASE).fullmatch, dict.fromkeys(texts)), None)
