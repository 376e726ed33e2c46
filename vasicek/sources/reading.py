"""What every source is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeAlias

import pandas as pd

Unit: TypeAlias = Literal["percent", "decimal", "bp"]
Duplicates: TypeAlias = Literal["error", "first", "last"]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What to take from a source. An option left at None is read from the file itself."""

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


@dataclass(frozen=True, eq=False)
class Reading:
    """One series in percent, on unique ascending dates, with NaN on the source's blank rows.

    `source` is safe to show and to store: it never holds a credential.
    """

    name: str
    rates: pd.Series
    source: str
    warnings: tuple[DataWarning, ...] = ()
