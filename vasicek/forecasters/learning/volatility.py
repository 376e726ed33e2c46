"""How far a rate moves, from data up to each date."""

import numpy as np
import pandas as pd

from vasicek.forecasters.history import History
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.series import RateSeries

# Half-lives are in years.
_RECENT_HALF_LIFE = 1 / 8
_LONG_RUN_HALF_LIFE, _LONG_RUN_SHARE = 1.0, 0.1
_USUAL_HALF_LIFE = 10.0
# Moves count only up to these multiples of `_level_factor` a year, so that a crisis or a wrong
# value has a bounded effect on later intervals.
_LARGEST_RECENT_MOVE, _LARGEST_USUAL_MOVE = 3.0, 1.0
_LEVEL_OFFSET = 0.5
# In points a year. A rate that is held can still move, however long the hold has lasted.
_MOVE_OF_A_HOLD = 0.25
_OBSERVATIONS_OF_A_LOW = 3
_DEVIATION_PER_MEAN_SIZE = np.sqrt(np.pi / 2)
_MONTHS = 12


def volatility(history: History) -> Floats:
    """The current standard deviation of one step; NaN until the rate has moved."""
    series = history.series
    squared = _moves(joined_level(series), series, 1) ** 2 / series.frequency.per_year
    recent, long_run = (
        moving_average(squared, series, h) for h in (_RECENT_HALF_LIFE, _LONG_RUN_HALF_LIFE)
    )
    variance = (1 - _LONG_RUN_SHARE) * recent + _LONG_RUN_SHARE * long_run
    return np.sqrt(np.where(variance > 1e-20, variance, np.nan))


def deviations(history: History, anchors: tuple[int, ...]) -> Floats:
    """Three estimates of the standard deviation of the change, by observation and anchor.

    They come from the rate's recent moves, from those of the yield a year longer (or the rate's
    own again), and from the rate's usual moves over that horizon, rescaled to the current level.
    """
    series = history.series
    level, factor = joined_level(series), _level_factor(series)
    longer = level + history.shared(curve_slopes)[-1]
    recent, of_curve = (_recent_volatility(values, series, factor) for values in (level, longer))
    of_curve = np.where(np.isfinite(longer + of_curve), of_curve, recent)

    usual, has_moved = [], np.logical_or.accumulate(level != 0)
    for span in anchors:
        factor_then = (factor + factor[_earlier(series, span)]) / 2
        moves = np.abs(_moves(level, series, span))
        moves[_is_held(moves) & has_moved] = _MOVE_OF_A_HOLD
        sizes = np.minimum(moves / factor_then, _LARGEST_USUAL_MOVE)
        mean_size = factor * moving_average(sizes, series, _USUAL_HALF_LIFE)
        usual.append(_DEVIATION_PER_MEAN_SIZE * mean_size)
    annual = np.broadcast_arrays(recent[:, None], of_curve[:, None], np.column_stack(usual))
    root_years = np.sqrt(np.array(anchors) / series.frequency.per_year)
    return np.nan_to_num(np.stack(annual, axis=-1)) * root_years[:, None]


def hold_shares(history: History, anchors: tuple[int, ...]) -> Floats:
    """How often the rate has been exactly unchanged over each anchor horizon, by observation."""
    series, level = history.series, joined_level(history.series)
    held = (_is_held(_moves(level, series, span)).astype(float) for span in anchors)
    return np.column_stack([moving_average(each, series, _USUAL_HALF_LIFE) for each in held])


def floor(series: RateSeries) -> Floats:
    """Zero, or the lowest rate so far if that is lower. A low that did not last is forgotten."""
    lasting = pd.Series(series.values).rolling(_OBSERVATIONS_OF_A_LOW).max().cummin()
    return np.minimum(np.fmin(lasting.to_numpy(), series.values), 0)


def curve_slopes(history: History) -> list[Floats]:
    return history.curve.slopes(history.series.values)


def joined_level(series: RateSeries) -> Floats:
    """The rate less its first value, and less any jump across a hole."""
    return np.concatenate([[0.0], np.cumsum(np.diff(series.values) * series.is_step)])


def moving_average(values: Floats, series: RateSeries, half_life: float) -> Floats:
    # Sparser data than monthly need as many observations in a half-life as monthly data have.
    steps = half_life * max(series.frequency.per_year, _MONTHS)
    return pd.Series(values).ewm(halflife=steps, ignore_na=True).mean().to_numpy()


def _recent_volatility(values: Floats, series: RateSeries, factor: Floats) -> Floats:
    """From single steps, which react soonest, and monthly ones, which rounding affects less."""
    month, largest = max(1, round(series.frequency.per_year / 12)), _LARGEST_RECENT_MOVE * factor
    sizes = (np.minimum(np.abs(_moves(values, series, span)), largest) for span in (1, month))
    return np.sqrt(
        np.mean([moving_average(s**2, series, _RECENT_HALF_LIFE) for s in sizes], axis=0)
    )


def _is_held(moves: Floats) -> Bools:
    return np.abs(moves) < 1e-9


def _level_factor(series: RateSeries) -> Floats:
    """Moves grow with the square root of the distance from the floor, as in CIR."""
    return np.sqrt(series.values - floor(series) + _LEVEL_OFFSET)


def _moves(values: Floats, series: RateSeries, span: int) -> Floats:
    """Changes over `span` steps, each over the square root of the years that it took."""
    steps, earlier = np.concatenate([[0], np.cumsum(series.is_step)]), _earlier(series, span)
    years = (steps - steps[earlier]) / series.frequency.per_year
    return (values - values[earlier]) / np.sqrt(np.where(years > 0, years, np.nan))


def _earlier(series: RateSeries, span: int) -> Ints:
    return np.maximum(np.arange(len(series)) - span, 0)
