"""What every source is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, get_args

from vasicek.imports import import_lock
from vasicek.results.display import Result, Summary, extent
from vasicek.sources.terms import Terms, YieldKind

if TYPE_CHECKING:
    import pandas as pd

SAMPLE_BOOK = "sample"
"""What stands for the bundled book, in place of a path."""

Unit: TypeAlias = Literal["percent", "decimal", "bp"]
Duplicates: TypeAlias = Literal["error", "first", "last"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What to take from a source. An option left at None is read from the file itself.

    Args:
        columns: The columns to take. By default every column of rates.
        where: Keep only the rows with these values, by column.
        start: Read nothing before this date.
        as_of: Read nothing after this date.
        unit: The file's unit: "percent", "decimal" or "bp".
        duplicates: Where a date has conflicting rates: "error", or keep the "first" or "last".
        date_format: "dmy", "mdy", "ymd", or a pattern such as "%d/%m/%Y".
        date_column: The column that holds the dates.
        decimal: The decimal mark, "." or ",".
        encoding: The text encoding, such as "cp1252".
        sheet: The worksheet to read.
    """

    columns: tuple[str, ...] = ()
    where: Mapping[str, str] = field(default_factory=dict)
    start: date | None = None
    as_of: date | None = None
    unit: Unit = "percent"
    duplicates: Duplicates = "error"
    date_format: str | None = None
    date_column: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class DataWarning:
    """Something about a series that a person should look at. It stops nothing."""

    series: str
    kind: str
    message: str


class Deadline(NamedTuple):
    """A series ends on `last`, and is late if it has no later value after `due`."""

    last: date
    due: date


@dataclass(frozen=True, eq=False)
class Reading:
    """One series in percent, on unique ascending dates, with NaN on the source's blank rows.

    `source` is safe to show and to store: it never holds a credential. `maturity` is in years,
    and is set only where the source states one that the name does not. `terms` say what an
    official series is, or what a file says of its own; the pipeline works out the rest.
    """

    name: str
    rates: pd.Series
    source: str
    warnings: tuple[DataWarning, ...] = ()
    maturity: float | None = None
    terms: Terms = field(default_factory=Terms, kw_only=True)
    delay: int | None = field(default=None, kw_only=True)
    """For an official series, the business days that its service usually takes to publish."""
    deadline: Deadline | None = field(default=None, kw_only=True)
    """That of its source, if `rates` were resampled and so no longer show it."""

    @classmethod
    def lost(
        cls, name: str, source: str, terms: Terms, why: str, maturity: float | None = None
    ) -> Reading:
        """A series that could not be used. It has no rates, and its one warning says why."""
        with import_lock:
            import pandas as pd

        warning = DataWarning(name, "lost", why)
        return cls(name, pd.Series(dtype=float), source, (warning,), maturity, terms=terms)

    def has_warning(self, kind: str) -> bool:
        return any(warning.kind == kind for warning in self.warnings)


@dataclass(frozen=True)
class SkippedRows:
    """Neighbouring rows that hold no observation, numbered as an editor shows them."""

    first: int
    last: int
    reason: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What was understood of one table. `columns` maps each name to "date", "rate" or why not."""

    source: str
    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    date_column: str
    date_format: str
    decimal: str = "."
    rows: int
    columns: Mapping[str, str]
    split_by: tuple[str, ...] = ()
    skipped: tuple[SkippedRows, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class SourceData(Result):
    """The series asked for, the source's `others`, and why any series could not be read.

    Its chart is "rates".
    """

    readings: tuple[Reading, ...]
    others: tuple[Reading, ...] = ()
    failures: Mapping[str, str] = field(default_factory=dict)
    layouts: tuple[Layout, ...] = ()
    lost: tuple[Reading, ...] = field(default=(), kw_only=True)
    """The series that it has in the period, asked for or not, but that could not be read."""

    def to_frame(self) -> pd.DataFrame:
        """The readings side by side, in percent, indexed by date.

        Maturities that the names do not state are in `attrs["maturities"]`, as years by column.
        If the source says how its yields are quoted, that is in `attrs["kinds"]`.
        """
        with import_lock:
            import pandas as pd

            from vasicek.series.maturities import maturity_years

        frame = pd.concat({r.name: r.rates for r in self.readings}, axis=1, sort=True)
        if maturities := {r.name: r.maturity for r in self.readings if r.maturity}:
            frame.attrs["maturities"] = maturities
        if any(r.terms.kind in get_args(YieldKind) for r in self.readings):
            frame.attrs["kinds"] = {
                r.name: r.terms.kind or "par"
                for r in self.readings
                if r.terms.kind in get_args(YieldKind)
                or (not r.terms.kind and (r.maturity or maturity_years(r.name)))
            }
        return frame

    def _overview(self) -> Summary:
        with import_lock:
            import pandas as pd

        rows = [{"series": r.name, "n": r.rates.count()} | extent(r.rates) for r in self.readings]
        sources = ", ".join(dict.fromkeys(reading.source for reading in self.readings))
        warnings = dict.fromkeys(w.message for r in self.readings for w in r.warnings)
        notes = (*self.failures.values(), *warnings, "to_frame() gives the rates.")
        return Summary(f"Rates in percent from {sources or 'no source'}", pd.DataFrame(rows), notes)


DEFAULT_OPTIONS = ReadOptions()
