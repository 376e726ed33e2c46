"""The mean-reverting family `dr = a (b − r) dt + σ r^γ dW`, to which the built-in models belong."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vasicek.models.abilities import Likelihood
from vasicek.models.definition import assumes, writers
from vasicek.models.diffusion import Diffusion
from vasicek.models.estimates import LEVEL_NOT_POSITIVE, NO_REVERSION
from vasicek.numerics.arrays import Bools, Floats, Numbers
from vasicek.series.batch import Batch

PERCENT = 100.0


@dataclass(frozen=True)
class ShortRateModel(Diffusion):
    """A `Diffusion` that reverts to the level `b` at the speed `a`, with volatility `σ r^γ`.

    A subclass sets `name` and `gamma`, and may add parameters and any of the optional abilities.

    Args:
        a: The speed of mean reversion, per year.
        b: The long-run level, in percent.
        sigma: The volatility, for rates in percent and time in years.
    """

    a: Numbers
    b: Numbers
    sigma: Numbers

    gamma: ClassVar[float]

    @assumes("local_drift")
    def mean(self, rate: Numbers, years: Numbers) -> Floats:
        """The expected rate `years` after it stood at `rate`."""
        return rate + (rate - self.b) * np.expm1(-self.a * years)

    @assumes("mean")
    def local_drift(self, rate: Numbers) -> Numbers:
        return self.a * (self.b - rate)

    def local_variance(self, rate: Numbers) -> Numbers:
        return self.sigma**2 * rate ** (2 * self.gamma) if np.any(self.gamma) else self.sigma**2

    @classmethod
    def needs_positive_rates(cls) -> bool:
        return cls.gamma > 0

    @property
    def half_life(self) -> Floats:
        """Years for the expected distance from `b` to halve; NaN without mean reversion."""
        return np.log(2) / np.where(np.asarray(self.a) > 0, self.a, np.nan)

    @property
    def has_exact_law(self) -> bool:
        """Also false where the drift would push a rate that must stay positive through zero."""
        stays_positive = not self.needs_positive_rates() or bool(np.all(self.a * self.b >= 0))
        return super().has_exact_law and stays_positive

    def problems(self) -> dict[str, Bools]:
        found = {NO_REVERSION: ~(np.asarray(self.a) > 0)}
        if self.needs_positive_rates():
            found[LEVEL_NOT_POSITIVE] = ~(np.asarray(self.b) > 0)
        return found

    @classmethod
    def has_bond_price(cls) -> bool:
        return cls.provides("affine_coefficients") or cls._overrides("bond_coefficients")

    def bond_coefficients(self, maturity: Numbers) -> tuple[Floats, Floats]:
        decimal = self.with_parameters(
            b=self.b / PERCENT, sigma=self.sigma / PERCENT ** (1 - self.gamma)
        )
        log_a, duration = decimal.affine_coefficients(np.asarray(maturity, dtype=float))
        return log_a, duration / PERCENT

    @classmethod
    def has_linear_drift(cls) -> bool:
        """Whether the drift is the family's own, `a (b − r)`."""
        return not cls._overrides("mean") and not cls._overrides("local_drift")

    @classmethod
    def has_family_parameters(cls) -> bool:
        return cls.parameter_names() == ShortRateModel.parameter_names()

    @classmethod
    def is_weighted_regression(cls) -> bool:
        """Whether an Euler step is a regression of the change on the level, with known weights."""
        is_plain = cls.has_linear_drift() and not cls._overrides("local_variance")
        return is_plain and cls.has_family_parameters()

    @classmethod
    def starting_values(cls, batch: Batch) -> dict[str, Numbers]:
        """From the unweighted regression, which rates near zero cannot throw off."""
        line = batch.regression()
        slope = np.maximum(line.slope, -0.95)
        deviation = np.sqrt(line.residual_variation / batch.transitions / batch.dt)
        return super().starting_values(batch) | {
            "a": -slope / batch.dt,
            "b": line.mean_level - line.mean_change / slope,
            "sigma": deviation / line.mean_level**cls.gamma,
        }

    @classmethod
    def search_likelihood(cls, batch: Batch) -> Likelihood:
        """The function that the search over `a·b`, `a` and `sigma` climbs."""
        return lambda drift, a, sigma, rows: cls(a, drift / a, sigma).summed_log_densities(
            batch, rows
        )

    @classmethod
    def _overrides(cls, method: str) -> bool:
        return writers(cls, method)[0] is not ShortRateModel
