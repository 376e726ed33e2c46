"""The model's likelihood on a panel of zero yields, with its derivatives and its filter.

A point of the search holds the parameters in the order of `PARAMETERS`, the positive ones as
logarithms.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vasicek.curves.three_factor.model import FACTORS, ThreeFactorModel
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats, Ints
from vasicek.numerics.kalman import StateSpace

PARAMETERS = ("decay", *(f"{p}_{f}" for p in ("a", "b", "sigma") for f in FACTORS), "noise")
IS_LOGARITHM = np.array([not name.startswith("b_") for name in PARAMETERS])


def to_values(point: Floats) -> Floats:
    return np.exp(point, out=point.copy(), where=IS_LOGARITHM)


def to_point(values: Floats) -> Floats:
    return np.log(values, out=values.copy(), where=IS_LOGARITHM)


def model_at(point: Floats) -> tuple[ThreeFactorModel, float]:
    """The model, and the standard deviation of a yield's measurement error."""
    values = to_values(point)
    return ThreeFactorModel(float(values[0]), *values[1:-1].reshape(3, 3)), float(values[-1])


@dataclass(frozen=True, eq=False)
class ZeroYields:
    """`rates` has a row per date and a column per maturity. `times` are the dates, in years."""

    times: Floats
    maturities: Floats
    rates: Floats

    @cached_property
    def steps(self) -> Floats:
        """The years since the date before."""
        return np.diff(self.times, prepend=self.times[0])

    @cached_property
    def _distinct_steps(self) -> tuple[Floats, Ints]:
        return np.unique(self.steps, return_inverse=True)

    def without_blank_columns(self) -> "ZeroYields":
        filled = ~np.isnan(self.rates).all(axis=0)
        return ZeroYields(self.times, self.maturities[filled], self.rates[:, filled])

    def state_space(self, model: ThreeFactorModel, noise: float) -> StateSpace:
        """Its states are the factors less `b`, and start from their stationary law."""
        # Transposed, so that each factor's dates are contiguous and the arithmetic is faster.
        lengths, length_of = self._distinct_steps
        persistence = np.exp(-model.a[:, None] * lengths).take(length_of, axis=1).T
        persistence[0] = 0
        loadings = model.loadings(self.maturities)
        long_run = loadings @ model.b - model.convexity(self.maturities).sum(axis=1)
        return StateSpace(
            observed=self.rates - long_run,
            loadings=loadings,
            noise=noise,
            persistence=persistence,
            shock_variance=model.sigma**2 / (2 * model.a) * (1 - persistence**2),
        )

    def filter(self, model: ThreeFactorModel, noise: float) -> Floats:
        """Each date's factors, from the yields up to that date."""
        return model.b + self.state_space(model, noise).filtered()

    def likelihood(self, point: Floats) -> tuple[float, Floats]:
        """The log-likelihood, and each date's (row) share of its gradient."""
        model, noise = model_at(point)
        system = self.state_space(model, noise)
        by, loadings, persistence = system.scores(), system.loadings, system.persistence
        convexity, years = model.convexity(self.maturities), self.maturities[:, None]

        # Derivatives by the logarithms of `decay` and `a`.
        x, hump = model.decay * self.maturities, loadings[:, 2]
        d_loadings = np.column_stack([np.zeros_like(x), -hump, x * np.exp(-x) - hump])
        d_convexity = (model.sigma * years * loadings) ** 2 / (2 * PERCENT) - 3 * convexity
        d_observed = d_convexity.sum(axis=1) - d_loadings @ model.b
        d_persistence = -model.a * self.steps[:, None] * persistence
        d_log_variance = -1 - 2 * persistence * d_persistence / (1 - persistence**2)

        scores = (
            by.observed @ d_observed + np.tensordot(by.loadings, d_loadings),
            by.persistence * d_persistence + by.log_shock_variance * d_log_variance,
            by.shock_mean * (1 - persistence),
            2 * (by.log_shock_variance + by.observed @ convexity),
            by.log_noise,
        )
        return system.log_likelihood(), np.column_stack(scores)
