"""What may tell where a rate is heading, and how far it may move, from data up to each date."""

import numpy as np
import pandas as pd

from vasicek.arrays import Floats
from vasicek.forecasters.history import History
from vasicek.series import RateSeries

_TREND_HALF_LIFE_YEARS = 0.25


def smooth(values: Floats, series: RateSeries, half_life_years: float) -> Floats:
    """The exponentially weighted mean down the first axis, passing over NaN."""
    half_life = half_life_years * series.frequency.per_year
    means = pd.DataFrame(values).ewm(halflife=half_life, ignore_na=True).mean()
    return means.to_numpy().reshape(values.shape)


def changes(series: RateSeries) -> Floats:
    """The step into each observation; NaN for the first, and across a hole."""
    return np.concatenate([[np.nan], np.where(series.is_step, np.diff(series.values), np.nan)])


def volatility(history: History) -> Floats:
    series = history.series
    squared = changes(series) ** 2
    found = np.sqrt(0.8 * smooth(squared, series, 0.25) + 0.2 * smooth(squared, series, 2))
    return np.where(found > 0, found, np.nan)


def signals(history: History) -> Floats:
    series, curve = history.series, history.curve
    level = np.nancumsum(changes(series))
    columns = [level - smooth(level, series, _TREND_HALF_LIFE_YEARS)]
    if curve.own_years is not None:
        for at in np.flatnonzero(curve.years > curve.own_years)[:2]:
            spread = curve.yields[:, at] - series.values
            columns.append(np.nan_to_num(spread - smooth(spread, series, 10)))
    return np.column_stack(columns)


def curve_note(history: History) -> str:
    if history.shared(signals).shape[1] == 1:
        return f"{history.series.name} is forecast from the series alone: it has no curve."
    return f"{history.series.name} is forecast with its curve."
