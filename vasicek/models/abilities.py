"""What a model may offer beyond its dynamics. Each ability is optional, and apart from the others.

A model gains one by writing its methods. Calling a method that it has not written is an error.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from vasicek.errors import MissingAbilityError
from vasicek.models.estimates import Estimates
from vasicek.numerics.arrays import Floats, Ints, Numbers
from vasicek.series.batch import Batch

Sampler: TypeAlias = Callable[[Floats, np.random.Generator], Floats]
Likelihood: TypeAlias = Callable[[Floats, Floats, Floats, Ints], Floats]
"""Log-likelihoods of some windows of a batch, given `a·b`, `a`, `sigma` and their positions."""


class TransitionLaw:
    """The exact distribution of the rate `years` after it stood at `rate`."""

    def variance(self, rate: Numbers, years: Numbers) -> Floats:
        """The variance of the rate `years` after it stood at `rate`."""
        raise self._lacks_law("variance")

    def quantile(self, probability: Numbers, rate: Numbers, years: Numbers) -> Floats:
        """The rate that the outcome lies below with this probability."""
        raise self._lacks_law("quantile")

    def log_density(self, rate: Numbers, later: Numbers, years: float) -> Floats:
        """The log density of a move from `rate` to `later`."""
        raise self._lacks_law("log_density")

    def sample(self, rate: Floats, years: float, rng: np.random.Generator) -> Floats:
        """One draw for each rate."""
        raise self._lacks_law("sample")

    def sampler(self, years: float) -> Sampler:
        """`sample` at a fixed step, for which a model may work out its constants once."""
        return lambda rate, rng: self.sample(rate, years, rng)

    def sample_paths(
        self, rate: float, dt: float, paths: int, steps: int, rng: np.random.Generator
    ) -> Floats:
        """Paths of `sample`, one to a row, with the starting rate in the first column."""
        states, draw = np.full((steps + 1, paths), rate, dtype=float), self.sampler(dt)
        for step in range(steps):
            states[step + 1] = draw(states[step], rng)
        return states.T

    def _lacks_law(self, method: str) -> MissingAbilityError:
        return MissingAbilityError(
            f"{type(self).__name__} has no exact transition law, so no `{method}`. Use "
            "vasicek.simulate, which takes Euler steps, or a model that has one: Vasicek or CIR."
        )


class BondPrice:
    """A zero-coupon bond price that is exponential-affine in the short rate."""

    def bond_coefficients(self, maturity: Numbers) -> tuple[Floats, Floats]:
        """`(ln A, B)` such that a unit zero-coupon bond costs `exp(ln A − B·r)`, `r` in percent."""
        raise lacks_bond_price(type(self))

    def bond_price(self, rate: Numbers, maturity: Numbers) -> Floats:
        """The price of a unit zero-coupon bond. The arguments broadcast."""
        log_a, duration = self.bond_coefficients(maturity)
        return np.exp(log_a - duration * rate)

    def affine_coefficients(self, maturity: Floats) -> tuple[Floats, Floats]:
        """`ln A(T)` and `B(T)` for decimal rates, which a `ShortRateModel` may write instead."""
        raise lacks_bond_price(type(self))


class BondOption:
    """The price of a European option on a zero-coupon bond. The model needs a bond price too."""

    def bond_call(self, rate: Floats, strike: Floats, expiry: Floats, maturity: Floats) -> Floats:
        """The right to pay `strike` at `expiry` for the bond that pays 1 at `maturity`.

        The arguments broadcast. Puts follow from put-call parity.
        """
        raise MissingAbilityError(
            f"{type(self).__name__} has no closed form for options on bonds. Use a model that has "
            "one: Vasicek, CIR or HullWhite."
        )


class FastEstimator:
    """Short cuts that fit many windows at once. Without them, a general search is used."""

    @classmethod
    def closed_form_mle(cls, batch: Batch) -> Estimates | None:
        """The maximum-likelihood estimates of every window, if the model has its own way."""
        return None


def lacks_bond_price(model: type) -> MissingAbilityError:
    return MissingAbilityError(
        f"{model.__name__} has no closed-form bond price, so it cannot price bonds or be fitted "
        "to a yield curve. Use a model that has one: Vasicek or CIR."
    )
