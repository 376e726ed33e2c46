"""Quantiles and long-run variances of many samples at once."""

import numpy as np
from numpy.typing import ArrayLike

from vasicek.numerics.arrays import Floats


def sample_quantiles(draws: Floats, probabilities: ArrayLike) -> Floats:
    """As `numpy.quantile` on the first axis. One sort is much quicker than its many partitions."""
    ordered = np.array(draws.T, order="C")
    ordered.sort()
    place = np.asarray(probabilities) * (len(draws) - 1)
    below = place.astype(int)
    low, high = ordered[..., below], ordered[..., np.minimum(below + 1, len(draws) - 1)]
    # NaN sorts last.
    return np.where(np.isnan(ordered[..., -1:]), np.nan, low + (high - low) * (place - below)).T


def newey_west_sums(values: Floats, width: int) -> Floats:
    """`width` times the covariance of the columns' sums, allowing for correlation over fewer rows.

    The columns have mean zero. Summing every run of that length gives Bartlett's weights.
    """
    sums = np.apply_along_axis(np.convolve, -1, values.T, np.ones(width))
    return sums @ sums.T
