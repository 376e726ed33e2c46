"""Linear interpolation as weights."""

import numpy as np

from vasicek.numerics.arrays import Floats


def tent_weights(points: Floats, knots: Floats) -> Floats:
    """By knot and point. Each knot's weight fades from 1 to nothing at its neighbours."""
    return np.array([np.interp(points, knots, one) for one in np.eye(len(knots))])
