"""Indices that keep a steady gap, as the prime rate does to federal funds.

Forecast apart, two such drift to gaps that they have never had. A bank's margin is that gap.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from vasicek.risk.contracts.indices.index import Index
from vasicek.risk.contracts.periods.dates import DAY, DAYS_A_YEAR
from vasicek.risk.curve_history import measurable_span
from vasicek.risk.measures.interest.accruing.paths import DAYS_AHEAD, IndexPaths

_MEMORY_DAYS = 10 * DAYS_A_YEAR
# The median of so many days passes over a year end's spike, but soon follows a lasting change.
_RECENT_DAYS, _FEWEST_DAYS = 15, 90
# A month's average leaves out the spikes of single days, which add little to interest.
_SMOOTHING_DAYS = 30
# In points a year. A gap that moves more than this is not steady.
_STEADY = 0.25
_SAME_TERM_YEARS = 0.02


@dataclass(frozen=True)
class Tie:
    """An index stands `gap` above its `leader`, and that moves by `volatility` in a year."""

    leader: str
    gap: float
    volatility: float

    @classmethod
    def of(cls, index: Index, others: Sequence[Index]) -> Self | None:
        """To the closest of the same term, if any is close."""
        alike = [other for other in others if abs(other.term - index.term) < _SAME_TERM_YEARS]
        ties = [tie for other in alike if (tie := cls._between(index, other))]
        return min(ties, key=lambda tie: tie.volatility, default=None)

    @classmethod
    def _between(cls, index: Index, leader: Index) -> Self | None:
        # A monthly average lags a daily rate, so its gap is no guide.
        if not (index.fixings.is_daily and leader.fixings.is_daily):
            return None
        days = index.fixings.today - np.arange(_MEMORY_DAYS)[::-1] * DAY
        gaps = pd.Series(index.fixings.on(days) - leader.fixings.on(days))
        recent = gaps.tail(_RECENT_DAYS).dropna()
        if recent.empty or gaps.count() < _FEWEST_DAYS:
            return None
        span = measurable_span(DAYS_A_YEAR, gaps.count())
        changes = gaps.rolling(_SMOOTHING_DAYS, min_periods=1).mean().diff(span)
        volatility = np.sqrt((changes**2).mean() * DAYS_A_YEAR / span)
        return cls(leader.name, recent.median(), volatility) if volatility < _STEADY else None

    def describe(self, name: str) -> str:
        return (
            f"{name} keeps a steady gap to {self.leader}, so it follows that forecast, at a gap of "
            f"{self.gap:z.2f} points that may move by about {self.volatility:.2f} in a year."
        )

    def follow(self, own: IndexPaths, leader: IndexPaths) -> IndexPaths:
        """The leader's paths plus the gap, which varies as `own` says, up to history's size."""
        surprises = own.ahead - leader.ahead
        surprises -= surprises.mean(axis=1, keepdims=True)
        usual = self.volatility * np.sqrt(np.arange(DAYS_AHEAD) / DAYS_A_YEAR)
        surprises *= np.minimum(usual / np.maximum(surprises.std(axis=1), 1e-12), 1)[:, None]
        return replace(own, ahead=leader.ahead + float(self.gap) + surprises)
