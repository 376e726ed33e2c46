"""A book of contracts, and the payments that they have left on a date."""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.options import option
from vasicek.results.display import Result, Summary
from vasicek.risk.contracts import listing
from vasicek.risk.contracts.batches import as_held_on, has_ended
from vasicek.risk.contracts.indices.frames import as_series, terms_of, without_indices
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.indices.names import currency_of
from vasicek.risk.contracts.left_out import LEFT_OUT, left_out_mark, size_of
from vasicek.risk.contracts.periods.dates import as_days
from vasicek.risk.contracts.terms import COLUMNS, TOTAL, with_every_column
from vasicek.risk.curve_history import CurveHistory
from vasicek.series import plain_date
from vasicek.sources.flaws import Flaw
from vasicek.sources.wording import list_some

__all__ = ["COLUMNS", "TOTAL", "Book"]


@dataclass(frozen=True, eq=False, repr=False)
class Book(Result):
    """What `read_book` gives. Its chart is "amounts".

    Attributes:
        table: A row for each contract, with the `place` that it was read from, its `book`, `id` and
            `type`. `amount` is its face value, and `date` or `years` its maturity. Every other
            column is the term of that name in a book's file, and is blank where it was not given.
        name: That of its files.
        currency: The one that the files state, if any.
        warnings: What was assumed or left out in reading.
        left_out: `place, id, book, size, reason` of each row that is not valued. Its size is its
            market value if the file gives one, and else its face.
        columns: `place, heading, read_as` of each of the files' columns.
        flaws: Any signs that a file is incomplete.
    """

    table: pd.DataFrame
    name: str = "book"
    currency: str | None = None
    warnings: tuple[str, ...] = ()
    left_out: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=LEFT_OUT))
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)
    flaws: tuple[Flaw, ...] = ()

    @property
    def size(self) -> float:
        """The sum of every row's size, whatever its sign, and whether or not it is valued."""
        return size_of(self.table, self.left_out)

    @property
    def left_out_share(self) -> float:
        """Of its size."""
        return float(self.left_out["size"].abs().sum()) / (self.size or 1)

    @cached_property
    def indices(self) -> list[str]:
        """The names of those that its contracts float on."""
        return list(self.table["index"].dropna().unique()) if "index" in self.table else []

    @property
    def index_currency(self) -> str | None:
        """That of its first index whose name shows one."""
        return next(filter(None, map(currency_of, self.indices)), None)

    def schedule(
        self, rates: pd.DataFrame | None = None, *, since: date | str | None = None
    ) -> pd.DataFrame:
        """`id, book, date, interest, principal` of each payment, blank where it awaits an index.

        A contract is listed from its `start`, if it has one. But one that is part repaid, or that
        states its `current_rate`, is listed from the last date of the rates, as its row describes
        it then. A swap's legs are netted, and the amount first lent is not listed.

        Args:
            rates: Each index in percent, by date, with the curve if a swap is struck at par.
            since: List only later payments, and take each face as the balance on this date.

        Example:
            >>> payments = vasicek.read_book("sample").schedule(yields)
            >>> payments.query("id == 'Revolving credit'")["interest"].head(2).round().tolist()
            [7007.0, nan]
        """
        first = None if since is None else plain_date(since, "`since`")
        market = self._market(rates, first or pd.Timestamp.today())
        rows = self._held_on(market)
        if first is not None:
            rows = rows[~has_ended(rows, as_days(first))].assign(after=first)
        else:
            ended = has_ended(rows, market.today)
            is_whole = rows["repayment"].fillna("bullet").eq("bullet") & rows["current_rate"].isna()
            from_start = rows["start"].notna() & (ended | is_whole)
            rows["after"] = rows["start"].where(from_start, rows["after"])
            rows = rows[from_start | ~ended]
        if rows.empty:
            raise DataError(
                f"No contract pays after {as_days(first or market.today)}. Give an earlier "
                f"{option('since')}."
            )
        return listing.schedule(rows, market)

    def cash_flows(self, on: pd.Timestamp | str) -> pd.DataFrame:
        """`book, date, years, amount` of each payment that is still to come on this date.

        A contract's payment on the date itself has been made, and a lone cash flow's has not.
        """
        if self.indices:
            raise DataError(
                f"This book floats on {list_some(self.indices, 3)}, so its payments depend on "
                "rates. `book.schedule(rates)` gives those that are known, and "
                "`measure_risk(book, rates).cash_flows` projects the rest."
            )
        market = self._market(None, pd.Timestamp(on))
        return listing.cash_flows(self.live_on(market), market)

    def live_on(self, market: Market) -> pd.DataFrame:
        """The rows that still have a payment to make, ready to be cut into batches."""
        rows = self._held_on(market)
        return rows[~has_ended(rows, market.today)]

    def check_dates(self, on: pd.Timestamp) -> tuple[str, ...]:
        """A warning that names the rows that are past due, or an error if all are."""
        return self.check_dates_in(self._market(None, on))

    def check_dates_in(self, market: Market) -> tuple[str, ...]:
        """The same, of just the rows that `live_on` leaves out."""
        past = self.table[has_ended(self._held_on(market), market.today)]
        if past.empty:
            return ()
        rows = [
            f"{row.place} ({f'{row.years:g} years' if pd.isna(row.date) else row.date.date()})"
            for row in past.head(6).itertuples()
        ]
        rows = [rows[0], *(text.removeprefix(f"{self.name}, ") for text in rows[1:])]
        listed = list_some(rows + [""] * (len(past) - len(rows)), 6)
        if len(past) == len(self.table):
            raise DataError(
                f"Every payment is past due on {market.today}, the date of the curve: {listed}. "
                "Check the dates, or value the book as of an earlier date."
            )
        return (f"Left out as past due on {market.today}: {listed}. Remove or correct them.",)

    def digest(self) -> str:
        """Equal for books with equal contents."""
        rows = pd.util.hash_pandas_object(self.table).to_numpy().tobytes()
        facts = (
            list(self.table),
            self.name,
            self.currency,
            self.warnings,
            self.left_out.to_csv(),
            self.flaws,
        )
        return hashlib.sha256(rows + repr(facts).encode()).hexdigest()

    def _held_on(self, market: Market) -> pd.DataFrame:
        rows = with_every_column(self.table).reset_index(drop=True)
        if rows["type"].isna().any():
            # A table that was not read from a file may have only cash flows and fixed bonds.
            kinds = np.where(rows["coupon"].isna(), "cash_flow", "bond")
            rows["type"] = rows["type"].fillna(pd.Series(kinds))
        return as_held_on(rows, market.today, market.currency)

    def _market(self, rates: pd.DataFrame | None, otherwise: pd.Timestamp) -> Market:
        """As of the last date of the rates, or `otherwise` if there are none."""
        series = pd.DataFrame() if rates is None else as_series(rates)
        today = otherwise if rates is None else series.dropna(how="all").index[-1]
        yields = without_indices(rates, self.indices, None, is_swap_curve=False)
        history = partial(CurveHistory.of, yields)
        return Market(as_days(today), series, history, self.currency, terms_of(rates))

    def _overview(self) -> Summary:
        mark = left_out_mark(len(self.left_out), self.left_out_share)
        rows = self.table.reindex(columns=["book", "type", "amount", "coupon", "index"])
        is_bond = (rows["type"] == "bond") | (rows["type"].isna() & rows["coupon"].notna())
        counts = {"rows": ("amount", "size"), "bonds": ("is_bond", "sum")}
        counts |= {"floating": ("index", "count")} if self.indices else {}
        by_book = rows.assign(is_bond=is_bond).groupby("book", sort=False, as_index=False)
        table = by_book.agg(**counts, amount=("amount", "sum"))
        in_currency = f" in {self.currency}" if self.currency else ""
        title = f"{self.name}: contracts{in_currency}{mark}"
        return Summary(title, table, self.warnings, {"amount": "z,.2f"})
