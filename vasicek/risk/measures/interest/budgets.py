"""The chance of doing worse than a budget."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import SettingError
from vasicek.options import option
from vasicek.risk.contracts.kinds import DEBT
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures.interest.result import is_amount, share_between
from vasicek.sources.wording import fold, list_some

Budget: TypeAlias = float | Mapping[str, float] | None
# A budget this many times larger or smaller than the interest is probably in other units.
_OTHER_UNITS = 50


def budgets_by_book(budget: Budget, rows: pd.DataFrame) -> tuple[dict[str, float], list[str]]:
    """Each with its sign, and a warning for any whose sign had to be changed."""
    stated = budget if isinstance(budget, Mapping) else {} if budget is None else {TOTAL: budget}
    books = {fold(name): name for name in (*rows["book"].unique(), TOTAL)}
    budgets, warnings = {}, []
    for name, amount in stated.items():
        if not is_amount(amount):
            raise SettingError(
                f"{option('budget')} is the year's interest, negative for a cost, such as "
                f"-1200000, not {amount!r}."
            )
        if (book := books.get(fold(str(name)))) is None:
            raise SettingError(
                f"There is a budget for {name}, but no such book bears interest. Those that do "
                f"are: {list_some(list(books.values()), 15)}."
            )
        own = rows if book == TOTAL else rows[rows["book"] == book]
        faces = own.loc[own["type"].isin(DEBT), "amount"]
        if is_cost := amount > 0 and len(faces) > 0 and (faces <= 0).all():
            warnings.append(
                f"{_subject(book)} is taken as a cost, {-amount:,.2f}, as it is all debt."
            )
        budgets[book] = float(-amount if is_cost else amount)
    return budgets, warnings


def with_budgets(
    year: pd.DataFrame, outcomes: pd.DataFrame, budgets: dict[str, float]
) -> pd.DataFrame:
    """`year` has a row for each book."""
    chances = {book: share_between(outcomes[book], -np.inf, at) for book, at in budgets.items()}
    return year.assign(
        safe_budget=year["lower_90"],
        budget=year["book"].map(budgets).astype(float),
        chance_worse=year["book"].map(chances).astype(float),
    )


def implausible_budgets(year: pd.DataFrame) -> list[str]:
    ratio = year["budget"] / year["mean"]
    is_out_of_reach = year["chance_worse"].isin([0, 1]) & (year["mean"] != 0) & (ratio != 0)
    is_odd = is_out_of_reach & ~ratio.between(1 / _OTHER_UNITS, _OTHER_UNITS)
    return [
        f"{_subject(row.book)}, {row.budget:,.2f}, is far from the expected {row.mean:,.2f}. Check "
        "that it is in the book's units, and that costs and debts are negative."
        for row in year[is_odd].itertuples()
    ]


def _subject(book: str) -> str:
    return "The budget" if book == TOTAL else f"The budget of {book}"
