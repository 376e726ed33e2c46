"""A Vasicek process whose level moves, `dr = a (b(t) − r) dt + σ dW`.

Over a horizon `h` the expected change is `(1 − e^(−ah)) (b − r)`, with `b` the level's weighted
average until then. A regression on the yield curve and the rate's trends gives `b − r` at each
anchor horizon. Only the product is identified, so `a` is fixed: it shapes the path between anchors.
"""

import numpy as np

from vasicek.forecasters.base import Prediction, VectorisedForecaster
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import anchor_horizons, between_anchors
from vasicek.forecasters.learning.intervals import ErrorLaw
from vasicek.forecasters.learning.pooled_prior import SIGNALS
from vasicek.forecasters.learning.signals import signals
from vasicek.forecasters.learning.training_sample import TrainingSample
from vasicek.forecasters.learning.volatility import floor, volatility
from vasicek.models import Vasicek
from vasicek.numerics.arrays import Floats, Ints

_SPEED = 1.0
_MEMORY_YEARS = 20.0
# The ridge penalty, as years of data that agree with the prior: a base, and more per year ahead.
_PRIOR_YEARS, _PRIOR_YEARS_PER_HORIZON = 1.0, 5.0
_HALF_PRIOR_MATURITY = 0.5


class MovingTarget(VectorisedForecaster):
    """It has no forecast until the rate has moved."""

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
    changes = np.einsum("thk,tk->th", coefficients, history.shared(signals)) * _pull(training)
    changes[np.isnan(history.shared(volatility))] = np.nan
    # Cuts run out of room near the floor.
    room = np.maximum(series.values - floor(series), 1e-12)[:, None]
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


def prior_share(history: History) -> float:
    """The pooled prior's share: all for an overnight rate, and almost none for a long yield."""
    return 1 / (1 + ((history.curve.own_years or 0) / _HALF_PRIOR_MATURITY) ** 2)


def regression_sample(history: History, training: TrainingSample) -> tuple[Floats, Floats]:
    """The signals and the change that followed, by origin and anchor, in standard deviations."""
    outcome, deviation = training.standardised(history.shared(volatility))
    x = history.shared(signals)[training.origins, None] * (_pull(training) / deviation)[..., None]
    x[np.isnan(outcome)] = 0
    return x, outcome


def _coefficients(history: History, training: TrainingSample) -> Floats:
    """Ridge regressions with no intercept, shrunk toward the pooled prior."""
    x, outcome = regression_sample(history, training)
    gram = training.known_sum(x[..., :, None] * x[..., None, :], _MEMORY_YEARS)
    moment = training.known_sum(x * outcome[..., None], _MEMORY_YEARS)
    seen = training.known_sum(x != 0, _MEMORY_YEARS)

    dates = history.series.dates[training.origins]
    prior = prior_share(history) * history.prior.coefficients(SIGNALS, dates, training.years)
    worth = training.per_year * (_PRIOR_YEARS + _PRIOR_YEARS_PER_HORIZON * training.years[:, None])
    penalty = worth * np.einsum("thkk->thk", gram) / np.maximum(seen, 1) + 1e-9
    gram = gram + penalty[..., None] * np.eye(x.shape[-1])
    return np.linalg.solve(gram, (moment + penalty * prior)[..., None])[..., 0]


def _pull(training: TrainingSample) -> Floats:
    """The share of the gap to the target that closes within each anchor horizon."""
    return -np.expm1(-_SPEED * training.years)


def _error_law(history: History, anchors: tuple[int, ...]) -> ErrorLaw:
    return ErrorLaw.learn(history, anchors, history.shared(expected_changes, anchors))
