"""From a table's cells to a row for each contract."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.faults import faults_of
from vasicek.risk.contracts.kinds import KINDS
from vasicek.risk.contracts.terms import BOUNDS, COLUMNS, FLOATING, with_every_column
from vasicek.risk.reading.amounts import read_amounts
from vasicek.risk.reading.cells import each_cell, is_filled, read_term
from vasicek.risk.reading.defaults import fill_in
from vasicek.risk.reading.table import BookTable
from vasicek.risk.reading.times import read_times
from vasicek.risk.reading.words import CHOICES, NOT_VALUED, kind_named
from vasicek.sources.files.cells.numbers import is_number
from vasicek.sources.files.cells.vocabulary import plain_words
from vasicek.sources.wording import excerpt, list_some, tidy

_NEEDING_AN_INDEX = {*FLOATING, "margin", *BOUNDS} - {"current_rate"}
_READ_APART = ("amount", "book", "id", "type", "index")
_NOTHING = re.compile(r"0*[.,]?0* ?%?|no|false|bullet|fixed", re.IGNORECASE)


def read_rows(
    table: BookTable, decimal: str | None, date_format: str | None
) -> tuple[pd.DataFrame, list[str]]:
    """With the columns of a `Book`, and what was assumed or not used."""
    indices = _texts(table, "index", _index_named)
    kinds, notes = _kinds(table, pd.notna(indices))
    days, years = read_times(table, date_format, is_cash=kinds == "cash")
    columns = {
        "type": pd.Series(kinds),
        "id": pd.Series(_texts(table, "id", lambda text: tidy(text) or None)),
        "index": pd.Series(indices).where(_takes(kinds, "index")),
        "date": pd.Series(days.astype("datetime64[s]")),
        "years": pd.Series(years),
        "amount": pd.Series(read_amounts(table, decimal)),
    }
    floats = pd.notna(indices) | np.isin(kinds, ["swap", "cap", "floor"])
    for role in (
        name for name in (*COLUMNS, "strike") if name in table.cells and name not in _READ_APART
    ):
        applies = _takes(kinds, role) & (floats | (role not in _NEEDING_AN_INDEX))
        filled = is_filled(table, role)
        if (wanted := filled & applies).any():
            columns[role] = read_term(table, role, wanted, decimal, date_format)
        notes += _not_used(table, role, filled & ~applies, kinds)
    rows = with_every_column(pd.DataFrame(columns))
    for kind in ("cap", "floor") if "strike" in columns else ():
        rows[kind] = rows[kind].fillna(columns["strike"].reindex(rows.index).where(kinds == kind))
    stated = _texts(table, "type", _direction_named)
    rows["direction"] = rows["direction"].fillna(pd.Series(stated).where(kinds == "swap"))

    notes += fill_in(rows, table)
    for is_faulty, problem in faults_of(rows):
        if is_faulty.any():
            raise SourceError(f"Row {table.rows[is_faulty.idxmax()]}: {problem}")
    return rows, notes


def _texts(table: BookTable, role: str, read: Callable[[str], object]) -> np.ndarray:
    if role not in table.cells:
        return np.full(len(table.rows), read(""), dtype=object)
    return each_cell(table.cells[role], read)


def _index_named(text: str) -> str | None:
    """A saved data frame has its row numbers in a column of that name."""
    is_none = re.fullmatch(r"|fix(?:ed)?(?: rate)?|none|no|n ?a|nan|null", plain_words(text))
    return None if is_none or is_number(text) else tidy(text)


def _direction_named(text: str) -> str | None:
    words = plain_words(text)
    return next(
        (one for one, said in CHOICES["direction"].items() if re.fullmatch(said, words)), None
    )


def _takes(kinds: np.ndarray, role: str) -> Bools:
    if role == "strike":
        return np.isin(kinds, ["cap", "floor"])
    return np.isin(kinds, [name for name, kind in KINDS.items() if role in kind.terms])


def _kinds(table: BookTable, has_index: Bools) -> tuple[np.ndarray, list[str]]:
    """As the type column says, or else as the other cells show."""
    named = _texts(table, "type", kind_named)
    is_cash = (named == "cash") & ~is_filled(table, "when")
    if not table.is_contracts:
        kinds = np.where(is_cash, "cash", "cash_flow")
        return kinds, list(
            _taken_as_one_payment(table, np.isin(named, ["loan", "swap", "cap", "floor"]))
        )
    is_refused = _texts(table, "type", lambda text: bool(NOT_VALUED.search(plain_words(text))))
    if is_refused.any():
        raise table.fault(
            "type",
            int(is_refused.argmax()),
            f"cannot be valued. Remove the row. The types are: {', '.join(KINDS)}.",
        )
    says_swap = _texts(table, "direction", lambda text: bool(re.search("(?i)fix|float|er$", text)))
    is_swap = pd.notna(_texts(table, "direction", _direction_named)) & (
        says_swap.astype(bool) | has_index
    )
    amortises = _texts(table, "repayment", lambda text: not _NOTHING.fullmatch(text)).astype(bool)
    shown = np.select(
        [is_swap, amortises & is_filled(table, "repayment")], ["swap", "loan"], "bond"
    )
    is_unnamed = pd.isna(named) | ((named == "cash") & ~is_cash)
    notes = []
    if (unknown := pd.isna(named) & is_filled(table, "type")).any():
        words = [excerpt(table.cells["type"][at], 30) for at in np.flatnonzero(unknown)]
        notes.append(
            f"{table.which(unknown)}: {list_some(list(dict.fromkeys(words)), 3)} is not a known "
            "type, so "
            f"it is valued as a {' or '.join(np.unique(shown[unknown]))}. The types are: "
            f"{', '.join(KINDS)}."
        )
    return np.where(is_unnamed, shown, named).astype(str), notes


def _taken_as_one_payment(table: BookTable, is_named_contract: Bools) -> Iterator[str]:
    if is_named_contract.any() and table.name_says("when", "maturity|end|term|tenor"):
        yield (
            f"{table.which(is_named_contract)}: {table.names['amount']} is valued as one payment. "
            "If "
            "it is a contract's face value, rename it to face, and give the contract's rate."
        )


def _not_used(table: BookTable, role: str, rows: Bools, kinds: np.ndarray) -> Iterator[str]:
    """A row may leave a term that does not apply to it blank, or write a zero."""
    rows = rows & ~np.isin(kinds, ["cash", "cash_flow"] if role != "coupon" else [])
    if rows.any() and (rows := rows & ~_texts(table, role, _NOTHING.fullmatch).astype(bool)).any():
        first = rows.argmax()
        is_fixed = role in _NEEDING_AN_INDEX and role in KINDS[kinds[first]].terms
        what = "a row with no index, which is valued as fixed" if is_fixed else f"a {kinds[first]}"
        yield f"{table.which(rows)}: {table.names[role]} is not used for {what}."
