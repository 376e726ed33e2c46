"""Black's formula, and Bachelier's."""

import numpy as np

from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats, Numbers


def black(asset: Numbers, cost: Numbers, deviation: Numbers, sign: int = 1) -> Floats:
    """The mean of `max(sign·(X − cost), 0)`, for a lognormal `X` whose mean is `asset`.

    `deviation` is the standard deviation of `ln X`, and may be zero.
    """
    with import_lock:
        from scipy.special import ndtr

    is_certain = np.asarray(deviation) == 0
    upper = np.log(asset / cost) / np.where(is_certain, 1, deviation) + deviation / 2
    uncertain = asset * ndtr(sign * upper) - cost * ndtr(sign * (upper - deviation))
    return np.maximum(sign * np.where(is_certain, asset - cost, uncertain), 0)


def bachelier(mean: Floats, deviation: Floats) -> Floats:
    """The mean of `max(X, 0)`, for a normal `X`. Its standard `deviation` may be zero."""
    with import_lock:
        from scipy.special import ndtr

    score = mean / np.maximum(deviation, 1e-100)
    return mean * ndtr(score) + deviation / np.sqrt(2 * np.pi) * np.exp(-score * score / 2)
