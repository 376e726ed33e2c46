"""Exponentially weighted running sums of many columns at once."""

import numpy as np

from vasicek.numerics.arrays import Floats

# Weights grow by at most this power of two before they start again from one.
_HALF_LIVES_AT_ONCE = 200


def decaying_sums(values: Floats, half_life: float) -> Floats:
    """As pandas' `ewm(halflife).sum()` on the first axis, in place and far quicker."""
    size, carried = max(1, int(_HALF_LIVES_AT_ONCE * half_life)), 0.0
    for first in range(0, len(values), size):
        block = values[first : first + size]
        growth = np.exp2(np.arange(len(block)) / half_life).reshape(-1, *[1] * (values.ndim - 1))
        block *= growth
        block[0] += carried
        np.cumsum(block, axis=0, out=block)
        block /= growth
        carried = block[-1] * 0.5 ** (1 / half_life)
    return values
