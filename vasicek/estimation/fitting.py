"""Fit a model to a whole series or to many windows of it, and say how good each fit is."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.errors import SettingError
from vasicek.estimation.estimators import FEWEST_OBSERVATIONS, estimate, reversion_bias
from vasicek.estimation.fit_result import Fit
from vasicek.models import (
    Diffusion,
    ModelChoice,
    ShortRateModel,
    listed_models,
    model_class,
    model_name,
)
from vasicek.models.estimates import Estimates
from vasicek.models.euler import euler_log_density
from vasicek.numerics.arrays import Floats
from vasicek.results.panel import Panel, SeriesAndModel, for_each_series
from vasicek.series import Gaps, Rates, prepare
from vasicek.series.batch import Batch

__all__ = ["Fit", "euler_log_likelihood", "fit", "fit_series", "fit_windows"]


def fit(
    rates: Rates | pd.DataFrame,
    model: ModelChoice | Iterable[ModelChoice] = "vasicek",
    estimator: str = "mle",
    *,
    gaps: Gaps = "drop",
    dt: float | None = None,
    models: ModelChoice | Iterable[ModelChoice] | None = None,
) -> Fit | Panel[Fit]:
    """Fit a short-rate model to a series, or to every column of a frame.

    Args:
        rates: Rates in percent, indexed by date: a Series, or a frame of many.
        model: "vasicek", "cir" or "ckls", in any case, or a model's class. A list fits each.
        estimator: "mle", "mle_corrected", "ols" or "euler".
        gaps: "drop" skips blank rows, and "fill" carries the last rate over them.
        dt: The years between observations. By default the dates tell.
        models: Another name for `model`, as in `rank` and `forecast`.

    Returns:
        A `Fit`, even an invalid one. For many series, a `Panel` whose `table` has a row for each
        fit; with several models its keys are (series, model).

    Example:
        >>> fit = vasicek.fit(rates, "cir")
        >>> fit.params.round(2).to_dict()
        {'a': 0.12, 'b': 1.12, 'sigma': 0.47}
    """
    chosen, found = listed_models(model if models is None else models), []
    for choice in chosen:
        one = partial(fit_series, model=choice, estimator=estimator, gaps=gaps, dt=dt)
        found.append(for_each_series(rates, one))
    if len(found) == 1:
        return found[0]
    panels = [f if isinstance(f, Panel) else Panel({f.series: f}, {}) for f in found]
    fits = {SeriesAndModel(name, p[name].model): p[name] for name in panels[0] for p in panels}
    return Panel(fits, panels[0].failures)


def fit_series(
    rates: Rates,
    model: ModelChoice = "vasicek",
    estimator: str = "mle",
    *,
    gaps: Gaps = "drop",
    dt: float | None = None,
) -> Fit:
    series = prepare(rates, gaps=gaps, dt=dt)
    row = fit_windows(series, [0], [len(series)], model, estimator).iloc[0]
    return Fit.from_row(row, series, model_class(model))


def fit_windows(
    rates: Rates,
    start: ArrayLike,
    stop: ArrayLike,
    model: ModelChoice = "vasicek",
    estimator: str = "mle",
    *,
    min_observations: int = FEWEST_OBSERVATIONS,
) -> pd.DataFrame:
    """Fit many windows of one series at once.

    Args:
        rates: Rates in percent, indexed by date.
        start: The position of each window's first observation, blanks not counted.
        stop: The position after each window's last.
        model: "vasicek", "cir" or "ckls", or a model's class.
        estimator: "mle", "mle_corrected", "ols" or "euler".
        min_observations: A shorter window is invalid.

    Returns:
        A row for each window, with `Fit`'s fields and any further parameters of the model.

    Example:
        >>> vasicek.fit_windows(rates, start=[0, 1000], stop=[2500, 3500])["a"].round(2).tolist()
        [0.4, -0.05]
    """
    series = prepare(rates)
    first, last = np.asarray(start, dtype=np.int64), np.asarray(stop, dtype=np.int64)
    if (
        first.shape != last.shape
        or not ((first >= 0) & (first < last) & (last <= len(series))).all()
    ):
        raise SettingError(f"Each window needs 0 <= start < stop <= {len(series)}.")
    batch = Batch.from_series(series, first, last)
    found = estimate(batch, model, estimator, min_observations)
    process, transitions = model_class(model).from_parameters(found.values), batch.transitions
    with np.errstate(all="ignore"):
        log_likelihood, count = process.log_likelihoods(batch), len(process.parameters)
        bias = 0 if estimator == "mle_corrected" else reversion_bias(found.a, transitions, batch.dt)
        measures = {
            "a_corrected": found.a - (bias if isinstance(process, ShortRateModel) else np.nan),
            "half_life": np.broadcast_to(process.half_life, len(batch)),
            "log_likelihood": log_likelihood,
            "aic": 2 * count - 2 * log_likelihood,
            "bic": count * np.log(transitions) - 2 * log_likelihood,
            "r_squared": _r_squared(batch, found, process),
        }
    parameters = found.values | {f"se_{name}": error for name, error in found.errors.items()}
    numbers = {k: np.where(np.isinf(v), np.nan, v) for k, v in (parameters | measures).items()}
    feller = np.zeros(len(first), dtype=bool) if process.feller is None else process.feller
    return pd.DataFrame(
        {
            "series": series.name,
            "model": model_name(model),
            "estimator": estimator,
            "train_start": series.dates[first],
            "train_end": series.dates[last - 1],
            "n": last - first,
            "dt": series.dt,
            **numbers,
            "feller": pd.arrays.BooleanArray(feller, np.isnan(found.a) | (process.feller is None)),
            "valid": found.valid,
            "reason": _reasons(found),
        },
        copy=False,
    )


def euler_log_likelihood(rates: Rates, process: Diffusion) -> float:
    """The log-likelihood that the `euler` estimator maximises, for rates in percent."""
    batch = Batch.whole(prepare(rates))
    return float(euler_log_density(process, batch.before, batch.after, batch.dt).sum())


def _r_squared(batch: Batch, found: Estimates, process: Diffusion) -> Floats:
    """The share of the level's variation that the fitted one-step mean explains."""
    line = batch.regression()
    variation = line.level_variation + 2 * line.covariation + line.change_variation
    if isinstance(process, ShortRateModel) and process.has_linear_drift():
        return 1 - line.squared_error(-found.b * found.slope, found.slope) / variation
    return 1 - process.sum_by_window(_squared_error, batch, np.arange(len(batch))) / variation


def _squared_error(process: Diffusion, before: Floats, after: Floats, dt: float) -> Floats:
    return (after - process.mean(before, dt)) ** 2


def _reasons(found: Estimates) -> pd.api.extensions.ExtensionArray:
    first_that_applies = np.select(
        list(found.problems.values()), list(range(len(found.problems))), -1
    )
    return pd.array(list(found.problems), dtype="str").take(first_that_applies, allow_fill=True)
