"""Interest beyond the forecast's year, along the forward curve."""

import numpy as np
import pandas as pd

from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import MONTHS_A_YEAR
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures.interest.accruing.accruals import Spans
from vasicek.risk.measures.interest.accruing.ledger import Ledger, legs_by_book
from vasicek.risk.measures.interest.accruing.paths import DAYS_AHEAD, IndexPaths, forward_rates

_LAST_YEAR = 10


def later_years(rows: pd.DataFrame, market: Market) -> pd.DataFrame:
    """`book, year, start_date, end_date, forward`, for as long as any contract accrues."""
    books, years = pd.Index(rows["book"].unique()), np.arange(1, _LAST_YEAR + 1)
    spans, curve = Spans(market.today, MONTHS_A_YEAR * years), market.history.today
    paths = {
        index.name: IndexPaths(
            index, forward_rates(index, market, curve.zero, _LAST_YEAR * DAYS_AHEAD)
        )
        for index in market.indices_of(rows)
    }
    ledger = Ledger(spans, paths, np.zeros((len(books), len(spans), 1)))
    for leg, of_books in legs_by_book(rows, market, books):
        ledger.add(leg, of_books)
    interest = ledger.interest[..., 0]
    by_book = np.vstack([interest[books != TOTAL], interest.sum(axis=0)])
    table = spans.table([*books[books != TOTAL], TOTAL], "year").assign(forward=by_book.ravel())
    last = years[1:][interest.any(axis=0)].max(initial=0)
    return table[table["year"] <= last].reset_index(drop=True)
