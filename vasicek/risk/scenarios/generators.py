"""The generators by name, and the one call that makes a scenario set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.curves.bonds import checked_years
from vasicek.errors import SettingError, look_up
from vasicek.options import check_count, check_seed, option
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.scenarios.forecast import ForecastScenarios
from vasicek.risk.scenarios.hull_white import HullWhiteScenarios
from vasicek.risk.scenarios.scenario_set import Design, ScenarioSet
from vasicek.risk.scenarios.three_factor import ThreeFactorScenarios
from vasicek.sources.terms import YieldKind

FEWEST_PATHS, MOST_PATHS = 4, 1_000_000
_MOST_STEPS_A_YEAR = 366
# So that 0.08 years is a month.
_SLACK_IN_STEPS = 0.05
_LIMITS = {"long_run_rate": (-10, 100), "a": (0, 10), "sigma": (0, 10)}


@dataclass(frozen=True)
class Generator:
    """`make` takes a `Design`, and any of `parameters` by name."""

    make: Callable[..., ScenarioSet]
    usual_years: float
    most_years: float
    parameters: tuple[str, ...] = ()


GENERATORS = {
    "forecast": Generator(ForecastScenarios.of, 1, 1),
    "three_factor": Generator(ThreeFactorScenarios.of, 30, 50, ("long_run_rate", "a", "normal")),
    "hull_white": Generator(HullWhiteScenarios.of, 30, 100, ("a", "sigma")),
}


def scenarios(
    yields: pd.DataFrame | CurveHistory,
    generator: str = "forecast",
    *,
    paths: int = 10_000,
    years: float | None = None,
    steps_a_year: int = 12,
    tenors: ArrayLike | None = None,
    seed: int = 0,
    long_run_rate: float | None = None,
    a: float | None = None,
    sigma: float | None = None,
    normal: bool = False,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    interpolation: str = "monotone_convex",
) -> ScenarioSet:
    """Paths of the whole zero curve, from the market curve of the last date.

    Args:
        yields: Yields in percent, indexed by date, with a column for each maturity.
        generator: "forecast" for risk up to a year, "three_factor" for real-world projections up
            to 50 years, or "hull_white" for risk-neutral valuation.
        paths: How many scenarios.
        years: How far ahead, in whole steps. By default 1 for "forecast", and otherwise 30.
        steps_a_year: 12 gives monthly steps.
        tenors: The maturities to give, in years. By default those quoted on the last date.
        seed: The seed.
        long_run_rate: For "three_factor", the short rate's long-run level in percent. By default
            it is uncertain, and mostly follows today's long rate.
        a: The speed of mean reversion per year: of the level for "three_factor", and of the short
            rate for "hull_white". By default the level's half-life is 20 years, and the other is
            estimated from `yields`.
        sigma: For "hull_white", the volatility in percentage points over a year. By default it is
            estimated from the last ten years.
        normal: For "three_factor", the plain model: normal factors as fitted, with no floor.
        kind: How the yields are quoted, as in `market_curve`.
        maturities: The years to maturity of any column whose name does not state them.
        interpolation: The market curve's rule between quotes.

    Example:
        >>> found = vasicek.scenarios(yields["2012":], paths=200, years=0.25, tenors=[2, 10])
        >>> found.zero_rates.shape, list(found.validation)
        ((200, 4, 2), ['distributions', 'shapes', 'last_shapes'])
    """
    parameters = stated(long_run_rate=long_run_rate, a=a, sigma=sigma, normal=normal)
    times = check_design(generator, paths, years, steps_a_year, parameters)
    check_seed(seed)
    history = CurveHistory.of(yields, kind, maturities, interpolation)
    wanted = history.today.maturities if tenors is None else np.unique(checked_years(tenors))
    if not (wanted.size and wanted.all()):
        raise SettingError(f"{option('tenors', flag='--tenor')} takes years above 0, such as 10.")
    return GENERATORS[generator].make(Design(history, times, wanted, paths, seed), **parameters)


def stated(**parameters: Any) -> dict[str, Any]:
    return {name: v for name, v in parameters.items() if v is not None and v is not False}


def check_paths(paths: int) -> None:
    check_count(paths, "paths")
    if not FEWEST_PATHS <= paths <= MOST_PATHS:
        raise SettingError(
            f"{option('paths')} must be from {FEWEST_PATHS} to {MOST_PATHS:,}, not {paths:,}."
        )


def check_design(
    name: str, paths: int, years: float | None, steps_a_year: int, parameters: Mapping[str, Any]
) -> np.ndarray:
    """The times of a set, if it can be made. This needs no data, so a command can ask first."""
    generator = look_up(GENERATORS, name, "generator")
    check_paths(paths)
    check_count(steps_a_year, "steps_a_year")
    if steps_a_year > _MOST_STEPS_A_YEAR:
        raise SettingError(f"{option('steps_a_year')} is at most {_MOST_STEPS_A_YEAR}.")
    for parameter, value in parameters.items():
        if parameter not in generator.parameters:
            takers = " or ".join(n for n, one in GENERATORS.items() if parameter in one.parameters)
            raise SettingError(
                f"The {name} generator has no {option(parameter)}. Leave it out, or use {takers}."
            )
        if parameter not in _LIMITS:
            continue
        low, high = _LIMITS[parameter]
        if not (isinstance(value, Real) and low <= float(value) <= high):
            raise SettingError(f"{option(parameter)} must be from {low} to {high}, not {value!r}.")
    years = generator.usual_years if years is None else years
    if not (isinstance(years, Real) and 0 < years <= generator.most_years):
        remedy = f" To go further, use {option('generator', 'three_factor')}."
        raise SettingError(
            f"{option('years')} must be above 0 and at most {generator.most_years} for the {name} "
            f"generator, not {years!r}.{remedy if name == 'forecast' else ''}"
        )
    steps = round(years * steps_a_year)
    if not steps or abs(steps - years * steps_a_year) > _SLACK_IN_STEPS:
        raise SettingError(
            f"{option('years', years)} is not a whole number of steps, at {steps_a_year} a year. "
            f"Change it or {option('steps_a_year')}."
        )
    return np.arange(steps + 1) / steps_a_year
