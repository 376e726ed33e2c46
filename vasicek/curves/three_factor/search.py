"""Maximum likelihood: the bounds, where the search starts, and the estimates' covariance."""

from functools import lru_cache

import numpy as np

from vasicek.curves.three_factor.likelihood import ZeroYields, model_at, to_point
from vasicek.curves.three_factor.model import ThreeFactorModel
from vasicek.curves.three_factor.panel import YieldPanel
from vasicek.numerics.arrays import Floats
from vasicek.numerics.bounded_maximum import BoundedSearch, Maximum

# For decay, a, b, sigma and noise.
_COUNTS = (1, 3, 3, 3, 1)
_LOWER = to_point(np.repeat([0.02, 0.001, -200, 0.01, 0.001], _COUNTS))
_UPPER = to_point(np.repeat([5.0, 50, 200, 100, 20], _COUNTS))
_DECAYS = np.geomspace(0.15, 2, 10)
_TYPICAL_SIGMA = np.array([0.4, 0.8, 2.0])
# Yields' errors last for months or years, so scores are taken as correlated over this share.
_LAG_SHARE = 1 / 8


def maximise_likelihood(yields: ZeroYields) -> Maximum:
    """The maximum that is reached from Diebold and Li's two-step estimates.

    Other starts are not tried, on purpose. A short sample may have a higher maximum at which a
    `sigma` is many times its factor's volatility, and serves only to bend the curve.
    """
    start = min((_two_step_estimates(yields, decay) for decay in _DECAYS), key=lambda p: p[-1])
    search = BoundedSearch(yields.likelihood, _LOWER, _UPPER, _rough_errors(yields, start))
    return search.settle(search.approach(start))


def refit(panel: YieldPanel, rows: slice) -> tuple[ThreeFactorModel, float] | None:
    """The model and its noise from these rows alone, or None if the search does not converge."""
    _, sample = panel.estimation_sample(rows=rows)
    return _estimate(*(a.tobytes() for a in (sample.times, sample.maturities, sample.rates)))


@lru_cache(maxsize=128)
def _estimate(*sample: bytes) -> tuple[ThreeFactorModel, float] | None:
    """Keyed by the sample itself, so one fit serves every origin and series that would make it."""
    times, maturities, rates = map(np.frombuffer, sample)
    found = maximise_likelihood(ZeroYields(times, maturities, rates.reshape(len(times), -1)))
    return model_at(found.point) if found.converged else None


def cautious_covariance(found: Maximum) -> Floats:
    """The classical covariance, with each error raised to Newey and West's where that is larger."""
    classical = np.diag(found.covariance)
    robust = np.diag(found.robust_covariance(int(len(found.scores) * _LAG_SHARE)))
    widening = np.sqrt(np.maximum(1, robust / np.where(found.on_bound, 1, classical)))
    return found.covariance * np.outer(widening, widening)


def _two_step_estimates(yields: ZeroYields, decay: float) -> Floats:
    """First factors that follow the yields closely, and then their moments."""
    means = np.array([np.nanmean(yields.rates), 0, 0])
    loose = ThreeFactorModel(decay, np.full(3, 0.1), means, _TYPICAL_SIGMA)
    factors = yields.filter(loose, noise=0.02)
    noise = np.sqrt(np.nanmean((loose.zero(factors, yields.maturities) - yields.rates) ** 2))
    variance = np.sum(np.diff(factors, axis=0) ** 2, axis=0) / np.ptp(yields.times) + 1e-6
    a = variance / (2 * factors.var(axis=0) + 1e-6)
    values = np.concatenate([[decay], a, factors.mean(axis=0), np.sqrt(variance), [noise + 1e-6]])
    return np.clip(to_point(values), _LOWER, _UPPER)


def _rough_errors(yields: ZeroYields, point: Floats) -> Floats:
    """Those of a Vasicek process that is observed exactly, and for `decay` that of its scores."""
    (model, _), span, dates = model_at(point), np.ptp(yields.times), len(yields.times)
    decay = (yields.likelihood(point)[1][:, 0].var() * dates + 1) ** -0.5
    reversions = model.a * span + 2
    a, b = np.sqrt(2 / reversions), model.sigma / np.sqrt(model.a * reversions)
    return np.concatenate([[decay], a, b, np.full(3, dates**-0.5), [yields.rates.size**-0.5]])
