"""The parametric bootstrap, and the two intervals that come from it.

`expected_rate_interval` says where the model's *mean* may lie, given that the parameters are
estimates. `prediction_interval` says where the *rate* may land, and is much wider.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from warnings import warn

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError
from vasicek.estimation.estimators import estimate
from vasicek.estimation.fit_result import Fit, with_series
from vasicek.models import Diffusion, ShortRateModel
from vasicek.models.euler import can_be_drawn, law_of
from vasicek.numerics.arrays import Floats
from vasicek.numerics.samples import sample_quantiles
from vasicek.options import check_count
from vasicek.results.display import Result, Summary
from vasicek.series import Rates
from vasicek.series.batch import Batch

LEVELS = (90, 95)
FEWEST_VALID_REFITS = 20
_CELLS_AT_ONCE = 500_000
_FUTURE_PATHS = 3_000
_FEWEST_STEPS = 4
_ALMOST_NO_REVERSION = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """Refits of paths simulated from a model. Its chart is "parameters".

    Attributes:
        process: The model that the paths were drawn from.
        draws: A row for each path: `draw`, the refitted parameters, `se_a` and `valid`.
        years: The length of the fitted window. `mean_level` and `se_a` describe it too.
    """

    process: Diffusion
    dt: float
    draws: pd.DataFrame
    years: float
    mean_level: float
    se_a: float
    seed: int

    @property
    def invalid_share(self) -> float:
        return float(1 - self.draws["valid"].mean())

    @property
    def has_intervals(self) -> bool:
        """Whether enough refits are valid to measure the parameters' uncertainty."""
        return bool(self.draws["valid"].sum() >= FEWEST_VALID_REFITS)

    def expected_rate_interval(
        self, rate: float, steps: int, *, at: Sequence[int] | None = None
    ) -> pd.DataFrame:
        """Confidence intervals for the expected rate, 1 to `steps` steps on from `rate`.

        The refits' percentiles overstate reversion, and the bias-corrected ones can understate it.
        Neither covers enough alone, so each end is the further out of the two. `at` keeps only
        some of the horizons.
        """
        horizon, tails = np.arange(1, steps + 1), tail_probabilities()
        if at is not None:
            horizon = horizon[np.isin(horizon, at)]
        plausible = self._plausible_processes(np.random.default_rng([self.seed, 1]))
        ends = [
            sample_quantiles(processes.expected_path(rate, horizon * self.dt), tails)
            for processes in (self._refits(), plausible)
        ]
        bounds = np.where(tails[:, None] < 0.5, np.minimum(*ends), np.maximum(*ends))
        columns = {f"expected_{name}": row for name, row in zip(bound_names(), bounds, strict=True)}
        mean = self.process.expected_path(rate, horizon * self.dt)
        return pd.DataFrame({"horizon": horizon, "expected_rate": mean, **columns})

    def prediction_interval(self, rate: float, steps: int) -> pd.DataFrame:
        """Intervals for the rate itself, with the parameters' uncertainty included."""
        quantiles = self.prediction_quantiles(rate, steps, tail_probabilities())
        return _interval_table(self.process, rate, self.dt, quantiles)

    def prediction_quantiles(self, rate: float, steps: int, probabilities: Floats) -> Floats:
        """The quantiles behind `prediction_interval`, by horizon and probability."""
        process, years = self.process, np.arange(1, steps + 1) * self.dt
        rng = np.random.default_rng([self.seed, 1])
        plausible, law = self._plausible_processes(rng), law_of(process)
        count = len(self._valid_draws()["se_a"])
        futures = law.sample_paths(rate, self.dt, -(-_FUTURE_PATHS // count) * count, steps, rng)
        futures = futures[:, 1:]
        mean, variance = process.expected_path(rate, years), law.variance(rate, years)
        stretch = np.atleast_2d(np.sqrt(law_of(plausible).variance(rate, years) / variance))
        # By horizon, round and refit, which keeps each horizon's draws together for sorting.
        shocks = (futures - mean).T.reshape(steps, -1, count)
        if process.provides("sample") and (shocks.mean(axis=(1, 2)) ** 2 > variance).any():
            warn(
                f"The draws of {type(process).__name__}.sample do not centre on its mean, so its "
                "intervals are wrong. Write mean, variance and log_density to match.",
                stacklevel=2,
            )
        shocks *= np.ascontiguousarray(stretch.T)[:, None]
        shocks += np.ascontiguousarray(plausible.expected_path(rate, years).T)[:, None]
        bounds = sample_quantiles(shocks.reshape(steps, -1).T, probabilities)
        if process.provides("quantile"):
            # Both sets of draws carry the same sampling noise, so their difference is just the
            # effect of the parameters, to be added to the exact quantiles.
            bounds -= sample_quantiles(futures, probabilities)
            bounds += process.quantile(probabilities[:, None], rate, years)
        return _in_order(process, bounds, probabilities)

    def _plausible_processes(self, rng: np.random.Generator) -> Diffusion:
        """Bias-corrected draws: each refit's error in `a` is reflected about the estimate.

        Refits overstate `a` just as the fit does, so forecasting from them as they are would
        double that bias. Reflecting their standardised errors (the bootstrap-t) undoes it.
        """
        fitted, refits = self.process, self._refits()
        if not isinstance(fitted, ShortRateModel) or not isinstance(refits, ShortRateModel):
            return refits
        errors = (refits.a - fitted.a) / self._valid_draws()["se_a"]
        a = np.maximum(fitted.a - errors * self.se_a, _ALMOST_NO_REVERSION)
        # A further parameter, such as γ, may trade off against σ, so the two stay as refitted.
        if fitted.has_family_parameters():
            refits = refits.with_parameters(sigma=fitted.sigma**2 / refits.sigma)
        # At the window's mean level the drift is estimated independently of a.
        drift_error = np.sqrt(refits.local_variance(self.mean_level) / self.years)
        drift = rng.normal(fitted.a * (fitted.b - self.mean_level), drift_error)
        b = self.mean_level + drift / a
        return refits.with_parameters(
            a=a, b=np.maximum(b, 0) if fitted.needs_positive_rates() else b
        )

    def _refits(self) -> Diffusion:
        """The valid refits, one to a row."""
        draws = self._valid_draws()
        columns = {name: draws[name] for name in self.process.parameter_names()}
        return self.process.with_parameters(**columns)

    def _overview(self) -> Summary:
        parameters = pd.Series(self.process.parameters, dtype=float)
        valid = self.draws.loc[self.draws["valid"], parameters.index]
        spread = {f"p{level:g}": valid.quantile(level / 100) for level in (2.5, 50, 97.5)}
        table = pd.DataFrame({"fitted": parameters, "sd": valid.std(), **spread})
        return Summary(
            f"Bootstrap of {self.process.name}: {len(self.draws):,} refits, seed {self.seed}",
            table.rename_axis("parameter").reset_index(),
            (f"{self.invalid_share:.1%} of the refits were invalid, and are left out.",),
        )

    def _valid_draws(self) -> dict[str, Floats]:
        """Each column of `draws`, with a row for each valid refit."""
        if not self.has_intervals:
            raise DataError(
                f"Fewer than {FEWEST_VALID_REFITS} bootstrap refits are valid, too few for an "
                "interval. Use more paths, or a window with clearer mean reversion."
            )
        valid = self.draws["valid"].to_numpy()
        return {name: column.to_numpy()[valid, None] for name, column in self.draws.items()}


def bootstrap(rates: Rates, fit: Fit, *, paths: int = 1000, seed: int = 0) -> Bootstrap:
    """Simulate a fit's own window many times from its first rate, and refit each path.

    Args:
        rates: The series that was fitted. Any other is an error.
        fit: The fit. `fit.bootstrap()` is the same call.
        paths: How many paths to refit.
        seed: The seed of the paths.

    Example:
        >>> refits = vasicek.bootstrap(rates, vasicek.fit(rates), paths=200)
        >>> refits.prediction_interval(rate=1.04, steps=63).shape
        (63, 6)
    """
    process, window = fit.process, with_series(fit, rates).window.values
    found = bootstrap_process(
        process, window[0], fit.n - 1, fit.dt, estimator=fit.estimator, paths=paths, seed=seed
    )
    se_a = fit.se_a if np.isfinite(fit.se_a) else found.se_a
    return replace(found, mean_level=float(window[:-1].mean()), se_a=se_a)


def bootstrap_process(
    process: Diffusion,
    start: float,
    steps: int,
    dt: float,
    *,
    estimator: str = "mle",
    paths: int = 1000,
    seed: int = 0,
) -> Bootstrap:
    """The bootstrap of given parameters, on paths of `steps` transitions from `start`."""
    check_count(paths, "paths")
    if steps < _FEWEST_STEPS:
        raise SettingError(f"A bootstrap needs paths of {_FEWEST_STEPS} steps or more.")
    if not can_be_drawn(process):
        raise DataError("This fit has no exact law to draw from, as a·b < 0. Choose a valid fit.")
    rng = np.random.default_rng([seed, 0])
    simulated = law_of(process).sample_paths(start, dt, paths, steps, rng)
    refits = [
        estimate(Batch.from_paths(part, dt), type(process), estimator, _FEWEST_STEPS)
        for part in np.array_split(simulated, min(paths, -(-simulated.size // _CELLS_AT_ONCE)))
    ]
    parts = [part.values | {"se_a": part.se_a, "valid": part.valid} for part in refits]
    columns = {
        name: np.concatenate([part[name] for part in parts])
        for name in (*process.parameter_names(), "se_a", "valid")
    }
    for column in columns.values():
        column[np.isinf(column)] = np.nan
    draws = pd.DataFrame({"draw": np.arange(1, paths + 1), **columns})
    level = float(process.expected_path(start, np.arange(steps) * dt).mean())
    se_a = float(draws["se_a"].dropna().median())
    return Bootstrap(process, dt, draws, steps * dt, level, se_a, seed)


def model_interval(process: Diffusion, rate: float, steps: int, dt: float) -> pd.DataFrame:
    """The mean and prediction intervals if the parameters were known."""
    quantiles = model_quantiles(process, rate, steps, dt, tail_probabilities())
    return _interval_table(process, rate, dt, quantiles)


def model_quantiles(
    process: Diffusion, rate: float, steps: int, dt: float, probabilities: Floats
) -> Floats:
    """The quantiles behind `model_interval`, by horizon and probability."""
    bounds = law_of(process).quantile(probabilities[:, None], rate, np.arange(1, steps + 1) * dt)
    return _in_order(process, bounds, probabilities)


def _in_order(process: Diffusion, bounds: Floats, probabilities: Floats) -> Floats:
    """From a row per probability to a column per probability, with no two quantiles crossed."""
    if process.needs_positive_rates():
        bounds = np.maximum(bounds, 0)
    bounds[np.argsort(probabilities)] = np.sort(bounds, axis=0)
    return bounds.T


def _interval_table(process: Diffusion, rate: float, dt: float, quantiles: Floats) -> pd.DataFrame:
    horizon = np.arange(1, len(quantiles) + 1)
    columns = dict(zip(bound_names(), quantiles.T, strict=True))
    mean = process.expected_path(rate, horizon * dt)
    return pd.DataFrame({"horizon": horizon, "mean": mean, **columns})


def tail_probabilities() -> Floats:
    return np.array([(100 + side * level) / 200 for level in LEVELS for side in (-1, 1)])


def bound_names() -> list[str]:
    return [f"{side}_{level}" for level in LEVELS for side in ("lower", "upper")]
