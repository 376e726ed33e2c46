"""Distributions given by a few quantiles, on the last axis of an array.

Between and beyond the quantiles, a distribution is linear in the normal score `z`, which is exact
for a normal one. The SQL functions and the report's script follow the same rule.
"""

import numpy as np
from numpy.typing import ArrayLike

from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats


def quantiles_at(quantiles: Floats, probabilities: Floats, wanted: ArrayLike) -> Floats:
    """The same distributions' quantiles at the `wanted` probabilities, on the last axis."""
    with import_lock:
        from scipy.special import ndtri

    knots, scores = ndtri(probabilities), ndtri(np.atleast_1d(wanted))
    piece = np.clip(np.searchsorted(knots, scores) - 1, 0, len(knots) - 2)
    share = (scores - knots[piece]) / np.diff(knots)[piece]
    low, high = quantiles[..., piece], quantiles[..., piece + 1]
    # A quantile that was given comes back to the last digit.
    return np.where(share == 1, high, low + share * (high - low))


def probability_below(quantiles: Floats, probabilities: Floats, value: float) -> Floats:
    """The probability of a result strictly below `value`."""
    with import_lock:
        from scipy.special import ndtr, ndtri

    knots = ndtri(probabilities)
    piece = np.clip((quantiles < value).sum(axis=-1) - 1, 0, len(knots) - 2)
    low, high = (
        np.take_along_axis(quantiles, at[..., None], axis=-1)[..., 0] for at in (piece, piece + 1)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where((high == low) & (value == low), -np.inf, (value - low) / (high - low))
    return ndtr(knots[piece] + share * np.diff(knots)[piece])


def probability_above(quantiles: Floats, probabilities: Floats, value: float) -> Floats:
    """The probability of a result strictly above `value`."""
    return probability_below(-quantiles[..., ::-1], 1 - probabilities[::-1], -value)
