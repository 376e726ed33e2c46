"""The chances of a cut, a hold and a hike, for a rate that moves in steps.

They start as `combined`'s distribution, cut halfway between the steps. Bills price the next
meetings better than that does, so with a curve a logit on the rate's own record corrects them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vasicek.forecasters import PROBABILITIES, History
from vasicek.forecasters.combined import Combined
from vasicek.forecasters.horizons import anchor_horizons, between_anchors
from vasicek.forecasters.learning.training_sample import TrainingSample
from vasicek.forecasters.learning.volatility import curve_slopes, moving_average
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.numerics.quantiles import probability_above, probability_below

MOVES = ("cut", "hold", "hike")
ROUNDING = 1e-9

_DIRECTIONS = np.array([-1.0, 0.0, 1.0])
# Half-lives, in years: of a past outcome's weight, of a slope's usual level, and of the last move.
_MEMORY, _USUAL_SLOPE, _LAST_MOVE = 15, 2, 0.25
# In points. A slope says little more once it is this far from its usual level.
_TELLING_SLOPE = 0.5
# So that the record can overrule a chance that `combined` all but rules out.
_SMALLEST_CHANCE = 0.01
# Few banks make a first cut to zero or below, so most of that chance goes to a hold.
_SHARE_OF_CUTS_AT_ZERO = 0.25


def midpoint_chances(changes: Floats, step: float) -> Floats:
    """From the quantiles of a change, with `MOVES` in their place on the last axis."""
    cut = probability_below(changes, PROBABILITIES, -step / 2)
    hike = probability_above(changes, PROBABILITIES, step / 2)
    return np.stack([cut, np.maximum(1 - cut - hike, 0), hike], axis=-1)


def move_chances(history: History, origin: int, horizons: Ints, step: float) -> Floats:
    """By horizon and move. Nothing later than `origin` is used."""
    chances = _midpoints(history, np.array([origin]), horizons, step)[0]
    if not np.isfinite(history.shared(_signals)[origin]).all():
        return chances
    record = history.shared(_Record.of, step)
    shifts = between_anchors(record.shifts(origin)[None], record.training.anchors, horizons)[0]
    return _normalised(_log_odds(chances) + shifts)


@dataclass(frozen=True, eq=False)
class _Record:
    """The midpoints' `log_odds` against a hold, by training origin, anchor and move."""

    history: History
    step: float
    training: TrainingSample
    log_odds: Floats

    @classmethod
    def of(cls, history: History, step: float) -> Self:
        frequency = history.series.frequency
        training = history.shared(TrainingSample.of, anchor_horizons(frequency, frequency.per_year))
        chances = _midpoints(history, training.origins, np.array(training.anchors), step)
        return cls(history, step, training, _log_odds(chances))

    def shifts(self, origin: int) -> Floats:
        """What the outcomes known at `origin` add to its log odds, by anchor and move."""
        training, signals = self.training, self.history.shared(_signals)
        anchors, past = np.array(training.anchors), signals[training.origins]
        today = _log_odds(_midpoints(self.history, np.array([origin]), anchors, self.step))
        ages = (origin - training.origins) / self.history.series.frequency.per_year
        shifts = []
        for at, anchor in enumerate(anchors):
            changes, log_odds = training.changes[:, at], self.log_odds[:, at]
            known = training.origins + anchor <= origin
            known &= np.isfinite(changes + past.sum(axis=1) + log_odds.sum(axis=1))
            happened = np.sign(changes[known].round(9))[:, None] == _DIRECTIONS
            # Outcomes that overlap count as one.
            weights = 0.5 ** (ages[known] / _MEMORY) / training.lags[at]
            terms = _terms(past[known], log_odds[known])
            coefficients = _fit_logit(log_odds[known], terms, happened, weights)
            shifts.append(_terms(signals[[origin]], today[:, at])[0] @ coefficients)
        return np.array(shifts)


def _signals(history: History) -> Floats:
    """By date: the last move's sign, fading with its age, then each slope against its usual."""
    series, dates = history.series, np.arange(len(history))
    changes = np.diff(series.values, prepend=series.values[0])
    last = np.maximum.accumulate(np.where(np.abs(changes) > ROUNDING, dates, 0))
    fading = 0.5 ** ((dates - last) / series.frequency.per_year / _LAST_MOVE)
    slopes = [
        np.tanh((slope - moving_average(slope, series, _USUAL_SLOPE)) / _TELLING_SLOPE)
        for slope in history.shared(curve_slopes)
    ]
    return np.column_stack([np.sign(changes[last]) * fading, *slopes])


def _terms(signals: Floats, log_odds: Floats) -> Floats:
    """By date, move and term: those for any move, those for its direction, and the odds so far."""
    any_move = np.column_stack([np.ones(len(signals)), np.abs(signals[:, 0])])
    return np.dstack(
        [
            any_move[:, None] * np.abs(_DIRECTIONS)[:, None],
            signals[:, None] * _DIRECTIONS[:, None],
            log_odds / 2,
        ]
    )


def _fit_logit(log_odds: Floats, terms: Floats, happened: Bools, weights: Floats) -> Floats:
    """The likeliest coefficients under a standard normal prior. With no record they are zero."""
    with import_lock:
        from scipy.optimize import minimize

    def loss(coefficients: Floats) -> tuple[float, Floats]:
        chances = _normalised(log_odds + terms @ coefficients)
        value = coefficients @ coefficients / 2 - weights @ np.log(chances[happened])
        slope = coefficients + np.tensordot((chances - happened) * weights[:, None], terms, 2)
        return float(value), slope

    return minimize(loss, np.zeros(terms.shape[-1]), jac=True, method="L-BFGS-B").x


def _midpoints(history: History, origins: Ints, horizons: Ints, step: float) -> Floats:
    rates = history.series.values
    quantiles = Combined().forecast_many(history, origins, horizons).quantiles
    chances = midpoint_chances(quantiles - rates[origins, None, None], step)
    after_a_cut, lowest = rates[origins] - step, np.minimum.accumulate(rates)[origins]
    is_at_zero = (after_a_cut < ROUNDING) & (lowest >= 0) & (after_a_cut < lowest - ROUNDING)
    unlikely = (1 - _SHARE_OF_CUTS_AT_ZERO) * chances[..., :1] * is_at_zero[:, None, None]
    return chances + unlikely * [-1, 1, 0]


def _log_odds(chances: Floats) -> Floats:
    logarithms = np.log(np.maximum(chances, _SMALLEST_CHANCE))
    return logarithms - logarithms[..., 1:2]


def _normalised(log_odds: Floats) -> Floats:
    odds = np.exp(log_odds - log_odds.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)
