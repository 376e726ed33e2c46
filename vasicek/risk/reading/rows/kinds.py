"""Which kind of contract each row is: as its type says, or else as its other cells show."""

from contextlib import suppress

import numpy as np
import pandas as pd

from vasicek.errors import SourceError
from vasicek.numerics.arrays import Bools
from vasicek.risk.contracts.kinds import KINDS
from vasicek.risk.reading.cells.words import CHOICES, FLOATING, kind_named, meaning
from vasicek.risk.reading.options import column_option
from vasicek.risk.reading.tables.table import BookTable
from vasicek.sources.wording import excerpt, list_some

_CASH = "cash|^(?:u ?s |canadian |australian )?dollars?$|^(?:euro|pound sterling|japanese yen)$"


def read_kinds(table: BookTable) -> np.ndarray:
    named = table.each("type", kind_named)
    is_cash = (named == "cash") & ~table.is_filled("when")
    if not table.is_contracts:
        return np.where(is_cash, "cash", _kinds_of_flows(table, named))
    # A fund gives its cash a maturity, of the next day.
    is_cash = says_cash(table) & (
        ~table.is_filled("when") | table.says("name", "cash") & (named == "cash")
    )
    has_legs = table.says("direction", "fix(?:ed)?|float(?:ing)?|payer|receiver") | (
        table.is_filled("index") & table.is_filled("coupon")
    )
    is_swap = pd.notna(table.each("direction", direction_named)) & has_legs
    # Only a swap is said to terminate, and it then lacks its direction.
    is_swap |= table.name_says("when", "termination") and table.name_says("amount", "notional")
    amortises = table.is_filled("repayment") & ~table.says(
        "repayment", CHOICES["repayment"]["bullet"]
    )
    is_loan = (
        amortises | table.is_filled("instalment") | table.name_says("amount", "balance|upb|loan")
    )
    shown = np.select([is_swap, is_loan], ["swap", "loan"], "bond")
    if (unknown := pd.isna(named) & table.is_filled("type")).any():
        words = list(
            dict.fromkeys(excerpt(table.cells["type"][at], 30) for at in np.flatnonzero(unknown))
        )
        table.note(
            unknown,
            f"{list_some(words, 3)} is not a known type, so it is valued as a "
            f"{' or '.join(np.unique(shown[unknown]))}. The types are: {', '.join(KINDS)}.",
        )
    is_named = pd.notna(named) & (named != "cash")
    return np.where(is_cash, "cash", np.where(is_named, named, shown)).astype(str)


def says_cash(table: BookTable) -> Bools:
    named = table.each("type", kind_named)
    return (named == "cash") | (pd.isna(named) & table.says("name", _CASH))


def direction_named(text: str) -> str | None:
    with suppress(ValueError):
        return meaning(text, CHOICES["direction"])
    return None


def _kinds_of_flows(table: BookTable, named: np.ndarray) -> np.ndarray:
    """A floating leg's export has amounts that are only projected."""
    if table.name_says("when", "maturity|end|term|tenor"):
        table.note(
            np.isin(named, ["loan", "swap", "cap", "floor"]),
            f"{table.names['amount']} is valued as one payment. If it is a contract's face value, "
            f"give {column_option(face=table.names['amount'])}, and the contract's rate.",
        )
    has_terms = table.is_filled("notional") & (
        table.is_filled("fixing_date") | table.is_filled("start")
    )
    said = [
        table.says(role, FLOATING) | (table.says(role, "projected") & has_terms)
        for role in ("rate_type", "type")
    ]
    floats = np.any([*said, table.is_filled("fixing_date")], axis=0)
    floats &= ~table.says("rate_type", "notional|principal|redemption")
    if (lacks := floats & ~has_terms).any():
        saying = {role: "" for role in ("rate_type", "type", "fixing_date") if role in table.cells}
        raise SourceError(
            f"{table.which(lacks)}: these payments float, and their risk depends on their "
            "notional and fixing date. Name those with "
            f"{column_option(notional='HEADER', fixing_date='HEADER')}. Only if the amounts are "
            f"already certain, give {column_option(**saying)}."
        )
    table.note(
        floats,
        "a floating payment is worth its projected amount, and moves with the curve until it is "
        "fixed.",
    )
    return np.where(floats, "floating_flow", "cash_flow")
