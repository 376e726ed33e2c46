"""An average over training windows, in place of a single winner."""

import numpy as np

from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.candidates import candidates
from vasicek.forecasters.history import History
from vasicek.models.euler import law_of
from vasicek.numerics.arrays import Ints

# A tenth of a basis point, so that a perfect test does not take an infinite weight.
_SMALLEST_RMSE = 1e-3


class WindowAverage(VectorisedForecaster):
    """A mixture of every valid fit's law, weighted by inverse test MSE and taken as normal."""

    name = "window_average"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        series = history.series
        weight = np.zeros((len(origins), 1))
        change, square = np.zeros((2, len(origins), len(horizons)))
        for fits in candidates(history, origins, history.selection.methods):
            rate = series.values[origins[fits.owner]]
            precision = (fits.rmse + _SMALLEST_RMSE) ** -2
            weight[:, 0] += np.bincount(fits.owner, precision, len(origins))
            for column, years in enumerate(horizons * series.dt):
                move = fits.process.mean(rate, years) - rate
                variance = np.maximum(law_of(fits.process).variance(rate, years), 0)
                change[:, column] += np.bincount(fits.owner, precision * move, len(origins))
                square[:, column] += np.bincount(
                    fits.owner, precision * (variance + move**2), len(origins)
                )
        weight[weight == 0] = np.nan
        change, square = change / weight, square / weight
        deviation = np.sqrt(np.maximum(square - change**2, 0))
        return Prediction.normal(series.values[origins, None] + change, deviation)
