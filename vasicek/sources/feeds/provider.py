"""What every data service offers, and what the reader asks of it."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from vasicek.errors import SettingError, SourceError
from vasicek.sources.files.cells.dates import parse_iso_dates
from vasicek.sources.files.cells.grid import TEXT
from vasicek.sources.terms import Terms, YieldKind


class Row(NamedTuple):
    """One observation as the service wrote it, with its date as YYYY-MM-DD."""

    series: str
    day: str
    value: str


@dataclass(frozen=True)
class Feed:
    """Series that one download gives together. `code` is the provider's own word for them.

    `market` is the `--market` that reads it.
    """

    provider: str
    code: str
    series: Mapping[str, Terms]
    market: str | None = None


@dataclass(frozen=True)
class Download:
    """The rows of a feed, and why any of its series could not be had."""

    rows: list[Row]
    failures: dict[str, str] = field(default_factory=dict)


class Provider(ABC):
    """A data service. Set these attributes and `feeds`, and write `download`."""

    name: str
    title: str
    credit: str
    terms_url: str
    host: str
    feeds: tuple[Feed, ...]

    first = date.min
    """The service has nothing earlier."""

    overlap_days: int | None = 30
    """How far back a later read looks for revisions. None keeps nothing between reads."""

    late_days = 0
    """The business days from an observation to its usual publication."""

    setting: str | None = None
    """The setting that takes any code of this service, if it has more than its `feeds`."""

    example: str | None = None
    """One such code, which stands for them all in a check of the service."""

    @abstractmethod
    def download(self, feed: Feed, since: date, until: date) -> Download:
        """At least the rows from `since` to `until`."""

    def checked_download(self, feed: Feed, since: date, until: date) -> Download:
        found = self.download(feed, since, until)
        days = np.array(sorted({row.day for row in found.rows}), dtype=TEXT)
        if len(days) and len(bad := days[np.isnat(parse_iso_dates(days))]):
            raise SourceError(f"The reply has {bad[0][:40]!r} in place of a date. Try again later.")
        return found

    def years(self, since: date, until: date) -> Sequence[int]:
        """The years to ask for, if the service sends one to a request."""
        return ()

    def feeds_to_check(self) -> tuple[Feed, ...]:
        return (self.feed(self.example),) if self.example else self.feeds

    def feed(self, code: str) -> Feed:
        return next(feed for feed in self.feeds if feed.code == code)

    def source(self, feed: Feed) -> str:
        """What is stored as the origin of the feed's series. It begins with `title`."""
        return self.title

    def resume_from(self, days: list[date]) -> date:
        """The first date to ask for again, given the ascending dates already held."""
        return days[-1] - timedelta(self.overlap_days or 0)

    @property
    def format(self) -> str:
        return f"{self.title} service"

    @property
    def variable(self) -> str:
        return f"VASICEK_{self.name.upper()}_URL"

    @property
    def variables(self) -> tuple[str, ...]:
        """The environment variables that, all set, keep every request from the real service."""
        return (self.variable,)

    def url(self, path: str = "") -> str:
        host = os.environ.get(self.variable, "").strip() or self.host
        if not re.match(r"https?://[^/]", host):
            raise SettingError(f"{self.variable} must be a scheme and host, such as {self.host}.")
        return host.rstrip("/") + path


def yields(
    prefix: str, tenors: Iterable[str], curve: str, currency: str, kind: YieldKind, what: str
) -> dict[str, Terms]:
    """The points of a curve, from tenors such as "3M" and "10Y"."""
    found = {}
    for tenor in tenors:
        count, unit = tenor[:-1], {"M": "month", "Y": "year"}[tenor[-1]]
        years = float(count) / (12 if unit == "month" else 1)
        found[f"{prefix}_{tenor}"] = Terms(curve, years, currency, kind, f"{count}-{unit} {what}")
    return found
