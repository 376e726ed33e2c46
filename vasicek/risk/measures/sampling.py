"""A few scenarios that stand for the rest, when a book is too large to revalue in them all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats, Ints

_FEWEST, _MOST, _CHECKED = 60, 1000, 12
_MOST_DIRECTIONS = 30


@dataclass(frozen=True, eq=False)
class Sample:
    """Of the scenarios whose `rates` are given, about as many as are `affordable`.

    With the fewest, the one-month 99% value at risk of floating loans, swaps or caps moved by at
    most 1.3% in a trial. Options alone at a year's horizon are far from linear, and fare far worse.
    """

    rates: Floats
    affordable: int

    @property
    def is_needed(self) -> bool:
        return max(self.affordable, _FEWEST + _CHECKED) < len(self.rates)

    @cached_property
    def rows(self) -> Ints:
        """Some that surround the rest, each the farthest from those before; then some to check."""
        points, distances = self._points, np.full(len(self.rates), np.inf)
        chosen = [np.linalg.norm(points, axis=1).argmin()]
        for _ in range(np.clip(self.affordable, _FEWEST, _MOST) - 1):
            distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
            if not distances.any():
                break
            chosen.append(distances.argmax())
        others = np.setdiff1d(np.arange(len(points)), chosen)
        return np.append(chosen, np.resize(others if len(others) else chosen, _CHECKED))

    def interpolate(self, values: Floats) -> tuple[Floats, Floats]:
        """From values in the scenarios of `rows`, to values in all, and their typical error.

        It is exact for a value that is linear in the rates, as most of a floating leg's is.
        """
        with import_lock:
            from scipy.interpolate import RBFInterpolator

        known, checked = np.split(self.rows, [-_CHECKED])
        if len(known) == 1:
            return values[:1], np.zeros(values.shape[1])
        fitted = RBFInterpolator(self._points[known], values[:-_CHECKED], kernel="cubic", degree=1)
        found = fitted(self._points)
        return found, np.sqrt(np.mean((found[checked] - values[-_CHECKED:]) ** 2, axis=0))

    @cached_property
    def _points(self) -> Floats:
        """Each scenario along the main directions in which they differ."""
        flat = self.rates.reshape(len(self.rates), -1)
        centred = flat - flat.mean(axis=0)
        _, sizes, directions = np.linalg.svd(centred, full_matrices=False)
        count = np.count_nonzero(sizes[:_MOST_DIRECTIONS] > 1e-6 * sizes[0])
        return centred @ directions[:count].T
