"""Exact paths of the Hull-White short rate and its deflator.

The rate's distance from its mean, and the integral of that distance, are jointly normal over any
step, so a longer step adds no error.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.curves.bonds import checked_years
from vasicek.errors import SettingError
from vasicek.models import Vasicek
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.options import check_count, check_seed, option
from vasicek.results.display import Result, Summary

if TYPE_CHECKING:
    from vasicek.curves.hull_white.model import HullWhite

_DEFAULT_STEPS, _DEFAULT_DT = 120, 1 / 12
# Each rate is held with its deflator, so this is 1.6 GB.
_MOST_RATES = 100_000_000
_SHOCKS_AT_A_TIME = 1_000_000
_ROWS_PRINTED = 5


@dataclass(frozen=True, eq=False, repr=False)
class HullWhitePaths(Result):
    """Risk-neutral paths, one to a row, with a column for each of `times`. The first is today.

    `short_rate` is in percent. `deflator` is `exp(−∫r)`: the mean of a payment times the deflator
    at its date is the payment's value today. Its chart is "paths".
    """

    model: HullWhite
    times: Floats
    short_rate: Floats
    deflator: Floats
    antithetic: bool
    seed: int

    def zero(self, tenor: ArrayLike) -> Floats:
        """Zero yields by path, time and tenor. `model.zero` gives them for a part of the paths."""
        return self.model.zero(self.times, self.short_rate, tenor)

    def discount(self, tenor: ArrayLike) -> Floats:
        """The price of 1 paid `tenor` years later, by path, time and tenor."""
        return self.model.discount(self.times, self.short_rate, tenor)

    def mean_and_error(self, values: ArrayLike) -> tuple[Floats, Floats]:
        """The mean over paths, which are the first axis, and its Monte Carlo standard error.

        An antithetic pair counts as one draw.
        """
        draws = np.asarray(values, dtype=float)
        if draws.shape[:1] != self.deflator.shape[:1]:
            raise SettingError(
                f"`values` needs a row for each of the {len(self.deflator):,} paths, and has the "
                f"shape {draws.shape}."
            )
        return mean_and_error(draws, antithetic=self.antithetic)

    @property
    def table(self) -> pd.DataFrame:
        """A row per time: the short rate's mean and percentiles, and the deflator's mean.

        That should be the market's `discount_factor`, give or take `mc_error`.
        """
        return self._table(slice(None))

    def describe(self) -> tuple[str, str]:
        """The model and the paths, in a line each."""
        paired = " in antithetic pairs" if self.antithetic else ""
        design = f"{len(self.deflator):,} paths{paired}, {len(self.times) - 1:,} exact steps"
        return self.model.describe(), f"{design}, seed {self.seed}."

    def _table(self, steps: slice | list[int]) -> pd.DataFrame:
        years, rates = self.times[steps], self.short_rate[:, steps]
        low, median, high = np.percentile(rates, [5, 50, 95], axis=0)
        deflator, error = self.mean_and_error(self.deflator[:, steps])
        return pd.DataFrame(
            {"years": years, "mean": rates.mean(axis=0), "p5": low, "p50": median, "p95": high}
        ).assign(
            mean_deflator=deflator, mc_error=error, discount_factor=self.model.curve.discount(years)
        )

    def _overview(self) -> Summary:
        spaced = np.linspace(0, len(self.times) - 1, _ROWS_PRINTED + 1)[1:]
        table = self._table(sorted(set(np.ceil(spaced).astype(int))))
        formats = {"mean_deflator": ".6f", "mc_error": ".1e", "discount_factor": ".6f"}
        return Summary("Risk-neutral Hull-White short rates", table, self.describe(), formats)


def mean_and_error(draws: Floats, *, antithetic: bool) -> tuple[Floats, Floats]:
    draws = (draws[::2] + draws[1::2]) / 2 if antithetic else draws
    return draws.mean(axis=0), draws.std(axis=0, ddof=1) / np.sqrt(len(draws))


def time_grid(steps: int | None, dt: float | None, times: ArrayLike | None, paths: int) -> Floats:
    """Ascending years, starting with zero."""
    if times is None:
        steps, dt = _DEFAULT_STEPS if steps is None else steps, _DEFAULT_DT if dt is None else dt
        check_count(steps, "steps")
        if not 0 < dt < np.inf:
            raise SettingError(f"{option('dt')} is the years in a step, so above 0, not {dt}.")
        _check_size(steps, paths)
        return np.arange(steps + 1) * float(dt)
    if steps is not None or dt is not None:
        raise SettingError("Give either `times`, or `steps` and `dt`, not both.")
    years = checked_years(times).ravel()
    if not years.any() or (np.diff(years) <= 0).any():
        raise SettingError("`times` must be ascending years from now, such as [0.5, 1, 10].")
    _check_size(len(years), paths)
    return np.union1d(0.0, years)


def _check_size(steps: int, paths: int) -> None:
    if steps * paths > _MOST_RATES:
        raise SettingError(
            f"{paths:,} paths of {steps:,} steps are over the limit of {_MOST_RATES:,} rates. Give "
            f"fewer {option('paths')}, or take fewer and longer steps, which are as exact."
        )


def draw_paths(
    model: HullWhite, times: Floats, paths: int, antithetic: bool | None, seed: int
) -> HullWhitePaths:
    can_pair = paths % 2 == 0 and paths >= 4
    if paths < 2 or (antithetic and not can_pair):
        raise SettingError(
            f"{option('paths')} must be 2 or more and, for antithetic pairs, even and 4 or more."
        )
    check_seed(seed)
    paired = can_pair if antithetic is None else antithetic
    signs = (1, -1) if paired else (1,)
    mean, convexity = model.mean(times), Vasicek(model.a, 0.0, model.sigma).bond_price(0.0, times)
    typical_deflator = model.curve.discount(times) / convexity
    rates, deflators = np.empty((2, paths // len(signs), len(signs), len(times)))
    rng, size = np.random.default_rng(seed), max(256, _SHOCKS_AT_A_TIME // len(times))
    for first in range(0, len(rates), size):
        block = slice(first, first + size)
        # Drawn path by path, so that no path depends on how many follow it.
        shocks = rng.standard_normal((len(rates[block]), len(times) - 1, 2))
        distance, integral = _walk(model.a, np.diff(times), shocks.T)
        for twin, sign in enumerate(signs):
            rates[block, twin] = mean + sign * model.sigma * distance.T
            growth = np.exp(-sign * model.sigma / PERCENT * integral.T)
            deflators[block, twin] = typical_deflator * growth
    rates, deflators = rates.reshape(paths, -1), deflators.reshape(paths, -1)
    rates.flags.writeable = deflators.flags.writeable = False
    return HullWhitePaths(model, times, rates, deflators, paired, seed)


def _walk(a: float, lengths: Floats, shocks: Floats) -> tuple[Floats, Floats]:
    """A Vasicek process about zero with σ = 1, and its integral, by time and path."""
    unit = Vasicek(a, 0.0, 1.0)
    # With b = 0, ln A is half the variance of the integral.
    half_variance, duration = unit.affine_coefficients(lengths)
    deviation = np.sqrt(unit.variance(0.0, lengths))
    shared = duration**2 / 2 / deviation
    own = np.sqrt(np.maximum(2 * half_variance - shared**2, 0))
    distance, integral = np.zeros((2, len(lengths) + 1, shocks.shape[-1]))
    for step, persistence in enumerate(np.exp(-a * lengths)):
        first, second = shocks[:, step]
        distance[step + 1] = persistence * distance[step] + deviation[step] * first
        gain = duration[step] * distance[step] + shared[step] * first + own[step] * second
        integral[step + 1] = integral[step] + gain
    return distance, integral
