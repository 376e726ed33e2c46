"""What may tell where a rate is heading, and how far it may move, from data up to each date."""

import numpy as np
import pandas as pd

from vasicek.forecasters.history import History
from vasicek.numerics.arrays import Floats
from vasicek.series import RateSeries

# Half-lives are in years. A trend levels off at the given share of a year's standard deviation,
# so that one spike or one large step does not pass for a long run of them.
_TRENDS = ((0.04, 0.2), (0.25, 0.5))
_RECENT_HALF_LIFE = 0.125
_USUAL_HALF_LIFE, _USUAL_SHARE = 2.0, 0.1
_PREMIUM_HALF_LIFE = 10.0
_MONTHS = 12

PRIOR_PULL = np.array([0.0, 1.0, 0.0, 1.0])
"""How far each signal moves the target before any evidence: the slow trend and the year's slope."""


def signals(history: History) -> Floats:
    """Columns for a fast and a slow trend, then the curve's two slopes. Zero where unknown."""
    series, scale = history.series, history.shared(volatility)
    level, columns = _level(series), []
    for half_life, share in _TRENDS:
        limit = share * scale * np.sqrt(series.frequency.per_year)
        columns.append(limit * np.tanh((level - _smooth(level, series, half_life)) / limit))

    # Part of a slope is a term premium, not an expectation, and it grows with volatility.
    for slope in history.curve.slopes(series.values):
        both = np.where(np.isfinite(slope + scale), [slope, scale], np.nan)
        usual_slope, usual_scale = (_smooth(row, series, _PREMIUM_HALF_LIFE) for row in both)
        columns.append(slope - scale * usual_slope / usual_scale)
    return np.nan_to_num(np.column_stack(columns))


def volatility(history: History) -> Floats:
    """The current standard deviation of one step; NaN until the rate has moved."""
    recent, usual = (
        step_variance(history.series, half_life)
        for half_life in (_RECENT_HALF_LIFE, _USUAL_HALF_LIFE)
    )
    variance = (1 - _USUAL_SHARE) * recent + _USUAL_SHARE * usual
    return np.sqrt(np.where(variance > 1e-20, variance, np.nan))


def step_variance(series: RateSeries, half_life: float, span: int = 1) -> Floats:
    """The exponentially weighted mean square of changes over `span` steps, per step."""
    level, steps = _level(series), np.concatenate([[0], np.cumsum(series.is_step)])
    earlier = np.maximum(np.arange(len(series)) - span, 0)
    taken = steps - steps[earlier]
    squared = (level - level[earlier]) ** 2 / np.where(taken > 0, taken, np.nan)
    return _smooth(squared, series, half_life)


def _level(series: RateSeries) -> Floats:
    """The rate less its first value, and less any jump across a hole."""
    return np.concatenate([[0.0], np.cumsum(np.diff(series.values) * series.is_step)])


def _smooth(values: Floats, series: RateSeries, half_life: float) -> Floats:
    # Sparser data than monthly need as many observations in a half-life as monthly data have.
    steps = half_life * max(series.frequency.per_year, _MONTHS)
    return pd.Series(values).ewm(halflife=steps, ignore_na=True).mean().to_numpy()
