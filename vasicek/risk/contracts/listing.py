"""A book's payments, one by one."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vasicek.numerics.arrays import Bools, Floats
from vasicek.risk.contracts.batches import batches
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds import KINDS
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.periods.dates import date_at, years_after
from vasicek.risk.contracts.terms import Batch


def legs_of(batch: Batch, market: Market) -> list[Leg]:
    return KINDS[batch.shared("type")].legs(batch, market)


def outlay_of(batch: Batch, leg: Leg) -> Floats:
    """What a contract that has not begun pays at its start: its price, or else its face."""
    cost = leg.face * (batch.numbers("price", 100) / 100)
    return np.where(np.isnan(leg.years_to_start), 0, -cost)


def amounts_paid(
    leg: Leg, interest: Floats, principal: Floats, outlay: Floats
) -> Iterator[tuple[Floats, Bools]]:
    """The principal, the interest and any amount lent at the start, and where each is paid."""
    is_paid = leg.principal == "paid"
    yield principal, is_paid & ((principal != 0) | (leg.periods.is_last & (leg.face == 0)))
    yield interest, interest != 0
    yield outlay, is_paid & ~np.isnan(leg.years_to_start)


def cash_flows(rows: pd.DataFrame, market: Market) -> pd.DataFrame:
    """With each floating rate as today's curve projects it."""
    parts = []
    for batch in batches(rows):
        for leg in legs_of(batch, market):
            interest, principal = leg.projected_payments(market)
            times = leg.periods.years, leg.periods.years, leg.years_to_start
            paid = amounts_paid(leg, interest, principal, outlay_of(batch, leg))
            for order, ((amounts, is_paid), years) in enumerate(zip(paid, times, strict=True)):
                found = _where(batch, is_paid, years=years, amount=amounts)
                parts.append(found.assign(order=order, is_dated=batch.shared("date") is not None))
    flows = pd.concat(parts).sort_values(["years", "order", "row"], ignore_index=True)
    days = date_at(market.today, flows["years"].to_numpy()).astype("datetime64[s]")
    dates = pd.Series(days).where(flows["is_dated"])
    books = rows["book"].loc[flows["row"]].reset_index(drop=True)
    return flows.assign(book=books, date=dates)[["book", "date", "years", "amount"]]


def schedule(rows: pd.DataFrame, market: Market) -> pd.DataFrame:
    """A row for each contract and date, with a swap's two legs netted."""
    parts = []
    for batch in batches(rows):
        for leg in legs_of(batch, market):
            interest, principal = leg.payments()
            principal = principal if leg.principal == "paid" else np.zeros(principal.shape)
            years = leg.periods.years
            dated = date_at if batch.shared("date") is not None else years_after
            date = dated(market.today, years).astype("datetime64[s]")
            parts.append(
                _where(
                    batch, leg.periods.is_real, date=date, interest=interest, principal=principal
                )
            )
    net = pd.concat(parts).groupby(["row", "date"]).sum(skipna=False).reset_index("date")
    return rows[["id", "book"]].join(net, how="right").reset_index(drop=True)


def _where(batch: Batch, is_kept: Bools, **columns: Floats) -> pd.DataFrame:
    labels = batch.rows.index.to_numpy()[is_kept.nonzero()[0]]
    return pd.DataFrame({"row": labels} | {name: cells[is_kept] for name, cells in columns.items()})
