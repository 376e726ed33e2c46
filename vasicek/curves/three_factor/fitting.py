"""Estimate the three-factor model on some of a panel's dates, and filter them all."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from vasicek.curves.quotes import errors_by_maturity, fitted_against_observed, overall_rmse
from vasicek.curves.three_factor.fit_result import ThreeFactorFit
from vasicek.curves.three_factor.likelihood import (
    IS_LOGARITHM,
    PARAMETERS,
    ZeroYields,
    model_at,
    to_values,
)
from vasicek.curves.three_factor.model import FACTORS
from vasicek.curves.three_factor.panel import SHORTEST_YEARS, Sampling, YieldPanel, read_panel
from vasicek.curves.three_factor.search import cautious_covariance, maximise_likelihood
from vasicek.numerics.arrays import Floats
from vasicek.numerics.bounded_maximum import Maximum
from vasicek.sources.terms import YieldKind

_MEASURES = {"decay": "risk_neutral", "a": "real_world", "b": "real_world", "sigma": "both"}
_INFLATED = 2
# A standard error of the decay's logarithm.
_LOOSE_DECAY = 0.5


def fit_three_factor(
    yields: pd.DataFrame,
    *,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    min_maturity: float = SHORTEST_YEARS,
    estimate_on: Sampling | None = None,
) -> ThreeFactorFit:
    """Fit a yield curve's level, slope and curvature through time, by a Kalman filter's likelihood.

    The model is that of Christensen, Diebold and Rudebusch (2011), "The affine arbitrage-free class
    of Nelson-Siegel term structure models", with independent factors. Blanks are skipped, and so
    are columns of unknown maturity.

    Args:
        yields: Yields in percent, indexed by date, with a column for each maturity.
        kind: How they are quoted, as in `market_curve`. Errors are measured in the same kind.
        maturities: The years to maturity of any column whose name does not state them.
        min_maturity: The years of the shortest yield to fit.
        estimate_on: "daily", "weekly" or "monthly": the parameters come from the last date of each
            such period, and every date is then filtered. By default monthly from ten years of
            yields, and weekly from one.

    Example:
        >>> fit = vasicek.fit_three_factor(yields.loc["2015-03-30":])
        >>> round(fit.rmse, 2), fit.converged
        (0.06, True)
    """
    panel = read_panel(yields, kind, maturities, min_maturity)
    sampling, sample = panel.estimation_sample(estimate_on)
    found = maximise_likelihood(sample)
    (model, noise), covariance = model_at(found.point), cautious_covariance(found)
    factors = panel.zero_yields().filter(model, noise)
    rates = model.quote(factors, panel.maturities, panel.kind)
    fitted = fitted_against_observed(panel.quotes, panel.maturities, rates)
    return ThreeFactorFit(
        process=model,
        kind=panel.kind,
        rmse=overall_rmse(fitted),
        log_likelihood=found.value,
        estimated_on=sampling,
        n_estimation_dates=len(sample.times),
        converged=found.converged,
        parameters=_parameter_table(found, covariance),
        factors=pd.DataFrame({"date": panel.dates, **dict(zip(FACTORS, factors.T, strict=True))}),
        fitted=fitted,
        errors=errors_by_maturity(fitted),
        warnings=tuple(_warnings(panel, sample, found, covariance)),
        _covariance=covariance,
        _panel=panel,
    )


def _parameter_table(found: Maximum, covariance: Floats) -> pd.DataFrame:
    values = to_values(found.point)
    # From the error of a logarithm to that of the value.
    slopes = np.where(found.on_bound, np.nan, np.where(IS_LOGARITHM, values, 1))
    return pd.DataFrame(
        {
            "parameter": PARAMETERS,
            "measure": [_MEASURES.get(name.split("_")[0], "neither") for name in PARAMETERS],
            "estimate": values,
            "std_err": slopes * np.sqrt(np.diag(covariance)),
            "classical_std_err": slopes * np.sqrt(np.diag(found.covariance)),
            "on_bound": found.on_bound,
        }
    )


def _warnings(
    panel: YieldPanel, sample: ZeroYields, found: Maximum, covariance: Floats
) -> Iterator[str]:
    if not found.converged:
        yield (
            "The three-factor search did not converge, so its parameters and their errors are "
            "unreliable. Give a longer history or more maturities."
        )
    if bounded := ", ".join(compress(PARAMETERS, found.on_bound)):
        yield (
            f"The three-factor search ended on a bound of {bounded}, which these yields do not "
            "identify. Give a longer history or more maturities."
        )
    system = sample.state_space(*model_at(found.point))
    states = system.filtered()
    shocks = states[1:] - system.persistence[1:] * states[:-1]
    shown = np.sqrt(np.mean(shocks**2 / system.shock_variance[1:], axis=0))
    if inflated := " and ".join(compress(FACTORS, shown < 1 / _INFLATED)):
        yield (
            f"The three-factor sigma of {inflated} is over {_INFLATED} times the "
            "volatility seen, so its own forecast bands may be too wide. Give a longer history."
        )
    at = PARAMETERS.index("decay")
    if covariance[at, at] > _LOOSE_DECAY**2:
        yield (
            "The three-factor decay is poorly determined, so level, slope and curvature offset "
            "each other and may be far from any yield. Give a longer history."
        )
    if panel.left_out:
        yield (
            f"The three-factor fit leaves out {len(panel.left_out):,} of the dates, whose par "
            f"yields give no market curve. The first is {panel.left_out[0]:%Y-%m-%d}."
        )
