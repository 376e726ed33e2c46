"""Seeded Monte Carlo paths of a short-rate model, and their summary."""

import math
import os
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import DataError, MissingAbilityError, SettingError
from vasicek.models import Diffusion, ShortRateModel
from vasicek.models.euler import euler_step
from vasicek.numerics.arrays import Floats
from vasicek.options import by_interface, check_count, option
from vasicek.results.display import Result, Summary
from vasicek.series.spacing import BUSINESS_DAILY

Scheme: TypeAlias = Literal["exact", "euler"]

MOST_PATHS = 20_000_000
MOST_STEPS = 1_000_000
MOST_DRAWS = 20_000_000_000
# With a negative `a`, paths that grow by more than e to this power overflow when squared.
_MOST_GROWTH = 300
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
# Each chunk has a random stream of its own, so results do not depend on the number of threads.
_CHUNK = 12_500
# Printing a simulation draws its paths only if that takes about a second.
_MOST_DRAWS_TO_PRINT, _MOST_STEPS_TO_PRINT = 30_000_000, 20_000
_MOST_RATES_HELD = 50_000_000


@dataclass(frozen=True, repr=False)
class Simulation(Result):
    """A set of paths, defined by its seed and drawn on demand. Its chart is "paths"."""

    process: Diffusion
    start: float
    steps: int
    dt: float
    paths: int
    scheme: Scheme
    antithetic: bool
    seed: int
    warnings: tuple[str, ...]

    def to_array(self) -> Floats:
        """Every path, one to a row, with the starting rate in the first column."""
        rates = np.empty((self.steps + 1, self.paths))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda span: self._fill(rates[:, span], span), self._spans()))
        return rates.T

    def head(self, count: int) -> Floats:
        """The first few rows of `to_array`."""
        span = self._spans()[0]
        rates = np.empty((self.steps + 1, min(count, span.stop)))
        self._fill(rates, span)
        return rates.T

    def spaced_steps(self, count: int) -> set[int]:
        """Up to `count` evenly spaced steps, the last among them, for `summary`'s `at`."""
        return {-(-part * self.steps // count) for part in range(1, count + 1)}

    def describe(self) -> tuple[str, str]:
        """The model and the paths, in a line each."""
        values = ", ".join(f"{n} = {value:.4g}" for n, value in self.process.parameters.items())
        paired = " in antithetic pairs" if self.antithetic else ""
        return (
            f"{self.process.name}: {values}, from {self.start:g}%",
            f"{self.paths:,} paths{paired}, {self.steps:,} {self.scheme} steps, seed {self.seed}",
        )

    def chunks(self) -> Iterator[Floats]:
        """The rows of `to_array`, some thousands at a time, or fewer if the paths are long."""
        width = max(1, _MOST_RATES_HELD // (self.steps + 1))
        for span in self._spans():
            count = span.stop - span.start
            # The paths of a span share a random stream, so each part of it replays the whole.
            for first in range(0, count, width):
                rates = np.empty((self.steps + 1, min(width, count - first)))
                self._fill(rates, span, first)
                yield rates.T

    def summary(
        self,
        *,
        above: float | None = None,
        at: Collection[int] | None = None,
        percentiles: Sequence[float] = PERCENTILES,
    ) -> pd.DataFrame:
        """A row per step, or per step in `at`. Only one step of the paths is held at a time.

        `mc_error` is the standard error of `mean` from the finite number of paths; it says
        nothing of where the rate may land, which is what the percentiles `p5`... describe.
        """
        walks, rows = [self._walk(span) for span in self._spans()], []
        rates, been_negative = np.empty(self.paths), np.zeros(self.paths, dtype=bool)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            for step in range(1, self.steps + 1):
                np.concatenate(list((pool.map if len(walks) > 1 else map)(next, walks)), out=rates)
                been_negative |= rates < 0
                if at is not None and step not in at:
                    continue
                row = {"step": step, "years": step * self.dt, "mean": rates.mean()}
                row |= {"mc_error": self._error_of_mean(rates, step), "sd": rates.std(ddof=1)}
                values = np.percentile(rates, percentiles, overwrite_input=True)
                row |= {f"p{level:g}": v for level, v in zip(percentiles, values, strict=True)}
                row["prob_negative"] = np.count_nonzero(rates < 0) / self.paths
                row["prob_ever_negative"] = np.count_nonzero(been_negative) / self.paths
                if above is not None:
                    row["prob_above"] = np.count_nonzero(rates > above) / self.paths
                rows.append(row)
        return pd.DataFrame(rows)

    def _overview(self) -> Summary:
        title, design = self.describe()
        notes = (f"{design}, dt = {self.dt:.4g} years.", *self.warnings)
        if self.paths * self.steps > _MOST_DRAWS_TO_PRINT or self.steps > _MOST_STEPS_TO_PRINT:
            return Summary(title, pd.DataFrame(), (*notes, "summary() draws the paths."))
        table = self.summary(at=self.spaced_steps(4), percentiles=(5, 50, 95))
        shown = table.drop(columns=["mc_error", "prob_ever_negative"])
        return Summary(title, shown, notes, {"prob_negative": ".1%"})

    def _error_of_mean(self, rates: Floats, step: int) -> float:
        independent = (rates[::2] + rates[1::2]) / 2 if self.antithetic else rates
        # Mirrored pairs give a linear model's mean exactly, which leaves only rounding.
        rounding = step * np.finfo(float).eps * np.abs(independent).max()
        return float(max(independent.std(ddof=1) / np.sqrt(len(independent)), rounding))

    def _spans(self) -> list[slice]:
        return [slice(i, min(i + _CHUNK, self.paths)) for i in range(0, self.paths, _CHUNK)]

    def _fill(self, rates: Floats, span: slice, first: int = 0) -> None:
        rates[0] = self.start
        for step, later in enumerate(self._walk(span), start=1):
            rates[step] = later[first : first + rates.shape[1]]

    def _walk(self, span: slice) -> Iterator[Floats]:
        process, count = self.process, span.stop - span.start
        generator = _AntitheticGenerator if self.antithetic else np.random.Generator
        rng = generator(np.random.SFC64([self.seed, span.start]))
        draw = process.sampler(self.dt)
        state = rate = np.full(count, self.start, dtype=float)
        for _ in range(self.steps):
            if self.scheme == "exact":
                rate = draw(rate, rng)
            else:
                # Full truncation: the state keeps its overshoot below zero, and only the rate
                # read from it is floored. Flooring the state would add drift at every touch.
                state = state + euler_step(process, rate, self.dt, rng.standard_normal(count))
                rate = np.maximum(state, 0) if process.needs_positive_rates() else state
            yield rate


class _AntitheticGenerator(np.random.Generator):
    """Mirrors each normal draw in the next. A model's other draws stay independent."""

    def standard_normal(self, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
        if size is None or out is not None or np.prod(size) % 2:
            return super().standard_normal(size, dtype, out)
        shocks = np.empty(size, dtype)
        flat = shocks.reshape(-1)
        flat[::2] = super().standard_normal(len(flat) // 2)
        np.negative(flat[::2], out=flat[1::2])
        return shocks

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        shape = np.broadcast(loc, scale).shape if size is None else size
        return loc + scale * self.standard_normal(shape)


def simulate(
    process: Diffusion,
    start: float,
    *,
    steps: int | None = None,
    dt: float | None = None,
    paths: int = 10_000,
    scheme: Scheme | None = None,
    antithetic: bool | None = None,
    seed: int = 0,
) -> Simulation:
    """Define seeded Monte Carlo paths of a model. They are drawn when you ask for them.

    Args:
        process: A model with its parameters, such as `Vasicek(0.5, 4, 1)` or `fit.process`.
        start: The starting rate, in percent.
        steps: How many steps. By default 252, or a year for a fit's process at its own step.
        dt: The years in a step. By default that of a fit's data, and otherwise 1/252.
        paths: How many paths.
        scheme: "exact" or "euler". By default exact, wherever the model has an exact law.
        antithetic: Whether to mirror each path's shocks in the next path. By default yes,
            wherever the shocks are normal and the number of paths is even.
        seed: The seed. It gives the same paths on any number of threads.

    Example:
        >>> paths = vasicek.simulate(vasicek.Vasicek(a=0.5, b=4, sigma=1), start=2, paths=1000)
        >>> paths.to_array().shape
        (1000, 253)
    """
    if not isinstance(process, Diffusion):
        raise SettingError(
            "`process` must be a model with its parameters, such as vasicek.Vasicek(0.5, 4, 1). "
            "To simulate a fit, call fit.simulate()."
        )
    if dt is None:
        dt = process.fitted_dt or BUSINESS_DAILY.dt
        steps = steps_a_year(dt) if steps is None else steps
    steps = BUSINESS_DAILY.per_year if steps is None else steps
    _check(process, start, steps, dt, paths)
    warnings = []
    if isinstance(process, ShortRateModel) and process.a <= 0:
        warnings.append(
            f"a = {process.a:g} is not positive: the rate does not revert to b, and its spread "
            "grows without limit."
        )
    if scheme not in (None, "exact", "euler"):
        raise SettingError(f"{option('scheme')} must be 'exact' or 'euler', not {scheme!r}.")
    if not process.has_exact_law:
        only_here = process.provides("sample")
        problem = f"{process.name} has no exact transition law"
        problem += " when a·b is negative" if only_here else ""
        if scheme == "exact":
            raise MissingAbilityError(f"{problem}. Use {option('scheme', 'euler')}.")
        if scheme is None and only_here:
            warnings.append(f"{problem}, so these are Euler steps.")
    scheme = scheme or ("exact" if process.has_exact_law else "euler")
    has_normal_shocks = scheme == "euler" or not process.needs_positive_rates()
    can_pair = has_normal_shocks and paths % 2 == 0 and paths >= 4
    if antithetic and not can_pair:
        unpaired = by_interface(python="`antithetic=False`", command="--no-antithetic")
        raise SettingError(
            "Antithetic pairs need an even number of paths and normal shocks, which exact CIR "
            f"transitions do not have. Use {unpaired}, or {option('scheme', 'euler')}."
        )
    paired = can_pair if antithetic is None else antithetic
    return Simulation(process, start, steps, dt, paths, scheme, paired, seed, tuple(warnings))


def steps_a_year(dt: float) -> int:
    # For the tiniest dt, 1 / dt is infinite and cannot be rounded.
    return max(1, round(min(1 / dt, 1e18)))


def overflows(process: Diffusion, years: float) -> bool:
    return isinstance(process, ShortRateModel) and bool(-process.a * years > _MOST_GROWTH)


def _check(process: Diffusion, start: float, steps: int, dt: float, paths: int) -> None:
    check_count(steps, "steps")
    check_count(paths, "paths")
    parameters = process.parameters
    if not all(map(math.isfinite, (*parameters.values(), start, dt))):
        raise SettingError(
            f"{', '.join(parameters)}, dt and the starting rate must be finite numbers."
        )
    if parameters.get("sigma", 1) <= 0 or dt <= 0:
        raise SettingError("sigma and dt must be positive.")
    if not 2 <= paths <= MOST_PATHS:
        raise SettingError(f"{option('paths')} must be from 2 to {MOST_PATHS:,}, not {paths:,}.")
    if steps > MOST_STEPS:
        raise SettingError(
            f"{steps:,} steps are over the limit of {MOST_STEPS:,}. Give fewer "
            f"{option('steps')}, or a longer {option('dt')}."
        )
    if steps * paths > MOST_DRAWS:
        raise SettingError(
            f"{paths:,} paths of {steps:,} steps are over the limit of {MOST_DRAWS:,} rates. "
            f"Give fewer {option('paths')} or {option('steps')}."
        )
    if overflows(process, steps * dt):
        raise SettingError(f"With a = {parameters['a']:g} the paths overflow. Use fewer steps.")
    if not process.can_start_from(start):
        other = by_interface(python="the Vasicek model", command="--model vasicek")
        raise DataError(f"{process.name} cannot start from a negative rate. Use {other}.")
