"""What the three-factor model needs to be believed over decades: a floor, and a level that roams.

The four constants were chosen with hindsight, on the US and Japanese backtests.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vasicek.numerics.arrays import Floats
from vasicek.risk.curve_history import CurveHistory, measurable_span

# In points, on either side of the market's low.
_FLOOR_WIDTH = 1.0
HALF_LIFE_YEARS = 20
# In the long rate's long-run level. The rest of the weight is on history's average.
_WEIGHT_OF_TODAY = 0.75
# The deviation of the logarithm of that level's height above the floor.
_UNCERTAINTY = 0.4

_FEWEST_DATES_OF_A_LOW = 3


@dataclass(frozen=True)
class SoftFloor:
    """A rate above the `knee` is left alone. Below it, a fall slows, and never reaches `limit`."""

    limit: float
    knee: float

    @classmethod
    def of(cls, history: CurveHistory) -> Self:
        """Around zero, or the lowest yield so far if that is lower. A low must last a month."""
        dates = max(history.frequency.per_year // 12, _FEWEST_DATES_OF_A_LOW)
        lasting = history.quotes.rolling(dates).max().min(axis=None)
        low = np.nanmin([0, lasting, history.today.quotes.min()])
        return cls(low - _FLOOR_WIDTH, low + _FLOOR_WIDTH)

    def floored(self, shadow_rates: Floats) -> Floats:
        room, fall = self.knee - self.limit, np.maximum(self.knee - shadow_rates, 0)
        return shadow_rates + fall * fall / (room + fall)

    def shadow(self, rates: Floats) -> Floats:
        """The inverse of `floored`."""
        fall = np.maximum(self.knee - rates, 0)
        return rates - fall * fall / np.maximum(rates - self.limit, 1e-6)


@dataclass(frozen=True)
class LongRun:
    """The long rate settles near `long_rate`, give or take its `uncertainty`.

    The level has this `volatility` when the long rate is at its `average`.
    """

    floor: SoftFloor
    long_rate: float
    uncertainty: float
    average: float
    volatility: float

    @classmethod
    def of(cls, history: CurveHistory, long_rates: Floats, least_volatility: float) -> Self:
        """From the long rate's past. Its moves over a year count as lasting ones."""
        per_year, average = history.frequency.per_year, float(long_rates.mean())
        span = measurable_span(per_year, len(long_rates))
        volatility = max(
            typical_change(long_rates, span) * np.sqrt(per_year / span), least_volatility
        )
        settled = _WEIGHT_OF_TODAY * long_rates[-1] + (1 - _WEIGHT_OF_TODAY) * average
        return cls(SoftFloor.of(history), settled, _UNCERTAINTY, average, volatility)

    def departures(self, normal_scores: Floats) -> Floats:
        """Of the true long-run level from `long_rate`. They are lognormal, and average zero."""
        height = self.long_rate - self.floor.limit
        return height * np.expm1(self.uncertainty * normal_scores - self.uncertainty**2 / 2)

    def volatility_at(self, long_rates: Floats) -> Floats:
        """Moves grow with the square root of the height above the floor, as in CIR."""
        limit = self.floor.limit
        return self.volatility * np.sqrt((long_rates - limit) / (self.average - limit))


def typical_change(rates: Floats, span: int) -> Floats:
    """The root mean square of the changes over `span` rows."""
    return np.sqrt(np.mean((rates[span:] - rates[:-span]) ** 2, axis=0))
