"""Sums over many spans of one array, at a cost per span that does not depend on its length."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vasicek.numerics.arrays import Bools, Floats, Ints, Numbers

# A run's product stays within the range of a float.
_RUN, _LARGEST_FACTOR = 32, 1e9
_NODES_PER_UNIT = 8
_REACH = 3
_OFFSETS = np.arange(-_REACH, _REACH + 1)
_LAGRANGE = np.linalg.inv(np.vander(_OFFSETS, increasing=True))


@dataclass(frozen=True, eq=False)
class Spans:
    """Ranges `start[i]:stop[i]` of an array of `length` values. They may overlap."""

    start: Ints
    stop: Ints
    length: int

    def sum(self, values: Floats | Bools) -> Floats:
        edges = self._edges
        if len(edges) == 1:
            return np.zeros(len(self.start))
        return self._combine(np.add.reduceat(values, edges[:-1], dtype=float))

    def sum_of_products(self, left: Floats, right: Floats) -> Floats:
        if self._are_rows:
            return np.einsum("ij,ij->i", *(x.reshape(len(self.start), -1) for x in (left, right)))
        return self.sum(left * right)

    def sum_of_logs(self, values: Floats) -> Floats:
        """A logarithm costs as much as many products, so it is taken once for a run of values."""
        if (
            not len(values)
            or not 1 / _LARGEST_FACTOR < values.min() <= values.max() < _LARGEST_FACTOR
        ):
            return self.sum(np.log(values))
        lengths = np.diff(self._edges)
        runs = -(-lengths // _RUN)
        first = np.cumsum(runs) - runs
        starts = np.repeat(self._edges[:-1] - first * _RUN, runs) + np.arange(runs.sum()) * _RUN
        return self._combine(np.add.reduceat(np.log(np.multiply.reduceat(values, starts)), first))

    def sum_apart(self, positive: Floats) -> Floats:
        """As `sum`, where values outside a span may be so large that they would swamp its sum.

        Each span is made up of runs of 1, 2, 4... pieces, so nothing is ever subtracted.
        """
        if self._are_rows:
            return self.sum(positive)
        (first, last), totals = self._pieces, np.zeros(len(self.start))
        runs, count, width = np.add.reduceat(positive, self._edges[:-1]), last - first, 1
        while width <= count.max(initial=0):
            totals += np.where(count & width, runs.take(first, mode="clip"), 0)
            first, runs, width = first + (count & width), runs[:-width] + runs[width:], 2 * width
        return totals

    def quadrature(self, points: Floats, factors: Numbers = 1.0) -> tuple[Floats, Floats]:
        """Nodes, and a row of weights per span, with `weights @ g(nodes) ≈ Σ factors·g(points)`.

        Each point is spread over its seven nearest nodes by Lagrange interpolation, so a smooth
        `g` costs a few dozen evaluations for a span of any length.
        """
        scaled = points * _NODES_PER_UNIT
        nearest = np.rint(scaled)
        offset = scaled - nearest
        lowest = int(nearest.min())
        cells, pieces = int(nearest.max()) - lowest + 1, len(self._edges) - 1
        slot = np.repeat(np.arange(pieces) * cells - lowest, np.diff(self._edges))
        slot += nearest.astype(np.int64)

        weights = np.zeros((pieces, cells + 2 * _REACH))
        power = np.ones_like(offset) * factors
        for coefficients in _LAGRANGE:
            moment = np.bincount(slot, power, pieces * cells).reshape(pieces, cells)
            for shift, coefficient in enumerate(coefficients):
                weights[:, shift : shift + cells] += coefficient * moment
            power *= offset
        nodes = (np.arange(weights.shape[1]) + lowest - _REACH) / _NODES_PER_UNIT
        return nodes, self._combine(weights)

    @cached_property
    def _are_rows(self) -> bool:
        """Whether the spans are the rows of a matrix, in order."""
        count = len(self.start)
        if count < 2 or not self.length or self.stop[0] * count != self.length:
            return False
        edges = np.arange(count + 1) * self.stop[0]
        return np.array_equal(self.start, edges[:-1]) and np.array_equal(self.stop, edges[1:])

    @cached_property
    def _edges(self) -> Ints:
        """Where any span starts or stops. Between two edges lies a piece."""
        is_edge = np.zeros(self.length + 1, dtype=bool)
        is_edge[self.start] = is_edge[self.stop] = is_edge[[0, -1]] = True
        return np.flatnonzero(is_edge)

    @cached_property
    def _pieces(self) -> tuple[Ints, Ints]:
        piece_at = np.empty(self.length + 1, dtype=np.int64)
        piece_at[self._edges] = np.arange(len(self._edges))
        return piece_at[self.start], piece_at[self.stop]

    def _combine(self, pieces: Floats) -> Floats:
        first, last = self._pieces
        if (last - first == 1).all():
            return pieces[first]
        # A running sum's rounding error is as large as everything before the span, so it is
        # recovered exactly (Knuth's two-sum) and carried in a second running sum.
        zero = np.zeros((1, *pieces.shape[1:]))
        total = np.concatenate([zero, np.cumsum(pieces, axis=0)])
        added = np.diff(total, axis=0)
        lost = (total[:-1] - (total[1:] - added)) + (pieces - added)
        error = np.concatenate([zero, np.cumsum(lost, axis=0)])
        return (total[last] - total[first]) + (error[last] - error[first])
