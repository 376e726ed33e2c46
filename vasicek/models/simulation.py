"""Seeded Monte Carlo paths of a short-rate model, and their summary."""

import math
import os
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from vasicek.errors import DataError, SettingError
from vasicek.models import ShortRateModel
from vasicek.numerics.arrays import Floats
from vasicek.options import by_interface, option

Scheme: TypeAlias = Literal["exact", "euler"]

MOST_PATHS = 20_000_000
MOST_STEPS = 1_000_000
MOST_DRAWS = 20_000_000_000
# With a negative `a`, paths that grow by more than e to this power overflow when squared.
MOST_GROWTH = 300
PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
# Each chunk has a random stream of its own, so results do not depend on the number of threads.
_CHUNK = 12_500
_MOST_RATES_HELD = 50_000_000


@dataclass(frozen=True)
class Simulation:
    """A set of paths, defined by its seed and drawn on demand. Make one with `simulate`."""

    process: ShortRateModel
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
        rng = np.random.Generator(np.random.SFC64([self.seed, span.start]))
        state = np.full(count, self.start, dtype=float)
        if self.scheme == "exact" and process.gamma:
            for _ in range(self.steps):
                state = process.sample(state, self.dt, rng)
                yield state
            return

        if self.scheme == "exact":
            pull = -math.expm1(-process.a * self.dt)
            spread = math.sqrt(process.variance(0.0, self.dt))
        else:
            pull, spread = float(process.a) * self.dt, float(process.sigma) * math.sqrt(self.dt)
        rate = state
        for _ in range(self.steps):
            move = self._shocks(rng, count)
            move *= spread * rate**process.gamma if process.gamma else spread
            move += pull * process.b
            move -= pull * rate
            move += state
            # Full truncation: the state keeps its overshoot below zero, and only the rate read
            # from it is floored. Flooring the state would add drift at every touch.
            state, rate = move, np.maximum(move, 0) if process.gamma else move
            yield rate

    def _shocks(self, rng: np.random.Generator, count: int) -> Floats:
        if not self.antithetic:
            return rng.standard_normal(count)
        shocks = np.empty(count)
        shocks[::2] = rng.standard_normal(count // 2)
        np.negative(shocks[::2], out=shocks[1::2])
        return shocks


def simulate(
    process: ShortRateModel,
    start: float,
    *,
    steps: int = 252,
    dt: float = 1 / 252,
    paths: int = 10_000,
    scheme: Scheme | None = None,
    antithetic: bool | None = None,
    seed: int = 0,
) -> Simulation:
    """Define paths of `process` from the rate `start`.

    Left at None, `scheme` is exact wherever the model has an exact law, and `antithetic` pairs
    the paths wherever the shocks are normal and the number of paths is even.
    """
    _check(process, start, steps, dt, paths)
    warnings = []
    if process.a <= 0:
        warnings.append(
            f"a = {process.a:g} is not positive: the rate does not revert to b, and its spread "
            "grows without limit."
        )
    if scheme not in (None, "exact", "euler"):
        raise SettingError(f"scheme must be 'exact' or 'euler', not {scheme!r}.")
    if not process.has_exact_law:
        problem = f"{process.name} has no exact transition law when a·b is negative"
        if scheme == "exact":
            raise SettingError(f"{problem}. Use {option('scheme', 'euler')}.")
        if scheme is None:
            warnings.append(f"{problem}, so these are Euler steps.")
    scheme = scheme or ("exact" if process.has_exact_law else "euler")
    can_pair = (scheme == "euler" or not process.gamma) and paths % 2 == 0 and paths >= 4
    if antithetic and not can_pair:
        unpaired = by_interface(python="`antithetic=False`", command="--no-antithetic")
        raise SettingError(
            "Antithetic pairs need an even number of paths and normal shocks, which exact "
            f"{process.name} transitions do not have. Use {unpaired}, or "
            f"{option('scheme', 'euler')}."
        )
    paired = can_pair if antithetic is None else antithetic
    return Simulation(process, start, steps, dt, paths, scheme, paired, seed, tuple(warnings))


def _check(process: ShortRateModel, start: float, steps: int, dt: float, paths: int) -> None:
    if not all(map(math.isfinite, (process.a, process.b, process.sigma, start, dt))):
        raise SettingError("a, b, sigma, dt and the starting rate must be finite numbers.")
    if process.sigma <= 0 or dt <= 0 or steps < 1:
        raise SettingError("sigma, dt and the number of steps must be positive.")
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
    if -process.a * steps * dt > MOST_GROWTH:
        raise SettingError(f"With a = {process.a:g} the paths overflow. Use fewer steps.")
    if not process.can_start_from(start):
        other = by_interface(python="the Vasicek model", command="--model vasicek")
        raise DataError(f"{process.name} cannot start from a negative rate. Use {other}.")
