"""The Cox-Ingersoll-Ross model, `dr = a (b − r) dt + σ √r dW`."""

from dataclasses import dataclass

import numpy as np

from vasicek.errors import SettingError
from vasicek.imports import import_lock
from vasicek.models.abilities import Likelihood, Sampler
from vasicek.models.base import PERCENT, ShortRateModel
from vasicek.models.cir_likelihood import WindowLikelihood
from vasicek.models.definition import DENSITY, DYNAMICS, PRICING, assumes
from vasicek.numerics.arrays import Bools, Floats, Numbers
from vasicek.numerics.black import black
from vasicek.numerics.special import exp_ratio, log_scaled_bessel
from vasicek.series.batch import Batch

# Past this mean a chi-square's first two cumulant corrections are exact to seven digits.
_NEARLY_NORMAL = 5e3
# Past this mean SciPy's distribution function slows, then fails, and a normal law prices as well.
_NORMAL_FOR_OPTIONS = 1e9
_STEPS_AT_ONCE = 32


@dataclass(frozen=True)
class CIR(ShortRateModel):
    """The model of Cox, Ingersoll and Ross (1985), whose rate cannot fall below zero.

    `2c·r'` is noncentral chi-square, with `c = 2a / (σ² (1 − e^(−at)))`. It needs `a·b ≥ 0`.

    Args:
        a: The speed of mean reversion, per year.
        b: The long-run level, in percent.
        sigma: The volatility at a rate of 1%.

    Example:
        >>> float(vasicek.CIR(a=0.5, b=4, sigma=0.6).quantile(0.95, rate=2, years=1).round(2))
        4.12
    """

    name = "cir"
    gamma = 0.5

    @property
    def feller(self) -> Bools:
        return np.asarray(2 * self.a * self.b >= self.sigma**2)

    @assumes(*DYNAMICS)
    def variance(self, rate: Numbers, years: Numbers) -> Floats:
        reverted = years * exp_ratio(-self.a * years)
        remembered = rate * np.exp(-self.a * years)
        return self.sigma**2 * reverted * (remembered + self.a * self.b * reverted / 2)

    @assumes(*DYNAMICS)
    def quantile(self, probability: Numbers, rate: Numbers, years: Numbers) -> Floats:
        with import_lock:
            from scipy.special import chndtrix, ndtri

        scale, freedom, noncentrality = self._chi_square(rate, years)
        p, k, shift = np.broadcast_arrays(probability, np.maximum(freedom, 1e-12), noncentrality)
        # SciPy's inversion slows down, then fails, as the noncentrality grows; Cornish-Fisher
        # becomes exact there.
        z, variance = ndtri(p), 2 * (k + 2 * shift)
        skew, kurtosis = 8 * (k + 3 * shift) / variance**1.5, 48 * (k + 4 * shift) / variance**2
        z = (
            z
            + skew * (z**2 - 1) / 6
            + kurtosis * (z**3 - 3 * z) / 24
            - skew**2 * (2 * z**3 - 5 * z) / 36
        )
        quantile = np.array(k + shift + z * np.sqrt(variance))
        skewed = k + shift < _NEARLY_NORMAL
        # SciPy gives NaN for a quantile that underflows.
        quantile[skewed] = np.nan_to_num(chndtrix(p[skewed], k[skewed], shift[skewed]))
        return scale * quantile

    @assumes(*DYNAMICS)
    def log_density(self, rate: Numbers, later: Numbers, years: float) -> Floats:
        scale, freedom, _ = self._chi_square(rate, years)
        c, order = 0.5 / scale, freedom / 2 - 1
        root, later_root = np.sqrt(rate) * np.exp(-self.a * years / 2), np.sqrt(later)
        bessel = log_scaled_bessel(order, 2 * c * root * later_root)
        density = np.log(c) - c * (later_root - root) ** 2 + order * np.log(later_root / root)
        return np.where(freedom >= 0, density + bessel, np.nan)

    @assumes(*DYNAMICS)
    def sample(self, rate: Floats, years: float, rng: np.random.Generator) -> Floats:
        scale, freedom, noncentrality = self._chi_square(rate, years)
        return scale * rng.noncentral_chisquare(np.maximum(freedom, 1e-300), noncentrality)

    @assumes(*DYNAMICS, "sample")
    def sampler(self, years: float) -> Sampler:
        scale, freedom, _ = self._chi_square(0.0, years)
        freedom, persistence = np.maximum(freedom, 1e-300), np.exp(-self.a * years)
        return lambda rate, rng: (
            scale * rng.noncentral_chisquare(freedom, rate * persistence / scale)
        )

    @assumes(*DYNAMICS, "sample")
    def sample_paths(
        self, rate: float, dt: float, paths: int, steps: int, rng: np.random.Generator
    ) -> Floats:
        scale, freedom, _ = self._chi_square(rate, dt)
        if freedom <= 1:
            return super().sample_paths(rate, dt, paths, steps, rng)
        # The law then splits into a shifted normal squared and a central chi-square, neither of
        # which depends on the state, so all can be drawn before the loop.
        states = np.empty((steps + 1, paths))
        rng.standard_gamma((freedom - 1) / 2, out=states[1:])
        states[1:] *= 2 * scale
        states[0], persistence, deviation = rate, np.exp(-self.a * dt), np.sqrt(scale)
        for first in range(0, steps, _STEPS_AT_ONCE):
            shocks = deviation * rng.standard_normal((min(_STEPS_AT_ONCE, steps - first), paths))
            for root, state, later in zip(
                shocks, states[first:], states[first + 1 :], strict=False
            ):
                root += np.sqrt(persistence * state)
                later += root * root
        return states.T

    def _chi_square(self, rate: Numbers, years: Numbers) -> tuple[Floats, Floats, Floats]:
        """The scale `1 / 2c`, the degrees of freedom and the noncentrality of a transition."""
        scale = self.sigma**2 * years * exp_ratio(-self.a * years) / 4
        freedom = np.asarray(4 * self.a * self.b / self.sigma**2)
        return scale, freedom, rate * np.exp(-self.a * years) / scale

    @assumes(*DYNAMICS)
    def affine_coefficients(self, maturity: Floats) -> tuple[Floats, Floats]:
        # The price is even in h = √(a² + 2σ²). Giving h the sign of a keeps h + a from
        # cancelling, and h − a = 2σ² / (h + a) lets σ² divide out of the exponent 2ab/σ².
        h = np.copysign(np.sqrt(self.a**2 + 2 * self.sigma**2), self.a)
        total = np.where(h == 0, 1, h + self.a)
        annuity = maturity * exp_ratio(-h * maturity)
        shortfall = np.asarray(self.sigma**2 / total * annuity)
        log_ratio = np.divide(
            -np.log1p(-shortfall), shortfall, out=np.ones_like(shortfall), where=shortfall != 0
        )
        log_a = 2 * self.a * self.b / total * (annuity * log_ratio - maturity)
        return log_a, annuity / (1 - shortfall)

    @assumes(*PRICING)
    def bond_call(self, rate: Floats, strike: Floats, expiry: Floats, maturity: Floats) -> Floats:
        """Cox, Ingersoll and Ross (1985), continued to σ = 0 and to expiry now."""
        with import_lock:
            from scipy.special import chndtr

        if np.any(self.a * self.b < 0):
            raise SettingError("A CIR rate would fall through zero, as a·b is negative. Raise b.")
        bond, cost = self.bond_price(rate, maturity), strike * self.bond_price(rate, expiry)
        log_a, duration = self.bond_coefficients(maturity - expiry)
        h = np.sqrt(self.a**2 + 2 * self.sigma**2 / PERCENT)
        annuity = expiry * exp_ratio(-h * expiry)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            # The call is exercised if the rate at expiry is below this one.
            critical = np.maximum((log_a - np.log(strike)) / duration, 0)
            freedom = np.maximum(4 * self.a * self.b / np.square(self.sigma), 1e-12)
            rho = 2 / (self.sigma**2 * annuity)
            precision = rho * (1 + (self.a - h) * annuity / 2)
            shift = 2 * rho**2 * rate * np.exp(-h * expiry)
            skewed = (freedom + shift / precision < _NORMAL_FOR_OPTIONS) & (duration > 0)
            # The chance of exercise, with each of the two bonds as the numeraire.
            with_bond, with_cash = (
                chndtr(2 * critical * p, np.where(skewed, freedom, np.nan), shift / p)
                for p in (precision + duration, precision)
            )
        normal = black(bond, cost, duration * np.sqrt(self.variance(rate, expiry)))
        return np.where(skewed, bond * with_bond - cost * with_cash, normal)

    @assumes(*DENSITY)
    def log_likelihoods(self, batch: Batch) -> Floats:
        if not ((batch.before > 0) & (batch.after > 0)).all() or not batch.transitions.all():
            return super().log_likelihoods(batch)
        a, b, sigma = (np.broadcast_to(x, len(batch)) for x in (self.a, self.b, self.sigma))
        return WindowLikelihood(batch).exactly(a * b, a, sigma)

    @classmethod
    @assumes(*DENSITY)
    def search_likelihood(cls, batch: Batch) -> Likelihood:
        """The sum of `log_density`, at a cost that does not grow with the window."""
        return WindowLikelihood(batch)
