"""The three-factor model fitted to a panel of yields, and all that can be asked of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.curves.bonds import checked_years
from vasicek.curves.conventions import kind_in_words
from vasicek.curves.three_factor.likelihood import IS_LOGARITHM, to_point, to_values
from vasicek.curves.three_factor.model import FACTORS, ThreeFactorModel
from vasicek.curves.three_factor.panel import Sampling, YieldPanel, read_panel
from vasicek.curves.three_factor.revisions import revisions
from vasicek.curves.three_factor.term_premium import describe_uncertainty, split_yields
from vasicek.estimation.robust import normal_interval
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats
from vasicek.options import check_count
from vasicek.results.display import Result, Summary, period
from vasicek.series.spacing import DAYS_A_YEAR
from vasicek.sources.terms import YieldKind

if TYPE_CHECKING:
    from vasicek.forecasting.levels import Levels


@dataclass(frozen=True, eq=False, repr=False)
class ThreeFactorFit(Result):
    """The three-factor model of a curve through time.

    Its charts are "factors", "error", "term_premium" and "forecast".

    Attributes:
        process: The model with the fitted parameters.
        kind: How the yields are quoted, and so what `fitted` and `forecast` give.
        rmse: Of the fitted yields against the quotes, in percentage points.
        log_likelihood: Of the zero rates in percent, on the dates of the estimation.
        parameters: A row for each, with its standard errors. One on a bound has none.
        factors: A row for each date. Given the parameters, none uses a later yield.
        fitted: A row for each quote. An error is the fitted yield less the observed.
        errors: A row for each maturity.
    """

    process: ThreeFactorModel
    kind: YieldKind
    rmse: float
    log_likelihood: float
    estimated_on: Sampling
    n_estimation_dates: int
    converged: bool
    parameters: pd.DataFrame
    factors: pd.DataFrame
    fitted: pd.DataFrame
    errors: pd.DataFrame
    warnings: tuple[str, ...]
    # Of the search's point, in which positive parameters are logarithms.
    _covariance: Floats
    _panel: YieldPanel | None = None

    @property
    def params(self) -> pd.Series:
        """The estimates, by parameter."""
        return self.parameters.set_index("parameter")["estimate"]

    @property
    def std_err(self) -> pd.Series:
        """The larger of each classical standard error and Newey and West's."""
        return self.parameters.set_index("parameter")["std_err"]

    @property
    def on_bound(self) -> tuple[str, ...]:
        """The parameters that the search left on a bound."""
        return tuple(self.parameters.loc[self.parameters["on_bound"], "parameter"])

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Confidence intervals, as `lower` and `upper`. A positive parameter's stays positive.

        Args:
            alpha: One less the level: 0.05 gives 95% intervals.
        """
        values = self.params.to_numpy()
        errors = self.std_err / np.where(IS_LOGARITHM, values, 1)
        ends = normal_interval(pd.Series(to_point(values), errors.index), errors, alpha)
        with np.errstate(over="ignore"):
            return ends.apply(lambda end: to_values(end.to_numpy()))

    @property
    def latest_factors(self) -> Floats:
        """The last date's level, slope and curvature, as `process` takes them."""
        return self.factors[list(FACTORS)].to_numpy()[-1]

    @cached_property
    def term_premium(self) -> pd.DataFrame:
        """Each date's fitted zero rates, as expected short rates plus term premium.

        `std_err` is that of either part, from the parameters' errors. `term_premium_note` says
        how far to trust it.
        """
        maturities = self.errors["maturity"].to_numpy()
        return split_yields(self.process, self._covariance, self.factors, maturities)

    @property
    def term_premium_note(self) -> str:
        return describe_uncertainty(self.term_premium)

    def term_premium_revisions(
        self, every: int = 1, yields: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The premium nearest ten years at past year ends: as estimated then, and as it is now.

        The model is fitted anew to the yields up to each `date`, which gives its `first_estimate`.
        The `revision` is today's `term_premium` for that date, less that. It takes a few seconds.

        Args:
            every: The years between refits.
            yields: The whole history, if only its last years were fitted. Each refit then has as
                many years as this fit, which shows what was really estimated at the time.
        """
        check_count(every, "every")
        panel = self._panel
        assert panel is not None
        if yields is not None:
            maturities = dict(zip(panel.quotes, panel.maturities, strict=True))
            panel = read_panel(yields, self.kind, maturities, panel.maturities.min())
        return revisions(panel, self.term_premium, every)

    def forecast(
        self,
        years: ArrayLike = (1 / 12, 0.25, 0.5, 1),
        maturities: ArrayLike | None = None,
        *,
        levels: Levels = None,
    ) -> pd.DataFrame:
        """The real-world forecast of the curve, with a row for each horizon and maturity.

        It adds the model's expected change to the last date's curve, which is `latest`. Its normal
        intervals take the parameters as known.

        Args:
            years: The horizons, in years from the last date.
            maturities: In years. By default those quoted on the last date.
            levels: Intervals to give besides 90 and 95, in percent.
        """
        with import_lock:
            from vasicek.forecasters import Prediction
            from vasicek.forecasting.levels import bound_columns, choose_levels

        origin = self.factors["date"].iloc[-1]
        quotes = self.fitted[self.fitted["date"] == origin]
        terms = checked_years(quotes["maturity"] if maturities is None else maturities).ravel()
        ahead, factors = checked_years(years).ravel(), self.latest_factors
        latest = self.process.quote(factors, terms, self.kind)
        latest -= np.interp(terms, quotes["maturity"], quotes["error"])
        change, deviation = self.process.change(factors, ahead, terms, self.kind)
        law = Prediction.normal((latest + change).ravel(), deviation.ravel())
        horizons = ahead.repeat(len(terms))
        columns = {
            "origin_date": origin,
            "years_ahead": horizons,
            "target_date": origin + pd.to_timedelta(np.rint(horizons * DAYS_A_YEAR), unit="D"),
            "maturity": np.tile(terms, len(ahead)),
            "latest": np.tile(latest, len(ahead)),
            "mean": law.mean,
        }
        return pd.DataFrame(columns | bound_columns(law.quantiles, choose_levels(levels)))

    def to_dict(self) -> dict[str, Any]:
        """The fit as one flat record, with the last date's factors."""
        return {
            "model": "three_factor",
            "kind": self.kind,
            "first_date": self.factors["date"].iloc[0],
            "last_date": self.factors["date"].iloc[-1],
            "n_days": len(self.factors),
            "n_quotes": len(self.fitted),
            "estimated_on": self.estimated_on,
            "n_estimation_dates": self.n_estimation_dates,
            "log_likelihood": self.log_likelihood,
            "rmse": self.rmse,
            "converged": self.converged,
            "on_bound": ", ".join(self.on_bound) or None,
            **dict(zip(FACTORS, self.latest_factors.tolist(), strict=True)),
            "term_premium_note": self.term_premium_note,
        }

    @property
    def table(self) -> pd.DataFrame:
        """`to_dict` as one row."""
        return pd.DataFrame([self.to_dict()])

    def summary(self) -> Summary:
        """Every parameter with its standard error and 95% interval, and the term premium."""
        ends = self.conf_int().add_suffix("_95").reset_index(drop=True)
        table = self.parameters[["parameter", "measure", "estimate", "std_err"]].join(ends)
        estimation = (
            f"Estimated on {self.n_estimation_dates:,} {self.estimated_on} dates, with a "
            f"log-likelihood of {self.log_likelihood:,.1f}."
        )
        short = self._overview()
        notes = (estimation, *short.notes, self.term_premium_note)
        return replace(short, table=table, notes=notes, formats=dict.fromkeys(table, ".4g"))

    def _overview(self) -> Summary:
        model, span = self.process, period(*self.factors["date"].iloc[[0, -1]])
        table = pd.DataFrame({"factor": FACTORS, "latest": self.latest_factors})
        fit = (
            f"With a decay of {model.decay:.3f}, {kind_in_words(self.kind)} rates miss by an "
            "RMSE of "
            f"{self.rmse:.3f} percentage points."
        )
        return Summary(
            f"Three-factor Vasicek model on {len(self.factors):,} days of yields, {span}",
            table.assign(a=model.a, b=model.b, sigma=model.sigma),
            (fit, *self.warnings),
        )
