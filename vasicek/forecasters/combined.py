"""The headline forecast: the other forecasts, trusted as far as their record supports."""

import numpy as np
import pandas as pd

from vasicek.arrays import Floats, Ints
from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import (
    anchor_horizons,
    between_anchors,
    outcomes,
    standard_horizons,
)
from vasicek.forecasters.moving_target import expected_changes
from vasicek.forecasters.signals import volatility


def _weights(history: History, anchors: tuple[int, ...]) -> Floats:
    series, n = history.series, len(history)
    scale = history.shared(volatility)[:, None]
    y = (outcomes(series, np.arange(n), np.array(anchors)) - series.values[:, None]) / scale
    f = np.where(np.isfinite(y), history.shared(expected_changes, anchors) / scale, 0)
    slope = np.nancumsum(f * y, axis=0) / (np.cumsum(f * f, axis=0) + 10 * np.square(anchors))
    found = np.zeros(slope.shape)
    for column, h in enumerate(anchors):
        found[h:, column] = np.clip(slope[: max(n - h, 0), column], 0, 1)
    return found


class Combined(VectorisedForecaster):
    name = "combined"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        anchors = anchor_horizons(history.series.frequency, int(horizons.max()))
        moves = history.shared(expected_changes, anchors) * history.shared(_weights, anchors)
        drift = between_anchors(moves[origins] / anchors, anchors, horizons)
        spread = np.nan_to_num(history.shared(volatility)[origins, None]) * np.sqrt(horizons)
        return Prediction.normal(history.series.values[origins, None] + horizons * drift, spread)

    def weights(self, known: History) -> pd.DataFrame:
        """`component, horizon, weight` at the standard horizons, from the last observation."""
        horizons = standard_horizons(known.series.frequency)
        anchors = anchor_horizons(known.series.frequency, max(horizons))
        weight = known.shared(_weights, anchors)[-1, np.searchsorted(anchors, horizons)]
        wide = pd.DataFrame(
            {"horizon": horizons, "random_walk": 1 - weight, "moving_target": weight}
        )
        tidy = wide.melt("horizon", var_name="component", value_name="weight")
        return tidy[["component", "horizon", "weight"]]
