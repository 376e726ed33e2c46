"""Intervals that follow current volatility and the tails of a forecaster's own past errors."""

from dataclasses import dataclass

import numpy as np

from vasicek.forecasters.base import PROBABILITIES, Prediction
from vasicek.forecasters.horizons import between_anchors
from vasicek.forecasters.signals import step_variance
from vasicek.forecasters.training_sample import Lessons
from vasicek.numerics.arrays import Floats, Ints
from vasicek.series import RateSeries

_RECENT_HALF_LIFE, _USUAL_HALF_LIFE, _RECENT_SHARE = 0.125, 3.0, 0.8
_MEMORY_YEARS = 5.0
# Before any error is seen, the law is Student's, worth a few outcomes and wider further out.
_PRIOR_FREEDOM, _PRIOR_OUTCOMES, _PRIOR_WIDENING = 5, 5.0, 0.25
_YEARS_TO_DOUBLE = 4.0
_STEERED_LEVEL, _STEERING_A_YEAR, _STEERING_LIMIT = 0.9, 0.5, 1.0
_SIZES = 0.3 * np.sinh(np.linspace(0, 4.5, 46))
_LEVELS = 2 * PROBABILITIES[PROBABILITIES > 0.5] - 1


@dataclass(frozen=True, eq=False)
class ErrorLaw:
    """A symmetric law: an error is `scale` times a size whose quantiles are `sizes`.

    `scale` has a row per observation, and `sizes` one per origin of `lessons`.
    """

    lessons: Lessons
    scale: Floats
    sizes: Floats

    @classmethod
    def learn(cls, series: RateSeries, lessons: Lessons, errors: Floats) -> "ErrorLaw":
        scale = _scale(series, lessons)
        then = scale[lessons.origins]
        observed = np.abs(errors) / np.where(then > 1e-10, then, np.nan)
        sizes = _size_quantiles(lessons, observed)
        steered = sizes[..., np.abs(_LEVELS - _STEERED_LEVEL).argmin()]
        sizes = sizes * _steering(lessons, observed / steered)[..., None]
        return cls(lessons, scale, np.minimum(sizes, _largest_sizes(lessons)))

    def around(self, mean: Floats, origins: Ints, horizons: Ints) -> Prediction:
        reach = self.scale[origins, :, None] * self.sizes[self.lessons.latest(origins)]
        reach = np.maximum.accumulate(np.maximum(reach, 1e-300), axis=1)
        reach = np.exp(between_anchors(np.log(reach), self.lessons.anchors, horizons))
        offsets = np.concatenate([-reach[..., ::-1], np.zeros((*mean.shape, 1)), reach], axis=-1)
        return Prediction(mean, mean[..., None] + offsets)


def _scale(series: RateSeries, lessons: Lessons) -> Floats:
    """Recent volatility, giving way to the usual one as the horizon grows.

    Single steps react soonest. Monthly changes see through rounding and one-day spikes.
    """
    month = max(1, round(series.frequency.per_year / 12))
    recent, usual = (
        (step_variance(series, half_life) + step_variance(series, half_life, month))[:, None] / 2
        for half_life in (_RECENT_HALF_LIFE, _USUAL_HALF_LIFE)
    )
    share = _RECENT_SHARE * np.exp(-lessons.years)
    return np.sqrt((share * recent + (1 - share) * usual) * lessons.anchors)


def _size_quantiles(lessons: Lessons, observed: Floats) -> Floats:
    """Quantiles at `_LEVELS` of the sizes known at each origin, counting overlapping ones once."""
    from scipy.special import stdtr

    within = np.minimum(observed, _SIZES[-1])[..., None] <= _SIZES[1:]
    counts = lessons.known_sum(within, _MEMORY_YEARS) / lessons.waits[:, None]
    width = _prior_width(lessons)
    counts += _PRIOR_OUTCOMES * (2 * stdtr(_PRIOR_FREEDOM, _SIZES[1:] / width) - 1)
    shares = np.pad(counts / counts[..., -1:], ((0, 0), (0, 0), (1, 0)))

    above = np.stack([(shares < level).sum(axis=-1) for level in _LEVELS], axis=-1)
    low, high = (np.take_along_axis(shares, at, axis=-1) for at in (above - 1, above))
    return _SIZES[above - 1] + np.diff(_SIZES)[above - 1] * (_LEVELS - low) / (high - low)


def _largest_sizes(lessons: Lessons) -> Floats:
    """In a short history one surprise is the whole tail, so the prior bounds it for some years."""
    from scipy.special import stdtrit

    years_seen = np.arange(len(lessons.origins)) / lessons.per_year
    allowance = 1 + (years_seen / _YEARS_TO_DOUBLE) ** 2
    prior = _prior_width(lessons) * stdtrit(_PRIOR_FREEDOM, (1 + _LEVELS) / 2)
    return allowance[:, None, None] * prior


def _prior_width(lessons: Lessons) -> Floats:
    return 1 + _PRIOR_WIDENING * np.sqrt(lessons.years[:, None])


def _steering(lessons: Lessons, overshoot: Floats) -> Floats:
    """A factor that each known miss raises and each hit lowers, which holds long-run coverage.

    `overshoot` is each error over the half-width that its interval had before steering.
    """
    factors = np.ones(overshoot.shape)
    # Feedback that arrives later must act more gently.
    gains = _STEERING_A_YEAR / lessons.per_year / np.sqrt(1 + 4 * lessons.years)
    highest = float(np.exp(_STEERING_LIMIT))
    for column, (wait, gain) in enumerate(zip(lessons.waits.tolist(), gains, strict=True)):
        after_miss, after_hit = np.exp(gain * (_STEERED_LEVEL - np.array([0, 1]))).tolist()
        used = [1.0] * min(wait, len(factors))
        for row, size in enumerate(overshoot[: len(factors) - len(used), column].tolist()):
            step = after_miss if size > used[row] else after_hit if size >= 0 else 1.0
            used.append(min(max(used[-1] * step, 1 / highest), highest))
        factors[:, column] = used
    return factors
