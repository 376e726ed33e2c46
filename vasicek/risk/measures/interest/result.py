"""What `forecast_interest` gives, and its figures in words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError, look_up
from vasicek.forecasters import PROBABILITIES
from vasicek.results.display import Result, Summary
from vasicek.risk.contracts.left_out import left_out_mark
from vasicek.risk.contracts.terms import TOTAL
from vasicek.sources.flaws import Flaw, marked

SIGNS = "Interest is as accrued. Income is positive, and cost is negative."
LEGEND = (
    "Fixed is the part whose rate is already set, and mean is the expected amount. No change holds "
    "each index at its latest fixing, and forward has it follow today's curve."
)
_PRINTED = ["fixed", "mean", "lower_90", "upper_90", "no_change", "forward"]


@dataclass(frozen=True, eq=False, repr=False)
class InterestForecast(Result):
    """The interest of each book and of their total. Income is positive, and cost negative.

    Its charts are "months", "outcomes" and "later_years".

    Attributes:
        table: A row for each `book` and `month`, from 1 to 12, which accrues from `start_date` up
            to `end_date`. It has the `fixed` part, the expected `mean`, `lower_50` to `upper_50`
            and `lower_90` to `upper_90`, the amounts under `no_change` and along the `forward`
            curve, and the change from that under `parallel_up` and `parallel_down`.
        year: The same for each book over the twelve months, with the `safe_budget` that it meets 19
            years in 20, and any `budget` with the `chance_worse` than that.
        later_years: `book, year, start_date, end_date, forward` of years 2 to 10, as today's
            contracts run off. They follow the forward curve, and are no forecast.
        outcomes: The year's interest, with a row for each path and a column for each book.
        what_if: `case, measure, before, after, change` of the total, for each addition.
        what_if_contracts: The `case, id, type, face, fixed_rate, present_value` of those contracts.
        cases: The whole forecast after each of those additions, by the name of its case.
        shock_size: Of the parallel shocks, in basis points. None if there are none.
        pool: The total's interest as amounts on what its contracts observe, for scoring it later.
        indices: As in `BookRisk`, and so are `left_out` and `left_out_share`.
        warnings: What was left out or assumed.
        flaws: The doubtful, missing or stale rates that the figures rest on.
        usual_change: Of the total's mean from one date of the rates to the next: its root mean
            square if each of the last year's revisions of the indices' forecasts came again.
    """

    table: pd.DataFrame
    year: pd.DataFrame
    later_years: pd.DataFrame
    outcomes: pd.DataFrame
    date: pd.Timestamp
    currency: str | None
    rollover: bool
    shock_size: float | None
    eu_floor: bool
    pool: pd.DataFrame
    indices: pd.DataFrame
    left_out: pd.DataFrame
    left_out_share: float
    warnings: tuple[str, ...]
    flaws: tuple[Flaw, ...]
    usual_change: float
    what_if: pd.DataFrame = field(default_factory=pd.DataFrame)
    what_if_contracts: pd.DataFrame = field(default_factory=pd.DataFrame)
    cases: Mapping[str, "InterestForecast"] = field(default_factory=dict)

    @property
    def total(self) -> pd.Series:
        """The figures of all the books together over the twelve months, by name."""
        return self.year.set_index("book").select_dtypes(float).loc[TOTAL]

    @property
    def percentiles(self) -> pd.DataFrame:
        """Of the year's interest, with a row for each probability and a column for each book."""
        return self.outcomes.quantile(PROBABILITIES).rename_axis("probability")

    def probability(
        self, *, below: float | None = None, above: float | None = None, book: str = TOTAL
    ) -> float:
        """The chance that the year's interest is below one amount, above one, or between two.

        Args:
            below: An amount, negative for a cost. Below it, the book does worse.
            above: The same, from the other side.
            book: One of the books. By default their total.

        Example:
            >>> income = vasicek.forecast_interest("sample", yields, paths=1000)
            >>> round(income.probability(below=income.total["safe_budget"]), 2)
            0.05
        """
        given = [amount for amount in (below, above) if amount is not None]
        if not given or not all(map(is_amount, given)):
            raise SettingError(
                "Give `below`, `above` or both as an amount, negative for a cost, as in "
                "`below=-1_200_000`."
            )
        outcomes = look_up(dict(self.outcomes.items()), book, "book")
        if outcomes.empty:
            raise DataError("The rates are too few to give a chance. Give a longer history.")
        low, high = -np.inf if above is None else above, np.inf if below is None else below
        if low > high:
            raise SettingError(
                f"No amount is both above {above} and below {below}. For the chance of either, ask "
                "for each and add the two."
            )
        return share_between(outcomes, low, high)

    def _overview(self) -> Summary:
        months = self.table[self.table["book"] == TOTAL].astype({"month": str})
        rows = pd.concat([months, self.year[self.year["book"] == TOTAL].assign(month="year")])
        table = rows[["month", "end_date", *_PRINTED]]
        part = left_out_mark(len(self.left_out), self.left_out_share)
        title = f"Interest over the twelve months from {self.date:%Y-%m-%d}{part}"
        notes = (
            *describe_budget(self.total),
            *self.warnings,
            SIGNS,
            describe_renewal(self.rollover),
        )
        formats = dict.fromkeys(_PRINTED, "z,.2f")
        return Summary(marked(title, self.flaws), table, (*notes, LEGEND), formats)


def is_amount(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and np.isfinite(float(value))


def share_between(outcomes: pd.Series, low: float, high: float) -> float:
    """An outcome that differs from a limit only by rounding is on it, and so not between."""
    rounding = 1e-10 * outcomes.abs().max()
    return float(outcomes.between(low + rounding, high - rounding, "neither").mean())


def describe_budget(total: pd.Series, spec: str = "z,.2f") -> list[str]:
    """From a row of `InterestForecast.year`."""
    if pd.isna(total["safe_budget"]):
        return []
    found = [f"It is safe to budget {total['safe_budget']:{spec}}, 19 years in 20."]
    if pd.notna(total["budget"]):
        found.append(describe_chance(total, spec))
    return found


def describe_chance(total: pd.Series, spec: str) -> str:
    return (
        f"The chance of doing worse than the budget of {total['budget']:{spec}} is "
        f"{chance_in_words(total['chance_worse'])}."
    )


def chance_in_words(chance: float) -> str:
    """The paths cannot show that anything is impossible, or certain."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def describe_renewal(rollover: bool) -> str:
    if rollover:
        return "Whatever is repaid within the year is replaced by its like, at the rates of then."
    return "Contracts run off: what is repaid is not replaced."
