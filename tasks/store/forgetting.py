"""Removing a run, so that the database answers as if it had never been published."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from schemas.sql import RUN_TABLES
from tasks.store import database, publishing
from tasks.store.database import Connection, StoreError

_MOST_LISTED = 10


@dataclass(frozen=True)
class Forgotten:
    run_id: str
    flow: str
    as_of: date


def forget(db: Path, wanted: str, timeout: float = 30) -> Forgotten:
    """Remove the one run with this id, start of an id, or as-of date."""
    db = db.resolve()
    # A copy of the run that is still waiting would bring it back.
    publishing.publish(db, timeout)
    with database.read(db) as connection:
        run = _only_match(connection, wanted)

    def remove(copy: Path) -> None:
        with database.write(copy) as connection:
            for table in RUN_TABLES:
                connection.execute(f"DELETE FROM {table} WHERE run_id = ?", [run.run_id])
            connection.execute(_REWRITE_OBSERVATIONS)
        database.compact(copy)

    with publishing.exclusive(db):
        publishing.rewrite(db, remove, timeout)
    return run


def _only_match(connection: Connection, wanted: str) -> Forgotten:
    query = """
        SELECT run_id, flow, as_of FROM runs
        WHERE $1 <> '' AND (starts_with(run_id, $1) OR as_of::VARCHAR = $1)
        QUALIFY run_id = $1 OR NOT bool_or(run_id = $1) OVER ()
        ORDER BY sequence DESC
    """
    runs = [Forgotten(*row) for row in connection.execute(query, [wanted]).fetchall()]
    if not runs:
        raise StoreError(
            f"There is no run {wanted!r} in this database. "
            'List the runs with: vasicek sql "SELECT run_id, flow, as_of FROM runs"'
        )
    if len(runs) > 1:
        listed = "".join(f"\n  {r.run_id}  {r.flow}, as of {r.as_of}" for r in runs[:_MOST_LISTED])
        raise StoreError(
            f"{wanted!r} matches {len(runs)} runs, so none was removed. Give one id. The latest "
            f"come first:{listed}"
        )
    return runs[0]


# An observation is stored by the first run that reads it, and later runs rely on that row. So each
# row of the removed run passes to the next run that read the same value, or goes if none did.
_REWRITE_OBSERVATIONS = """
CREATE TEMP TABLE history AS
WITH spans AS (
    -- A live run also speaks for the dates that its source used to have after its last one.
    SELECT s.run_id, s.series, r.sequence, s.first_date,
        CASE WHEN r.mode = 'live' AND s.source IS NOT NULL THEN max(s.last_date) OVER so_far
            ELSE s.last_date END AS until
    FROM run_series s JOIN runs r USING (run_id)
    WHERE s.last_date IS NOT NULL
    WINDOW so_far AS (PARTITION BY s.series, s.source ORDER BY r.sequence)
), orphans AS (
    SELECT o.series, o.date, o.revision
    FROM observations o LEFT JOIN spans s USING (run_id, series)
    WHERE s.run_id IS NULL OR o.date > s.until
), affected AS (
    SELECT o.*, orphans.revision IS NOT NULL AS is_orphan,
        lead(o.sequence) OVER (PARTITION BY o.series, o.date ORDER BY o.revision) AS replaced
    FROM observations o LEFT JOIN orphans USING (series, date, revision)
    WHERE (o.series, o.date) IN (SELECT (series, date) FROM orphans)
), kept AS (
    SELECT series, date, revision, rate, run_id, sequence FROM affected WHERE NOT is_orphan
    UNION ALL
    SELECT a.series, a.date, a.revision, a.rate, arg_min(s.run_id, s.sequence), min(s.sequence)
    FROM affected a JOIN spans s ON s.series = a.series AND a.date BETWEEN s.first_date AND s.until
    WHERE a.is_orphan AND s.sequence > a.sequence AND coalesce(s.sequence < a.replaced, true)
    GROUP BY a.series, a.date, a.revision, a.rate
), changes AS (
    FROM kept
    WINDOW same_date AS (PARTITION BY series, date ORDER BY revision)
    QUALIFY coalesce(
        abs(rate - lag(rate) OVER same_date) > 1e-12,
        (rate IS NULL) <> (lag(rate) OVER same_date IS NULL)
    )
)
SELECT series, date, c.rate, c.run_id, c.sequence,
    row_number() OVER (PARTITION BY series, date ORDER BY c.revision) AS revision
FROM (SELECT DISTINCT series, date FROM orphans) LEFT JOIN changes c USING (series, date);

DELETE FROM observations WHERE (series, date) IN (SELECT (series, date) FROM history);
INSERT INTO observations BY NAME FROM history WHERE run_id IS NOT NULL ORDER BY series, date;
DROP TABLE history;
"""
