"""An index's fixings day by day, along paths that involve no chance."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
import pandas as pd

from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.risk.contracts.indices.curves import ZeroRates
from vasicek.risk.contracts.indices.index import Index
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.periods.dates import DAY, DAYS_A_YEAR, Days

DAYS_AHEAD = 367
"""Today, and every day up to the same date next year."""

# A fixing may be published late, or missed, and the last one then stands in for this many days.
_LATE_DAYS = 7


@dataclass(frozen=True, eq=False)
class IndexPaths:
    """`ahead` has a row for each day from the index's today, and a column for each path.

    The last row holds for any later day.
    """

    index: Index
    ahead: Floats

    @property
    def count(self) -> int:
        return self.ahead.shape[1]

    def on(self, days: Days) -> Floats:
        """By day and path. A fixing that is known is the same on all of them."""
        fixings = self.index.fixings
        rates = self.ahead.take((days - fixings.today).astype(int), axis=0, mode="clip")
        rates, known = rates.astype(float, copy=False), fixings.on(days)
        rates[~np.isnan(known)] = known[~np.isnan(known), None]
        return rates

    def take(self, paths: slice) -> Self:
        return replace(self, ahead=self.ahead[:, paths])

    def average(self) -> Self:
        return replace(self, ahead=self.ahead.mean(axis=1, dtype=float, keepdims=True))


Paths: TypeAlias = Mapping[str, IndexPaths]
"""By the name of the index. The same column of each is one course of events."""


def latest_rate(index: Index, market: Market) -> float:
    """Its last fixing, or if that is not recent, the curve's rate plus its basis."""
    recent = index.fixings.on(market.today - np.arange(_LATE_DAYS) * DAY)
    if np.isnan(recent).all():
        return float(forward_rates(index, market, market.history.today.zero, 1)[0, 0])
    return float(recent[~np.isnan(recent)][0])


def forward_rates(index: Index, market: Market, zero_rates: ZeroRates, days: int) -> Floats:
    """By day from today, and by curve: its forward rate for the index's term, plus the basis."""
    start = np.arange(days) / DAYS_A_YEAR
    before, after = (
        np.atleast_2d(zero_rates(years)) * years / PERCENT for years in (start, start + index.term)
    )
    return index.quoted(after - before, index.term).T + market.basis(index)


def as_it_happened(index: Index) -> IndexPaths:
    """Its known fixings, over any few missing days. It is blank from the last of them on."""
    rates = pd.Series(index.fixings.values).ffill(limit=_LATE_DAYS, limit_area="inside")
    filled = replace(index, fixings=replace(index.fixings, values=rates.to_numpy()))
    return IndexPaths(filled, np.full((1, 1), np.nan))
