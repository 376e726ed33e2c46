"""CIR's exact log-likelihood on many windows, at a cost that does not grow with their length."""

from functools import cached_property

import numpy as np

from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.numerics.special import exp_ratio, hankel_coefficients, log_scaled_bessel
from vasicek.series.batch import Batch

# Below this log rate the Bessel term is a straight line in it, and needs no quadrature nodes.
_LOWEST_LOG_RATE = -28.0
_TERMS = 8
# The most that the last terms of Hankel's series may add to a window's log-likelihood.
_TRUNCATION = 1e-10
# The series omits a part of relative size e^(−2z).
_SMALLEST_ARGUMENT = 20.0


class WindowLikelihood:
    """A `Likelihood` from sums that are taken once.

    Every term of the density but `ln I(z)` is a running sum, where `z` is a multiple of the
    geometric mean `√(r·r')`. Away from zero `z` is large, and Hankel's series in `1/z` makes that
    term a few running sums too. Nearer zero, a quadrature over a few dozen nodes stands in.
    """

    def __init__(self, batch: Batch) -> None:
        self._windows, self._dt, self._counts = batch.windows, batch.dt, batch.transitions
        windows, root, later_root = batch.windows, np.sqrt(batch.before), np.sqrt(batch.after)
        move, self._middle = later_root - root, root * later_root
        self._moves = windows.sum_of_products(move, move)
        self._cross, self._level = windows.sum_of_products(move, root), windows.sum(batch.before)
        self._log_middle = windows.sum_of_logs(self._middle)
        self._log_growth = 2 * windows.sum_of_logs(np.divide(later_root, root, out=root))

        inverse = np.reciprocal(np.maximum(self._middle, np.exp(_LOWEST_LOG_RATE)), out=root)
        power, sums = inverse, []
        for _ in range(_TERMS):
            sums.append(windows.sum_apart(power))
            power = np.multiply(power, inverse, out=move)
        self._inverse_powers = np.array(sums)

    def __call__(self, drift: Floats, a: Floats, sigma: Floats, rows: Ints) -> Floats:
        rest, order, scale = self._without_bessel(drift, a, sigma, rows)
        bessel, is_exact = self._by_series(order, scale, rows)
        if (near := ~is_exact).any():
            bessel[near] = self._by_quadrature(order[near], scale[near], rows[near])
        return rest + bessel

    def exactly(self, drift: Floats, a: Floats, sigma: Floats) -> Floats:
        """Of every window, summed term by term wherever a search would use the quadrature."""
        rows = np.arange(len(self._counts))
        rest, order, scale = self._without_bessel(drift, a, sigma, rows)
        bessel, is_exact = self._by_series(order, scale, rows)
        for row in np.flatnonzero(~is_exact & np.isfinite(rest)):
            middles = self._middle[self._windows.start[row] : self._windows.stop[row]]
            bessel[row] = log_scaled_bessel(order[row], scale[row] * middles).sum()
        return np.where(order >= -1, rest + bessel, np.nan)

    def _without_bessel(
        self, drift: Floats, a: Floats, sigma: Floats, rows: Ints
    ) -> tuple[Floats, Floats, Floats]:
        """The other terms' sum, the Bessel function's order, and `z / √(r·r')`."""
        dt, counts = self._dt, self._counts[rows]
        c, order = 2 / (sigma**2 * dt * exp_ratio(-a * dt)), 2 * drift / sigma**2 - 1
        pull = -np.expm1(-a * dt / 2)
        distance = self._moves[rows] + pull * (2 * self._cross[rows] + pull * self._level[rows])
        growth = (self._log_growth[rows] + counts * a * dt) / 2
        return counts * np.log(c) - c * distance + order * growth, order, 2 * c * (1 - pull)

    def _by_series(self, order: Floats, scale: Floats, rows: Ints) -> tuple[Floats, Bools]:
        """The sum of `ln I(z) − z`, and whether the series has converged."""
        moments = self._inverse_powers[:, rows] * np.cumprod(np.tile(1 / scale, (_TERMS, 1)), 0)
        terms = hankel_coefficients(order, _TERMS) * moments
        is_exact = np.abs(terms[-2:]).sum(axis=0) < _TRUNCATION
        is_exact &= moments[-1] < _SMALLEST_ARGUMENT**-_TERMS
        leading = self._counts[rows] * np.log(2 * np.pi * scale) + self._log_middle[rows]
        return sum(terms[::-1]) - leading / 2, is_exact

    def _by_quadrature(self, order: Floats, scale: Floats, rows: Ints) -> Floats:
        middles, weights, is_used, clipped_off = self._quadrature
        owner, node = np.nonzero(is_used[rows])
        terms = log_scaled_bessel(order[owner], scale[owner] * middles[node])
        bessel = np.bincount(owner, terms * weights[rows[owner], node], len(rows))
        return bessel + order * clipped_off[rows]

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats, Bools, Floats]:
        log_middle = np.log(self._middle)
        clipped = np.maximum(log_middle, _LOWEST_LOG_RATE)
        nodes, weights = self._windows.quadrature(clipped)
        clipped_off = self._windows.sum(log_middle - clipped)
        return np.exp(nodes), weights, np.abs(weights) > 1e-14, clipped_off
