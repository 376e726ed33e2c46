"""What has happened to the value of an earlier book, and how much a book's usually changes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.numerics.samples import usual_size
from vasicek.risk.contracts.batches import batches
from vasicek.risk.contracts.book import Book
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import as_days, years_between
from vasicek.risk.contracts.terms import with_every_column
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.measures.payments import BASIS_POINT
from vasicek.risk.measures.pricing import priced_legs

# A contract keeps these when it is resized or repriced, or its row moves.
_IDENTITY = ["book", "type", "date", "years", "coupon", "index", "margin"]


@dataclass(frozen=True)
class HeldValue:
    """An earlier book's value on its own date, and what each cause has since added to it."""

    earlier_value: float
    from_time: float
    from_rates: float
    from_prices: float


def hold(earlier: Book, since: pd.Timestamp, market: Market, latest: Book) -> HeldValue:
    """Carry a book from `since` to the `market`'s date, as if nothing had been traded.

    Time moves the date while the curve and the indices stand still, so it includes the payments
    that have left the book. Then rates move, with each price held as its earlier spread. Last,
    each contract that the `latest` book also has takes its price or spread there.
    """
    table = with_every_column(earlier.table).reset_index(drop=True)
    elapsed = float(years_between(as_days(since), market.today))
    then = _values(earlier, table, market.as_of(market.history.dates.get_loc(since)), elapsed)

    aged = table.loc[then.index]
    # A maturity in years never comes nearer, so nothing of such a contract is repaid.
    is_repaying = aged["date"].notna() & aged["repayment"].notna()
    aged["amount"] *= 1 - then["share_repaid"].where(is_repaying, 0)
    # One that had not begun pays its price at its start, so keeps it.
    is_priced = aged["price"].notna() & ~(aged["start"] > since)
    aged.loc[is_priced, "spread"], aged.loc[is_priced, "price"] = then["spread"], np.nan

    at_rest, moved = (_values(earlier, aged, one) for one in (_at_rest(market, since), market))
    repriced = _values(earlier, _with_quotes_of(latest, aged.loc[moved.index]), market)
    before, after_time, after_rates = (one["value"].sum() for one in (then, at_rest, moved))
    of_prices = (repriced["value"] - moved["value"]).sum()
    return HeldValue(before, after_time - before, after_rates - after_time, of_prices)


def usual_change(key_rate_dv01s: pd.Series, history: CurveHistory) -> float:
    """Of the value, if each of the last year's moves of the curve came again."""
    moves = pd.DataFrame(history.moves(1), columns=history.maturities)
    last_year = moves.tail(history.frequency.per_year)[key_rate_dv01s.index]
    return usual_size(last_year @ key_rate_dv01s / (PERCENT * BASIS_POINT))


def _values(book: Book, rows: pd.DataFrame, market: Market, years: float = 0) -> pd.DataFrame:
    """Of each of these rows that is live: its `value`, `spread` and `share_repaid` in `years`."""
    parts = [pd.DataFrame(columns=["value", "spread", "share_repaid"], dtype=float)]
    for batch in batches(replace(book, table=rows).live_on(market)) if len(rows) else ():
        first, *_ = legs = priced_legs(batch, market)
        [value] = np.sum([leg.values(lambda _: market.curves, 1) for leg in legs], axis=0)
        repaid = first.principal.sum(axis=1, where=first.leg.periods.years <= years + 1e-9)
        face = first.leg.face[:, 0]
        figures = {"value": value, "spread": first.spread[:, 0]}
        figures["share_repaid"] = repaid / np.where(face == 0, np.inf, face)
        parts.append(pd.DataFrame(figures, rows.index[batch.rows.index]))
    return pd.concat(parts).sort_index()


def _at_rest(market: Market, since: pd.Timestamp) -> Market:
    """Today's market, had no rate moved after `since`."""
    quotes, series = market.history.quotes.copy(), market.series
    quotes.loc[quotes.index > since] = quotes.loc[since].to_numpy()
    history = replace(market.history, quotes=quotes)
    unmoved = series[:since].reindex(series.index).ffill().where(series.notna())
    return replace(market, series=unmoved.fillna(series), history_of_curve=lambda: history)


def _with_quotes_of(latest: Book, rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the rows that have a price or a spread in the `latest` book, with that instead."""

    def keyed(table: pd.DataFrame) -> pd.DataFrame:
        # A row with no name is named after its place. Rows that are alike are paired in order.
        keys = table[_IDENTITY].assign(id=table["id"].where(table["id"] != table["place"]))
        return keys.assign(number=keys.groupby(list(keys), dropna=False).cumcount())

    now = with_every_column(latest.table).reset_index(drop=True)
    quotes = keyed(now).join(now[["price", "spread"]]).dropna(subset=["price", "spread"], how="all")
    found = keyed(rows).reset_index(names="row").merge(quotes).set_index("row")
    return rows.loc[found.index].assign(price=found["price"], spread=found["spread"])
