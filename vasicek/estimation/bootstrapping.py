"""The parametric bootstrap, and the two intervals that come from it.

`expected_rate_interval` says where the model's *mean* may lie, given that the parameters are
estimates. `prediction_interval` says where the *rate* may land, and is much wider.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError
from vasicek.estimation.estimators import estimate
from vasicek.estimation.fitting import Fit
from vasicek.models import ShortRateModel
from vasicek.numerics.arrays import Floats
from vasicek.series import Rates, prepare
from vasicek.series.batch import Batch

LEVELS = (90, 95)
FEWEST_VALID_REFITS = 20
_CELLS_AT_ONCE = 500_000
_FUTURE_PATHS = 3_000
_FEWEST_STEPS = 4
_ALMOST_NO_REVERSION = 1e-6


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """`draws` has one refit per simulated path: `draw, a, b, sigma, se_a, valid`.

    `years`, `mean_level` and `se_a` describe the window that the fit came from.
    """

    process: ShortRateModel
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

    def expected_rate_interval(self, rate: float, steps: int) -> pd.DataFrame:
        """Confidence intervals for the expected rate, 1 to `steps` steps on from `rate`."""
        horizon, refits = np.arange(1, steps + 1), self._valid_draws()[["a", "b", "sigma"]]
        means = type(self.process)(*refits.to_numpy().T[:, :, None]).mean(rate, horizon * self.dt)
        bounds = np.quantile(means, tail_probabilities(), axis=0)
        columns = {f"expected_{name}": row for name, row in zip(bound_names(), bounds, strict=True)}
        mean = self.process.mean(rate, horizon * self.dt)
        return pd.DataFrame({"horizon": horizon, "expected_rate": mean, **columns})

    def prediction_interval(self, rate: float, steps: int) -> pd.DataFrame:
        """Intervals for the rate itself, with the parameters' uncertainty included."""
        process, years = self.process, np.arange(1, steps + 1) * self.dt
        rng = np.random.default_rng([self.seed, 1])
        plausible = self._plausible_processes(rng)
        count = np.size(plausible.a)
        futures = process.sample_paths(
            rate, self.dt, -(-_FUTURE_PATHS // count) * count, steps, rng
        )[:, 1:]
        stretch = np.sqrt(plausible.variance(rate, years) / process.variance(rate, years))
        shocks = (futures - process.mean(rate, years)).reshape(-1, count, steps)
        widened = (plausible.mean(rate, years) + stretch * shocks).reshape(-1, steps)
        # Both sets of draws carry the same sampling noise, so their difference is just the effect
        # of the parameters, to be added to the exact quantiles.
        tails = tail_probabilities()
        shift = np.quantile(widened, tails, axis=0) - np.quantile(futures, tails, axis=0)
        return model_interval(process, rate, steps, self.dt, shift=shift)

    def _plausible_processes(self, rng: np.random.Generator) -> ShortRateModel:
        """For each refit, the truth that would have misled the real fit in the same way.

        Refits overstate `a` just as the fit does, so forecasting from them would double that
        bias. Reflecting their standardised errors about the fit (the bootstrap-t) undoes it.
        """
        fitted, refits = self.process, self._valid_draws()
        errors = ((refits["a"] - fitted.a) / refits["se_a"]).to_numpy()
        a = np.maximum(fitted.a - errors * self.se_a, _ALMOST_NO_REVERSION)
        sigma = fitted.sigma**2 / refits["sigma"].to_numpy()
        # At the window's mean level the drift is estimated independently of a.
        drift_error = sigma * self.mean_level**fitted.gamma / np.sqrt(self.years)
        drift = rng.normal(fitted.a * (fitted.b - self.mean_level), drift_error)
        b = self.mean_level + drift / a
        b = np.maximum(b, 0) if fitted.needs_positive_rates() else b
        return type(fitted)(a[:, None], b[:, None], sigma[:, None])

    def _valid_draws(self) -> pd.DataFrame:
        if not self.has_intervals:
            raise DataError(
                f"Fewer than {FEWEST_VALID_REFITS} bootstrap refits are valid, too few for an "
                "interval. Use more paths, or a window with clearer mean reversion."
            )
        return self.draws[self.draws["valid"]]


def bootstrap(rates: Rates, fit: Fit, *, paths: int = 1000, seed: int = 0) -> Bootstrap:
    """Simulate the fit's own window `paths` times from its first rate, and refit each path."""
    series = prepare(rates)
    window = series.values[series.dates.searchsorted(fit.train_start) :][: fit.n]
    found = bootstrap_process(
        fit.process, window[0], fit.n - 1, fit.dt, estimator=fit.estimator, paths=paths, seed=seed
    )
    se_a = fit.se_a if np.isfinite(fit.se_a) else found.se_a
    return replace(found, mean_level=float(window[:-1].mean()), se_a=se_a)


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
    if paths < 1 or steps < _FEWEST_STEPS:
        raise SettingError(f"A bootstrap needs at least one path of {_FEWEST_STEPS} steps or more.")
    if not process.has_exact_law:
        raise DataError("This fit has no exact law to draw from, as a·b < 0. Choose a valid fit.")
    simulated = process.sample_paths(start, dt, paths, steps, np.random.default_rng([seed, 0]))
    refits = [
        estimate(Batch.from_paths(part, dt), process.name, estimator, _FEWEST_STEPS)
        for part in np.array_split(simulated, min(paths, -(-simulated.size // _CELLS_AT_ONCE)))
    ]
    columns = {
        name: np.concatenate([getattr(part, name) for part in refits])
        for name in ("a", "b", "sigma", "se_a", "valid")
    }
    draws = pd.DataFrame({"draw": np.arange(1, paths + 1), **columns})
    draws = draws.replace([-np.inf, np.inf], np.nan)
    level = float(process.mean(start, np.arange(steps) * dt).mean())
    return Bootstrap(process, dt, draws, steps * dt, level, float(draws["se_a"].median()), seed)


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
