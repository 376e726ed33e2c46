"""The records that pass between a flow's stages."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import pandas as pd

from vasicek.errors import DataError
from vasicek.selection.windows import Split
from vasicek.series import RateSeries
from vasicek.sources import flaws
from vasicek.sources.flaws import Flaw
from vasicek.sources.reading import Reading
from vasicek.sources.terms import Kind, YieldKind

if TYPE_CHECKING:
    from vasicek.risk import Book

Tables: TypeAlias = dict[str, pd.DataFrame]
"""Rows for the results database by table name, without `run_id`."""

Mode: TypeAlias = Literal["live", "replayed", "backfilled"]
UNNAMED_CURVE = "unnamed"
BOOK_STAGE, INTEREST_STAGE = "the book", "the interest"
"""What a failure to read or value the book, or to forecast its interest, is recorded as."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """What was read: the `readings` that were asked for, and `others` for their curves.

    `lost` are the series that should have been among those, but could not be used. `indices` are
    those that the book floats on, whether or not they are among the readings too.
    """

    readings: tuple[Reading, ...] = ()
    others: tuple[Reading, ...] = ()
    failures: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    book: "Book | None" = None
    lost: tuple[Reading, ...] = ()
    indices: tuple[Reading, ...] = ()

    @property
    def all_readings(self) -> tuple[Reading, ...]:
        return (*self.readings, *self.others, *self.indices_alone)

    @property
    def indices_alone(self) -> list[Reading]:
        """Those that serve only the book."""
        names = {reading.name for reading in (*self.readings, *self.others)}
        return [index for index in self.indices if index.name not in names]

    @property
    def sources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(r.source for r in self.all_readings))

    def warnings(self, kind: str) -> list[str]:
        return [w.message for reading in self.readings for w in reading.warnings if w.kind == kind]

    @cached_property
    def curves(self) -> dict[str, list[Reading]]:
        """The yields that each curve is made of."""
        found: dict[str, list[Reading]] = {}
        for reading in (*self.readings, *self.others):
            if reading.terms.is_point:
                found.setdefault(str(reading.terms.curve), []).append(reading)
        return found

    def of_whole_curves(self) -> "Inputs":
        """With every point of the curves asked for, and nothing else but what the book needs."""
        points = tuple(point for points in self.curves.values() for point in points)
        return Inputs(points, book=self.book, lost=self.lost, indices=self.indices)

    def curve_of(self, reading: Reading) -> "Curve":
        """The other yields of the series' own market."""
        points = [p for p in self.curves.get(str(reading.terms.curve), ()) if p is not reading]
        curve = Curve.of(points, lost=self.lost_from([reading]))
        return replace(curve, maturities=maturities_of([reading, *points]))

    def lost_from(self, readings: Sequence[Reading]) -> list[Reading]:
        """The yields that the curves of these series should have had too."""
        curves = {reading.terms.curve for reading in readings}
        return [one for one in self.lost if one.terms.is_point and one.terms.curve in curves]


@dataclass(frozen=True, eq=False)
class Curve:
    """Yields side by side, with their terms.

    `known_flaws` are those that the yields cannot show. `lost` has the maturities of the series
    that could not be used.
    """

    yields: pd.DataFrame
    name: str = UNNAMED_CURVE
    maturities: dict[str, float] = field(default_factory=dict)
    kinds: frozenset[Kind] = frozenset()
    known_flaws: tuple[Flaw, ...] = ()
    lost: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls, points: Sequence[Reading], name: str = UNNAMED_CURVE, lost: Sequence[Reading] = ()
    ) -> "Curve":
        yields = pd.DataFrame({point.name: point.rates for point in points}).sort_index()
        kinds = frozenset(point.terms.kind for point in points if point.terms.kind)
        yields.attrs["kinds"] = {
            point.name: point.terms.kind for point in points if point.terms.kind
        }
        known = (*flaws.source_flaws(points), *flaws.lost(lost))
        return cls(yields, name, maturities_of(points), kinds, known, maturities_of(lost))

    @property
    def kind(self) -> YieldKind:
        stated: list[YieldKind] = [kind for kind in get_args(YieldKind) if kind in self.kinds]
        if len(stated) > 1:
            raise DataError(
                f"The curve {self.name} mixes {' and '.join(stated)} yields. Correct --kind, or "
                "give each kind a curve of its own with --curve COLUMN=NAME."
            )
        return stated[0] if stated else "par"


def maturities_of(readings: Sequence[Reading]) -> dict[str, float]:
    return {r.name: r.terms.maturity for r in readings if r.terms.maturity is not None}


@dataclass(frozen=True, eq=False)
class SplitSeries:
    series: RateSeries
    split: Split


@dataclass(frozen=True, eq=False)
class EarlierBook:
    """The `date` of the valuation before, and the `table` of its book."""

    date: date
    table: pd.DataFrame


@dataclass(frozen=True)
class Run:
    """A row of the `runs` table."""

    run_id: str
    flow: str
    mode: Mode
    as_of: date
    started_at: datetime
    settings: str
    settings_hash: str
    data_hash: str
    code_version: str
    prefect_run_id: str | None = None
    status: Literal["success", "partial"] = "success"
    message: str | None = None
