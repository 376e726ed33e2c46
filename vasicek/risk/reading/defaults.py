"""What is assumed where a contract's row is silent or unclear, each with its warning."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from vasicek.risk.contracts.indices.index import IN_ADVANCE
from vasicek.risk.contracts.indices.names import CURVE, tenor_of
from vasicek.risk.contracts.kinds import KINDS
from vasicek.risk.contracts.kinds.bond import BILL
from vasicek.risk.contracts.periods.dates import as_days, years_after
from vasicek.risk.reading.cells import each_cell
from vasicek.risk.reading.table import BookTable
from vasicek.sources.files.cells.vocabulary import plain_words

_HOW_OFTEN = {1: "once a year", 2: "twice a year", 4: "quarterly", 12: "monthly"}
# A spreadsheet holds 4% as 0.04, and few books have no rate above these.
_LIKE_A_FRACTION = dict.fromkeys(("coupon", "current_rate", "cap", "volatility"), 0.2)
_LIKE_A_FRACTION |= dict.fromkeys(("margin", "spread", "floor"), 0.05)
_LIKE_BASIS_POINTS = 10


def fill_in(rows: pd.DataFrame, table: BookTable) -> list[str]:
    """Complete the rows in place, and say what was assumed."""
    steps = (_units, _rates, _swaps, _terms_from_the_start, _frequencies, _resets)
    return [note for step in steps for note in step(rows, table)]


def _units(rows: pd.DataFrame, table: BookTable) -> Iterator[str]:
    for role, small in _LIKE_A_FRACTION.items():
        if role not in table.cells or table.name_says(role, "bps?|basis points"):
            continue
        is_bare = each_cell(table.cells[role], lambda text: not re.search("%|bp", text))
        sizes = rows[role].abs().fillna(0).to_numpy() * is_bare.astype(bool)
        read = f"The {role} in row {table.rows[sizes.argmax()]} is read as {sizes.max():g}%."
        if 0 < sizes.max() < small:
            yield f"{read} If that means {100 * sizes.max():g}%, multiply the {role}s by 100."
        elif role in ("margin", "spread") and sizes.max() > _LIKE_BASIS_POINTS:
            yield f"{read} If it is in basis points, add (bp) to the column's name."


def _rates(rows: pd.DataFrame, table: BookTable) -> Iterator[str]:
    is_debt, floats = rows["type"].isin(["bond", "loan"]), rows["index"].notna()
    is_fixed = is_debt & ~floats
    rows["coupon"] = rows["coupon"].fillna(rows["current_rate"].where(is_fixed))
    rows.loc[is_fixed, "current_rate"] = np.nan
    if is_fixed.any():
        is_bill = each_cell(
            table.cells.get("type", [""] * len(rows)),
            lambda t: bool(re.fullmatch(BILL, plain_words(t))),
        )
        is_dash = np.isin(table.cells.get("coupon", ""), ["-", "–"])
        rows.loc[is_fixed & (is_bill.astype(bool) | is_dash) & rows["coupon"].isna(), "coupon"] = 0

    has_both = is_debt & floats & rows["coupon"].fillna(0).ne(0) & rows["current_rate"].isna()
    rows.loc[has_both, "current_rate"] = rows["coupon"]
    rows.loc[is_debt & floats, "coupon"] = np.nan
    if (unclear := has_both & rows["next_reset"].isna()).any():
        yield (
            f"{table.which(unclear)}: beside an index, {table.names['coupon']} is taken as the "
            "whole "
            "rate that is paid now. If it is added to the index, move it to a margin column."
        )
    if "margin" not in table.cells and (unclear := floats & rows["spread"].fillna(0).ne(0)).any():
        yield (
            f"{table.which(unclear)}: {table.names['spread']} is used for discounting. If it is "
            "added to the index, rename it to margin."
        )
    recomputed = floats & is_debt & rows["repayment"].eq("annuity") & rows["instalment"].notna()
    if recomputed.any():
        yield f"{table.which(recomputed)}: a floating annuity's instalment is worked out anew."


def _swaps(rows: pd.DataFrame, table: BookTable) -> Iterator[str]:
    is_swap = rows["type"] == "swap"
    if (bare := is_swap & rows["index"].isna()).any():
        rows.loc[bare, "index"] = CURVE
        yield f"{table.which(bare)}: a swap with no index floats on the curve's own overnight rate."
    if (at_par := is_swap & rows["coupon"].isna()).any():
        yield f"{table.which(at_par)}: a swap with no coupon is struck at par, anew on each date."
    if (signed := is_swap & (rows["amount"] < 0)).any():
        yield f"{table.which(signed)}: a swap's direction decides who pays, not its face's sign."


def _terms_from_the_start(rows: pd.DataFrame, table: BookTable) -> Iterator[str]:
    if not (has_start := rows["start"].notna() & rows["years"].notna()).any():
        return
    if table.name_says("when", "term|tenor|laufzeit"):
        start, years = as_days(rows.loc[has_start, "start"]), rows.loc[has_start, "years"]
        rows.loc[has_start, "date"] = years_after(start, years.to_numpy())
        rows.loc[has_start, "years"] = np.nan
        yield f"{table.which(has_start)}: {table.names['when']} is counted from the start."
    else:
        yield (
            f"{table.which(has_start)}: {table.names['when']} is counted from the valuation date. "
            "To count it from the start, rename it to term."
        )


def _frequencies(rows: pd.DataFrame, table: BookTable) -> Iterator[str]:
    """By the tenor of the index, or else as is usual for the kind."""
    usual = rows["type"].map({name: kind.usual_payments for name, kind in KINDS.items()})
    is_blank = rows["payments_a_year"].isna() & (usual > 0)
    pays_nothing = rows["coupon"].eq(0) & rows["index"].isna() & rows["repayment"].isna()
    by_tenor = _resets_of_index(rows).where(rows["type"].isin(["bond", "cap", "floor"]))
    assumed = by_tenor.fillna(usual).mask(pays_nothing & ("payments_a_year" in table.cells), 0)
    rows.loc[is_blank, "payments_a_year"] = assumed
    said = rows[is_blank & ~pays_nothing].groupby(["type", "payments_a_year"]).groups
    for (kind, count), which in said.items():
        lack = "It has no payments_a_year column, so each"
        if "payments_a_year" in table.cells:
            column = table.names["payments_a_year"]
            lack = f"{table.which(rows.index.isin(which))}: {column} is blank, so the"
        yield f"{lack} {kind} pays {_HOW_OFTEN[count]}."


def _resets(rows: pd.DataFrame, table: BookTable) -> Iterator[str]:
    by_tenor = _resets_of_index(rows)
    payments = rows["floating_payments_a_year"].fillna(rows["payments_a_year"])
    is_in_advance = rows["compounding"].fillna(IN_ADVANCE) == IN_ADVANCE
    if (seldom := rows["resets_a_year"].isna() & is_in_advance & (by_tenor < payments)).any():
        rows.loc[seldom, "resets_a_year"] = by_tenor
        yield (
            f"{table.which(seldom)}: the rate resets once in its index's term, which is less often "
            "than it pays. If not, give a resets_a_year column."
        )


def _resets_of_index(rows: pd.DataFrame) -> pd.Series:
    """A year, if its term is that of a usual payment period."""
    tenors = {name: tenor_of(name) or np.inf for name in rows["index"].dropna().unique()}
    counts = rows["index"].map({name: round(1 / years, 1) for name, years in tenors.items()})
    return counts.where(counts.isin(_HOW_OFTEN)).astype(float)
