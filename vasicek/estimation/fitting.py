"""Fit a model to a whole series or to many windows of it, and say how good each fit is."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.errors import DataError, SettingError
from vasicek.estimation.estimators import (
    FEWEST_OBSERVATIONS,
    estimate,
    euler_likelihood,
    reversion_bias,
)
from vasicek.models import MODELS, ShortRateModel
from vasicek.models.estimates import Estimates
from vasicek.series import Gaps, Rates, prepare
from vasicek.series.batch import Batch

_PARAMETERS = 3


@dataclass(frozen=True)
class Fit:
    """One model fitted to one window. `n` counts observations; `reason` says why it is invalid.

    `log_likelihood`, and so `aic` and `bic`, use the exact density of the rate in percent
    whatever the estimator, which makes them comparable across models on the same window.
    """

    series: str
    model: str
    estimator: str
    train_start: pd.Timestamp
    train_end: pd.Timestamp
    n: int
    dt: float
    a: float
    b: float
    sigma: float
    se_a: float
    se_b: float
    se_sigma: float
    a_corrected: float
    half_life: float
    log_likelihood: float
    aic: float
    bic: float
    r_squared: float
    feller: bool | None
    valid: bool
    reason: str | None

    @classmethod
    def from_row(cls, row: pd.Series) -> "Fit":
        """The fit in one row of `fit_windows` or of a ranking."""
        values: dict[str, Any] = {field.name: row[field.name] for field in fields(cls)}
        plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in values.items()}
        plain.update({k: None for k in ("feller", "reason") if pd.isna(plain[k])})
        return cls(**plain)

    @property
    def process(self) -> ShortRateModel:
        """The model with these parameters, for moments, simulation and bond prices."""
        if not np.isfinite([self.a, self.b, self.sigma]).all():
            raise DataError(
                f"The {self.model} fit of {self.series} has no parameters: {self.reason}. "
                "Choose another period or model."
            )
        return MODELS[self.model](self.a, self.b, self.sigma)


def fit(
    rates: Rates,
    model: str = "vasicek",
    estimator: str = "mle",
    *,
    gaps: Gaps = "drop",
    dt: float | None = None,
) -> Fit:
    """Fit one model to a date-indexed Series of percent rates."""
    series = prepare(rates, gaps=gaps, dt=dt)
    return Fit.from_row(fit_windows(series, [0], [len(series)], model, estimator).iloc[0])


def fit_windows(
    rates: Rates,
    start: ArrayLike,
    stop: ArrayLike,
    model: str = "vasicek",
    estimator: str = "mle",
    *,
    min_observations: int = FEWEST_OBSERVATIONS,
) -> pd.DataFrame:
    """Fit the observations `start[i]:stop[i]` for every `i`: a row each, with `Fit`'s fields."""
    series = prepare(rates)
    first, last = np.asarray(start, dtype=np.int64), np.asarray(stop, dtype=np.int64)
    if (
        first.shape != last.shape
        or not ((first >= 0) & (first < last) & (last <= len(series))).all()
    ):
        raise SettingError(f"Each window needs 0 <= start < stop <= {len(series)}.")
    batch = Batch.from_series(series, first, last)
    found = estimate(batch, model, estimator, min_observations)
    process, transitions = MODELS[model](found.a, found.b, found.sigma), batch.transitions
    with np.errstate(all="ignore"):
        log_likelihood = process.log_likelihoods(batch)
        bias = 0 if estimator == "mle_corrected" else reversion_bias(found.a, transitions, batch.dt)
        measures = {
            "a_corrected": found.a - bias,
            "half_life": process.half_life,
            "log_likelihood": log_likelihood,
            "aic": 2 * _PARAMETERS - 2 * log_likelihood,
            "bic": _PARAMETERS * np.log(transitions) - 2 * log_likelihood,
            "r_squared": _r_squared(batch, found),
        }
    parameters = {k: getattr(found, k) for k in ("a", "b", "sigma", "se_a", "se_b", "se_sigma")}
    numbers = {k: np.where(np.isinf(v), np.nan, v) for k, v in (parameters | measures).items()}
    feller = np.zeros(len(first), dtype=bool) if process.feller is None else process.feller
    return pd.DataFrame(
        {
            "series": series.name,
            "model": model,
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


def euler_log_likelihood(rates: Rates, process: ShortRateModel) -> float:
    """The log-likelihood that the `euler` estimator maximises, for rates in percent."""
    series = prepare(rates)
    batch = Batch.from_series(series, np.array([0]), np.array([len(series)]))
    a, b, sigma = (np.atleast_1d(value) for value in (process.a, process.b, process.sigma))
    return float(euler_likelihood(type(process), batch)(a * b, a, sigma, np.array([0]))[0])


def _r_squared(batch: Batch, found: Estimates) -> np.ndarray:
    """The share of the level's variation that the fitted one-step mean explains."""
    line = batch.regression()
    variation = line.level_variation + 2 * line.covariation + line.change_variation
    return 1 - line.squared_error(-found.b * found.slope, found.slope) / variation


def _reasons(found: Estimates) -> pd.api.extensions.ExtensionArray:
    first_that_applies = np.select(
        list(found.problems.values()), list(range(len(found.problems))), -1
    )
    return pd.array(list(found.problems), dtype="str").take(first_that_applies, allow_fill=True)
