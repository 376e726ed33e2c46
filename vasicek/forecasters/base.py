"""The interface that every forecaster meets, and what it returns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from vasicek.errors import SettingError
from vasicek.estimation.bootstrapping import bound_names, tail_probabilities
from vasicek.forecasters.history import History
from vasicek.numerics.arrays import Floats, Ints

PROBABILITIES = np.array([5, 25, 50, 100, 200, 350, 500, 650, 800, 900, 950, 975, 995]) / 1000
NORMAL_QUANTILES = np.array([NormalDist().inv_cdf(p) for p in PROBABILITIES])
_BOUND_AT = dict(
    zip(bound_names(), np.searchsorted(PROBABILITIES, tail_probabilities()), strict=True)
)


@dataclass(frozen=True, eq=False)
class Prediction:
    """Means, and their laws' quantiles at `PROBABILITIES` on one more axis. NaN is no forecast."""

    mean: Floats
    quantiles: Floats

    @classmethod
    def normal(cls, mean: ArrayLike, deviation: ArrayLike) -> "Prediction":
        """Normal laws with these means and standard deviations, which broadcast."""
        centre, spread = np.broadcast_arrays(np.asarray(mean, float), np.asarray(deviation, float))
        return cls(centre.copy(), centre[..., None] + spread[..., None] * NORMAL_QUANTILES)

    @classmethod
    def missing(cls, *shape: int) -> "Prediction":
        return cls.normal(np.full(shape, np.nan), np.nan)

    @property
    def bounds(self) -> dict[str, Floats]:
        """The ends of the central intervals: `lower_90`, `upper_90`, `lower_95`, `upper_95`."""
        return {name: self.quantiles[..., at] for name, at in _BOUND_AT.items()}


class Forecaster(ABC):
    """Give it a `name`, and write `forecast`."""

    name: str

    @abstractmethod
    def forecast(self, known: History, horizons: Ints) -> Prediction | ArrayLike | None:
        """The rate `horizons` observations after the last of `known`.

        Return a `Prediction`, or the means alone, or None for no forecast.
        """

    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        """A row for each position in `origins`, and a column for each horizon."""
        found = Prediction.missing(len(origins), len(horizons))
        for row, origin in enumerate(origins):
            answer = self.forecast(history.head(int(origin) + 1), horizons.copy())
            if answer is None:
                continue
            try:
                if not isinstance(answer, Prediction):
                    answer = Prediction.normal(answer, np.nan)
                found.mean[row], found.quantiles[row] = answer.mean, answer.quantiles
            except (TypeError, ValueError) as error:
                raise SettingError(
                    f"The forecast of {self.name} cannot be read ({error}). Return one mean for "
                    f"each of the {len(horizons)} horizons, or Prediction.normal(mean, deviation)."
                ) from error
        return found


class VectorisedForecaster(Forecaster):
    """Answers many origins at once. It sees the whole history, and must not read ahead."""

    @abstractmethod
    def forecast_many(self, history: History, origins: Ints, horizons: Ints) -> Prediction:
        """Row `i` may depend only on `history.head(origins[i] + 1)`."""

    def forecast(self, known: History, horizons: Ints) -> Prediction:
        found = self.forecast_many(known, np.array([len(known) - 1]), np.asarray(horizons))
        return Prediction(found.mean[0], found.quantiles[0])
