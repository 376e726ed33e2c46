"""One model fitted to one window of a series, and all that can be asked of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import InitVar, asdict, dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from vasicek.errors import DataError
from vasicek.estimation import fit_summary
from vasicek.estimation.robust import normal_interval, robust_errors
from vasicek.imports import import_lock
from vasicek.models import Diffusion, model_class
from vasicek.models.estimates import FAMILY_PARAMETERS
from vasicek.models.euler import law_of
from vasicek.models.simulation import Scheme, Simulation, simulate
from vasicek.results.display import Result, Summary, period
from vasicek.series import Rates, RateSeries, dated_rates, prepare
from vasicek.series.batch import Batch

if TYPE_CHECKING:
    from vasicek.estimation.bootstrapping import Bootstrap
    from vasicek.forecasting import Forecast
    from vasicek.forecasting.levels import Levels


@dataclass(frozen=True, repr=False)
class Fit(Result):
    """One model fitted to one window. Its charts are "fit" and "residuals".

    Each parameter is an attribute, as is its classical standard error: `a` and `se_a`, and so
    on, or `gamma` and `se_gamma`. `std_err` has the robust ones.

    Attributes:
        n: The number of observations from `train_start` to `train_end`.
        a_corrected: `a` less its small-sample bias.
        log_likelihood: Of the rate in percent, under the model's own density whatever the
            estimator. So it, `aic` and `bic` compare across models on one window.
        valid: Whether the fit can be used. If not, `reason` says why.
        data: The whole series, of which the window may be a part.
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
    # Not fields, so that `asdict` and `==` see only the columns that every model has.
    data: InitVar[RateSeries | None] = None
    kind: InitVar[type[Diffusion] | None] = None
    others: InitVar[Mapping[str, float] | None] = None

    def __post_init__(
        self,
        data: RateSeries | None,
        kind: type[Diffusion] | None,
        others: Mapping[str, float] | None,
    ) -> None:
        vars(self).update(data=data, kind=kind, others=dict(others or {}))

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["others"][name]
        except KeyError:
            raise AttributeError(f"'Fit' object has no attribute {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(self.others or ())]

    @classmethod
    def from_row(
        cls, row: pd.Series, data: RateSeries | None = None, kind: type[Diffusion] | None = None
    ) -> Fit:
        """The fit in one row of `fit_windows` or of a ranking, and the series that it came from."""
        values: dict[str, Any] = {field.name: row[field.name] for field in fields(cls)}
        plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in values.items()}
        plain.update({k: None for k in ("feller", "reason") if pd.isna(plain[k])})
        further = [n for n in row.index if f"se_{n}" in row and n not in FAMILY_PARAMETERS]
        others = {k: float(row[k]) for n in further for k in (n, f"se_{n}") if pd.notna(row[n])}
        return cls(**plain, data=data, kind=kind, others=others)

    @property
    def params(self) -> pd.Series:
        """The estimates, by parameter."""
        return self._by_parameter("", "estimate")

    @property
    def has_parameters(self) -> bool:
        return bool(np.isfinite(list(self._values().values())).all())

    @property
    def process(self) -> Diffusion:
        """The model with these parameters, for moments, simulation and bond prices."""
        if not self.has_parameters:
            raise DataError(
                f"The {self.model} fit of {self.series} has no parameters: {self.reason}. "
                "Choose another period or model."
            )
        return self._model_class.from_parameters(self._values()).observed_every(self.dt)

    @property
    def std_err(self) -> pd.Series:
        """White's robust standard errors, which allow for changing volatility and fat tails."""
        errors = robust_errors(Batch.whole(self.window), self._model_class, self.estimator)
        return pd.Series(errors, name="robust_se")

    @property
    def classical_std_err(self) -> pd.Series:
        """The standard errors that hold if the model is right."""
        return self._by_parameter("se_", "se")

    def conf_int(self, alpha: float = 0.05, *, robust: bool = True) -> pd.DataFrame:
        """Normal confidence intervals, as the columns `lower` and `upper`, by parameter.

        Args:
            alpha: One less the level: 0.05 gives 95% intervals.
            robust: Whether to use `std_err`, or else `classical_std_err`.
        """
        errors = self.std_err if robust else self.classical_std_err
        return normal_interval(self.params, errors, alpha)

    @property
    def window(self) -> RateSeries:
        """The observations that were fitted."""
        return self._data.between(self.train_start, self.train_end)

    @property
    def residuals(self) -> pd.Series:
        """Each rate less its expectation a step earlier, by date. None crosses a hole."""
        window = self.window
        errors = window.values[1:] - self.process.mean(window.values[:-1], self.dt)
        return pd.Series(errors, window.dates[1:], name=self.series)[window.is_step]

    @property
    def standardised_residuals(self) -> pd.Series:
        """`residuals` over the standard deviation that the model gives each."""
        window = self.window
        with np.errstate(all="ignore"):
            variance = law_of(self.process).variance(window.values[:-1][window.is_step], self.dt)
            return self.residuals / np.sqrt(variance)

    @property
    def no_change_r_squared(self) -> float:
        """The R² of forecasting each rate by the one before, which `r_squared` barely exceeds."""
        window = self.window
        before, after = window.values[:-1][window.is_step], window.values[1:][window.is_step]
        variation = np.sum((after - after.mean()) ** 2) if len(after) else 0
        return float(1 - np.sum((after - before) ** 2) / variation) if variation > 0 else np.nan

    def to_dict(self) -> dict[str, Any]:
        """Every figure by name, with `robust_se_a` and the like."""
        further = pd.concat([self.params, self.classical_std_err.add_prefix("se_")]).to_dict()
        found = asdict(self) | further
        if self.data is not None:
            found |= self.std_err.add_prefix("robust_se_").to_dict()
            found["no_change_r_squared"] = self.no_change_r_squared
        return found

    @property
    def table(self) -> pd.DataFrame:
        """`to_dict` as one row."""
        return pd.DataFrame([self.to_dict()])

    def summary(self) -> Summary:
        """The estimates with their errors and intervals, the fit's scores, and `diagnose`."""
        can_test = self.has_parameters and self.data is not None
        return fit_summary.in_full(self, self.diagnose() if can_test else pd.DataFrame())

    def forecast(
        self,
        steps: int | None = None,
        *,
        bootstrap_paths: int = 1000,
        seed: int = 0,
        levels: Levels = None,
    ) -> Forecast:
        """This model's forecast from the series' latest observation, with prediction intervals.

        It has no backtest. For a forecast with a measured record, use `vasicek.forecast`.

        Args:
            steps: How many observations ahead. By default a year's.
            bootstrap_paths: The refits that measure the parameters' uncertainty.
            seed: The bootstrap's seed.
            levels: Intervals to give besides 90 and 95, in percent.
        """
        with import_lock:
            from vasicek.forecasting.from_fit import forecast_from_fit

        return forecast_from_fit(self, self._data, steps, bootstrap_paths, seed, levels)

    def simulate(
        self,
        steps: int | None = None,
        *,
        start: float | None = None,
        paths: int = 10_000,
        scheme: Scheme | None = None,
        antithetic: bool | None = None,
        seed: int = 0,
    ) -> Simulation:
        """`vasicek.simulate` at the data's step: by default for a year, from the latest rate."""
        return simulate(
            self.process,
            float(self._data.values[-1]) if start is None else start,
            steps=steps,
            paths=paths,
            scheme=scheme,
            antithetic=antithetic,
            seed=seed,
        )

    def bootstrap(self, *, paths: int = 1000, seed: int = 0) -> Bootstrap:
        """`vasicek.bootstrap` on the fit's own series."""
        with import_lock:
            from vasicek.estimation.bootstrapping import bootstrap

        return bootstrap(self._data, self, paths=paths, seed=seed)

    def diagnose(self) -> pd.DataFrame:
        """`vasicek.diagnose` on the fit's own series."""
        with import_lock:
            from vasicek.estimation.diagnostics import diagnose

        return diagnose(self._data, self)

    def _overview(self) -> Summary:
        return fit_summary.in_brief(self)

    def _panel_row(self) -> Summary:
        return fit_summary.in_a_row(self)

    @property
    def _model_class(self) -> type[Diffusion]:
        return self.kind or model_class(self.model)

    @property
    def _data(self) -> RateSeries:
        if self.data is None:
            raise DataError(
                "This fit was made from a table's row, and does not know its series. Give that "
                "too: Fit.from_row(row, vasicek.prepare(rates))."
            )
        return self.data

    def _by_parameter(self, prefix: str, label: str) -> pd.Series:
        return pd.Series(self._values(prefix), name=label)

    def _values(self, prefix: str = "") -> dict[str, float]:
        known, names = vars(self) | (self.others or {}), self._model_class.parameter_names()
        return {name: known.get(prefix + name, np.nan) for name in names}


