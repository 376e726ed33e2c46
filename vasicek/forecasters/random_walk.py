"""The benchmark: no change."""

import numpy as np
import pandas as pd

from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.numerics.arrays import Ints

# A year of quarterly or annual changes is too few to measure a volatility.
_FEWEST_CHANGES = 12


class RandomWalk(VectorisedForecaster):
    """The last rate, with normal intervals from the root mean square of last year's changes."""

    name = "random_walk"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        series = history.series
        squared = pd.Series(np.diff(series.values)[series.is_step] ** 2)
        window = max(series.frequency.per_year, _FEWEST_CHANGES)
        variance = np.concatenate([[np.nan], squared.rolling(window, min_periods=1).mean()])
        changes_seen = np.concatenate([[0], np.cumsum(series.is_step)])[origins]
        deviation = np.sqrt(variance[changes_seen, None] * horizons)
        return Prediction.normal(series.values[origins, None], deviation)
