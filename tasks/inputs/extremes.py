"""Implausible rates of long ago, which must neither fail today's forecast nor distort it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.settings import Settings
from vasicek.series import plausible_range
from vasicek.sources import DataWarning, Reading
from vasicek.sources.quality import as_timely

_DISTANT_YEARS = 5
# A slip is a few values, after which the rate is back within this many points.
_MOST_SLIPS, _BACK_WITHIN = 5, 1.0


def plausible_rates(reading: Reading, settings: Settings) -> tuple[float, float]:
    limit = settings.max_rate
    return (-limit, limit) if limit else plausible_range(reading.rates.to_numpy())


def without_distant_extremes(reading: Reading, lowest: float, highest: float) -> Reading:
    """A slip is blanked. A crisis would swamp every estimate, so the series starts after it."""
    observed = reading.rates.dropna()
    is_extreme = ~observed.between(lowest, highest) & np.isfinite(observed)
    extremes = observed[is_extreme]
    if extremes.empty:
        return reading
    last, worst = extremes.index[-1], extremes.abs().idxmax()
    if last > observed.index[-1] - pd.DateOffset(years=_DISTANT_YEARS):
        return reading
    sound = observed.mask(is_extreme)
    is_back = (sound.bfill() - sound.ffill())[is_extreme].abs() < _BACK_WITHIN
    if len(extremes) <= _MOST_SLIPS and is_back.all():
        rates, effect = reading.rates.mask(reading.rates.index.isin(extremes.index)), "without them"
    else:
        first = observed.index[observed.index > last][0]
        rates, effect = reading.rates[first:], f"from {first.date()} only"
    message = (
        f"{reading.name} has rates outside {lowest:g}% to {highest:g}%, such as "
        f"{extremes[worst]:,g}% on {worst.date()}, so it is used {effect}. To use them too, raise "
        "--max-rate."
    )
    reading = as_timely(reading, rates)
    warning = DataWarning(reading.name, "implausible", message)
    return replace(reading, warnings=(*reading.warnings, warning))