def with_series(fit: Fit, rates: Rates) -> Fit:
    """The fit, knowing its series, once it is clear that `rates` are the ones it was fitted to."""
    if fit.data is not None and rates is fit.data:
        return fit
    given = rates.to_pandas() if isinstance(rates, RateSeries) else dated_rates(rates)
    inside = given[fit.train_start : fit.train_end].dropna()
    if fit.data is not None:
        # Blanks may have been filled in one of the two, so those dates are not compared.
        own = fit.window.to_pandas()
        shared = inside.index.intersection(own.index)
        covers = len(shared) and own[shared[-1] :].nunique() == own[: shared[0]].nunique() == 1
        if covers and np.allclose(inside[shared], own[shared], rtol=1e-6, atol=1e-9):
            return fit
    elif len(inside) > 1:
        # A fit made from a table's row has only its likelihood to recognise its data by.
        for gaps in ("drop", "fill"):
            candidate = replace(fit, data=prepare(rates, gaps=gaps, dt=fit.dt))
            with np.errstate(all="ignore"):
                process = fit.process.take((np.newaxis,))
                [likelihood] = process.log_likelihoods(Batch.whole(candidate.window))
            if np.isclose(likelihood, fit.log_likelihood, rtol=1e-6, equal_nan=True):
                return candidate
    raise DataError(
        f"`rates` ({given.name}) are not those of this fit, which is of {fit.series} from "
        f"{period(fit.train_start, fit.train_end)}. Give that series, or call fit.diagnose() or "
        "fit.bootstrap()."
    )
