"""Numerical maximum likelihood, for every window of a batch at once."""

from collections.abc import Callable

import numpy as np

from vasicek.errors import SettingError
from vasicek.models import Diffusion, ShortRateModel
from vasicek.models.abilities import Likelihood
from vasicek.models.estimates import ON_BOUND, SEARCH_FAILED, Estimates
from vasicek.numerics.arrays import Floats, Ints
from vasicek.numerics.newton import maximise
from vasicek.series.batch import Batch


def search_family(
    model: type[ShortRateModel], batch: Batch, likelihood: Likelihood, floor: float
) -> Estimates:
    """Search over `(a·b, a, ln σ)`, in which the likelihood is smooth through `a = 0`.

    It starts from the unweighted regression, which rates near zero cannot throw off.
    """
    line, count, dt = batch.regression(), batch.transitions, batch.dt
    slope = np.maximum(line.slope, -0.95)
    variance, level = line.residual_variation / count, line.mean_level
    sigma = np.sqrt(variance / dt) / level**model.gamma
    start = np.column_stack([(line.mean_change - slope * level) / dt, -slope / dt, np.log(sigma)])

    a_variance = variance / line.level_variation / dt**2
    centre_variance = variance / count / dt**2
    scale = np.zeros((len(count), 3, 3))
    scale[:, 0, 0] = np.sqrt(centre_variance + level**2 * a_variance)
    scale[:, 1, 0] = level * a_variance / scale[:, 0, 0]
    scale[:, 1, 1] = np.sqrt(a_variance * centre_variance) / scale[:, 0, 0]
    scale[:, 2, 2] = np.sqrt(0.5 / count)

    found = maximise(
        lambda x, rows: likelihood(x[:, 0], x[:, 1], np.exp(x[:, 2]), rows), start, scale, floor
    )
    drift, a, log_sigma = found.points.T
    b, sigma, covariance = np.maximum(drift, floor) / a, np.exp(log_sigma), found.covariance
    of_drift, of_a, of_log_sigma = np.einsum("mii->im", covariance)
    of_b = (of_drift - 2 * b * covariance[:, 0, 1] + b**2 * of_a) / a**2
    # Curvature says nothing about the error at a point that is no interior peak.
    peak = np.where(found.converged & ~found.on_bound, 1, np.nan)
    se_a, se_b, se_log_sigma = peak * np.sqrt([of_a, of_b, of_log_sigma])
    problems = {SEARCH_FAILED: ~found.converged, ON_BOUND: found.on_bound}
    return Estimates(a, b, sigma, se_a, se_b, sigma * se_log_sigma, -a * dt, problems)


def search_any(
    model: type[Diffusion], batch: Batch, likelihood: Callable[[Diffusion, Ints], Floats]
) -> Estimates:
    """Search over the model's own parameters, whatever they are, from its starting values.

    A parameter that the likelihood does not depend on stays there, and has no standard error.
    """
    names, given, count = model.parameter_names(), model.starting_values(batch), len(batch)
    if missing := [name for name in names if name not in given]:
        raise SettingError(
            f"{model.__name__} has no starting value for {', '.join(missing)}. Give each of its "
            "fields a default."
        )
    start = np.column_stack([np.broadcast_to(given[name], count) for name in names]).astype(float)
    scale = 0.1 * np.maximum(np.abs(start), 0.1)[:, :, None] * np.eye(len(names))

    def objective(points: Floats, rows: Ints) -> Floats:
        return likelihood(model.from_parameters(dict(zip(names, points.T, strict=True))), rows)

    found = maximise(objective, start, scale)
    points, rows = found.points.copy(), np.arange(count)
    deviations = np.where(found.converged, np.sqrt(np.einsum("mii->im", found.covariance)), np.nan)
    peak = objective(points, rows)
    for column, axis in enumerate(np.eye(len(names))):
        # A volatility enters only as its square, so the search may end on either sign.
        mirrored = objective(points * (1 - 2 * axis), rows) == peak
        points[mirrored, column] = np.copysign(points, start)[mirrored, column]
        deviations[column, objective(points + scale @ axis, rows) == peak] = np.nan
    values, errors = (dict(zip(names, part, strict=True)) for part in (points.T, deviations))
    slope = -values.get("a", np.full(count, np.nan)) * batch.dt
    return Estimates.named(values, errors, slope, {SEARCH_FAILED: ~found.converged})
