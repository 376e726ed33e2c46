"""The estimators. A new one is a function of a model and a batch, and a line in `ESTIMATORS`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from vasicek.errors import look_up
from vasicek.models import MODELS, ShortRateModel
from vasicek.models import estimates as why
from vasicek.models.base import Likelihood
from vasicek.models.estimates import Estimates, read_line
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.numerics.newton import maximise
from vasicek.series.batch import Batch

Estimator: TypeAlias = Callable[[type[ShortRateModel], Batch], Estimates]

FEWEST_OBSERVATIONS = 10
_SMALLEST_DRIFT = 1e-12
# A persistence below e^-7 is none: the likelihood is flat in `a` there.
_LARGEST_DECAY = 7.0


def exact_mle(model: type[ShortRateModel], batch: Batch) -> Estimates:
    """Maximise the exact transition density, given each window's first rate."""
    closed_form = model.closed_form_mle(batch)
    if closed_form is not None:
        return closed_form
    floor = _SMALLEST_DRIFT if model.needs_positive_rates() else -np.inf
    found = _search(model, batch, model.search_likelihood(batch), floor)
    forgetful = {why.NO_PERSISTENCE: found.a * batch.dt > _LARGEST_DECAY}
    return replace(found, slope=np.expm1(-found.a * batch.dt), problems=forgetful | found.problems)


def least_squares(model: type[ShortRateModel], batch: Batch) -> Estimates:
    """Regress the Euler step on the level, with both divided by `r^γ`."""
    line, freedom = batch.regression(model.gamma), batch.transitions - 2
    variance = line.residual_variation / freedom
    b, se_b, se_slope = read_line(line, variance)
    a, sigma = -line.slope / batch.dt, np.sqrt(variance / batch.dt)
    se_sigma = sigma / np.sqrt(2 * freedom)
    return Estimates(a, b, sigma, se_slope / batch.dt, se_b, se_sigma, line.slope)


def euler_mle(model: type[ShortRateModel], batch: Batch) -> Estimates:
    """Maximise the likelihood of normal Euler steps, by numerical search."""
    return _search(model, batch, euler_likelihood(model, batch), -np.inf)


def corrected_mle(model: type[ShortRateModel], batch: Batch) -> Estimates:
    """The exact MLE with its small-sample bias taken out of `a`."""
    found = exact_mle(model, batch)
    a = found.a - reversion_bias(found.a, batch.transitions, batch.dt)
    a[found.problems.get(why.NO_PERSISTENCE, False)] = np.nan
    return replace(found, a=a, slope=np.expm1(-a * batch.dt))


ESTIMATORS: dict[str, Estimator] = {
    "mle": exact_mle,
    "ols": least_squares,
    "euler": euler_mle,
    "mle_corrected": corrected_mle,
}


def estimate(
    batch: Batch,
    model: str = "vasicek",
    estimator: str = "mle",
    min_observations: int = FEWEST_OBSERVATIONS,
) -> Estimates:
    """Fit every window of a batch. A window that cannot be fitted gets NaN and a reason."""
    kind, method = look_up(MODELS, model, "model"), look_up(ESTIMATORS, estimator, "estimator")
    with np.errstate(all="ignore"):
        batch, unfit = _screen(batch, kind, max(min_observations, 5))
        usable = ~np.logical_or.reduce(list(unfit.values()))
        columns = [np.full(len(usable), np.nan) for _ in range(7)]
        problems: dict[str, Bools] = {}
        if usable.any():
            *found, found_problems = vars(method(kind, batch.take(usable))).values()
            for column, values in zip(columns, found, strict=True):
                column[usable] = values
            for reason, windows in found_problems.items():
                problems[reason] = np.zeros(len(usable), dtype=bool)
                problems[reason][usable] = windows
    a, b, sigma, se_a, se_b, se_sigma, slope = columns
    on_bound = problems.pop(why.ON_BOUND, None)
    problems = unfit | problems | {why.NO_REVERSION: ~(a > 0)}
    if on_bound is not None:
        problems[why.ON_BOUND] = on_bound
    if kind.needs_positive_rates():
        problems[why.LEVEL_NOT_POSITIVE] = ~(b > 0)
    return Estimates(a, b, sigma, se_a, se_b, se_sigma, slope, problems)


def reversion_bias(a: Floats, transitions: Ints, dt: float) -> Floats:
    """How far the MLE of `a` lies above the truth on average, to first order.

    An autoregression's slope φ has bias `−(1 + 3φ)/n` and variance `(1 − φ²)/n`; both carry
    through `a = −ln φ / dt`. For frequent data this is close to 4 over the years of data.
    """
    growth = np.exp(a * dt)
    return (2.5 + growth + growth**2 / 2) / (transitions * dt)


def euler_likelihood(model: type[ShortRateModel], batch: Batch) -> Likelihood:
    """The log-likelihood of normal steps with mean `a (b − r) dt` and variance `σ² r^2γ dt`."""
    line, counts, dt = batch.regression(model.gamma), batch.transitions, batch.dt
    log_scale: Floats = np.zeros(len(counts))
    if model.gamma:
        log_scale = model.gamma * batch.windows.sum(np.log(batch.before))

    def likelihood(drift: Floats, a: Floats, sigma: Floats, rows: Ints) -> Floats:
        variance = sigma**2 * dt
        misfit = line.take(rows).squared_error(drift * dt, -a * dt) / variance
        return -(counts[rows] * np.log(2 * np.pi * variance) + misfit) / 2 - log_scale[rows]

    return likelihood


def _screen(
    batch: Batch, model: type[ShortRateModel], min_observations: int
) -> tuple[Batch, dict[str, Bools]]:
    """Find the windows that no estimator can use, and keep them from spoiling the others' sums."""
    line = batch.regression()
    unfit = {why.TOO_FEW: batch.transitions + 1 < min_observations}
    if model.needs_positive_rates():
        outside = (batch.before <= 0) | (batch.after <= 0)
        if outside.any():
            unfit[why.NOT_POSITIVE] = batch.windows.sum(outside) > 0
            before, after = np.where(outside, 1, batch.before), np.where(outside, 1, batch.after)
            batch = Batch(before, after, batch.windows, batch.dt)
    unfit[why.NO_VARIATION] = ~(line.level_variation > 0)
    squared_change = line.change_variation + line.weight * line.mean_change**2
    unfit[why.NO_NOISE] = line.residual_variation <= 1e-13 * squared_change
    return batch, unfit


def _search(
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
    problems = {why.SEARCH_FAILED: ~found.converged, why.ON_BOUND: found.on_bound}
    return Estimates(a, b, sigma, se_a, se_b, sigma * se_log_sigma, -a * dt, problems)
