"""One payment of floating interest, whose amount another system has projected."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.risk.contracts.indices.curves import ONE_DAY, Times
from vasicek.risk.contracts.indices.in_advance import InAdvance
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.kinds.kind import Fault, Faults, Kind
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.periods.dates import either, years_between
from vasicek.risk.contracts.periods.schedule import Periods
from vasicek.risk.contracts.rates import FloatingRate
from vasicek.risk.contracts.terms import Batch


def legs(batch: Batch, market: Market) -> list[Leg]:
    """Its margin is whatever gives the stated amount today, so only the curve changes it."""
    start, fixing = batch.dates("start"), batch.dates("fixing_date")
    first, wait, paid = (
        years_between(market.today, dates)
        for dates in (either(start, fixing), either(fixing, start), batch.dates("date"))
    )
    amount, term = batch.numbers("amount"), np.maximum(paid - first, ONE_DAY)
    face = np.where(amount < 0, -1, 1) * np.abs(batch.numbers("notional"))
    stated = PERCENT * amount / face / term
    is_set, first = (wait <= 0) | (first < 0), np.maximum(first, 0)
    index = InAdvance(
        index=replace(market.index(batch.shared("index")), tenor=None),
        market=market,
        known=np.where(is_set, stated, np.nan),
        is_stated=is_set,
        years_to_fixing=wait,
        start=Times.of(first),
        end=Times.of(first + term),
        term=term,
    )
    rate = FloatingRate(index, margin=stated - index.projected(market.curves)[0])
    periods = Periods(np.ones(paid.shape, int), paid, accrual=term, accrued=0 * term)
    return [
        Leg(periods, face, rate, lambda _: np.ones(paid.shape), np.nan * term, principal="none")
    ]


def faults(rows: pd.DataFrame) -> Faults:
    lacks = rows["notional"].fillna(0).eq(0) | (rows["start"].isna() & rows["fixing_date"].isna())
    yield Fault(lacks, "A floating payment needs its notional, and its start or fixing date.")


KIND = Kind("floating flow", ("notional", "start", "fixing_date", "spread"), legs, faults=faults)
