"""A Vasicek process whose level moves, `dr = a (b(t) − r) dt + σ dW`.

Over a horizon `h` the expected change is `(1 − e^(−ah)) (b − r)`, with `b` the level's weighted
average until then. A regression on the yield curve and the rate's trend gives that change at each
anchor horizon, and so `b`. It identifies only the product, so `a` is fixed: it scales the prior
and shapes the path between anchors.
"""

import numpy as np

from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import anchor_horizons, between_anchors
from vasicek.forecasters.intervals import ErrorLaw
from vasicek.forecasters.signals import PRIOR_PULL, signals, volatility
from vasicek.forecasters.training_sample import TrainingSample
from vasicek.models import Vasicek
from vasicek.numerics.arrays import Floats, Ints

_SPEED = 1.0
_MEMORY_YEARS = 20.0
# The ridge penalty, as years of data that agree with the prior: a base, and more per year ahead.
_PRIOR_YEARS, _PRIOR_YEARS_PER_HORIZON = 2.0, 5.0


class MovingTarget(VectorisedForecaster):
    """It has no forecast for a horizon until it has seen an outcome there."""

    name = "moving_target"

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        anchors = anchor_horizons(history.series.frequency, int(horizons.max()))
        changes = history.shared(expected_changes, anchors)[origins]
        mean = mean_path(history, origins, changes, anchors, horizons)
        return history.shared(_error_law, anchors).around(mean, origins, horizons)


def expected_changes(history: History, anchors: tuple[int, ...]) -> Floats:
    """A row per observation and a column per anchor, each from the coefficients known then."""
    series, training = history.series, history.shared(TrainingSample.of, anchors)
    coefficients = _coefficients(history, training)[training.latest(np.arange(len(series)))]
    changes = np.einsum("thk,tk->th", coefficients, history.shared(signals))
    # Cuts run out of room near zero, or near the lowest rate seen if that is lower.
    floor = np.minimum(np.minimum.accumulate(series.values), 0)
    room = np.maximum(series.values - floor, 1e-12)[:, None]
    return np.where(changes < 0, room * np.tanh(changes / room), changes)


def mean_path(
    history: History, origins: Ints, changes: Floats, anchors: tuple[int, ...], horizons: Ints
) -> Floats:
    """The expected rate at any horizons, given the expected changes at the anchors."""
    series = history.series
    rate, dt = series.values[origins, None], series.frequency.dt
    gap = changes / -np.expm1(-_SPEED * dt * np.array(anchors))
    target = rate + between_anchors(gap, anchors, horizons)
    return Vasicek(_SPEED, target, 0.0).mean(rate, horizons * dt)


def _coefficients(history: History, training: TrainingSample) -> Floats:
    """Ridge regressions with no intercept, weighted by inverse variance."""
    outcome, deviation = training.standardised(history.shared(volatility))
    x = history.shared(signals)[training.origins, None] / deviation[..., None]
    x[np.isnan(outcome)] = 0
    gram = training.known_sum(x[..., :, None] * x[..., None, :], _MEMORY_YEARS)
    moment = training.known_sum(x * outcome[..., None], _MEMORY_YEARS)
    seen = training.known_sum(x != 0, _MEMORY_YEARS)

    prior = training.per_year * (_PRIOR_YEARS + _PRIOR_YEARS_PER_HORIZON * training.years[:, None])
    penalty = prior * np.einsum("thkk->thk", gram) / np.maximum(seen, 1) + 1e-9
    moment = moment + penalty * PRIOR_PULL * -np.expm1(-_SPEED * training.years[:, None])
    found = np.linalg.solve(gram + penalty[..., None] * np.eye(x.shape[-1]), moment[..., None])
    return np.where(seen.any(axis=-1, keepdims=True), found[..., 0], np.nan)


def _error_law(history: History, anchors: tuple[int, ...]) -> ErrorLaw:
    training = history.shared(TrainingSample.of, anchors)
    expected = history.shared(expected_changes, anchors)[training.origins]
    return ErrorLaw.learn(history.series, training, training.changes - expected)
