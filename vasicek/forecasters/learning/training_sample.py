"""The past origins that forecasters are trained on. An outcome counts only once it is observed."""

from dataclasses import dataclass

import numpy as np

from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import outcomes, steps_a_week
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.numerics.decay import decaying_sums

_OUTLIER_DEVIATIONS = 3.0
# In points a year. Without it, a long standstill would outweigh all the rest of a history.
_SMALLEST_DEVIATION = 0.2


@dataclass(frozen=True, eq=False)
class TrainingSample:
    """Origins a week apart from the first observation, and the change that followed each.

    Arrays have a row per origin and a column per anchor horizon. `changes` is NaN past the end
    and across a hole.
    """

    anchors: tuple[int, ...]
    origins: Ints
    changes: Floats
    stride: int
    per_year: float
    years: Floats

    @classmethod
    def of(cls, history: History, anchors: tuple[int, ...]) -> "TrainingSample":
        series, steps = history.series, np.array(anchors)
        stride, per_year = steps_a_week(series.frequency), series.frequency.per_year
        origins = np.arange(0, len(series), stride)
        changes = outcomes(series, origins, steps) - series.values[origins, None]
        return cls(anchors, origins, changes, stride, per_year / stride, steps / per_year)

    @property
    def lags(self) -> Ints:
        """How many origins pass before an outcome is known, which is also how many overlap."""
        return -(-np.array(self.anchors) // self.stride)

    def latest(self, positions: Ints) -> Ints:
        """The last row at or before each position of the series."""
        return positions // self.stride

    def standardised(self, volatility: Floats) -> tuple[Floats, Floats]:
        """Each change over its random-walk deviation, with outliers clipped; and that deviation."""
        of_a_walk = volatility[self.origins, None] * np.sqrt(self.anchors)
        deviation = np.hypot(of_a_walk, _SMALLEST_DEVIATION * np.sqrt(self.years))
        limit = _OUTLIER_DEVIATIONS
        return np.clip(self.changes / deviation, -limit, limit), deviation

    def known_sum(self, values: Floats | Bools, half_life_years: float) -> Floats:
        """At each origin, the exponentially weighted sum of `values` over earlier origins.

        Only origins whose outcome has been observed by then count, and NaN counts as zero.
        """
        known = np.zeros(values.shape)
        for column, lag in enumerate(self.lags):
            known[lag:, column] = values[: max(len(values) - lag, 0), column]
        known[~np.isfinite(known)] = 0
        return decaying_sums(known, half_life_years * self.per_year)
