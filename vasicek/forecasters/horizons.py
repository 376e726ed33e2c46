"""Which horizons are reported, which are learned, and what lies at them."""

import numpy as np

from vasicek.numerics.arrays import Floats, Ints
from vasicek.series import RateSeries
from vasicek.series.spacing import Frequency

STANDARD_MONTHS = (1, 3, 6, 12)
_WEEKS_A_YEAR = 52


def standard_horizons(frequency: Frequency) -> tuple[int, ...]:
    """One, three, six and twelve months in observations, as far as the frequency has them.

    Args:
        frequency: That of a prepared series.

    Example:
        >>> vasicek.forecasters.standard_horizons(vasicek.prepare(rates).frequency)
        (21, 63, 126, 252)
    """
    steps = {max(1, round(frequency.per_year * months / 12)) for months in STANDARD_MONTHS}
    return tuple(sorted(steps))


def steps_a_week(frequency: Frequency) -> int:
    return max(1, round(frequency.per_year / _WEEKS_A_YEAR))


def anchor_horizons(frequency: Frequency, longest: int) -> tuple[int, ...]:
    """The horizons at which forecasters learn: a step, a week, the standard ones, then doubling."""
    anchors = sorted({1, steps_a_week(frequency), *standard_horizons(frequency)})
    while anchors[-1] < longest:
        anchors.append(2 * anchors[-1])
    return tuple(anchors)


def between_anchors(values: Floats, anchors: tuple[int, ...], horizons: Ints) -> Floats:
    """Interpolate the second axis from `anchors` to `horizons`, linearly in their logarithm."""
    place = np.interp(np.log(horizons), np.log(anchors), np.arange(len(anchors)))
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    share = (place - below).reshape(-1, *[1] * (values.ndim - 2))
    return values[:, below] * (1 - share) + values[:, above] * share


def outcomes(series: RateSeries, origins: Ints, horizons: Ints) -> Floats:
    """The rate at each horizon from each origin; NaN past the end or across a hole."""
    targets = np.minimum(origins[:, None] + horizons, len(series) - 1)
    reached = (targets - origins[:, None] == horizons) & (
        series.clock[targets] - series.clock[origins, None] == horizons
    )
    return np.where(reached, series.values[targets], np.nan)
