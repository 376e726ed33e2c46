"""Many functions at once, each rebuilt from its integral at a few shared knots.

Arrays have a row for each knot or place, and a column for each function.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from vasicek.numerics.arrays import Floats, Ints

# Hagan and West let a turn shrink to nothing, and so jump, beside two equal averages. Here it
# takes at least this share of its interval, as in QuantLib with a monotonicity of 0.7.
_SHORTEST_TURN = 0.15
# Values worked on at a time, so that the temporary arrays stay in the processor's cache.
_BLOCK = 16_384


@dataclass(frozen=True, eq=False)
class Interpolant:
    """Functions that are quadratic in each interval, or in two parts of it, and then constant.

    At the share `x` of an interval, the integral is `c0 + c1·x + c2·x² + c3·x³ + c4·(x − c5)³`,
    whose last term starts at `x = c5`. `coefficients` holds these by interval and function, or
    only `c0` and `c1`. The last interval starts at the last knot, and its `x` has no end.
    """

    knots: Floats
    coefficients: tuple[Floats, ...]

    def integral(self, at: Floats) -> Floats:
        """From the first knot to each place."""
        return self._in_blocks(self._integral, at)

    def value(self, at: Floats) -> Floats:
        """At a jump, this is the value just after it."""
        return self._in_blocks(self._value, at)

    def column(self, position: int) -> "Interpolant":
        return Interpolant(self.knots, tuple(c[:, [position]] for c in self.coefficients))

    @property
    def _widths(self) -> Floats:
        return np.append(np.diff(self.knots), 1)

    def _in_blocks(self, evaluate: Callable[[Ints, Floats], Floats], at: Floats) -> Floats:
        interval = np.searchsorted(self.knots, at, side="right") - 1
        share = ((at - self.knots[interval]) / self._widths[interval])[:, None]
        values = np.empty((len(at), self.coefficients[0].shape[1]))
        size = max(1, _BLOCK // values.shape[1])
        for first in range(0, len(at), size):
            block = slice(first, first + size)
            values[block] = evaluate(interval[block], share[block])
        return values

    def _integral(self, interval: Ints, x: Floats) -> Floats:
        c0, c1, *curved = (c.take(interval, axis=0) for c in self.coefficients)
        if not curved:
            return c0 + c1 * x
        c2, c3, c4, c5 = curved
        # In place on these copies, as a book's scenarios take millions of values.
        past = np.maximum(np.subtract(x, c5, out=c5), 0, out=c5)
        for lower in (c2, c1, c0):
            c3 *= x
            c3 += lower
            c4 *= past
        c3 += c4
        return c3

    def _value(self, interval: Ints, x: Floats) -> Floats:
        slope, *curved = (c[interval] for c in self.coefficients[1:])
        if curved:
            c2, c3, c4, c5 = curved
            slope = slope + x * (2 * c2 + 3 * x * c3) + 3 * c4 * np.maximum(x - c5, 0) ** 2
        return slope / self._widths[interval, None]


Interpolation: TypeAlias = Callable[[Floats, Floats], Interpolant]
"""From ascending knots, and the integrals up to each."""


def piecewise_constant(knots: Floats, integrals: Floats) -> Interpolant:
    """Each interval's average, held across it. The integral is linear between knots."""
    rises = np.diff(integrals, axis=0)
    return Interpolant(knots, (integrals, np.vstack([rises, rises[-1] / (knots[-1] - knots[-2])])))


def monotone_convex(knots: Floats, integrals: Floats) -> Interpolant:
    """The continuous function of Hagan and West (2006), from three knots or more.

    Their step that forces it to be positive is left out, so adding a constant to every
    average adds that constant to the function, whatever the signs. So a forward rate can dip
    below zero: on 212 of 15,590 daily Treasury curves to May 2024, to −0.12% at the lowest.
    """
    widths = np.diff(knots)[:, None]
    averages = np.diff(integrals, axis=0) / widths
    ends = _values_at_knots(widths, averages)
    slope, curvature, change, turn = _shape(ends[:-1] - averages, ends[1:] - averages)
    curved = (widths * slope / 2, widths * curvature / 3, widths * change / 3, turn)
    flat = np.zeros_like(ends[-1])
    linear = np.vstack([widths * ends[:-1], ends[-1]])
    return Interpolant(knots, (integrals, linear, *(np.vstack([c, flat]) for c in curved)))


def _values_at_knots(widths: Floats, averages: Floats) -> Floats:
    """Between the neighbouring averages; at the two ends, such that the function levels off."""
    inner = (widths[1:] * averages[:-1] + widths[:-1] * averages[1:]) / (widths[:-1] + widths[1:])
    return np.vstack([(3 * averages[0] - inner[0]) / 2, inner, (3 * averages[-1] - inner[-1]) / 2])


def _shape(g0: Floats, g1: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The function from `g0` to `g1` on [0, 1] that averages zero.

    It is `g0 + slope·x + curvature·x² + change·(x − turn)²`, the last term from `turn` on.
    """
    opposite = g0 * g1 < 0
    flat_first, flat_last = opposite & (abs(g1) > 2 * abs(g0)), opposite & (abs(g0) > 2 * abs(g1))
    # One parabola serves where it is monotone. Elsewhere two meet, level, at `turn`.
    single = opposite & ~flat_first & ~flat_last
    span = abs(g0) + abs(g1)
    turn = np.where(flat_first, abs(g1) - 2 * abs(g0), np.where(flat_last, 3, 1) * abs(g1))
    turn = np.clip(
        turn / np.where(span == 0, 1, span),
        np.where(flat_first, 0, _SHORTEST_TURN),
        np.where(flat_last, 1, 1 - _SHORTEST_TURN),
    )
    level = -(g0 * turn + g1 * (1 - turn)) / 2
    # Only a flat part can be shorter than the limit, and there the limit avoids 0 / 0.
    before = (g0 - level) / np.maximum(turn, _SHORTEST_TURN) ** 2
    after = (g1 - level) / np.maximum(1 - turn, _SHORTEST_TURN) ** 2
    return (
        np.where(single, -4 * g0 - 2 * g1, -2 * before * turn),
        np.where(single, 3 * (g0 + g1), before),
        np.where(single, 0, after - before),
        turn,
    )
