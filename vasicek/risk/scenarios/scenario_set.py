"""What every generator gives: paths that are made a block at a time, so that few are in memory."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar, TypeAlias

import numpy as np
import pandas as pd

from vasicek.curves.conventions import kind_in_words
from vasicek.imports import import_lock
from vasicek.numerics.arrays import Floats, Ints
from vasicek.results.display import Result, Summary
from vasicek.risk.curve_history import CurveHistory
from vasicek.sources.flaws import Flaw, marked

Block: TypeAlias = dict[str, Floats]
"""Some paths' values by column name. Each broadcasts to path, time and maturity."""

PERCENTILES = (5, 25, 50, 75, 95)
_RATES_IN_A_BLOCK, _MOST_PATHS_IN_A_BLOCK = 1_000_000, 2000
_ROWS_IN_A_CHUNK = 250_000
_TIMES_IN_A_FAN = 60
_YEARS_REPORTED = (1, 2, 3, 5, 10, 15, 20, 30, 40, 50)


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """The size of a set. `times` are years from today and start with zero."""

    history: CurveHistory
    times: Floats
    maturities: Floats
    paths: int
    seed: int


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioSet(Design, Result, ABC):
    """Paths of the zero curve, which all start on today's market curve.

    Its charts are "short_rate", "long_rate", "curves" and "paths".

    Attributes:
        times: Years from today. The first is zero.
        maturities: In years, counted from each time.
        paths: How many scenarios there are.
        seed: The same seed gives the same scenarios.
    """

    generator: ClassVar[str]
    purpose: ClassVar[str]

    @property
    @abstractmethod
    def assumptions(self) -> tuple[str, ...]:
        """What the paths rest on, in sentences."""

    @abstractmethod
    def _validate(self) -> dict[str, Summary]: ...

    @abstractmethod
    def _block(self, number: int, maturities: Floats) -> Block:
        """The paths from `number` times `_block_size` on. Any past the last are dropped."""

    @cached_property
    def validation(self) -> dict[str, Summary]:
        """The generator's checks by name, measured on these paths. Each has a `table`."""
        return self._validate()

    @property
    def zero_rates(self) -> Floats:
        """Continuously compounded percent, by scenario, time and maturity, all in memory."""
        return np.concatenate([block["zero_rate"] for block in self.blocks()])

    @property
    def table(self) -> pd.DataFrame:
        """All of `chunks` in one frame."""
        return pd.concat(self.chunks(), ignore_index=True)

    def blocks(self, maturities: Floats | None = None) -> Iterator[Block]:
        """The paths in order, a few at a time, as arrays by column name."""
        for number, first in enumerate(range(0, self.paths, self._block_size)):
            block = self._block(number, self.maturities if maturities is None else maturities)
            yield {name: values[: self.paths - first] for name, values in block.items()}

    def chunks(self) -> Iterator[pd.DataFrame]:
        """Frames of `scenario, years, maturity, zero_rate`, and the generator's own columns."""
        done, size = 0, max(1, _ROWS_IN_A_CHUNK // (len(self.times) * len(self.maturities)))
        for block in self.blocks():
            for first in range(0, len(block["zero_rate"]), size):
                part = {name: values[first : first + size] for name, values in block.items()}
                shape = part["zero_rate"].shape
                numbers = np.arange(done + 1, done + shape[0] + 1, dtype=np.int32)[:, None, None]
                keys = {"scenario": numbers, "years": self.times[:, None]}
                columns = keys | {"maturity": self.maturities} | part
                flat = {name: np.broadcast_to(v, shape).ravel() for name, v in columns.items()}
                yield pd.DataFrame(flat, copy=False)
                done += shape[0]

    def write(self, path: str | Path) -> Path:
        """Write `chunks` to a file whose name ends in .parquet or .csv, whole or not at all.

        A Parquet file's metadata has any warnings of flawed data, under the key `flaws`.
        """
        with import_lock:
            from vasicek.results.writing import write_chunks

        return write_chunks(
            self.chunks(), Path(path).expanduser(), "\n".join(self.history.warnings)
        )

    @cached_property
    def percentiles(self) -> pd.DataFrame:
        """Of a short and a long zero rate: `years, maturity, p5, p25, p50, p75, p95`."""
        found = np.percentile(self._short_and_long["zero_rate"], PERCENTILES, axis=0)
        keys = [self.times[self._kept_steps], self.history.short_and_long()]
        index = pd.MultiIndex.from_product(keys, names=["years", "maturity"])
        columns = [f"p{level}" for level in PERCENTILES]
        return pd.DataFrame(found.reshape(len(columns), -1).T, index, columns).reset_index()

    def describe(self) -> str:
        years = f"{self.times[-1]:.3g} year{'' if self.times[-1] == 1 else 's'}"
        title = (
            f"{self.paths:,} {self.generator} scenarios over {years}, from the curve of "
            f"{self.history.today.date:%Y-%m-%d}"
        )
        return marked(title, self.flaws)

    @property
    def flaws(self) -> tuple[Flaw, ...]:
        """The doubtful, missing or stale yields of the curve that the paths start on."""
        return self.history.flaws

    @property
    def notes(self) -> tuple[str, ...]:
        size = (
            f"Zero rates are in continuously compounded percent. Today's curve is built from "
            f"{kind_in_words(self.history.kind)} yields. Steps: {len(self.times) - 1:,}. "
            f"Maturities: {len(self.maturities)}. Seed: {self.seed}."
        )
        return (f"{self.purpose} {size}", *self.assumptions)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.history.warnings

    @property
    def _block_size(self) -> int:
        """Even, for antithetic pairs, and the same whatever the maturities asked for."""
        fitting = _RATES_IN_A_BLOCK // (len(self.times) * len(self.history.today.maturities))
        return max(4, min(fitting, _MOST_PATHS_IN_A_BLOCK) // 2 * 2)

    def _block_seed(self, number: int) -> int:
        return int(np.random.SeedSequence([self.seed, number]).generate_state(1, np.uint64)[0])

    @cached_property
    def _reported_steps(self) -> Ints:
        """Those at round numbers of years, and the last."""
        steps = np.flatnonzero(np.isin(self.times.round(9), _YEARS_REPORTED))
        return np.union1d(steps, len(self.times) - 1)

    @cached_property
    def _kept_steps(self) -> Ints:
        # Closer together at first, where a fan opens fastest.
        spaced = np.linspace(0, 1, _TIMES_IN_A_FAN) ** 1.5 * (len(self.times) - 1)
        return np.union1d(spaced.round().astype(int), self._reported_steps)

    @cached_property
    def _short_and_long(self) -> Block:
        """Every path at `_kept_steps`, for the two maturities that summarise the curve."""
        blocks = self.blocks(self.history.short_and_long())
        kept = [{name: v[:, self._kept_steps] for name, v in block.items()} for block in blocks]
        return {name: np.concatenate([block[name] for block in kept]) for name in kept[0]}

    def _reported(self, column: str) -> Floats:
        """`_short_and_long` at `_reported_steps`."""
        return self._short_and_long[column][:, np.isin(self._kept_steps, self._reported_steps)]

    def _overview(self) -> Summary:
        first = next(iter(self.validation.values()))
        others = f"`validation` has: {', '.join(self.validation)}."
        title = f"{self.describe()}. {first.title}"
        return Summary(
            title, first.table, (*self.warnings, *first.notes, *self.notes, others), first.formats
        )
