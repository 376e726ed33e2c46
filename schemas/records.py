"""The records that pass between a flow's stages."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal, TypeAlias

import pandas as pd

from vasicek.selection.windows import Split
from vasicek.series import RateSeries
from vasicek.sources.reading import Reading

Tables: TypeAlias = dict[str, pd.DataFrame]
"""Rows for the results database by table name, without `run_id`."""

Mode: TypeAlias = Literal["live", "replayed", "backfilled"]


@dataclass(frozen=True, eq=False)
class Inputs:
    """What was read. `curves` names, for each of `readings`, the series that form its curve."""

    readings: tuple[Reading, ...] = ()
    others: tuple[Reading, ...] = ()
    curves: dict[str, tuple[str, ...]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)

    def warnings(self, kind: str) -> list[str]:
        return [w.message for reading in self.readings for w in reading.warnings if w.kind == kind]

    def frame(self, names: tuple[str, ...]) -> pd.DataFrame:
        wanted = {r.name: r.rates for r in (*self.readings, *self.others) if r.name in names}
        return pd.DataFrame(wanted).sort_index()

    def curve_of(self, name: str) -> pd.DataFrame | None:
        neighbours = tuple(other for other in self.curves.get(name, ()) if other != name)
        return self.frame(neighbours) if neighbours else None

    def widest_curve(self) -> pd.DataFrame:
        return self.frame(max(self.curves.values(), key=len, default=()))


@dataclass(frozen=True, eq=False)
class SplitSeries:
    series: RateSeries
    split: Split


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
