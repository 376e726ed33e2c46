"""The fit that forecast the latest test period best, among all windows or one method's."""

import numpy as np

from vasicek.forecasters.base import PROBABILITIES, Prediction, VectorisedForecaster
from vasicek.forecasters.candidates import candidates
from vasicek.forecasters.history import History
from vasicek.models.euler import law_of
from vasicek.numerics.arrays import Ints


class BestWindow(VectorisedForecaster):
    """The winner of `rank`, with the intervals of its own law and no bootstrap."""

    def __init__(self, method: str | None = None) -> None:
        self.method, self.name = method, f"best_{method or 'window'}"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        series, methods = history.series, history.selection.methods
        if self.method is not None and self.method not in methods:
            methods = (self.method,)
        found = Prediction.missing(len(origins), len(horizons))
        lowest, winners = np.full(len(origins), np.inf), []
        winning_model = np.full(len(origins), -1)
        for model, fits in enumerate(candidates(history, origins, methods)):
            # Rounded as in `rank`, so that a tie goes to the earlier model.
            rmse = fits.rmse.round(10)
            if self.method is not None:
                rmse = np.where(fits.cut_by[self.method], rmse, np.inf)
            order = np.lexsort((rmse, fits.owner))
            best = order[np.diff(fits.owner[order], prepend=-1) > 0]
            best = best[rmse[best] < lowest[fits.owner[best]]]
            lowest[fits.owner[best]], winning_model[fits.owner[best]] = rmse[best], model
            winners.append((fits, best))

        years = (horizons * series.dt)[:, None]
        for model, (fits, best) in enumerate(winners):
            best = best[winning_model[fits.owner[best]] == model]
            rows, process = fits.owner[best], fits.process.take((best, None, None))
            rate = series.values[origins[rows], None, None]
            found.mean[rows] = process.mean(rate, years)[..., 0]
            has_law = process.can_start_from(rate[:, 0, 0])
            found.quantiles[rows[has_law]] = law_of(process.take(has_law)).quantile(
                PROBABILITIES, rate[has_law], years
            )
        return found
