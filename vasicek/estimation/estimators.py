"""The estimators. A new one is a function of a model and a batch, and a line in `ESTIMATORS`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from vasicek.errors import look_up
from vasicek.estimation.likelihood_search import search_any, search_family
from vasicek.models import Diffusion, ModelChoice, ShortRateModel, model_class
from vasicek.models import estimates as why
from vasicek.models.abilities import Likelihood
from vasicek.models.definition import check_definition
from vasicek.models.estimates import Estimates, read_line
from vasicek.models.euler import euler_log_density
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.series.batch import Batch

Estimator: TypeAlias = Callable[[type[Diffusion], Batch], Estimates]

FEWEST_OBSERVATIONS = 10
_SMALLEST_DRIFT = 1e-12
# A persistence below e^-7 is none: the likelihood is flat in `a` there.
_LARGEST_DECAY = 7.0


def exact_mle(model: type[Diffusion], batch: Batch) -> Estimates:
    """Maximise the transition density given each window's first rate: Euler's, if none is exact."""
    closed_form = model.closed_form_mle(batch)
    # A subclass with more parameters may inherit a closed form that knows nothing of them.
    if closed_form is not None and set(model.parameter_names()) <= set(closed_form.values):
        return closed_form
    if issubclass(model, ShortRateModel) and model.has_family_parameters():
        floor = _SMALLEST_DRIFT if model.needs_positive_rates() else -np.inf
        found = search_family(model, batch, model.search_likelihood(batch), floor)
    else:
        found = search_any(model, batch, lambda at, rows: at.summed_log_densities(batch, rows))
    if not issubclass(model, ShortRateModel) or not model.provides("log_density"):
        return found
    forgetful = {why.NO_PERSISTENCE: found.a * batch.dt > _LARGEST_DECAY}
    return replace(found, slope=np.expm1(-found.a * batch.dt), problems=forgetful | found.problems)


def least_squares(model: type[Diffusion], batch: Batch) -> Estimates:
    """Regress the Euler step on the level, with both divided by `r^γ`.

    Where the weights or the drift must be estimated too, this is `euler_mle`.
    """
    if not issubclass(model, ShortRateModel) or not model.is_weighted_regression():
        return euler_mle(model, batch)
    line, freedom = batch.regression(model.gamma), batch.transitions - 2
    variance = line.residual_variation / freedom
    b, se_b, se_slope = read_line(line, variance)
    a, sigma = -line.slope / batch.dt, np.sqrt(variance / batch.dt)
    se_sigma = sigma / np.sqrt(2 * freedom)
    return Estimates(a, b, sigma, se_slope / batch.dt, se_b, se_sigma, line.slope)


def euler_mle(model: type[Diffusion], batch: Batch) -> Estimates:
    """Maximise the likelihood of normal Euler steps, by numerical search."""
    if issubclass(model, ShortRateModel) and model.is_weighted_regression():
        return search_family(model, batch, euler_likelihood(model, batch), -np.inf)
    if not model.provides("log_density"):
        return exact_mle(model, batch)
    return search_any(
        model, batch, lambda at, rows: at.sum_by_window(euler_log_density, batch, rows)
    )


def corrected_mle(model: type[Diffusion], batch: Batch) -> Estimates:
    """The exact MLE with its small-sample bias taken out of `a`."""
    found = exact_mle(model, batch)
    if not issubclass(model, ShortRateModel):
        return found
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
    model: ModelChoice = "vasicek",
    estimator: str = "mle",
    min_observations: int = FEWEST_OBSERVATIONS,
) -> Estimates:
    """Fit every window of a batch. A window that cannot be fitted gets NaN and a reason."""
    kind, method = model_class(model), look_up(ESTIMATORS, estimator, "estimator")
    check_definition(kind)
    with np.errstate(all="ignore"):
        batch, unfit = _screen(batch, kind, max(min_observations, 5))
        usable = ~np.logical_or.reduce(list(unfit.values()))
        if usable.any():
            found = method(kind, batch.take(usable)).spread_over(usable)
        else:
            blank: dict[str, Floats] = dict.fromkeys(kind.parameter_names(), np.empty(0))
            found = Estimates.named(blank, blank, np.empty(0), {}).spread_over(usable)
        problems = unfit | found.problems | kind.from_parameters(found.values).problems()
    # A search ends on its bound because of another problem, if there is one, so it is told last.
    last = {why.ON_BOUND: problems.pop(why.ON_BOUND)} if why.ON_BOUND in problems else {}
    return replace(found, problems=problems | last)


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
    batch: Batch, model: type[Diffusion], min_observations: int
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
