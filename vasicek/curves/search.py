"""The bounded least-squares search for the parameters, and whether the data pin them down.

The search runs over `(a, a·b, σ²)`. Log prices are linear in the last two for Vasicek and nearly
so for CIR, and their slopes do not vanish at `a = 0` or `σ = 0` as those in `b` and `σ` do.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from vasicek.curves.quotes import Quotes
from vasicek.errors import DataError
from vasicek.imports import import_lock
from vasicek.models import ShortRateModel
from vasicek.models.estimates import FAMILY_PARAMETERS
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.options import by_interface

ShortRateRule: TypeAlias = Callable[[ShortRateModel, Floats, float], Floats]
"""From a model, each day's short yield and that yield's maturity, to each day's short rate."""

ON_BOUND = "it ends on a bound of the search"
FLAT = "very different values fit the curve as well"
NO_PULL = "with a on its lower bound, only the product a·b matters"

_SLOWEST, _FASTEST = 0.001, 10.0
_LARGEST_DRIFT = 500.0
# Volatilities are in points a year at a rate of 4%, which makes them alike across models.
_TYPICAL_RATE, _LARGEST_VOLATILITY = 4.0, 20.0
_STARTS = ((0.03, 0.5), (0.2, 1.0), (0.6, 8.0), (2.5, 1.0))
_COARSE_GROUPS = 24
_AS_GOOD = 1.01
# Yields are quoted to 0.01, so no fit can be told from one with this RMSE.
_ROUNDING_RMSE = 0.003


@dataclass(frozen=True, eq=False)
class _Pooled:
    """Days pooled by their short yield, on which alone the model's curve depends."""

    short: Floats
    mean: Floats
    weight: Floats

    @classmethod
    def of(cls, quotes: Quotes, group: Ints) -> "_Pooled":
        by_group = quotes.yields.groupby(group)
        counts = by_group.count().to_numpy()
        short = quotes.short_zero.groupby(group).mean().to_numpy()
        return cls(short, by_group.mean().fillna(0).to_numpy(), np.sqrt(counts / counts.sum()))


@dataclass(frozen=True, eq=False)
class Optimum:
    """`jacobian` is that of errors whose sum of squares is the mean squared error."""

    process: ShortRateModel
    on_bound: Bools
    jacobian: Floats
    converged: bool


def short_rates(
    process: ShortRateModel, rule: ShortRateRule, short: Floats, years: float
) -> Floats:
    rates = rule(process, short, years)
    return np.maximum(rates, 0) if process.needs_positive_rates() else rates


def minimise_yield_error(
    model: type[ShortRateModel], quotes: Quotes, rule: ShortRateRule
) -> Optimum:
    """Try every start on a coarse summary of the days, then finish the best on all of them."""
    with import_lock:
        from scipy.optimize import least_squares

    scale = _TYPICAL_RATE**model.gamma
    lower = np.array([_SLOWEST, 0 if model.needs_positive_rates() else -_LARGEST_DRIFT, 0])
    upper = np.array([_FASTEST, _LARGEST_DRIFT, (_LARGEST_VOLATILITY / scale) ** 2])

    def process_at(point: Floats) -> ShortRateModel:
        return model(
            a=float(point[0]), b=float(point[1] / point[0]), sigma=float(np.sqrt(point[2]))
        )

    def errors(point: Floats, days: _Pooled) -> Floats:
        process = process_at(point)
        rates = short_rates(process, rule, days.short, quotes.short_maturity)
        return ((quotes.model_yields(process, rates) - days.mean) * days.weight).ravel()

    def descend(start: Floats, days: _Pooled, tolerance: float, most_steps: int) -> Any:
        limits = {"ftol": tolerance, "xtol": tolerance, "gtol": tolerance, "max_nfev": most_steps}
        return least_squares(
            errors, start, bounds=(lower, upper), x_scale="jac", args=(days,), **limits
        )

    distinct, group = np.unique(quotes.short.to_numpy(), return_inverse=True)
    exact = _Pooled.of(quotes, group)
    coarse = _Pooled.of(quotes, group * _COARSE_GROUPS // len(distinct))
    level = quotes.yields.iloc[:, -1].mean()
    starts = [np.clip([a, a * level, (vol / scale) ** 2], lower, upper) for a, vol in _STARTS]
    with np.errstate(all="ignore"):
        try:
            tried = [descend(start, coarse, 1e-5, 25) for start in starts]
            best = descend(min(tried, key=lambda found: found.cost).x, exact, 1e-12, 300)
        except ValueError as error:
            raise _not_rates() from error
    if np.sqrt(2 * best.cost) > np.abs(exact.mean).max() + _TYPICAL_RATE:
        raise _not_rates()
    # The method stays strictly inside the bounds, and only ever closes in on one.
    at_lower, at_upper = (np.isclose(best.x, bound, atol=1e-7) for bound in (lower, upper))
    point = np.select([at_lower, at_upper], [lower, upper], best.x)
    return Optimum(process_at(point), at_lower | at_upper, best.jac, bool(best.success))


def _not_rates() -> DataError:
    unit = by_interface(python="convert them to percent", command="give their unit with --unit")
    return DataError(
        f"No bond prices come near these yields. Check that they are rates, and {unit}."
    )


def find_unidentified(optimum: Optimum, rmse: float) -> dict[str, str]:
    """The parameters that the data do not pin down, each with the reason.

    A parameter is loose if it can move by half its size (`b` by at least a point), with the
    others refitted, and raise the RMSE by under 1%. Standard errors would mislead here: a
    one-factor model misses in the same direction for months on end.
    """
    a, b, sigma = (float(getattr(optimum.process, name)) for name in FAMILY_PARAMETERS)
    # The columns are moves of that size in a, b and σ, in the coordinates of the search.
    moves = np.array([[a / 2, 0, 0], [a * b / 2, a * max(abs(b) / 2, 1), 0], [0, 0, sigma**2]])
    effects = optimum.jacobian @ moves
    allowance = (_AS_GOOD**2 - 1) * max(rmse, _ROUNDING_RMSE) ** 2
    reasons = {}
    for index, name in enumerate(FAMILY_PARAMETERS):
        others = effects[:, ~optimum.on_bound & (np.arange(3) != index)]
        unmatched = effects[:, index] - others @ np.linalg.lstsq(others, effects[:, index])[0]
        if optimum.on_bound[index]:
            reasons[name] = ON_BOUND
        elif name == "b" and a == _SLOWEST:
            reasons[name] = NO_PULL
        elif unmatched @ unmatched < allowance:
            reasons[name] = FLAT
    return reasons
