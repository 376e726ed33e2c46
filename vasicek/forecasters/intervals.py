"""Intervals that follow current volatility and the tails of a forecaster's own past errors."""

from dataclasses import dataclass

import numpy as np

from vasicek.forecasters.base import PROBABILITIES, Prediction
from vasicek.forecasters.horizons import between_anchors
from vasicek.forecasters.signals import step_variance
from vasicek.forecasters.training_sample import TrainingSample
from vasicek.numerics.arrays import Floats, Ints
from vasicek.series import RateSeries

_RECENT_HALF_LIFE, _USUAL_HALF_LIFE, _RECENT_SHARE = 0.125, 3.0, 0.8
_MEMORY_YEARS = 5.0
# Before any error is seen, the law is Student's, worth a few outcomes and wider further out.
_PRIOR_FREEDOM, _PRIOR_OUTCOMES, _PRIOR_WIDENING = 5, 5.0, 0.25
_YEARS_TO_DOUBLE = 4.0
_TARGET_COVERAGE, _GAIN_A_YEAR, _LARGEST_LOG_CORRECTION = 0.9, 0.5, 1.0
_SIZES = 0.3 * np.sinh(np.linspace(0, 4.5, 46))
_LEVELS = 2 * PROBABILITIES[PROBABILITIES > 0.5] - 1


@dataclass(frozen=True, eq=False)
class ErrorLaw:
    """A symmetric law: an error is `scale` times a size whose quantiles are `sizes`.

    `scale` has a row per observation, and `sizes` one per origin of `training`.
    """

    training: TrainingSample
    scale: Floats
    sizes: Floats

    @classmethod
    def learn(cls, series: RateSeries, training: TrainingSample, errors: Floats) -> "ErrorLaw":
        scale = _scale(series, training)
        origin_scale = scale[training.origins]
        observed = np.abs(errors) / np.where(origin_scale > 1e-10, origin_scale, np.nan)
        sizes = _size_quantiles(training, observed)
        half_width = sizes[..., np.abs(_LEVELS - _TARGET_COVERAGE).argmin()]
        sizes = sizes * _coverage_correction(training, observed / half_width)[..., None]
        return cls(training, scale, np.minimum(sizes, _largest_sizes(training)))

    def around(self, mean: Floats, origins: Ints, horizons: Ints) -> Prediction:
        half_widths = self.scale[origins, :, None] * self.sizes[self.training.latest(origins)]
        half_widths = np.maximum.accumulate(np.maximum(half_widths, 1e-300), axis=1)
        half_widths = np.exp(between_anchors(np.log(half_widths), self.training.anchors, horizons))
        offsets = np.concatenate(
            [-half_widths[..., ::-1], np.zeros((*mean.shape, 1)), half_widths], axis=-1
        )
        return Prediction(mean, mean[..., None] + offsets)


def _scale(series: RateSeries, training: TrainingSample) -> Floats:
    """A blend of recent and long-run volatility, with less of the recent as the horizon grows.

    Each averages the variance of single steps, which reacts soonest, and that of monthly
    changes, which rounding and one-day spikes affect less.
    """
    month = max(1, round(series.frequency.per_year / 12))
    recent, usual = (
        (step_variance(series, half_life) + step_variance(series, half_life, month))[:, None] / 2
        for half_life in (_RECENT_HALF_LIFE, _USUAL_HALF_LIFE)
    )
    share = _RECENT_SHARE * np.exp(-training.years)
    return np.sqrt((share * recent + (1 - share) * usual) * training.anchors)


def _size_quantiles(training: TrainingSample, observed: Floats) -> Floats:
    """Quantiles at `_LEVELS` of the sizes known at each origin, counting overlapping ones once."""
    from scipy.special import stdtr

    within = np.minimum(observed, _SIZES[-1])[..., None] <= _SIZES[1:]
    counts = training.known_sum(within, _MEMORY_YEARS) / training.lags[:, None]
    width = _prior_width(training)
    counts += _PRIOR_OUTCOMES * (2 * stdtr(_PRIOR_FREEDOM, _SIZES[1:] / width) - 1)
    shares = np.pad(counts / counts[..., -1:], ((0, 0), (0, 0), (1, 0)))

    above = np.stack([(shares < level).sum(axis=-1) for level in _LEVELS], axis=-1)
    low, high = (np.take_along_axis(shares, at, axis=-1) for at in (above - 1, above))
    return _SIZES[above - 1] + np.diff(_SIZES)[above - 1] * (_LEVELS - low) / (high - low)


def _largest_sizes(training: TrainingSample) -> Floats:
    """A cap on the quantiles that loosens with time, as one outlier sets a short history's tail."""
    from scipy.special import stdtrit

    years_seen = np.arange(len(training.origins)) / training.per_year
    allowance = 1 + (years_seen / _YEARS_TO_DOUBLE) ** 2
    prior = _prior_width(training) * stdtrit(_PRIOR_FREEDOM, (1 + _LEVELS) / 2)
    return allowance[:, None, None] * prior


def _prior_width(training: TrainingSample) -> Floats:
    return 1 + _PRIOR_WIDENING * np.sqrt(training.years[:, None])


def _coverage_correction(training: TrainingSample, overshoot: Floats) -> Floats:
    """Adaptive conformal widening: a factor that each observed miss raises and each hit lowers.

    It holds long-run coverage at the target. `overshoot` is each error over the half-width that
    its interval had before this correction.
    """
    factors = np.ones(overshoot.shape)
    # A longer horizon's misses are observed later, so its gain is smaller to avoid oscillation.
    gains = _GAIN_A_YEAR / training.per_year / np.sqrt(1 + 4 * training.years)
    highest = float(np.exp(_LARGEST_LOG_CORRECTION))
    for column, (lag, gain) in enumerate(zip(training.lags.tolist(), gains, strict=True)):
        after_miss, after_hit = np.exp(gain * (_TARGET_COVERAGE - np.array([0, 1]))).tolist()
        used = [1.0] * min(lag, len(factors))
        for row, size in enumerate(overshoot[: len(factors) - len(used), column].tolist()):
            step = after_miss if size > used[row] else after_hit if size >= 0 else 1.0
            used.append(min(max(used[-1] * step, 1 / highest), highest))
        factors[:, column] = used
    return factors
