"""Implausible rates of long ago, which must neither fail today's forecast nor distort it."""

import numpy as np
import pandas as pd

from vasicek.options import option

_DISTANT_YEARS = 5
# A slip is a few values, after which the rate is back within this many points.
_MOST_SLIPS, _BACK_WITHIN = 5, 1.0


def without_distant_extremes(
    rates: pd.Series, lowest: float, highest: float
) -> tuple[pd.Series, str | None]:
    """The rates to use, and a warning if any are left out.

    A slip is blanked. A crisis would swamp every estimate, so the series starts after it.
    """
    observed = rates.dropna()
    is_extreme = ~observed.between(lowest, highest) & np.isfinite(observed)
    extremes = observed[is_extreme]
    if extremes.empty:
        return rates, None
    last, worst = extremes.index[-1], extremes.abs().idxmax()
    if last > observed.index[-1] - pd.DateOffset(years=_DISTANT_YEARS):
        return rates, None
    sound = observed.mask(is_extreme)
    is_back = (sound.bfill() - sound.ffill())[is_extreme].abs() < _BACK_WITHIN
    if len(extremes) <= _MOST_SLIPS and is_back.all():
        kept, effect = rates.mask(rates.index.isin(extremes.index)), "without them"
    else:
        first = observed.index[observed.index > last][0]
        kept, effect = rates[first:], f"from {first.date()} only"
    return kept, (
        f"{rates.name} has rates outside {lowest:g}% to {highest:g}%, such as "
        f"{extremes[worst]:,g}% on {worst.date()}, so it is used {effect}. To use them too, raise "
        f"{option('max_rate')}."
    )
