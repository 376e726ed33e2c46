"""What may tell where a rate is heading, from data up to each date."""

import numpy as np

from vasicek.forecasters.history import History
from vasicek.forecasters.learning.volatility import (
    curve_slopes,
    joined_level,
    moving_average,
    volatility,
)
from vasicek.numerics.arrays import Floats

# Half-lives are in years. A trend levels off at the given multiple of a year's standard deviation,
# so that one spike or one large step does not pass for a long run of them.
_FAST_HALF_LIFE, _SLOW_HALF_LIFE = 1 / 16, 1 / 4
_LARGEST_TREND, _LARGEST_CURVE_TREND = 0.25, 2.0
_PREMIUM_HALF_LIFE = 10.0


def signals(history: History) -> Floats:
    """A column for each of the pooled prior's `SIGNALS`, in points. Zero where unknown."""
    series, scale = history.series, history.shared(volatility)
    level, slopes = joined_level(series), history.shared(curve_slopes)

    def trend(values: Floats, half_life: float, multiple: float) -> Floats:
        limit = multiple * scale * np.sqrt(series.frequency.per_year)
        return limit * np.tanh((values - moving_average(values, series, half_life)) / limit)

    columns = [trend(level, h, _LARGEST_TREND) for h in (_FAST_HALF_LIFE, _SLOW_HALF_LIFE)]
    # Part of a slope is a term premium, not an expectation, and it grows with volatility.
    for slope in slopes:
        both = np.where(np.isfinite(slope + scale), [slope, scale], np.nan)
        usual_slope, usual_scale = (moving_average(row, series, _PREMIUM_HALF_LIFE) for row in both)
        columns.append(slope - scale * usual_slope / usual_scale)
    columns.append(trend(level + slopes[-1], _SLOW_HALF_LIFE, _LARGEST_CURVE_TREND))
    return np.nan_to_num(np.column_stack(columns))
