"""How each headline figure of a run differs from the run before."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import nan, sqrt

import pandas as pd

from tasks.report.summaries import money_format
from tasks.store import previous
from tasks.store.database import format_version
from tasks.store.results import StoredRun
from vasicek.risk.contracts.left_out import left_out_mark
from vasicek.risk.contracts.terms import TOTAL
from vasicek.sources.flaws import mark_of

_UNUSUAL = 3
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Change:
    """`figure` is rate, forecast, value or interest, and `name` its series or portfolio.

    `usual` is for as many observations as have passed, and `flaws` are those of either run. A
    value's change has `parts`: rates, time and positions, and any from prices or revisions.
    """

    figure: str
    name: str
    since: pd.Timestamp
    before: float
    now: float
    usual: float
    flaws: str
    parts: dict[str, float] = field(default_factory=dict)

    @property
    def change(self) -> float:
        return self.now - self.before

    @property
    def times_usual(self) -> float:
        return self.size_of(self.change)

    @property
    def is_unusual(self) -> bool:
        """A book's payments and trades are no surprise, so only what rates did counts."""
        return self.size_of(self.parts.get("rates", self.change)) >= _UNUSUAL

    def size_of(self, amount: float) -> float:
        """In usual changes. It is blank for a figure that does not usually move."""
        return abs(amount) / self.usual if self.usual > _ROUNDING * abs(self.now) else nan


@dataclass(frozen=True)
class Changes:
    """The book's value and expected interest, and each series' rate and forecast.

    A figure that no earlier run has is left out. `cautions` bear on the book's changes.
    """

    of_book: list[Change]
    of_series: list[tuple[Change, Change]]
    cautions: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, run: StoredRun) -> "Changes":
        if format_version(run.connection) < previous.FIRST_FORMAT:
            return cls([], [])
        earlier = previous.of_book(run, "book_valuations", "portfolio, curve")
        of_book = [_value(run, earlier), *_interest(run)] if earlier else []
        return cls(of_book, list(_series(run)), list(_cautions(run, earlier, of_book)))

    @property
    def every(self) -> list[Change]:
        return [*self.of_book, *(change for pair in self.of_series for change in pair)]

    @cached_property
    def since(self) -> pd.Timestamp | None:
        """The date with which most figures are compared."""
        return pd.Series([one.since for one in self.every]).mode().iloc[-1] if self.every else None

    @cached_property
    def money(self) -> str:
        """A format that is fine enough for the book's changes."""
        sizes = [size for one in self.of_book for size in (one.change, one.usual, one.now / 1000)]
        return money_format(pd.DataFrame(sizes))

    def largest(self, count: int) -> list[tuple[Change, Change]]:
        """Those of `of_series` that moved most against their usual, in the same order."""
        sizes = pd.DataFrame([[one.times_usual for one in pair] for pair in self.of_series])
        chosen = sizes.max(axis=1).fillna(0).nlargest(count).index
        return [self.of_series[at] for at in sorted(chosen)]


def _series(run: StoredRun) -> Iterator[tuple[Change, Change]]:
    found = {}
    for run_id, names in previous.of_each_series(run).groupby("run_id")["series"]:
        earlier = StoredRun(run.connection, run_id)
        both = run.answers.merge(earlier.answers, on="series", suffixes=("", "_before"))
        both = both[both["series"].isin(names)]
        counts = previous.observations_since(run, both.set_index("series")["last_date_before"])
        for row in both.itertuples():
            name, since, steps = row.series, row.last_date_before, counts.get(row.series, 0)
            flaws = _flaws(run, earlier, "forecast", name)
            rates, means = (row.last_rate_before, row.last_rate), (row.mean_before, row.mean)
            usual = [_usual(run, figure, name, steps) for figure in ("rate", "forecast")]
            found[name] = (
                Change("rate", name, since, *rates, usual[0], flaws),
                Change("forecast", name, since, *means, usual[1], flaws),
            )
    return (found[name] for name in run.series["series"] if name in found)


def _value(run: StoredRun, earlier: StoredRun) -> Change:
    total = f"book = '{TOTAL}' AND measure = 'present_value'"
    amounts = [one.rows("risk_measures", where=total)["value"][0] for one in (earlier, run)]
    change = _of_book("value", run, earlier, "book_valuations", *amounts)
    return replace(change, parts=_parts(change, run))


def _interest(run: StoredRun) -> Iterator[Change]:
    if earlier := previous.of_book(run, "interest_runs", "portfolio, curve, rollover"):
        total = f"book = '{TOTAL}' AND year = 1"
        amounts = [one.rows("interest_years", where=total)["mean"][0] for one in (earlier, run)]
        yield _of_book("interest", run, earlier, "interest_runs", *amounts)


def _of_book(
    figure: str, run: StoredRun, earlier: StoredRun, facts: str, before: float, now: float
) -> Change:
    name, curve, since = earlier.rows(facts).iloc[0][["portfolio", "curve", "date"]]
    # Yields of no named curve were taken together, as all the run's series.
    series = run.rows("run_series", where="last_date IS NOT NULL")
    points = series[series["curve"] == curve] if series["curve"].eq(curve).any() else series
    counts = previous.observations_since(run, pd.Series(since, points["series"]))
    usual = _usual(run, figure, name, max(counts.values(), default=0))
    return Change(figure, name, since, before, now, usual, _flaws(run, earlier, "book", name))


def _parts(value: Change, run: StoredRun) -> dict[str, float]:
    """There are none if the run carried its book from another date, or could not."""
    held = run.rows("book_changes")
    if held.empty or held["since"][0] != value.since:
        return {}
    parts = {cause: held[f"from_{cause}"][0] for cause in ("rates", "time", "prices")}
    parts["revisions"] = held["earlier_value"][0] - value.before
    parts["positions"] = value.change - sum(parts.values())
    rounding = _ROUNDING * run.rows("book_valuations")["size"][0]
    shown = {cause: amount for cause, amount in parts.items() if abs(amount) > rounding}
    return dict.fromkeys(("rates", "time", "positions"), 0.0) | shown


def _cautions(run: StoredRun, earlier: StoredRun | None, of_book: list[Change]) -> Iterator[str]:
    if not earlier:
        for name in run.rows("book_valuations")["portfolio"]:
            yield f"No earlier run has a book named {name} on this curve. Books go by file name."
        return
    if not of_book[0].parts:
        yield "The change in value is not split, as this run could not value the earlier book."
    for when, one in (("earlier", earlier), ("latest", run)):
        count, share = one.rows("book_valuations").iloc[0][["left_out_rows", "left_out_share"]]
        if pd.notna(count) and count:
            yield (
                f"The {when} figures are of part of the book{left_out_mark(count, share)}. A row "
                "that only one run could value counts as a change of position."
            )


def _usual(run: StoredRun, figure: str, name: str, observations: int) -> float:
    return run.usual_changes.get((figure, name), nan) * sqrt(max(observations, 1))


def _flaws(run: StoredRun, earlier: StoredRun, figure: str, name: str) -> str:
    return mark_of(flaw for one in (run, earlier) for flaw in one.marks.flaws_of(figure, name))
