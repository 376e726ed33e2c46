"""The parametric bootstrap, and the two intervals that come from it.

`expected_rate_interval` says where the model's *mean* may lie, given that the parameters are
estimates. `prediction_interval` says where the *rate* may land, and is much wider.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vasicek.arrays import Floats
from vasicek.errors import DataError, SettingError
from vasicek.estimation.batch import Batch
from vasicek.estimation.estimators import FEWEST_OBSERVATIONS, estimate
from vasicek.fitting import Fit
from vasicek.models import ShortRateModel
from vasicek.series import Rates, prepare

LEVELS = (90, 95)
FEWEST_VALID_REFITS = 20
_CELLS_AT_ONCE = 500_000
_FUTURE_PATHS = 4_000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """`draws` has one refit per simulated path: `draw, a, b, sigma, valid`."""

    process: ShortRateModel
    dt: float
    draws: pd.DataFrame
    seed: int

    @property
    def invalid_share(self) -> float:
        return float(1 - self.draws["valid"].mean())

    @property
    def has_intervals(self) -> bool:
        """Whether enough refits are valid to measure the parameters' uncertainty."""
        return bool(self.draws["valid"].sum() >= FEWEST_VALID_REFITS)

    def expected_rate_interval(self, rate: float, steps: int) -> pd.DataFrame:
        """Confidence intervals for the expected rate, 1 to `steps` steps on from `rate`."""
        years = np.arange(1, steps + 1) * self.dt
        bounds = np.quantile(self._refits().mean(rate, years), tail_probabilities(), axis=0)
        columns = {f"expected_{name}": row for name, row in zip(bound_names(), bounds, strict=True)}
        mean = self.process.mean(rate, years)
        return pd.DataFrame({"horizon": np.arange(1, steps + 1), "expected_rate": mean, **columns})

    def prediction_interval(self, rate: float, steps: int) -> pd.DataFrame:
        """Intervals for the rate itself, with the parameters' uncertainty included.

        This is the bootstrap-t: in a world where the fit is true, each refit forecasts a fresh
        future and its standardised errors are collected. Unlike pooling the refits' forecasts,
        that undoes the upward bias of `a` where pooling would double it.
        """
        process, refits = self.process, self._refits()
        years, probabilities = np.arange(1, steps + 1) * self.dt, tail_probabilities()
        repeats = -(-_FUTURE_PATHS // np.size(refits.a))
        rng = np.random.default_rng([self.seed, 1])
        futures = process.sample_paths(rate, self.dt, repeats * np.size(refits.a), steps, rng)[
            :, 1:
        ]
        errors = futures.reshape(repeats, -1, steps) - refits.mean(rate, years)
        standardised = (errors / np.sqrt(refits.variance(rate, years))).reshape(-1, steps)
        spread = np.sqrt(process.variance(rate, years))
        widened = process.mean(rate, years) + spread * _quantiles(standardised, probabilities)
        # The same draws' own quantiles carry the same sampling noise, so taking them off leaves
        # just the effect of the parameters, to be added to the exact quantiles.
        shift = widened - _quantiles(futures, probabilities)
        return model_interval(process, rate, steps, self.dt, shift=shift)

    def _refits(self) -> ShortRateModel:
        if not self.has_intervals:
            raise DataError(
                f"Fewer than {FEWEST_VALID_REFITS} bootstrap refits are valid, too few for an "
                "interval. Use more paths, or a window with clearer mean reversion."
            )
        valid = self.draws.loc[self.draws["valid"], ["a", "b", "sigma"]].to_numpy()
        return type(self.process)(*valid.T[:, :, None])


def bootstrap(rates: Rates, fit: Fit, *, paths: int = 1000, seed: int = 0) -> Bootstrap:
    """Simulate the fit's own window `paths` times from its first rate, and refit each path."""
    series = prepare(rates)
    first = series.values[series.dates.searchsorted(fit.train_start)]
    return bootstrap_process(
        fit.process, first, fit.n - 1, fit.dt, estimator=fit.estimator, paths=paths, seed=seed
    )


def bootstrap_process(
    process: ShortRateModel,
    start: float,
    steps: int,
    dt: float,
    *,
    estimator: str = "mle",
    paths: int = 1000,
    seed: int = 0,
) -> Bootstrap:
    """The bootstrap of given parameters, on paths of `steps` exact transitions from `start`."""
    if paths < 1 or steps < FEWEST_OBSERVATIONS - 1:
        raise SettingError(
            f"A bootstrap needs paths of {FEWEST_OBSERVATIONS} observations or more."
        )
    if not process.has_exact_law:
        raise DataError("This fit has no exact law to draw from, as a·b < 0. Choose a valid fit.")
    simulated = process.sample_paths(start, dt, paths, steps, np.random.default_rng([seed, 0]))
    parts = []
    for part in np.array_split(simulated, min(paths, -(-simulated.size // _CELLS_AT_ONCE))):
        found = estimate(Batch.from_paths(part, dt), process.name, estimator)
        parts.append((found.a, found.b, found.sigma, found.valid))
    a, b, sigma, valid = (np.concatenate(column) for column in zip(*parts, strict=True))
    draws = pd.DataFrame({"draw": np.arange(1, paths + 1), "a": a, "b": b, "sigma": sigma})
    return Bootstrap(
        process, dt, draws.replace([-np.inf, np.inf], np.nan).assign(valid=valid), seed
    )


def model_interval(
    process: ShortRateModel, rate: float, steps: int, dt: float, *, shift: Floats | float = 0.0
) -> pd.DataFrame:
    """The mean and prediction intervals if the parameters were known, each bound plus `shift`."""
    horizon = np.arange(1, steps + 1)
    mean = process.mean(rate, horizon * dt)
    bounds = process.quantile(tail_probabilities()[:, None], rate, horizon * dt) + shift
    if process.needs_positive_rates():
        bounds = np.maximum(bounds, 0)
    order = np.argsort(tail_probabilities())
    bounds[order] = np.sort(bounds, axis=0)
    columns = dict(zip(bound_names(), bounds, strict=True))
    return pd.DataFrame({"horizon": horizon, "mean": mean, **columns})


def tail_probabilities() -> Floats:
    return np.array([(100 + side * level) / 200 for level in LEVELS for side in (-1, 1)])


def bound_names() -> list[str]:
    return [f"{side}_{level}" for level in LEVELS for side in ("lower", "upper")]


def _quantiles(draws: Floats, probabilities: Floats) -> Floats:
    # A vectorised sort is several times faster than the selection that np.quantile starts with.
    return np.quantile(np.sort(draws.T), probabilities, axis=1)
