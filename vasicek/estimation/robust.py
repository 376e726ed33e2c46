"""White's sandwich standard errors, which hold when the model has the volatility wrong."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from statistics import NormalDist
from typing import TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import SettingError
from vasicek.estimation.estimators import estimate
from vasicek.models import Diffusion
from vasicek.models.euler import euler_log_density, law_of
from vasicek.numerics.arrays import Floats
from vasicek.series.batch import Batch

Densities: TypeAlias = Callable[[Floats], Floats]
"""From an offset of the parameters to each observation's log density."""

# Finite differences step by this share of a parameter's standard error given the others. Its
# plain standard error would be far too long a step where two are nearly collinear, as σ and γ are.
_STEP = 0.01
_FIRST_STEP = 1e-5


def robust_errors(window: Batch, model: type[Diffusion], estimator: str) -> dict[str, float]:
    """By parameter, for a batch of one window. NaN where the fit is not an interior peak."""
    names, (before, after) = model.parameter_names(), window.window(0)
    # The bias correction moves the estimate off the peak, and leaves its variance as it was.
    found = estimate(window, model, estimator.removesuffix("_corrected"), min_observations=0)
    free = [name for name in names if np.isfinite(found.errors[name][0])]
    peak = {name: found.values[name][0] for name in names}
    errors = dict.fromkeys(names, np.nan)
    if not free or not np.isfinite(list(peak.values())).all():
        return errors

    def log_densities(offset: Floats) -> Floats:
        moved = {name: peak[name] + change for name, change in zip(free, offset, strict=True)}
        process = model.from_parameters(peak | moved)
        if estimator in ("ols", "euler"):
            return euler_log_density(process, before, after, window.dt)
        return law_of(process).log_density(before, after, window.dt)

    with np.errstate(all="ignore"):
        steps = _FIRST_STEP * np.array([found.errors[name][0] for name in free])
        steps *= _STEP / np.linalg.norm(_scores(log_densities, steps), axis=1)
        variances = np.diag(_sandwich(log_densities, steps))
    return errors | dict(zip(free, (steps * np.sqrt(variances)).tolist(), strict=True))


def normal_interval(estimates: pd.Series, errors: pd.Series, alpha: float) -> pd.DataFrame:
    if not 0 < alpha < 1:
        raise SettingError(f"`alpha` lies between 0 and 1, as 0.05 for 95%, not {alpha!r}.")
    margin = NormalDist().inv_cdf(1 - alpha / 2) * errors
    return pd.DataFrame({"lower": estimates - margin, "upper": estimates + margin})


def _sandwich(log_densities: Densities, steps: Floats) -> Floats:
    """`H⁻¹ (Σ s s') H⁻¹` in units of `steps`, from each observation's score and the Hessian."""
    # Richardson's extrapolation from whole and half steps cancels the leading error of each.
    scores = (8 * _scores(log_densities, steps / 2) - _scores(log_densities, steps)) / 3
    hessian = (16 * _hessian(log_densities, steps / 2) - _hessian(log_densities, steps)) / 3
    if not np.isfinite(hessian).all() or np.linalg.matrix_rank(hessian) < len(steps):
        return np.full_like(hessian, np.nan)
    influence = np.linalg.solve(hessian, scores)
    return influence @ influence.T


def _scores(log_densities: Densities, steps: Floats) -> Floats:
    return np.array([log_densities(axis) - log_densities(-axis) for axis in np.diag(steps)]) / 2


def _hessian(log_densities: Densities, steps: Floats) -> Floats:
    axes, hessian = np.diag(steps), np.empty((len(steps), len(steps)))
    for i, j in combinations_with_replacement(range(len(steps)), 2):
        along, across = (axes[i] + axes[j]) / 2, (axes[i] - axes[j]) / 2
        ends, sides = (log_densities(x) + log_densities(-x) for x in (along, across))
        hessian[i, j] = hessian[j, i] = np.sum(ends - sides)
    return hessian
