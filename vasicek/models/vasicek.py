"""Vasicek's model, `dr = a (b − r) dt + σ dW`."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from vasicek.imports import import_lock
from vasicek.models.abilities import Sampler
from vasicek.models.base import ShortRateModel
from vasicek.models.definition import DENSITY, DYNAMICS, PRICING, VOLATILITY, assumes
from vasicek.models.estimates import NO_PERSISTENCE, Estimates, read_line
from vasicek.numerics.arrays import Floats, Numbers
from vasicek.numerics.black import black
from vasicek.numerics.special import exp_ratio, exp_remainder
from vasicek.series.batch import Batch


@dataclass(frozen=True)
class Vasicek(ShortRateModel):
    """The model of Vasicek (1977), whose transitions are normal, so rates can be negative.

    Every formula is continuous through a = 0.

    Args:
        a: The speed of mean reversion, per year.
        b: The long-run level, in percent.
        sigma: The volatility, in percentage points over a year.

    Example:
        >>> float(vasicek.Vasicek(a=0.5, b=4, sigma=1).mean(rate=2, years=1).round(2))
        2.79
    """

    name = "vasicek"
    gamma = 0.0

    @assumes(*VOLATILITY)
    def variance(self, rate: Numbers, years: Numbers) -> Floats:
        return self.sigma**2 * years * exp_ratio(-2 * self.a * years) + np.zeros_like(rate)

    @assumes(*VOLATILITY)
    def quantile(self, probability: Numbers, rate: Numbers, years: Numbers) -> Floats:
        with import_lock:
            from scipy.special import ndtri

        return self.mean(rate, years) + ndtri(probability) * np.sqrt(self.variance(rate, years))

    @assumes(*VOLATILITY)
    def log_density(self, rate: Numbers, later: Numbers, years: float) -> Floats:
        variance = self.variance(0.0, years)
        return (
            -(np.log(2 * np.pi * variance) + (later - self.mean(rate, years)) ** 2 / variance) / 2
        )

    @assumes(*VOLATILITY)
    def sample(self, rate: Floats, years: float, rng: np.random.Generator) -> Floats:
        shock = rng.standard_normal(np.shape(rate))
        return self.mean(rate, years) + np.sqrt(self.variance(0.0, years)) * shock

    @assumes(*DYNAMICS, "variance", "sample")
    def sampler(self, years: float) -> Sampler:
        intercept, persistence = self.mean(0.0, years), np.exp(-self.a * years)
        deviation = np.sqrt(self.variance(0.0, years))

        def draw(rate: Floats, rng: np.random.Generator) -> Floats:
            later = rng.standard_normal(len(rate))
            later *= deviation
            later += intercept
            later += persistence * rate
            return later

        return draw

    @assumes(*DYNAMICS, "variance", "sample", "sampler")
    def sample_paths(
        self, rate: float, dt: float, paths: int, steps: int, rng: np.random.Generator
    ) -> Floats:
        states, persistence = np.empty((steps + 1, paths)), np.exp(-self.a * dt)
        states[0], shocks = rate, rng.standard_normal(out=states[1:])
        shocks *= np.sqrt(self.variance(0.0, dt))
        shocks += self.mean(0.0, dt)
        for state, later in pairwise(states):
            later += persistence * state
        return states.T

    @assumes(*DYNAMICS)
    def affine_coefficients(self, maturity: Floats) -> tuple[Floats, Floats]:
        # ln A = −ab ∫B + σ²/2 ∫B², with both integrals in forms that never divide by a.
        x = -self.a * maturity
        integral = maturity**2 * exp_remainder(2, x)
        doubled, single = exp_remainder(3, np.array([2 * x, x]))
        squared_integral = maturity**3 * (4 * doubled - 2 * single)
        log_a = self.sigma**2 / 2 * squared_integral - self.a * self.b * integral
        return log_a, maturity * exp_ratio(x)

    @assumes(*PRICING)
    def bond_call(self, rate: Floats, strike: Floats, expiry: Floats, maturity: Floats) -> Floats:
        """Jamshidian (1989): the bond's price at expiry is lognormal."""
        _, duration = self.bond_coefficients(maturity - expiry)
        deviation = duration * np.sqrt(self.variance(0.0, expiry))
        cost = strike * self.bond_price(rate, expiry)
        return black(self.bond_price(rate, maturity), cost, deviation)

    @assumes(*DENSITY)
    def log_likelihoods(self, batch: Batch) -> Floats:
        slope, variance = np.expm1(-self.a * batch.dt), self.variance(0.0, batch.dt)
        squared_error = batch.regression().squared_error(-self.b * slope, slope)
        return -(batch.transitions * np.log(2 * np.pi * variance) + squared_error / variance) / 2

    @classmethod
    @assumes(*DENSITY)
    def closed_form_mle(cls, batch: Batch) -> Estimates:
        """The exact transition is a first-order autoregression, given each window's first rate."""
        line, count, dt = batch.regression(), batch.transitions, batch.dt
        slope, variance = line.slope, line.residual_variation / count
        a = -np.log1p(slope) / dt
        b, se_b, se_slope = read_line(line, variance)
        se_a = se_slope / ((1 + slope) * dt)
        sigma = np.sqrt(variance / (dt * exp_ratio(-2 * a * dt)))
        log_sigma_per_a = dt * exp_remainder(2, 2 * a * dt) / exp_ratio(2 * a * dt)
        se_sigma = sigma * np.sqrt(0.5 / count + (log_sigma_per_a * se_a) ** 2)
        return Estimates(a, b, sigma, se_a, se_b, se_sigma, slope, {NO_PERSISTENCE: slope <= -1})
