"""One stored run read back."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from tasks.rows import outlook
from tasks.store.database import Connection, format_version
from tasks.store.marks import Marks
from vasicek.forecasting.steps import chances_of_moves
from vasicek.series.strays import Doubt
from vasicek.sources.flaws import doubtful
from vasicek.sources.terms import labels_of
from vasicek.sources.wording import list_some

_FIRST_FORMAT_WITH_QUANTILES, _FIRST_FORMAT_WITH_WHOLE_CURVES = 6, 8
_FIRST_FORMAT_WITH_DOUBTS, _FIRST_FORMAT_WITH_FLAWS = 4, 10
_FIRST_FORMAT_WITH_STEPS = 13


@dataclass(frozen=True, eq=False)
class StoredRun:
    connection: Connection
    run_id: str

    @cached_property
    def record(self) -> pd.Series:
        return self.rows("runs").iloc[0]

    @cached_property
    def series(self) -> pd.DataFrame:
        """The series that were forecast, in the source's order."""
        return self.rows("run_series", where="status = 'published'", order="rowid")

    @cached_property
    def labels(self) -> dict[str, str]:
        """The label of each series that has one."""
        return stored_labels(self.rows("run_series"))

    @cached_property
    def left_out(self) -> pd.DataFrame:
        return self.rows("run_series", where="status IN ('failed', 'skipped')", order="rowid")

    @property
    def skip_reasons(self) -> pd.Series:
        return self.left_out.query("status == 'skipped'")["message"]

    @cached_property
    def warnings(self) -> pd.DataFrame:
        """The rows of `warnings` that `marks` does not repeat."""
        rows = self.rows("warnings", where="kind <> 'doubt'", order="rowid")
        is_marked = rows["series"].map(lambda name: "stale" in self.marks.mark("forecast", name))
        return rows[~((rows["kind"] == "stale") & is_marked.astype(bool))]

    @property
    def data_warnings(self) -> pd.Series:
        """The messages about the data, without the remarks on the forecast."""
        return self.warnings.query("kind != 'forecast'")["message"]

    @cached_property
    def marks(self) -> Marks:
        version = format_version(self.connection)
        if version >= _FIRST_FORMAT_WITH_FLAWS:
            return Marks.of({"input_flaws": self.rows("input_flaws", order="rowid")})
        doubts: dict[str, list[Doubt]] = {}
        for row in self.rows("doubts").itertuples() if version >= _FIRST_FORMAT_WITH_DOUBTS else ():
            doubt = Doubt(row.input_series, row.date.date(), row.rate, row.previous_rate)
            doubts.setdefault(row.series, []).append(doubt)
        return Marks({("forecast", name): doubtful(own) for name, own in doubts.items()})

    @cached_property
    def late(self) -> list[str]:
        """A warning for each date on which series of this run ended, if they are now overdue."""
        if format_version(self.connection) < _FIRST_FORMAT_WITH_FLAWS:
            return []
        return [
            f"{first} is late: its last value, of {last}, is {days:,} days old, so its source may "
            f"have stopped.{f' Likewise {list_some(others, 3)}.' if others else ''}"
            for last, days, (first, *others) in self.connection.execute(
                _LATE, [self.run_id]
            ).fetchall()
        ]

    @property
    def alerts(self) -> list[str]:
        """What to read before any figure: late series, and the figures that rest on flawed ones."""
        return [*self.late, *self.marks.warnings()]

    @property
    def notices(self) -> list[str]:
        """The lesser warnings about its data."""
        return list(dict.fromkeys([*self.skip_reasons, *self.data_warnings]))

    @cached_property
    def usual_changes(self) -> dict[tuple[str, str], float]:
        """From one observation to the next, by figure and name."""
        return dict(self.rows("usual_changes").set_index(["figure", "name"])["usual"].items())

    @property
    def sources(self) -> list[str]:
        """Where its series came from, those that only served as a curve included."""
        return list(self.rows("run_series", where="source IS NOT NULL")["source"].unique())

    @cached_property
    def has_distributions(self) -> bool:
        """Whether the file has the tables for them. Reading an older one does not migrate it."""
        return format_version(self.connection) >= _FIRST_FORMAT_WITH_QUANTILES

    @cached_property
    def has_whole_curves(self) -> bool:
        return format_version(self.connection) >= _FIRST_FORMAT_WITH_WHOLE_CURVES

    @cached_property
    def has_steps_and_revisions(self) -> bool:
        return format_version(self.connection) >= _FIRST_FORMAT_WITH_STEPS

    def rows(
        self,
        relation: str,
        series: list[str] | None = None,
        *,
        where: str = "true",
        order: str = "ALL",
    ) -> pd.DataFrame:
        """This run's rows. `relation`, `where` and `order` are SQL, never a user's text."""
        values = [self.run_id] if series is None else [self.run_id, series]
        chosen = "run_id = ?" if series is None else "run_id = ? AND series IN ?"
        query = f"FROM {relation} WHERE {chosen} AND {where} ORDER BY {order}"
        return self.connection.execute(query, values).df()

    @cached_property
    def by_horizon(self) -> pd.DataFrame:
        """A row per series and reported horizon: each forecast, and `combined`'s record."""
        rows = self.connection.execute(_BY_HORIZON, {"run": self.run_id}).df()
        if self.has_steps_and_revisions and len(steps := self.rows("forecast_steps")):
            latest = self.series.set_index("series")["last_rate"]
            moves = {n: chances_of_moves(own, latest[n]) for n, own in steps.groupby("series")}
            rows = rows.join(pd.concat(moves), on=["series", "horizon"])
        return outlook.described(rows, self.marks)

    @cached_property
    def answers(self) -> pd.DataFrame:
        """Each series' row of `by_horizon` nearest three months, with a sentence on trust."""
        return outlook.nearest(self.by_horizon)


def stored_labels(run_series: pd.DataFrame) -> dict[str, str]:
    """Labels by series, from rows of `run_series`. A file in an older format has none."""
    if "label" not in run_series:
        return {}
    return labels_of(zip(run_series["series"], run_series["label"], strict=True))


_LATE = """
SELECT last_date, max(days_old), list(series ORDER BY s.rowid)
FROM late_series JOIN run_series s USING (series, last_date)
WHERE s.run_id = ? GROUP BY last_date ORDER BY last_date
"""

_BY_HORIZON = """
WITH ours AS (FROM forecasts WHERE run_id = $run),
reported AS (FROM standard_horizons WHERE run_id = $run)
SELECT f.series, s.last_date, s.last_rate, r.months, f.horizon, f.origin_date, f.target_date,
    f.mean, f.lower_90, f.upper_90, f.lower_95, f.upper_95, w.mean AS best_window,
    m.mean AS forward,
    t.n AS tested, t.rmse_ratio, t.dm_p, t.coverage_90, t.first_origin, t.last_origin
FROM reported r
JOIN ours f ON f.series = r.series AND f.horizon = r.horizon AND f.forecaster = 'combined'
JOIN run_series s ON s.run_id = $run AND s.series = f.series
LEFT JOIN ours w ON w.series = f.series AND w.horizon = f.horizon AND w.forecaster = 'best_window'
LEFT JOIN ours m ON m.series = f.series AND m.horizon = f.horizon AND m.forecaster = 'forward'
LEFT JOIN backtest_scores t ON t.run_id = $run AND t.series = f.series AND t.horizon = f.horizon
    AND t.forecaster = 'combined' AND t.period = 'all'
ORDER BY s.rowid, f.horizon
"""
