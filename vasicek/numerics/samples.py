"""Quantiles, long-run variances and sizes of samples."""

import numpy as np
from numpy.typing import ArrayLike

from vasicek.numerics.arrays import Floats

_FEWEST_CHANGES = 10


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


def usual_size(changes: ArrayLike) -> float:
    """The root mean square of those that are known. It is blank if they are too few to tell."""
    known = np.asarray(changes, float)
    known = known[np.isfinite(known)]
    return float(np.sqrt(np.mean(known**2))) if len(known) >= _FEWEST_CHANGES else np.nan
