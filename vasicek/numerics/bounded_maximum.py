"""The maximum of one log-likelihood within bounds, from its exact gradient, with its errors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from vasicek.imports import import_lock
from vasicek.numerics.arrays import Bools, Floats
from vasicek.numerics.samples import newey_west_sums

Likelihood: TypeAlias = Callable[[Floats], tuple[float, Floats]]
"""From a point to the log-likelihood, and its gradient in a row per observation."""

_QUASI_NEWTON_STEPS, _NEWTON_STEPS, _HALVINGS = 200, 30, 20
_ROUGH_GRADIENT = 0.01
_GAIN_TOLERANCE = 1e-6
# In units of `scale`.
_PROBE, _LONGEST_STEP = 1e-4, 10
_LEAST_CURVATURE = 1e-6


@dataclass(frozen=True, eq=False)
class Maximum:
    """`covariance` is the inverse of the negative Hessian, and zero for a coordinate on a bound."""

    point: Floats
    value: float
    scores: Floats
    covariance: Floats
    converged: bool
    on_bound: Bools

    def robust_covariance(self, lags: int) -> Floats:
        """The sandwich, with Newey and West's allowance for scores correlated over `lags` rows."""
        return newey_west_sums(self.scores @ self.covariance, lags + 1) / (lags + 1)


@dataclass(frozen=True, eq=False)
class BoundedSearch:
    """`scale` is a rough standard error of each coordinate."""

    likelihood: Likelihood
    lower: Floats
    upper: Floats
    scale: Floats

    def approach(self, start: Floats) -> Floats:
        """The point that cheap quasi-Newton steps reach, near a local maximum."""
        with import_lock:
            from scipy.optimize import minimize

        def loss(scaled: Floats) -> tuple[float, Floats]:
            value, scores = self.likelihood(scaled * self.scale)
            return -value, -scores.sum(axis=0) * self.scale

        bounds = np.column_stack([self.lower, self.upper]) / self.scale[:, None]
        options = {"maxiter": _QUASI_NEWTON_STEPS, "gtol": _ROUGH_GRADIENT, "ftol": 0, "maxcor": 30}
        found = minimize(
            loss, start / self.scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return self._within(found.x * self.scale)

    def settle(self, point: Floats) -> Maximum:
        """Newton's steps, until the surface curves down and a further one would gain nothing."""
        value, scores = self.likelihood(point)
        converged = False
        for _ in range(_NEWTON_STEPS):
            gradient = scores.sum(axis=0)
            held = np.where(gradient < 0, point <= self.lower, point >= self.upper)
            covariance, is_peak = self._inverse_curvature(point, gradient, ~held)
            step = covariance @ gradient
            is_last = gradient @ step / 2 < _GAIN_TOLERANCE
            step /= max(1, np.abs(step / self.scale).max() / _LONGEST_STEP)
            for share in 0.5 ** np.arange(_HALVINGS):
                trial = self._within(point + share * step)
                reached = self.likelihood(trial)
                # Rounding may hide the last step's gain, but the step still sharpens the point.
                if reached[0] > value - is_last * _GAIN_TOLERANCE:
                    point, (value, scores) = trial, reached
                    break
            else:
                break
            if is_last:
                converged = is_peak
                break
        return Maximum(point, value, scores, covariance, converged, held)

    def _within(self, point: Floats) -> Floats:
        """Rounding must not leave a coordinate a hair inside its bound."""
        hair = 1e-9 * self.scale
        point = np.where(point < self.lower + hair, self.lower, point)
        return np.where(point > self.upper - hair, self.upper, point)

    def _inverse_curvature(
        self, point: Floats, gradient: Floats, free: Bools
    ) -> tuple[Floats, bool]:
        """Made positive definite, so that every step climbs; and whether it was so already."""
        scale, probes = self.scale[free], np.diag(_PROBE * self.scale)[free]
        moved = np.array([self.likelihood(point + probe)[1].sum(axis=0) for probe in probes])
        curvature = (gradient - moved.reshape(-1, len(point)))[:, free] * scale / _PROBE
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        vectors *= scale[:, None]
        inverse = np.zeros((len(point), len(point)))
        inverse[np.ix_(free, free)] = (
            vectors / np.maximum(abs(values), _LEAST_CURVATURE) @ vectors.T
        )
        return inverse, bool((values > -_LEAST_CURVATURE).all())
