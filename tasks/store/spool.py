"""Finished runs on disk beside the database, as Parquet, until they are published."""

import glob
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import duckdb
import pandas as pd

from schemas.frames import RESULTS, enforce
from schemas.records import Run, Tables
from schemas.sql import RUN_TABLES
from tasks.store.database import Connection, StoreError, connect, text
from vasicek.drafts import drafts_in, remedy

_READY = ".ready"


def spool_folder(db: Path) -> Path:
    return Path(f"{db.resolve()}.pending")


def waiting(db: Path) -> list[Path]:
    """The folders of the runs that wait to be published, oldest first."""
    return sorted(spool_folder(db).glob(f"*{_READY}"))


def run_id_of(folder: Path) -> str:
    return folder.stem.rpartition("-")[2]


def checked(tables: Tables, owner: str = "this run") -> Tables:
    """The tables that have rows, in their schemas' types, or an error that says what is wrong."""
    how = "Add it in schemas/migrations and schemas/frames, or leave it out. Nothing was stored."
    valid = {}
    for table, rows in tables.items():
        if rows.empty:
            continue
        if table not in RESULTS:
            raise StoreError(f"The results database has no table {table!r}. {how}")
        if unknown := [column for column in rows if column not in RESULTS[table].columns]:
            raise StoreError(f"The table {table} has no column {unknown[0]!r}. {how}")
        valid[table] = enforce(RESULTS[table], rows, f"The {table} of {owner}")
    return valid


class RunWriter:
    """Takes a run's rows batch by batch, so that they need not all be in memory."""

    def __init__(self, folder: Path, run_id: str, connection: Connection) -> None:
        self._folder, self._run_id, self._connection, self._parts = folder, run_id, connection, 0

    def add(self, tables: Tables) -> None:
        """Write all of these rows, or none if any fails its table's schema."""
        for table, rows in checked(tables).items():
            self._parts += 1
            path = self._folder / f"{table}.{self._parts:06}.parquet"
            self._connection.from_df(rows.assign(run_id=self._run_id)).write_parquet(str(path))
            flush(path)

    def finish(self, run: Run) -> None:
        """Make the run visible to publishing, whole. It gets its `sequence` then."""
        self.add({"runs": pd.DataFrame([asdict(run)]).drop(columns="run_id").assign(sequence=None)})
        flush(self._folder)
        spool = self._folder.parents[1]
        self._folder.rename(spool / f"{time.time_ns()}-{run.run_id}{_READY}")
        flush(spool)


@contextmanager
def write_run(db: Path, run_id: str) -> Iterator[RunWriter]:
    """A writer whose files are discarded unless it is finished."""
    try:
        with drafts_in(spool_folder(db)) as private, connect() as connection:
            # The tables are small, and the other cores are calculating.
            connection.execute("SET threads = 1")
            (folder := private / "run").mkdir()
            yield RunWriter(folder, run_id, connection)
    except (OSError, duckdb.IOException) as error:
        raise StoreError(
            f"Cannot write the results beside {db}: {error}. {remedy(error)}, or give another "
            "--db, and run again. Earlier results are untouched."
        ) from None


def parts(folder: Path) -> list[Path]:
    """A spooled run's files, in the order for `load`: its record and its list of series first."""
    first = {"runs": 0, "run_series": 1}
    return sorted(folder.glob("*.parquet"), key=lambda p: (first.get(_table_of(p), 2), p.name))


def load(connection: Connection, part: Path) -> int:
    """Add one file's rows, and count them.

    A run loaded again replaces its rows, but keeps when it was made.
    """
    table, rows, run = _table_of(part), _read_parquet(part), [run_id_of(part.parent)]
    if table == "observations":
        record = _read_parquet(parts(part.parent)[0])
        connection.execute(_REVISE.format(rows=rows, record=record), run)
    elif table != "runs":
        connection.execute(f"INSERT INTO {table} BY NAME FROM {rows}")
    else:
        if connection.execute("FROM runs WHERE run_id = ?", run).fetchall():
            for other in set(RUN_TABLES) - {"runs"}:
                connection.execute(f"DELETE FROM {other} WHERE run_id = ?", run)
        connection.execute(_RECORD.format(rows=rows))
    [(added,)] = connection.fetchall()
    return int(added)


def remove(folder: Path) -> None:
    """Renaming first means that a kill cannot leave half a run looking ready."""
    with drafts_in(folder.parent) as private:
        folder.rename(private / folder.name)


def flush(path: Path) -> None:
    """Make a file or a folder's entries survive a power cut."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _table_of(part: Path) -> str:
    return part.name.partition(".")[0]


def _read_parquet(path: Path) -> str:
    # DuckDB would read columns from folders named like key=value.
    return f"read_parquet({text(glob.escape(str(path)))}, hive_partitioning = false)"


_RECORD = """
INSERT INTO runs BY NAME
SELECT * REPLACE ((SELECT coalesce(max(sequence), 0) + 1 FROM runs) AS sequence) FROM {rows}
ON CONFLICT DO UPDATE
SET sequence = excluded.sequence, status = excluded.status, message = excluded.message,
    mode = if(excluded.mode = 'live', 'live', mode)
"""

# A rate that is new, changed, or gone from within the span read, becomes the next revision.
# A live run reads to the end of its source, so its span runs on to the last date that the same
# source had before. Another source may simply end sooner, and withdraws nothing by that.
_REVISE = """
INSERT INTO observations BY NAME
WITH incoming AS (SELECT series, date::DATE AS date, rate FROM {rows}),
earlier AS (
    SELECT s.series, max(s.last_date) AS last_date
    FROM {record} this
    JOIN run_series ours USING (run_id)
    JOIN run_series s ON s.series = ours.series AND s.source = ours.source
    JOIN runs r ON r.run_id = s.run_id
    WHERE this.mode = 'live' AND r.started_at <= this.started_at
    GROUP BY s.series
),
spans AS (
    SELECT series, min(date) AS since, greatest(max(date), max(last_date)) AS until
    FROM incoming LEFT JOIN earlier USING (series) GROUP BY series
),
known AS (
    SELECT o.series, o.date, max(o.revision) AS revision, arg_max_null(o.rate, o.revision) AS rate
    FROM observations o JOIN spans s ON s.series = o.series AND o.date BETWEEN s.since AND s.until
    GROUP BY o.series, o.date
)
SELECT series, date, coalesce(k.revision, 0) + 1 AS revision, i.rate,
    $1 AS run_id, (SELECT sequence FROM runs WHERE run_id = $1) AS sequence
FROM incoming i FULL JOIN known k USING (series, date)
WHERE coalesce(abs(i.rate - k.rate) > 1e-12, (i.rate IS NULL) <> (k.rate IS NULL))
ORDER BY series, date
"""
