"""Why a book's value has changed since an earlier date, and how much it usually does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.numerics.samples import usual_size
from vasicek.risk.contracts.batches import batches
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.terms import with_every_column
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.measures.payments import BASIS_POINT
from vasicek.risk.measures.pricing import priced_legs


def time_and_rates(
    book: Book, market: Market, since: pd.Timestamp, *, was_held: bool
) -> tuple[float, float]:
    """What time alone has done to the book's value, and then what rates have.

    Time moves the date while the curve and the indices stand still, so it includes the payments
    that have left the book. A price is held as today's spread over the curve. Unless this very
    book `was_held` then, a contract that has started since is a new position, and is in neither.
    """
    table = with_every_column(book.table).reset_index(drop=True)
    if not was_held:
        has_started = table["start"].between(since, market.today, inclusive="right")
        table = table[~has_started].reset_index(drop=True)
    today = _values(replace(book, table=table), market)
    # One that had not begun pays its price at its start, so keeps it.
    is_priced = table["price"].notna() & ~(table["start"] > since) & table.index.isin(today.index)
    table.loc[is_priced, "spread"], table.loc[is_priced, "price"] = today["spread"], np.nan
    held, then = replace(book, table=table), market.as_of(market.history.dates.get_loc(since))
    before, aged = (_values(held, one)["value"].sum() for one in (then, _at_rest(market, since)))
    return aged - before, today["value"].sum() - aged


def usual_change(key_rate_dv01s: pd.Series, history: CurveHistory) -> float:
    """Of the value, if each of the last year's moves of the curve came again."""
    moves = pd.DataFrame(history.moves(1), columns=history.maturities)
    last_year = moves.tail(history.frequency.per_year)[key_rate_dv01s.index]
    return usual_size(last_year @ key_rate_dv01s / (PERCENT * BASIS_POINT))


def _values(book: Book, market: Market) -> pd.DataFrame:
    """The `value` and `spread` of each contract that is live."""
    parts = [pd.DataFrame(columns=["value", "spread"], dtype=float)]
    for batch in batches(book.live_on(market)):
        legs = priced_legs(batch, market)
        [value] = np.sum([leg.values(lambda _: market.curves, 1) for leg in legs], axis=0)
        figures = {"value": value, "spread": legs[0].spread[:, 0]}
        parts.append(pd.DataFrame(figures, batch.rows.index))
    return pd.concat(parts)


def _at_rest(market: Market, since: pd.Timestamp) -> Market:
    """Today's market, had no rate moved after `since`."""
    quotes, series = market.history.quotes.copy(), market.series
    quotes.loc[quotes.index > since] = quotes.loc[since].to_numpy()
    history = replace(market.history, quotes=quotes)
    unmoved = series[:since].reindex(series.index).ffill().where(series.notna())
    return replace(market, series=unmoved.fillna(series), history_of_curve=lambda: history)
