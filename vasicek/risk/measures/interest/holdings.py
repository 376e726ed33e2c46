"""The contracts of a book that bear interest in the coming year."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import pandas as pd

from vasicek.errors import DataError
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds import DEBT, kinds_with_interest
from vasicek.risk.measures.interest.rollover import with_replacements
from vasicek.risk.measures.remarks import named, reset_warnings


class NoInterestError(DataError):
    """Nothing is wrong with the book, but it has no interest to forecast."""


@dataclass(frozen=True, eq=False)
class Holdings:
    """The `rows` that are held today, and those of the `year`, which has any replacements too."""

    rows: pd.DataFrame
    year: pd.DataFrame
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, book: Book, market: Market, *, rollover: bool) -> Self:
        live = book.live_on(market)
        if (rows := live[live["type"].isin(kinds_with_interest())]).empty:
            raise NoInterestError(
                "No row of the book bears interest: it has only cash, single payments, or "
                "contracts that have ended. Give bonds, loans, swaps, caps or floors."
            )
        year, on_rollover = with_replacements(rows, market) if rollover else (rows, [])
        return cls(rows, year, (*_not_counted(live), *reset_warnings(rows, market), *on_rollover))

    @property
    def indices(self) -> list[str]:
        """That with the most face first, so that it leads any that are tied to it."""
        faces = self.year["amount"].abs().groupby(self.year["index"]).sum()
        return list(faces.sort_values(ascending=False, kind="stable").index)


def _not_counted(rows: pd.DataFrame) -> Iterator[str]:
    if (single := ~rows["type"].isin(kinds_with_interest())).any():
        yield (
            f"No interest is counted on cash or on single payments: {named(rows, single)}. To "
            "count any, give the contract, or write cash as a loan with its rate."
        )
    bills = rows["type"].isin(DEBT) & rows["coupon"].eq(0) & rows["index"].isna()
    if bills.any():
        yield (
            "A discount is not counted as interest, so these accrue none until they mature: "
            f"{named(rows, bills)}. To count it, give the amount first paid as the face, and the "
            "yield as the coupon."
        )
