"""From a table's cells to a row for each contract, and one for each that is left out."""

import re

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.faults import faults_of
from vasicek.risk.contracts.kinds import KINDS, option_kinds, swap_kinds
from vasicek.risk.contracts.terms import BOUNDS, COLUMNS, FLOATING, STATED, with_every_column
from vasicek.risk.reading.cells.amounts import amounts_if_plain, read_currencies
from vasicek.risk.reading.cells.terms import PERIODS, read_term
from vasicek.risk.reading.cells.times import read_times
from vasicek.risk.reading.cells.units import rate_unit
from vasicek.risk.reading.exports.floating import with_indices
from vasicek.risk.reading.exports.names import with_terms_from_names
from vasicek.risk.reading.exports.sizes import read_sizes, sizes_if_plain, with_each_face
from vasicek.risk.reading.exports.swap_legs import with_legs_as_swaps
from vasicek.risk.reading.options import default_option
from vasicek.risk.reading.rows.defaults import fill_in, with_defaults, with_tenor_as_frequency
from vasicek.risk.reading.rows.exclusions import reasons_not_to_value, warn_of_calls
from vasicek.risk.reading.rows.kinds import direction_named, read_kinds
from vasicek.risk.reading.rows.signs import signed
from vasicek.risk.reading.rows.unread import warn_of_what_is_not_read
from vasicek.risk.reading.tables.table import BookTable, is_blank
from vasicek.sources.wording import tidy

_NEEDING_AN_INDEX = {*FLOATING, "margin", *BOUNDS} - {"current_rate"}
_READ_APART = ("amount", "book", "id", "type", "index", *STATED)
# Columns that give another, and so apply where that one does.
_STANDING_FOR = PERIODS | {"strike": "cap"}
_NOTHING = re.compile(r"0*[.,]?0* ?%?|no|false|bullet|fixed", re.IGNORECASE)


def read_rows(table: BookTable, file: str) -> pd.DataFrame:
    """Every row by its number, with the columns of a `Book`, its `currency`, and its `size`.

    A row that is not to be valued has a `reason`, and `is_unreadable` if that is a fault in it.
    """
    table = with_legs_as_swaps(table) if table.is_contracts else table
    table = with_defaults(table, ("type", "book", "currency", "amount", "side"))
    if not table.cells.keys() & {"type", "direction"}:
        # Nothing else could show that these are swaps.
        table = with_defaults(table, ["direction"])
    names = [
        table.each(role, lambda text: None if is_blank(text) else tidy(text.strip("'")))
        for role in ("id", "name")
    ]
    reasons = reasons_not_to_value(table)
    every = pd.DataFrame(
        {"id": np.where(pd.isna(names[0]), names[1], names[0]), "book": _book_names(table)},
        table.rows,
    ).assign(currency=read_currencies(table), reason=reasons)
    contracts = with_every_column(pd.DataFrame())
    if (valued := table.of_rows(np.flatnonzero(reasons == ""))).rows:
        contracts = _contracts(valued, file)
    rows = every.join(contracts.drop(columns=["id", "book"]))
    faults = pd.Series(table.faults, dtype="str").reindex(rows.index).where(reasons == "")
    rows = rows.assign(reason=faults.fillna(rows["reason"]), is_unreadable=faults.notna())
    # A share has no face value, and a market value may be in the book's own currency.
    size = pd.Series(amounts_if_plain(table, "stated_value"), rows.index).fillna(rows["amount"])
    if size.isna().any():
        size = size.fillna(pd.Series(sizes_if_plain(table), rows.index))
    return rows.assign(size=size)


def _book_names(table: BookTable) -> list[str]:
    """Merged cells and pivot tables name each book once, on its first row."""
    names: list[str] = table.each("book", tidy).tolist()
    given = list(filter(None, names))
    if all(names) or not names[0] or len(set(given)) < len(given):
        return names
    table.notes.append(
        f"Row {table.rows[names.index('')]} has no {table.names['book']}, so it and others like it "
        "take the one above. If that is wrong, fill them in."
    )
    return pd.Series([name or None for name in names]).ffill().tolist()


