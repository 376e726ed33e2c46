"""Windows of one-step transitions, and the regressions that their running sums give."""

from dataclasses import dataclass, field, replace

import numpy as np

from vasicek.numerics.arrays import Bools, Floats, Ints, Numbers
from vasicek.numerics.spans import Spans
from vasicek.series.rates import RateSeries

# Past this ratio of a window's squared level to its variance, sums lose the slope's ninth digit.
_FLATNESS_LIMIT = 2e5
_TILE = 256


@dataclass(frozen=True, eq=False)
class Regression:
    """Weighted least squares of the change on the level, one entry per window."""

    weight: Floats
    mean_level: Floats
    mean_change: Floats
    level_variation: Floats
    covariation: Floats
    change_variation: Floats

    @classmethod
    def from_sums(
        cls,
        weight: Floats,
        level: Floats,
        change: Floats,
        squared_level: Floats,
        product: Floats,
        squared_change: Floats,
    ) -> "Regression":
        """From each window's total weight and weighted sums."""
        mean_level, mean_change = level / weight, change / weight
        return cls(
            weight,
            mean_level,
            mean_change,
            squared_level - weight * mean_level**2,
            product - weight * mean_level * mean_change,
            squared_change - weight * mean_change**2,
        )

    @property
    def slope(self) -> Floats:
        return self.covariation / self.level_variation

    @property
    def intercept(self) -> Floats:
        return self.mean_change - self.slope * self.mean_level

    @property
    def residual_variation(self) -> Floats:
        return np.maximum(self.change_variation - self.slope * self.covariation, 0)

    def squared_error(self, intercept: Numbers, slope: Numbers) -> Floats:
        """The weighted sum of squared errors of any other line."""
        miss = intercept + slope * self.mean_level - self.mean_change
        tilt = slope - self.slope
        return self.residual_variation + self.level_variation * tilt**2 + self.weight * miss**2

    def take(self, rows: Ints | Bools) -> "Regression":
        return Regression(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Batch:
    """Transitions `before → after`, each `dt` years long, and the windows to fit on them."""

    before: Floats
    after: Floats
    windows: Spans
    dt: float
    _regressions: dict[float, Regression] = field(default_factory=dict, repr=False)

    @classmethod
    def from_series(cls, series: RateSeries, start: Ints, stop: Ints) -> "Batch":
        """Window `i` holds the observations `start[i]:stop[i]`. No transition crosses a hole."""
        is_step = series.is_step
        steps_before = np.concatenate([[0], np.cumsum(is_step)])
        windows = Spans(steps_before[start], steps_before[stop - 1], int(steps_before[-1]))
        return cls(series.values[:-1][is_step], series.values[1:][is_step], windows, series.dt)

    @classmethod
    def whole(cls, series: RateSeries) -> "Batch":
        """The whole series as one window."""
        return cls.from_series(series, np.array([0]), np.array([len(series)]))

    @classmethod
    def from_paths(cls, paths: Floats, dt: float) -> "Batch":
        """Each row of `paths` is one window."""
        count, steps = paths.shape[0], paths.shape[1] - 1
        start = np.arange(count) * steps
        windows = Spans(start, start + steps, count * steps)
        before, after = np.empty((count, steps)), np.empty((count, steps))
        # Simulated paths lie step by step in memory, and are turned fastest in tiles.
        for first in range(0, steps, _TILE):
            tile = slice(first, first + _TILE)
            before[:, tile] = paths[:, :-1][:, tile]
        after[:, :-1], after[:, -1] = before[:, 1:], paths[:, -1]
        return cls(before.ravel(), after.ravel(), windows, dt)

    def __len__(self) -> int:
        return len(self.windows.start)

    @property
    def transitions(self) -> Ints:
        return self.windows.stop - self.windows.start

    def window(self, row: int) -> tuple[Floats, Floats]:
        span = slice(self.windows.start[row], self.windows.stop[row])
        return self.before[span], self.after[span]

    def take(self, rows: Bools) -> "Batch":
        if rows.all():
            return self
        windows = Spans(self.windows.start[rows], self.windows.stop[rows], self.windows.length)
        known = {gamma: found.take(rows) for gamma, found in self._regressions.items()}
        return replace(self, windows=windows, _regressions=known)

    def regression(self, gamma: float = 0.0) -> Regression:
        """The regression whose errors have a standard deviation proportional to `level^gamma`."""
        if gamma not in self._regressions:
            self._regressions[gamma] = self._regress(gamma)
        return self._regressions[gamma]

    def _regress(self, gamma: float) -> Regression:
        level, change, total = self.before, self.after - self.before, self.windows.sum
        if gamma:
            weights = level ** (-2 * gamma)
            weight, weighted_level, weighted_change = (
                total(weights),
                weights * level,
                weights * change,
            )
        else:
            weight, weighted_level, weighted_change = self.transitions.astype(float), level, change
        products = self.windows.sum_of_products
        squared_level = products(weighted_level, level)
        squared_change = products(weighted_change, change)
        found = Regression.from_sums(
            weight,
            total(weighted_level),
            total(weighted_change),
            squared_level,
            products(weighted_level, change),
            squared_change,
        )
        found.level_variation[squared_change == 0] = 0
        pegged = (found.level_variation * _FLATNESS_LIMIT < squared_level) & (squared_change > 0)
        for row in np.flatnonzero(pegged):
            before, after = self.window(int(row))
            weights = before ** (-2 * gamma)
            centred = before - before[0]
            centred -= np.average(centred, weights=weights)
            found.level_variation[row] = weights @ centred**2
            found.covariation[row] = weights @ (centred * (after - before))
        return found
