"""The year's interest along every path, summed up by book and month."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Floats
from vasicek.risk.contracts.indices.index import Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import MONTHS_A_YEAR
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures.interest.accruing.accruals import Spans
from vasicek.risk.measures.interest.accruing.ledger import Ledger, legs_by_book
from vasicek.risk.measures.interest.accruing.paths import (
    DAYS_AHEAD,
    IndexPaths,
    Paths,
    forward_rates,
    latest_rate,
)
from vasicek.risk.measures.interest.accruing.pool import (
    has_too_many_strikes,
    interest_along,
    on_fewer_strikes,
    pooled,
)
from vasicek.risk.measures.interest.simulation import Outlook

PathOf: TypeAlias = Callable[[Index], Floats]
"""One path of an index: a column, with a row for each day ahead."""

BOUNDS = {"lower_50": 0.25, "upper_50": 0.75, "lower_90": 0.05, "upper_90": 0.95}
SHOCKS = ("parallel_up", "parallel_down")
FIGURES = ["fixed", "mean", *BOUNDS, "no_change", "forward", *SHOCKS]
_CELLS_OF_BOOKS_AT_A_TIME = 6_000_000


@dataclass(frozen=True, eq=False)
class Year:
    """Each of the `figures` is by book and month, with the total and the whole year last.

    `outcomes` is the year's interest by book and path, and `pool` is the total's, by month.
    """

    books: list[str]
    spans: Spans
    figures: dict[str, Floats]
    outcomes: Floats
    pool: pd.DataFrame
    is_on_fewer_strikes: bool

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        market: Market,
        outlook: Outlook,
        others: Mapping[str, PathOf],
    ) -> Self:
        """The figures include the interest along each of the `others`, under its name."""
        books, spans = pd.Index(rows["book"].unique()), Spans(market.today, np.arange(13))
        names = ["mean", "no_change", "forward", *others]
        paths = {name: _side_by_side(own, market, others) for name, own in outlook.central.items()}
        shape = len(books), MONTHS_A_YEAR, len(names)
        whole = Ledger(spans, paths, np.zeros(shape), keeps_pool=True)
        fixed = Ledger(spans, outlook.central, np.zeros((*shape[:2], 1)), only_fixed=True)
        for leg, of_books in legs_by_book(rows, market, books):
            whole.add(leg, of_books)
            fixed.add(leg, of_books)
        sums = _with_sums(np.concatenate([fixed.interest, whole.interest], axis=-1))
        figures = dict(zip(["fixed", *names], np.moveaxis(sums, -1, 0), strict=True))

        pool = whole.pool
        if is_on_fewer_strikes := has_too_many_strikes(pool):
            latest = {name: latest_rate(own.index, market) for name, own in paths.items()}
            pool = on_fewer_strikes(pool, latest)
        outcomes: Floats = np.empty((len(books) + 1, 0))
        if outlook.simulated is not None:
            by_chance, outcomes = _simulate(pool, len(books), outlook.simulated)
            figures["mean"] = figures["mean"] + by_chance.pop("convexity")
            figures |= by_chance

        kept = np.append(books != TOTAL, True)
        return cls(
            [*books[books != TOTAL], TOTAL],
            spans,
            {name: values[kept] for name, values in figures.items()},
            outcomes[kept],
            pooled([pool.assign(slot=pool["slot"] % MONTHS_A_YEAR)]),
            is_on_fewer_strikes,
        )

    @property
    def months(self) -> pd.DataFrame:
        figures = {name: values[:, :-1].ravel() for name, values in self.figures.items()}
        return self.spans.table(self.books, "month").assign(**figures)

    @property
    def whole(self) -> pd.DataFrame:
        """A row for each book."""
        year = Spans(self.spans.today, self.spans.months[[0, -1]]).table(self.books, "year")
        figures = {name: values[:, -1] for name, values in self.figures.items()}
        return year.drop(columns="year").assign(**figures)


def _side_by_side(central: IndexPaths, market: Market, others: Mapping[str, PathOf]) -> IndexPaths:
    index = central.index
    forward = forward_rates(index, market, market.history.today.zero, DAYS_AHEAD)
    columns: list[Any] = [central.ahead, latest_rate(index, market), forward]
    columns += [path(index) for path in others.values()]
    return IndexPaths(index, np.hstack(np.broadcast_arrays(*columns)))


def _simulate(pool: pd.DataFrame, books: int, paths: Paths) -> tuple[dict[str, Floats], Floats]:
    """The ends of the intervals and the `convexity`, by book and month; and the year's outcomes.

    Convexity is the average interest less that along the average path. Caps and floors cause it.
    """
    average = {name: own.average() for name, own in paths.items()}
    along_average = interest_along(pool, books * MONTHS_A_YEAR, average)
    found, outcomes = [], []
    for months in _each_book_then_total(pool, books, paths):
        interest = np.vstack([months, months.sum(axis=0)])
        ends = np.quantile(interest, list(BOUNDS.values()), axis=1, method="hazen")
        found.append([interest.mean(axis=1), *ends])
        outcomes.append(interest[-1].copy())
    mean, *bounds = np.swapaxes(found, 0, 1)
    convexity = mean - _with_sums(along_average.reshape(books, MONTHS_A_YEAR))
    return dict(zip(BOUNDS, bounds, strict=True)) | {"convexity": convexity}, np.array(outcomes)


def _each_book_then_total(pool: pd.DataFrame, books: int, paths: Paths) -> Iterator[Floats]:
    """By month and path. Only a few books are held at a time."""
    count = next((own.count for own in paths.values()), 1)
    size, total = max(1, _CELLS_OF_BOOKS_AT_A_TIME // (MONTHS_A_YEAR * count)), np.zeros(())
    for first in range(0, books, size):
        start, slots = first * MONTHS_A_YEAR, min(size, books - first) * MONTHS_A_YEAR
        own = pool[pool["slot"].between(start, start + slots - 1)]
        interest = interest_along(own.assign(slot=own["slot"] - start), slots, paths)
        by_book = interest.reshape(-1, MONTHS_A_YEAR, count)
        total = total + by_book.sum(axis=0)
        yield from by_book
    yield total


def _with_sums(figures: Floats) -> Floats:
    """After the books and the months, their sums."""
    for axis in (0, 1):
        figures = np.concatenate([figures, figures.sum(axis, keepdims=True)], axis)
    return figures
