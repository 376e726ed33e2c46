"""Fixed cash flows and bonds, and the payments that they have left on a date."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vasicek.curves.conventions import payments_back_from
from vasicek.errors import DataError
from vasicek.models.base import PERCENT
from vasicek.results.display import Result, Summary
from vasicek.sources.wording import list_some

TOTAL = "total"
DAYS_A_YEAR = 365
"""The day count is Actual/365 Fixed."""

COLUMNS = ["place", "book", "date", "years", "amount", "coupon", "payments_a_year"]
_MONTHS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Book(Result):
    """What `read_book` gives.

    Attributes:
        table: A row for each cash flow or bond, with the `place` that it was read from, its `book`
            and `amount`, and its `date` or `years`. A bond's are its face value and maturity, and
            it has a `coupon` in percent and `payments_a_year`.
        name: That of its files.
        currency: The one that the files state, if any.
        warnings: What was assumed or left out in reading.
    """

    table: pd.DataFrame
    name: str = "book"
    currency: str | None = None
    warnings: tuple[str, ...] = ()

    def cash_flows(self, on: pd.Timestamp | str) -> pd.DataFrame:
        """`book, date, years, amount` of each payment that is still to come on this date.

        A bond's coupons run back from its maturity in equal amounts, with no holiday adjustment.
        A coupon that falls on the date itself has been paid, and a lone cash flow has not.
        """
        today = pd.Timestamp(on)
        rows = self.table[~self._is_past(today)]
        bonds = rows[rows["payments_a_year"] > 0]
        frequency = bonds["payments_a_year"].to_numpy()
        # Months differ in length, so one more coupon is tried than the years alone would give.
        years = _years_to(bonds, today).to_numpy() + 1 / frequency
        bond, periods = payments_back_from(years, frequency)
        coupons = bonds.iloc[bond]
        each_year = coupons["payments_a_year"].to_numpy()
        coupons = coupons.assign(
            date=_months_before(coupons["date"], (periods * _MONTHS // each_year).astype(int)),
            years=coupons["years"] - periods / each_year,
            amount=coupons["amount"] * coupons["coupon"] / PERCENT / each_year,
        )
        is_due = (_years_to(coupons, today) > 1e-9) & (coupons["amount"] != 0)
        flows = pd.concat([rows, coupons[is_due.to_numpy()]], ignore_index=True)
        flows = flows.assign(years=_years_to(flows, today))[["book", "date", "years", "amount"]]
        return flows.sort_values("years", kind="stable", ignore_index=True)

    def check_dates(self, on: pd.Timestamp) -> tuple[str, ...]:
        """A warning that names the rows that are past due, or an error if all are."""
        past = self.table[self._is_past(on)]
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
                f"Every payment is past due on {on:%Y-%m-%d}, the date of the curve: {listed}. "
                "Check the dates, or value the book as of an earlier date."
            )
        return (f"Left out as past due on {on:%Y-%m-%d}: {listed}. Remove or correct them.",)

    def digest(self) -> str:
        """Equal for books with equal contents."""
        contents = (self.table.to_csv(), self.name, self.currency, self.warnings)
        return hashlib.sha256(repr(contents).encode()).hexdigest()

    def _is_past(self, today: pd.Timestamp) -> pd.Series:
        years = _years_to(self.table, today)
        return (years < 0) | ((years == 0) & self.table["coupon"].notna())

    def _overview(self) -> Summary:
        rows = self.table.assign(is_bond=self.table["coupon"].notna())
        table = rows.groupby("book", sort=False, as_index=False).agg(
            rows=("amount", "size"), bonds=("is_bond", "sum"), amount=("amount", "sum")
        )
        in_currency = f" in {self.currency}" if self.currency else ""
        title = f"{self.name}: cash flows and bonds{in_currency}"
        return Summary(title, table, self.warnings, {"amount": "z,.2f"})


def _years_to(rows: pd.DataFrame, today: pd.Timestamp) -> pd.Series:
    by_date = (rows["date"] - today).dt.days.to_numpy(float) / DAYS_A_YEAR
    return pd.Series(np.where(np.isnan(by_date), rows["years"], by_date), rows.index)


def _months_before(dates: pd.Series, months: np.ndarray) -> np.ndarray:
    """The same day of each earlier month. A bond that ends on a month's last day pays on each."""
    days = dates.to_numpy().astype("datetime64[D]")
    month = days.astype("datetime64[M]")
    earlier = month - months.astype("timedelta64[M]")
    one_month, one_day = np.timedelta64(1, "M"), np.timedelta64(1, "D")
    last_day = (earlier + one_month).astype("datetime64[D]") - one_day
    same_day = earlier.astype("datetime64[D]") + (days - month)
    is_last = (days + one_day).astype("datetime64[M]") > month
    return np.where(is_last, last_day, np.minimum(same_day, last_day)).astype(dates.dtype)
