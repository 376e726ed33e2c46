"""White's sandwich standard errors, which hold when the model has the volatility wrong."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from vasicek.estimation.estimators import estimate
from vasicek.models import Diffusion
from vasicek.models.euler import euler_log_density, law_of
from vasicek.numerics.arrays import Floats
from vasicek.series.batch import Batch

# Finite differences step by this share of a parameter's classical standard error.
_STEP = 0.003


def robust_errors(window: Batch, model: type[Diffusion], estimator: str) -> dict[str, float]:
    """By parameter, for a batch of one window. NaN where the fit is not an interior peak."""
    names, (before, after) = model.parameter_names(), window.window(0)
    # The bias correction moves the estimate off the peak, and leaves its variance as it was.
    found = estimate(window, model, estimator.removesuffix("_corrected"), min_observations=0)
    peak = np.array([found.values[name][0] for name in names])
    steps = _STEP * np.array([found.errors[name][0] for name in names])
    if not np.isfinite([peak, steps]).all():
        return dict.fromkeys(names, np.nan)

    def log_densities(offset: Floats) -> Floats:
        process = model.from_parameters(dict(zip(names, peak + offset * steps, strict=True)))
        if estimator in ("ols", "euler"):
            return euler_log_density(process, before, after, window.dt)
        return law_of(process).log_density(before, after, window.dt)

    with np.errstate(all="ignore"):
        errors = steps * np.sqrt(np.diag(_sandwich(log_densities, len(names))))
    return dict(zip(names, errors.tolist(), strict=True))


def _sandwich(log_densities: Callable[[Floats], Floats], size: int) -> Floats:
    """`H⁻¹ (Σ s s') H⁻¹` at zero, from each observation's score `s` and the Hessian `H`."""
    axes = np.eye(size)
    scores = np.array([log_densities(axis) - log_densities(-axis) for axis in axes]) / 2
    hessian = np.empty((size, size))
    for i, j in combinations_with_replacement(range(size), 2):
        along, across = (axes[i] + axes[j]) / 2, (axes[i] - axes[j]) / 2
        rise = log_densities(along) + log_densities(-along)
        hessian[i, j] = hessian[j, i] = np.sum(
            rise - log_densities(across) - log_densities(-across)
        )
    if not np.isfinite(hessian).all() or np.linalg.matrix_rank(hessian) < size:
        return np.full((size, size), np.nan)
    influence = np.linalg.solve(hessian, scores)
    return influence @ influence.T
