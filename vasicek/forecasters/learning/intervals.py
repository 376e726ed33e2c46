"""The distribution around a forecast: a pooled width, tails from its own errors, a soft floor."""

from dataclasses import dataclass

import numpy as np

from vasicek.forecasters.base import PROBABILITIES, Prediction
from vasicek.forecasters.history import History
from vasicek.forecasters.horizons import between_anchors
from vasicek.forecasters.learning.pooled_prior import WIDTH_TERMS
from vasicek.forecasters.learning.training_sample import TrainingSample
from vasicek.forecasters.learning.volatility import deviations, floor, hold_shares
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats, Ints

WIDTH_PROBABILITY = 0.95
"""A width is the distance from the forecast to this quantile, before the series' own record."""

_MEMORY_YEARS = 10.0
# Before any error is seen, the law is Student's, and is worth this many outcomes.
_PRIOR_FREEDOM, _PRIOR_OUTCOMES = 4, 8.0
_FLOOR_SOFTNESS = 0.15
_SIZES = 0.2 * np.sinh(np.linspace(0, 4.6, 40))
_LEVELS = 2 * PROBABILITIES[PROBABILITIES > 0.5] - 1
# A quantile reaches back to the latest rate if holds are this many times as frequent as its tail.
_HOLDS_PER_TAIL = 4.0
# It then goes this share of its own distance further, which keeps the quantiles apart.
_BEYOND_A_HOLD = 0.1
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class ErrorLaw:
    """An error is as likely down as up, and is that side's width times a random size.

    `widths` is by observation, anchor and side. `sizes` has the quantiles at `_LEVELS`, by origin
    of `training` and anchor.
    """

    training: TrainingSample
    rates: Floats
    floor: Floats
    holds: Floats
    widths: Floats
    sizes: Floats

    @classmethod
    def learn(cls, history: History, anchors: tuple[int, ...], changes: Floats) -> "ErrorLaw":
        """`changes` are the forecaster's expected changes, by observation and anchor."""
        series, training = history.series, history.shared(TrainingSample.of, anchors)
        weights = history.prior.coefficients(WIDTH_TERMS, series.dates, training.years)
        widths = np.einsum("thsk,thk->ths", width_terms(history, anchors, changes), weights)
        lowest, at = floor(series), training.origins
        room = (series.values - lowest)[at, None] + changes[at]
        sizes = _size_quantiles(training, training.changes - changes[at], widths[at], room)
        return cls(
            training, series.values, lowest, history.shared(hold_shares, anchors), widths, sizes
        )

    def around(self, mean: Floats, origins: Ints, horizons: Ints) -> Prediction:
        sizes = self.sizes[self.training.latest(origins)]
        reach = np.maximum(self.widths[origins, :, :, None] * sizes[:, :, None], _TINY)
        reach = np.maximum.accumulate(reach, axis=1)
        reach = np.exp(between_anchors(np.log(reach), self.training.anchors, horizons))
        centre = mean[..., None]
        reach[:, :, 0] = floored(reach[:, :, 0], centre - self.floor[origins, None, None])
        reach = np.maximum(
            reach, self._to_no_change(mean, origins, horizons) + _BEYOND_A_HOLD * reach
        )
        down, up = reach[:, :, 0, ::-1], reach[:, :, 1]
        return Prediction(mean, np.concatenate([centre - down, centre, centre + up], axis=-1))

    def _to_no_change(self, mean: Floats, origins: Ints, horizons: Ints) -> Floats:
        """How far each quantile must reach back, since a rate that is often held may be again."""
        holds = between_anchors(self.holds[origins], self.training.anchors, horizons)
        share = np.minimum(holds[..., None] / (_HOLDS_PER_TAIL * (1 - _LEVELS) / 2), 1)
        gap = np.maximum((mean - self.rates[origins, None])[..., None] * [1, -1], 0)
        return gap[..., None] * share[:, :, None]


def width_terms(history: History, anchors: tuple[int, ...], changes: Floats) -> Floats:
    """The pooled prior's `WIDTH_TERMS`, by observation, anchor, side (down, then up) and term."""
    both_sides = history.shared(deviations, anchors)[:, :, None].repeat(2, axis=2)
    # A rate that is expected to rise is more apt to overshoot than to turn.
    expected = np.maximum(np.nan_to_num(changes)[..., None] * [-1, 1], 0)
    return np.concatenate([both_sides, expected[..., None]], axis=-1)


def floored(fall: Floats, room: Floats) -> Floats:
    """What is left of a fall that starts `room` above the floor.

    A small fall is unchanged. A large one levels off at the floor, and the excess carries it
    further only by its logarithm, so that a negative rate is possible but a deep one is remote.
    """
    room = np.maximum(room, 0)
    to_floor = fall * room / np.maximum(np.sqrt(fall * fall + room * room), _TINY)
    return to_floor + _FLOOR_SOFTNESS * np.arcsinh((fall - to_floor) / _FLOOR_SOFTNESS)


def _size_quantiles(
    training: TrainingSample, errors: Floats, widths: Floats, room: Floats
) -> Floats:
    """Quantiles at `_LEVELS` of the sizes known at each origin, counting overlapping ones once."""
    with import_lock:
        from scipy.special import stdtr, stdtrit

    errors = np.where(widths.min(axis=-1) > 1e-10, errors, np.nan)[..., None]
    reach = np.where(errors < 0, widths[..., :1], widths[..., 1:]) * _SIZES[1:]
    falls = errors[..., 0] < 0
    reach[falls] = floored(reach[falls], room[falls][:, None])
    within = np.abs(errors) <= reach
    within[..., -1] = np.isfinite(errors[..., 0])
    counts = training.known_sum(within, _MEMORY_YEARS) / training.lags[:, None]
    unit = stdtrit(_PRIOR_FREEDOM, WIDTH_PROBABILITY)
    prior_shares = np.append(2 * stdtr(_PRIOR_FREEDOM, unit * _SIZES[1:-1]) - 1, 1)
    counts += _PRIOR_OUTCOMES * prior_shares
    shares = np.pad(counts / counts[..., -1:], ((0, 0), (0, 0), (1, 0)))

    above = np.stack([(shares < level).sum(axis=-1) for level in _LEVELS], axis=-1)
    low, high = (np.take_along_axis(shares, at, axis=-1) for at in (above - 1, above))
    sizes = _SIZES[above - 1] + np.diff(_SIZES)[above - 1] * (_LEVELS - low) / (high - low)
    # One crisis is a large share of a short record, so a record widens the prior only by the
    # square root of its length.
    prior_sizes = stdtrit(_PRIOR_FREEDOM, (1 + _LEVELS) / 2) / unit
    return np.minimum(sizes, prior_sizes * np.sqrt(counts[..., -1:] / _PRIOR_OUTCOMES))
