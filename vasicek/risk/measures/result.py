"""What `measure_risk` gives, and its measures in words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from vasicek.curves.conventions import kind_in_words
from vasicek.curves.market import MarketCurve
from vasicek.results.deferred import Deferred
from vasicek.results.display import Result, Summary
from vasicek.risk.contracts.left_out import left_out_mark
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures.stated import compare_with_stated
from vasicek.sources.flaws import Flaw, marked

SCOPE = (
    "Payments are projected and discounted on one curve, with an Actual/365 day count. Inflation, "
    "prepayments, calls, default and sums across currencies are out of scope, and nothing here is "
    "a claim of regulatory compliance."
)
_BINS = 50


@dataclass(frozen=True, eq=False, repr=False)
class BookRisk(Result):
    """The risk of each book and of their total, in the units of the cash flows.

    Its charts are "changes", "key_rates" and "shocks".

    Attributes:
        table: `book, measure, value`. Shocks, `carry` and `mean_change` are changes in value.
            `var_95`, `var_99` and `es_975` are losses, as positive numbers.
        key_rates: `book, maturity, dv01`. A book's add up to its DV01.
        changes: The change in value, with a row for each scenario and a column for each book.
        cash_flows: `book, date, years, amount` of the payments that were valued, floating ones as
            projected. It is made on first use, since a large book has millions.
        contracts: Each one's `id`, `book`, `type`, `face`, `present_value` and `dv01`, with the
            `fixed_rate`, `spread` and `volatility` that were used. `contract` numbers the rows.
        indices: Each `index`, with its `series`, `tenor`, `last_date`, `last_fixing`, `basis` in
            points, and `basis_source`.
        left_out: The book's rows that are in none of these figures, and `left_out_share` their
            share of its size.
        aged: Whether the changes are those of the aged book, with its cash received.
        payment_count: How many `cash_flows` there are.
        curve: The market curve of the valuation date.
        horizon: Of the scenarios, in observations. `horizon_years` is the same in years.
        shock_sizes: Parallel, short and long, in basis points. None if there are no shocks.
        warnings: What was left out or assumed.
        flaws: The doubtful, missing or stale rates that the figures rest on.
    """

    table: pd.DataFrame
    key_rates: pd.DataFrame
    changes: pd.DataFrame
    cash_flows: pd.DataFrame
    curve: MarketCurve
    currency: str | None
    horizon: int
    horizon_years: float
    shock_sizes: tuple[float, ...] | None
    eu_floor: bool
    warnings: tuple[str, ...]
    flaws: tuple[Flaw, ...] = ()
    contracts: pd.DataFrame = field(default_factory=pd.DataFrame)
    indices: pd.DataFrame = field(default_factory=pd.DataFrame)
    left_out: pd.DataFrame = field(default_factory=pd.DataFrame)
    left_out_share: float = 0.0
    aged: bool = False
    payment_count: int = 0

    # A type checker would take this for a default.
    if not TYPE_CHECKING:
        cash_flows = Deferred()

    @property
    def total(self) -> pd.Series:
        """The measures of all the books together, by name."""
        return self.table[self.table["book"] == TOTAL].set_index("measure")["value"]

    @property
    def stated(self) -> pd.DataFrame:
        """`measure, contracts, stated, ours`: the file's own value and duration, and ours."""
        return compare_with_stated(self.contracts)

    @property
    def histogram(self) -> pd.DataFrame:
        """`bin, value_change, share` of the total, over the middle 99.8% of scenarios."""
        changes = self.changes[TOTAL]
        if changes.empty:
            return pd.DataFrame(columns=["bin", "value_change", "share"])
        counts, edges = np.histogram(changes, _BINS, tuple(changes.quantile([0.001, 0.999])))
        bins = {"bin": np.arange(1, _BINS + 1), "value_change": (edges[:-1] + edges[1:]) / 2}
        return pd.DataFrame(bins | {"share": counts / len(changes)})

    def _overview(self) -> Summary:
        table = by_book(self.table, "measure", "value", most=5).reset_index()
        part = left_out_mark(len(self.left_out), self.left_out_share)
        beside = [
            f"The file states a {name.replace('_', ' ')} of {stated:,.2f}, and ours is {ours:,.2f}."
            for name, _, stated, ours in self.stated.itertuples(index=False)
        ]
        title = marked(f"Value and risk on {self.curve.date:%Y-%m-%d}{part}", self.flaws)
        how = describe_method(
            self.curve.kind,
            len(self.changes),
            self.horizon_years,
            self.shock_sizes,
            self.eu_floor,
            self.aged,
        )
        formats = dict.fromkeys(table, "z,.2f")
        return Summary(title, table, (*beside, *self.warnings, *how.values(), SCOPE), formats)


def by_book(rows: pd.DataFrame, key: str, value: str, most: int) -> pd.DataFrame:
    """Tidy rows with a column for each of the first few books, and for the total."""
    books = [*rows["book"][rows["book"] != TOTAL].unique()[:most], TOTAL]
    table = rows.pivot(index=key, columns="book", values=value)
    table = table.reindex(index=rows[key].unique(), columns=books).rename_axis(columns=None)
    return table.rename(columns={key: f"{key} (book)"})


def describe_horizon(years: float) -> str:
    months = round(12 * years)
    if months and abs(12 * years - months) < 0.1:
        return {1: "one month", 12: "one year"}.get(months, f"{months} months")
    days = round(365 * years)
    return "one day" if days == 1 else f"about {days} days"


def describe_method(
    kind: str,
    paths: int,
    years: float,
    sizes: Sequence[float] | None,
    eu_floor: bool,
    aged: bool = False,
) -> dict[str, str]:
    """What the measures of "value", "risk" and any "shocks" mean."""
    how = {
        "value": (
            "DV01 is the gain if all rates fall by one basis point. Duration is in years. The "
            f"curve's quotes are taken as {kind_in_words(kind)} yields."
        ),
        "risk": (
            "Value at risk (VaR) and expected shortfall (ES) are losses over "
            f"{describe_horizon(years)}, from revaluing today's book on {paths:,} forecast "
            "curves. They and the mean change leave out carry, which is what the book gains in "
            "that time if the curve stays put."
        ),
    }
    if aged:
        how["risk"] = (
            "Value at risk (VaR) and expected shortfall (ES) are losses at the end of "
            f"{describe_horizon(years)}, with the book aged and its cash received, on {paths:,} "
            "forecast curves. They and the mean change include carry, which is what the book gains "
            "in that time if the curve stays put."
        )
    if not paths:
        how["risk"] = (
            f"Carry is what the book gains in {describe_horizon(years)} if the curve stays put."
        )
    if sizes:
        floor = ", with the EU's floor on shocked rates" if eu_floor else ""
        how["shocks"] = (
            "A shock gives the change in value. The parallel, short and long sizes are "
            f"{sizes[0]:g}, {sizes[1]:g} and {sizes[2]:g} basis points{floor}."
        )
    return how
