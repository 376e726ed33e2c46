"""Recognise a rate that moves in steps, such as a policy rate, and put its chances on them."""

import numpy as np
import pandas as pd

from vasicek.forecasters import PROBABILITIES, History
from vasicek.forecasting.moves import MOVES, ROUNDING, move_chances
from vasicek.numerics.arrays import Floats
from vasicek.numerics.quantiles import probability_below, quantiles_at
from vasicek.series import RateSeries

# Of the months in these years, a rate that moves in steps stands still through this share.
_RECENT_YEARS, _STILL_SHARE, _STILL_SHARE_OF_FINER = 10, 0.25, 0.5
# And nearly all of its last moves are at least this large, unlike an overnight rate's.
_LAST_MOVES, _LARGE_SHARE, _SMALLEST_STEP = 12, 0.9, 0.05
_FEWEST_MOVES = 2
_USUAL_STEP, _COARSER_STEP = 0.25, 0.5
_FINER_STEPS, _FINER_SHARE = (0.05, 0.1, 0.125, 0.15, 0.2, 0.25), 0.75
# Stored rates have single precision.
_SAME_RATE = 1e-5
# The outermost steps also take the chance of anything beyond them.
_TAIL, _MOST_STEPS = 1e-3, 400


def step_size(series: RateSeries) -> float | None:
    """A quarter point, unless its recent moves were coarser or finer. None if it has no steps."""
    changes, per_year = np.abs(np.diff(series.values)), series.frequency.per_year
    sizes = changes[changes > ROUNDING][-_LAST_MOVES:].round(6)
    if len(sizes) < _FEWEST_MOVES or np.mean(sizes >= _SMALLEST_STEP) < _LARGE_SHARE:
        return None
    recent = pd.Series(changes[-_RECENT_YEARS * per_year :])
    monthly = recent.rolling(max(1, round(per_year / 12))).max().dropna()
    still_share = (monthly < ROUNDING).mean() if len(monthly) else 0
    if np.mean(sizes < _USUAL_STEP) >= _FINER_SHARE:
        commonest = float(pd.Series(sizes[sizes >= _SMALLEST_STEP]).mode().max())
        # A yield that is rounded, or a step that is averaged over a month, also moves finely.
        is_step = still_share >= _STILL_SHARE_OF_FINER and commonest in _FINER_STEPS
        return commonest if is_step else None
    if still_share < _STILL_SHARE:
        return None
    is_coarser = len(sizes) == _LAST_MOVES and not (sizes % _COARSER_STEP).any()
    return _COARSER_STEP if is_coarser else _USUAL_STEP


def step_chances(history: History, quantiles: Floats, step: float) -> pd.DataFrame:
    """`series, horizon, rate, probability`, from `combined`'s quantiles at every horizon.

    The chance of a cut, or of a hike, is shared among its sizes as those quantiles say.
    """
    series, horizons = history.series, np.arange(1, len(quantiles) + 1)
    cut, hold, hike = move_chances(history, len(series) - 1, horizons, step).T
    changes = quantiles - series.values[-1]
    (cuts, of_cuts), (hikes, of_hikes) = _falls(changes, step), _falls(-changes[:, ::-1], step)
    rates = (series.values[-1] + np.concatenate([-cuts[::-1], [0], hikes])).round(9)
    chances = np.column_stack([cut[:, None] * of_cuts[:, ::-1], hold, hike[:, None] * of_hikes])
    row, column = np.nonzero(chances)
    table = {"horizon": horizons[row], "rate": rates[column], "probability": chances[row, column]}
    return pd.DataFrame({"series": series.name} | table)


def chance_between(chances: pd.DataFrame, above: float | None, below: float | None) -> pd.Series:
    """By horizon, from rows of `step_chances`. A rate on either limit is not between them."""
    low = -np.inf if above is None else above + _SAME_RATE
    high = np.inf if below is None else below - _SAME_RATE
    counted = chances["probability"].where(chances["rate"].between(low, high), 0)
    return counted.groupby(chances["horizon"]).sum().clip(upper=1)


def chances_of_moves(chances: pd.DataFrame, latest: float) -> pd.DataFrame:
    """With a row for each horizon, and a column for each of `MOVES`."""
    cut, hike = chance_between(chances, None, latest), chance_between(chances, latest, None)
    return pd.concat([cut, (1 - cut - hike).clip(lower=0), hike], axis=1, keys=MOVES)


def describe_steps(name: str, step: float) -> str:
    return (
        f"{name} moves in steps, so its chances are put on steps of {step:g} points. Its mean and "
        "intervals are not. Meeting dates are not known, and futures are the better guide to the "
        "next meeting."
    )


def _falls(changes: Floats, step: float) -> tuple[Floats, Floats]:
    """The sizes of a fall, and by horizon their chances, given that there is one."""
    reach = np.maximum(-quantiles_at(changes, PROBABILITIES, _TAIL), step)
    stride = step * np.ceil(reach.max() / step / _MOST_STEPS)
    sizes = np.arange(step, reach.max() + stride / 2, stride)
    edges = np.append(step / 2, sizes[1:] - stride / 2)
    at_least = np.column_stack([probability_below(changes, PROBABILITIES, -x) for x in edges])
    at_least[edges > reach] = 0
    at_least[:, 0] = np.maximum(at_least[:, 0], ROUNDING)
    return sizes, -np.diff(at_least, append=0) / at_least[:, :1]
