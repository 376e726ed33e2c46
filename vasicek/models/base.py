"""The interface of a one-factor short-rate model, `dr = a (b − r) dt + σ r^γ dW`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self, TypeAlias

import numpy as np

from vasicek.models.estimates import Estimates
from vasicek.numerics.arrays import Bools, Floats, Ints, Numbers
from vasicek.series.batch import Batch

PERCENT = 100.0

Likelihood: TypeAlias = Callable[[Floats, Floats, Floats, Ints], Floats]
"""Log-likelihoods of some windows of a batch, given `a·b`, `a`, `sigma` and their positions."""


@dataclass(frozen=True)
class ShortRateModel(ABC):
    """Rates are in percent and time is in years. Parameters may be arrays, which broadcast."""

    a: Numbers
    b: Numbers
    sigma: Numbers

    name: ClassVar[str]
    gamma: ClassVar[float]

    @classmethod
    def needs_positive_rates(cls) -> bool:
        return cls.gamma > 0

    @classmethod
    def can_start_from(cls, rate: Numbers) -> Bools:
        """A law of positive rates has no transition from below zero, though its mean has."""
        return (np.asarray(rate) >= 0) | (not cls.needs_positive_rates())

    @property
    def half_life(self) -> Floats:
        """Years for the expected distance from `b` to halve; NaN without mean reversion."""
        return np.log(2) / np.where(np.asarray(self.a) > 0, self.a, np.nan)

    @property
    def has_exact_law(self) -> bool:
        """False where the drift would push a rate that must stay positive through zero."""
        return not self.needs_positive_rates() or bool(np.all(self.a * self.b >= 0))

    @property
    def feller(self) -> Bools | None:
        """Whether the rate stays clear of zero, for a model in which that is a question."""
        return None

    def mean(self, rate: Numbers, years: Numbers) -> Floats:
        """The expected rate `years` after it stood at `rate`."""
        return rate + (rate - self.b) * np.expm1(-self.a * years)

    @abstractmethod
    def variance(self, rate: Numbers, years: Numbers) -> Floats:
        """The variance of the rate `years` after it stood at `rate`."""

    @abstractmethod
    def quantile(self, probability: Numbers, rate: Numbers, years: Numbers) -> Floats:
        """A quantile of the exact transition law."""

    @abstractmethod
    def log_density(self, rate: Numbers, later: Numbers, years: float) -> Floats:
        """The exact log density of a move from `rate` to `later`."""

    @abstractmethod
    def sample(self, rate: Floats, years: float, rng: np.random.Generator) -> Floats:
        """One draw from the exact transition law for each rate."""

    def sample_paths(
        self, rate: float, dt: float, paths: int, steps: int, rng: np.random.Generator
    ) -> Floats:
        """Exact paths, one to a row, with the starting rate in the first column."""
        states = np.full((steps + 1, paths), rate, dtype=float)
        for step in range(steps):
            states[step + 1] = self.sample(states[step], dt, rng)
        return states.T

    def bond_coefficients(self, maturity: Numbers) -> tuple[Floats, Floats]:
        """`(ln A, B)` such that a unit zero-coupon bond costs `exp(ln A − B·r)`, `r` in percent."""
        decimal = type(self)(self.a, self.b / PERCENT, self.sigma / PERCENT ** (1 - self.gamma))
        log_a, duration = decimal.affine_coefficients(np.asarray(maturity, dtype=float))
        return log_a, duration / PERCENT

    @abstractmethod
    def affine_coefficients(self, maturity: Floats) -> tuple[Floats, Floats]:
        """`ln A(T)` and `B(T)`, with the parameters taken as decimals."""

    def take(self, rows: Ints | Bools | int | tuple[object, ...]) -> Self:
        """The model at some positions of its parameter arrays."""
        a, b, sigma = np.broadcast_arrays(self.a, self.b, self.sigma)
        return type(self)(a[rows], b[rows], sigma[rows])  # type: ignore[index]

    # A new model can leave the three methods below alone: they only offer short cuts.

    def log_likelihoods(self, batch: Batch) -> Floats:
        """The exact log-likelihood of each window, given one set of parameters for each."""
        return self._direct_log_likelihoods(batch, np.arange(len(batch.transitions)))

    @classmethod
    def search_likelihood(cls, batch: Batch) -> Likelihood:
        """The function that the search for the exact maximum climbs."""
        return lambda drift, a, sigma, rows: cls(a, drift / a, sigma)._direct_log_likelihoods(
            batch, rows
        )

    @classmethod
    def closed_form_mle(cls, batch: Batch) -> Estimates | None:
        return None

    def _direct_log_likelihoods(self, batch: Batch, rows: Ints) -> Floats:
        densities = (
            self.take(position).log_density(*batch.window(row), batch.dt)
            for position, row in enumerate(rows)
        )
        return np.array([density.sum() for density in densities])