def _contracts(table: BookTable, file: str) -> pd.DataFrame:
    if table.is_contracts:
        table = with_tenor_as_frequency(with_terms_from_names(table))
        table = with_defaults(
            table, table.options.defaults.keys() - {"index", "coupon", "direction"}
        )
        warn_of_calls(table)
    # Cash alone has no column of times.
    table = table.with_cells("when", table.texts("when"))
    kinds = read_kinds(table)
    if table.is_contracts:
        is_swap = np.isin(kinds, swap_kinds())
        table = with_defaults(table, ["direction"], is_swap)
        table = with_indices(with_each_face(table, kinds == "cash"), is_swap)
        table = with_defaults(table, ["coupon"], ~table.is_filled("index") | is_swap)
    warn_of_what_is_not_read(table)
    rows = _values(table, kinds, file)

    is_read = ~np.isin(table.rows, list(table.faults))
    table, rows = table.of_rows(np.flatnonzero(is_read)), rows[is_read].reset_index(drop=True)
    if table.rows:
        fill_in(rows, table)
    for is_faulty, problem, lacks in faults_of(rows):
        advice = f" For every such row, give {default_option(lacks, 'VALUE')}." if lacks else ""
        for at in np.flatnonzero(is_faulty):
            table.faults.setdefault(table.rows[at], problem + advice)
    return rows[COLUMNS].set_axis(table.rows)


def _values(table: BookTable, kinds: np.ndarray, file: str) -> pd.DataFrame:
    days, years = read_times(table, is_cash=kinds == "cash")
    is_swap = np.isin(kinds, swap_kinds())
    indices = pd.Series(table.texts("index")).where(
        table.is_filled("index") & _takes(kinds, "index")
    )
    columns = {
        "type": pd.Series(kinds),
        "index": indices,
        "date": pd.Series(days.astype("datetime64[s]")),
        "years": pd.Series(years),
        "amount": pd.Series(signed(table, read_sizes(table), kinds, file)),
        **{role: pd.Series(amounts_if_plain(table, role)) for role in STATED},
    }
    floats = indices.notna().to_numpy() | is_swap | np.isin(kinds, option_kinds())
    unit = rate_unit(table)
    for role in (*COLUMNS, *_STANDING_FOR):
        if role not in table.cells or role in _READ_APART:
            continue
        filled = table.is_filled(role)
        applies = _takes(kinds, role) & (floats | (role not in _NEEDING_AN_INDEX))
        if role == "calendar":
            # Without a rule for moving dates, a calendar changes nothing.
            filled &= table.is_filled("business_day")
        if (wanted := filled & applies).any():
            columns[role] = read_term(table, role, wanted, unit)
        if role != "direction" and role not in table.options.defaults:
            _warn_if_not_used(table, role, filled & ~applies, kinds)
    found = pd.DataFrame(columns)
    rows = with_every_column(found).join(found.reindex(columns=list(_STANDING_FOR)).astype(float))
    stated = pd.Series(table.each("type", direction_named)).where(is_swap)
    return rows.assign(direction=rows["direction"].fillna(stated))


def _takes(kinds: np.ndarray, role: str) -> Bools:
    if role == "strike":
        return np.isin(kinds, ["cap", "floor"])
    term = _STANDING_FOR.get(role, role)
    return np.isin(kinds, [name for name, kind in KINDS.items() if term in kind.terms])


def _warn_if_not_used(table: BookTable, role: str, rows: Bools, kinds: np.ndarray) -> None:
    """A row may leave a term that does not apply to it blank, or write a zero."""
    rows = rows & ~np.isin(kinds, ["cash", "cash_flow"] if role != "coupon" else ["cash"])
    if rows.any() and (rows := rows & ~table.each(role, _NOTHING.fullmatch).astype(bool)).any():
        first = rows.argmax()
        is_fixed = role in _NEEDING_AN_INDEX and role in KINDS[kinds[first]].terms
        what = "a row with no index, which is valued as fixed" if is_fixed else f"a {kinds[first]}"
        table.note(rows, f"{table.names[role]} is not used for {what}.")
