"""Keep a scenario's curve about as smooth as history's curves were.

Neighbouring yields that are forecast apart drift apart, while real ones pull back together.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vasicek.numerics.arrays import Floats
from vasicek.risk.curve_history import measurable_span

# Level, slope and curvature.
_SMOOTH_COMPONENTS = 3
# A quiet or short history takes real moves for kinks. So no yield's quantiles are moved, on
# average, by more than this share of its standard deviation.
_MOST_MOVED = 0.2
_TINY = 1e-18


@dataclass(frozen=True, eq=False)
class Kinks:
    """The principal components of past curves, after the first three.

    `directions` has a column for each, and `past` its size on each date up to today.
    """

    average: Floats
    directions: Floats
    past: Floats

    @classmethod
    def of(cls, levels: Floats) -> Self:
        """From yields by date and maturity."""
        average = levels.mean(axis=0)
        _, smallest_first = np.linalg.eigh(np.cov(levels.T))
        directions = smallest_first[:, :-_SMOOTH_COMPONENTS]
        return cls(average, directions, (levels - average) @ directions)

    def limited(self, quotes: Floats, horizon: int) -> Floats:
        """Scenarios of `horizon` dates ahead, in which no kink varies more than history's did.

        History also says how much of today's kink should last. Dropping the kinks altogether would
        take the risk out of a spread between neighbouring maturities.
        """
        span = measurable_span(horizon, len(self.past))
        before, after = self.past[:-span], self.past[span:]
        lasting = np.clip((before * after).sum(axis=0) / ((before**2).sum(axis=0) + _TINY), 0, 1)
        usual = np.mean((after - lasting * before) ** 2, axis=0) * horizon / span
        surprises = (quotes - self.average) @ self.directions - lasting * self.past[-1]
        kept = np.sqrt(np.minimum(usual / (np.mean(surprises**2, axis=0) + _TINY), 1))
        shifts = (surprises * (kept - 1)) @ self.directions.T
        moved = np.abs(np.sort(quotes + shifts, axis=0) - np.sort(quotes, axis=0)).mean(axis=0)
        allowed = _MOST_MOVED * quotes.std(axis=0)
        return quotes + shifts * min(1, (allowed / (moved + _TINY)).min())
