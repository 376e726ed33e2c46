"""Hull-White's `a` and σ from how the curve has moved.

In the model, the zero yield of maturity τ has the volatility `σ (1 − e^(−aτ)) / (aτ)`, in the real
world as under the pricing measure. That line is fitted to the observed volatilities.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vasicek.curves.market import MarketCurves
from vasicek.errors import DataError, ShortHistoryError
from vasicek.numerics.arrays import Floats
from vasicek.numerics.special import exp_ratio
from vasicek.options import option
from vasicek.results.display import period
from vasicek.series.spacing import detect_frequency, spacing_days

_FEWEST_CHANGES = 20
_FASTEST_REVERSION = 5.0


@dataclass(frozen=True, eq=False)
class HistoricalEstimate:
    """`parameters` holds those that were estimated.

    `volatilities` has a row per maturity, with the number of `changes` in its zero yield and their
    `observed` and `fitted` volatility, in percentage points over a year.
    """

    parameters: dict[str, float]
    first_date: pd.Timestamp
    last_date: pd.Timestamp
    volatilities: pd.DataFrame
    warnings: tuple[str, ...]

    @property
    def rmse(self) -> float:
        """Of the fitted volatilities, in percentage points."""
        misses = self.volatilities["fitted"] - self.volatilities["observed"]
        return float(np.sqrt(np.mean(misses**2)))

    @property
    def period(self) -> str:
        return period(self.first_date, self.last_date)


def estimate(curves: MarketCurves, a: float | None, min_maturity: float) -> HistoricalEstimate:
    """Least squares over the quoted maturities. A given `a` is held."""
    if len(curves) <= _FEWEST_CHANGES:
        raise ShortHistoryError(
            f"Volatility cannot be estimated from {len(curves)} curves. Give more than "
            f"{_FEWEST_CHANGES}, or give `a` and `sigma` to vasicek.HullWhite."
        )
    table, dt = _observed_volatilities(curves, min_maturity)
    needed = 2 if a is None else 1
    if len(table) < needed:
        raise ShortHistoryError(
            f"The estimate needs {needed} of the maturities from {min_maturity:g} years to have "
            f"{_FEWEST_CHANGES} changes, and {len(table)} do. Give more yields, or lower "
            f"{option('min_maturity')}."
        )
    years, observed = table["maturity"].to_numpy(), table["observed"].to_numpy()
    if observed.max() < 1e-9:
        raise DataError("These yields never move. Give `a` and `sigma` to vasicek.HullWhite.")
    speed = _best_speed(years, observed) if a is None else a
    level, fitted = _fit_at(speed, years, observed)
    # A stationary rate's change over a step has the variance σ² (1 − e^(−a·dt)) / a.
    sigma = float(level / np.sqrt(exp_ratio(-speed * dt)))
    parameters = {"a": speed, "sigma": sigma} if a is None else {"sigma": sigma}
    warnings = _on_a_bound(speed) if a is None else ()
    first, last = curves.dates[[0, -1]]
    return HistoricalEstimate(parameters, first, last, table.assign(fitted=fitted), warnings)


def _observed_volatilities(curves: MarketCurves, min_maturity: float) -> tuple[pd.DataFrame, float]:
    """A row for each maturity that has enough changes, and the years that a change spans."""
    frequency = detect_frequency(curves.dates, allow_irregular=True)
    quoted = curves.quotes.notna().to_numpy()
    # Where a maturity comes or goes, zero yields move by interpolation and not with the market.
    is_step = (quoted[1:] == quoted[:-1]).all(axis=1)
    is_step &= spacing_days(curves.dates) <= frequency.longest_step_days
    zeros = np.where(quoted, curves.zero(curves.maturities), np.nan)
    changes = pd.DataFrame(np.diff(zeros, axis=0)[is_step])
    table = pd.DataFrame(
        {
            "maturity": curves.maturities,
            "changes": changes.count(),
            "observed": changes.std() / np.sqrt(frequency.dt),
        }
    )
    used = (table["maturity"] >= min_maturity) & (table["changes"] >= _FEWEST_CHANGES)
    return table[used].reset_index(drop=True), frequency.dt


def _fit_at(a: float, years: Floats, observed: Floats) -> tuple[float, Floats]:
    """The best volatility at maturity zero for this `a`, and the line that it gives."""
    shape = exp_ratio(-a * years)
    level = float(shape @ observed / (shape @ shape))
    return level, level * shape


def _best_speed(years: Floats, observed: Floats) -> float:
    """By ever finer grids, which can end exactly on a bound and need no starting value."""
    grid = np.append(0, np.geomspace(1e-3, _FASTEST_REVERSION, 40))
    for _ in range(12):
        misses = [np.sum((_fit_at(a, years, observed)[1] - observed) ** 2) for a in grid]
        best = int(np.argmin(misses))
        speed = float(grid[best])
        grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 9)
    return round(speed, 7)


def _on_a_bound(a: float) -> tuple[str, ...]:
    if a == 0:
        return (
            "`a` ends on its bound of 0: long yields moved at least as much as short ones, which "
            "mean reversion cannot produce.",
        )
    if a == _FASTEST_REVERSION:
        return (f"`a` ends on its bound of {a:g}: long yields hardly moved beside short ones.",)
    return ()
