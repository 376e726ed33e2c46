"""Approximations that stand in for whatever part of the transition law a model lacks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial.legendre import leggauss

from vasicek.imports import import_lock
from vasicek.models.abilities import TransitionLaw
from vasicek.numerics.arrays import Floats, Numbers

if TYPE_CHECKING:
    from vasicek.models.diffusion import Diffusion

_NODES = 16
_NUDGE = 1e-4


def law_of(process: Diffusion) -> TransitionLaw:
    """The model's exact transition law, completed by approximations if it has to be."""
    is_whole = all(map(process.provides, ("variance", "quantile", "log_density", "sample")))
    return process if is_whole else _CompletedLaw(process)


def can_be_drawn(process: Diffusion) -> bool:
    """False where the model has an exact law, but not for these parameters."""
    return process.has_exact_law or not process.provides("sample")


def euler_step(process: Diffusion, rate: Floats, years: float, shock: Floats) -> Floats:
    """The change over one Euler step, for standard normal shocks."""
    deviation = np.sqrt(process.local_variance(rate) * years)
    return process.local_drift(rate) * years + deviation * shock


def euler_log_density(process: Diffusion, rate: Numbers, later: Numbers, years: float) -> Floats:
    variance = process.local_variance(rate) * years
    error = later - rate - process.local_drift(rate) * years
    return -(np.log(2 * np.pi * variance) + error**2 / variance) / 2


@dataclass(frozen=True)
class _CompletedLaw(TransitionLaw):
    process: Diffusion

    def variance(self, rate: Numbers, years: Numbers) -> Floats:
        """The local variance along the expected path, each part decayed to the horizon.

        It is exact where both the drift and the local variance are linear in the rate.
        """
        process, total = self.process, np.zeros(())
        if process.provides("variance"):
            return process.variance(rate, years)
        for node, weight in zip(*leggauss(_NODES), strict=True):
            elapsed = years * (1 + node) / 2
            level, left = self._floored(process.mean(rate, elapsed)), years - elapsed
            decay = (process.mean(level + _NUDGE, left) - process.mean(level, left)) / _NUDGE
            total = total + weight * years / 2 * decay**2 * process.local_variance(level)
        return total

    def quantile(self, probability: Numbers, rate: Numbers, years: Numbers) -> Floats:
        """Of a shifted gamma law, with the skewness that a level-dependent volatility gives."""
        with import_lock:
            from scipy.stats import pearson3

        process = self.process
        if process.provides("quantile"):
            return process.quantile(probability, rate, years)
        mean, deviation = process.mean(rate, years), np.sqrt(self.variance(rate, years))
        level = self._floored(mean) + _NUDGE
        growth = process.local_variance(level + _NUDGE) / process.local_variance(level)
        skewness = 1.5 * deviation * np.log(growth) / _NUDGE
        return self._floored(mean + deviation * pearson3.ppf(probability, skewness))

    def log_density(self, rate: Numbers, later: Numbers, years: float) -> Floats:
        if self.process.provides("log_density"):
            return self.process.log_density(rate, later, years)
        return euler_log_density(self.process, rate, later, years)

    def sample(self, rate: Floats, years: float, rng: np.random.Generator) -> Floats:
        process = self.process
        if process.provides("sample"):
            return process.sample(rate, years, rng)
        later = rate + euler_step(process, rate, years, rng.standard_normal(np.shape(rate)))
        # Reflected, not floored: the bootstrap could not refit a path that touched zero.
        return np.abs(later) if process.needs_positive_rates() else later

    def _floored(self, rate: Floats) -> Floats:
        return np.maximum(rate, 0) if self.process.needs_positive_rates() else rate
