"""Chan, Karolyi, Longstaff and Sanders's model, `dr = a (b − r) dt + σ r^γ dW` with γ free."""

from dataclasses import dataclass

import numpy as np

from vasicek.models.base import ShortRateModel
from vasicek.models.definition import DENSITY, assumes
from vasicek.models.estimates import NO_PERSISTENCE, SEARCH_FAILED, Estimates, read_line
from vasicek.numerics.arrays import Bools, Floats, Ints, Numbers
from vasicek.numerics.newton import maximise
from vasicek.series.batch import Batch, Regression

# Beyond these exponents, Euler paths blow up near zero or at high rates.
_LOWEST_GAMMA, _HIGHEST_GAMMA = -0.5, 2.0
IMPLAUSIBLE_GAMMA = f"gamma lies outside {_LOWEST_GAMMA:g} to {_HIGHEST_GAMMA:g}"
# The volatility is held constant beyond these rates, which keeps every path finite.
_LOWEST_RATE, _HIGHEST_RATE = 0.01, 1000.0
_STARTS = np.linspace(-1, 3, 9)
_SEARCH_LIMIT = 10
_NUDGE = 1e-4


@dataclass(frozen=True)
class CKLS(ShortRateModel):
    """The model of Chan, Karolyi, Longstaff and Sanders (1992), which estimates the exponent γ.

    It has no exact transition law and no closed-form bond price. It is fitted by the likelihood
    of Euler steps, and needs positive rates.

    Args:
        a: The speed of mean reversion, per year.
        b: The long-run level, in percent.
        sigma: The volatility at a rate of 1%.
        gamma: How the volatility grows with the rate: 0 in Vasicek's model, and ½ in CIR.

    Example:
        >>> round(vasicek.fit(rates, "ckls").gamma, 2)
        0.43
    """

    gamma: Numbers = 0.5  # type: ignore[misc, assignment]

    name = "ckls"

    @classmethod
    def needs_positive_rates(cls) -> bool:
        return True

    def local_variance(self, rate: Numbers) -> Numbers:
        lowest = np.where(np.asarray(self.gamma) < 0, _LOWEST_RATE, 0)
        return self.sigma**2 * np.clip(rate, lowest, _HIGHEST_RATE) ** (2 * self.gamma)

    def problems(self) -> dict[str, Bools]:
        outside = (self.gamma < _LOWEST_GAMMA) | (self.gamma > _HIGHEST_GAMMA)
        return super().problems() | {IMPLAUSIBLE_GAMMA: np.asarray(outside)}

    @classmethod
    @assumes(*DENSITY)
    def closed_form_mle(cls, batch: Batch) -> Estimates:
        """Given γ the fit is weighted least squares, so only γ needs a search."""
        profile, rows = _Profile(batch), np.arange(len(batch.transitions))
        tried = np.nan_to_num([profile.likelihood(g, rows) for g in _STARTS], nan=-np.inf)
        found = maximise(
            lambda points, some: profile.likelihood(points[:, 0], some),
            _STARTS[tried.argmax(axis=0), None],
            profile.rough_error[:, None, None],
        )
        gamma = found.points[:, 0]
        se_gamma = np.sqrt(np.where(found.converged, found.covariance[:, 0, 0], np.nan))
        (values, errors), (nudged, _) = (profile.fit(g, rows) for g in (gamma, gamma + _NUDGE))
        # The error in γ carries into each other parameter through its slope along the profile.
        errors = {
            name: np.hypot(error, (nudged[name] - values[name]) / _NUDGE * se_gamma)
            for name, error in errors.items()
        }
        slope = -values["a"] * batch.dt
        problems = {SEARCH_FAILED: ~found.converged, NO_PERSISTENCE: slope <= -1}
        return Estimates.named(
            values | {"gamma": gamma}, errors | {"gamma": se_gamma}, slope, problems
        )

    @classmethod
    @assumes(*DENSITY)
    def likelihood_ratios(cls, window: Batch) -> dict[str, tuple[str, float]]:
        profile, rows = _Profile(window), np.arange(1)
        free = profile.likelihood(cls.closed_form_mle(window).values["gamma"], rows)

        def against(gamma: float) -> float:
            return max(2 * (free - profile.likelihood(gamma, rows)).item(), 0)

        return {
            "gamma_zero": ("gamma = 0, Vasicek's constant volatility", against(0)),
            "gamma_half": ("gamma = 1/2, CIR's square-root volatility", against(0.5)),
        }


class _Profile:
    """The Euler likelihood as a function of γ alone, at a cost that does not grow with a window.

    The regression's weights `r^(−2γ)` are smooth in `ln r`, so a quadrature gives its sums.
    """

    def __init__(self, batch: Batch) -> None:
        level, change, log_level = batch.before, batch.after - batch.before, np.log(batch.before)
        self._count, self._dt = batch.transitions, batch.dt
        self._log_levels = batch.windows.sum(log_level)
        spread = batch.windows.sum(log_level**2) - self._log_levels**2 / self._count
        self.rough_error = np.minimum(1 / np.sqrt(2 * np.maximum(spread, 1e-12)), 1)
        terms = (1.0, level, change, level**2, level * change, change**2)
        # Rates in a narrow range get closer nodes, as their γ can be far from zero.
        zoom = np.clip(4 / max(np.ptp(log_level), 1e-9), 2, 1000)
        found = [batch.windows.quadrature(zoom * log_level, term) for term in terms]
        self._log_nodes = found[0][0] / zoom
        self._sums = np.stack([weights for _, weights in found], axis=1)

    def likelihood(self, gamma: Numbers, rows: Ints) -> Floats:
        count = self._count[rows]
        variance = self._regression(gamma, rows).residual_variation / count
        value = -count * (np.log(2 * np.pi * variance) + 1) / 2 - gamma * self._log_levels[rows]
        return np.where(np.abs(gamma) <= _SEARCH_LIMIT, value, np.nan)

    def fit(self, gamma: Floats, rows: Ints) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The other parameters, and their standard errors, if γ were known."""
        line, count = self._regression(gamma, rows), self._count[rows]
        variance = line.residual_variation / count
        b, se_b, se_slope = read_line(line, variance)
        sigma = np.sqrt(variance / self._dt)
        values = {"a": -line.slope / self._dt, "b": b, "sigma": sigma}
        return values, {"a": se_slope / self._dt, "b": se_b, "sigma": sigma / np.sqrt(2 * count)}

    def _regression(self, gamma: Numbers, rows: Ints) -> Regression:
        weights = np.exp(-2 * np.reshape(gamma, (-1, 1)) * self._log_nodes)
        return Regression.from_sums(*(self._sums[rows] @ weights[:, :, None])[:, :, 0].T)
