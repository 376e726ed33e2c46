"""A Vasicek process whose level `b` moves with the yield curve and the rate's own trend."""

import numpy as np

from vasicek.arrays import Floats, Ints
from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import anchor_horizons, between_anchors, outcomes
from vasicek.forecasters.signals import signals, volatility


def expected_changes(history: History, anchors: tuple[int, ...]) -> Floats:
    series, x, scale = history.series, history.shared(signals), history.shared(volatility)
    n, k = x.shape
    moves = outcomes(series, np.arange(n), np.array(anchors)) - series.values[:, None]
    found = np.zeros(moves.shape)
    for column, h in enumerate(anchors):
        y = moves[:, column] / scale
        z = np.where(np.isfinite(y)[:, None], x / scale[:, None], 0)
        zz = np.cumsum(z[:, :, None] * z[:, None], axis=0)[: max(n - h, 0)]
        zy = np.cumsum(z * np.nan_to_num(y)[:, None], axis=0)[: max(n - h, 0)]
        ridge = 2 * series.frequency.per_year / np.arange(1, len(zz) + 1)
        zz = zz + (zz * ridge[:, None, None] + 1e-9) * np.eye(k)
        found[h:, column] = (np.linalg.solve(zz, zy[..., None])[..., 0] * x[h:]).sum(1)
    return found


class MovingTarget(VectorisedForecaster):
    name = "moving_target"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        anchors = anchor_horizons(history.series.frequency, int(horizons.max()))
        drift = history.shared(expected_changes, anchors)[origins] / anchors
        mean = history.series.values[origins, None] + horizons * between_anchors(
            drift, anchors, horizons
        )
        return Prediction.normal(
            mean, history.shared(volatility)[origins, None] * np.sqrt(horizons)
        )
