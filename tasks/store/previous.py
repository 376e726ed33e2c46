"""The daily run that a run is compared with.

It is the last of an earlier date, or if there is none, the one before it on the same date.
"""

import json
from contextlib import suppress
from pathlib import Path

import pandas as pd

from schemas.records import EarlierBook, Run
from tasks.store import database
from tasks.store.database import StoreBusyError, format_version
from tasks.store.results import StoredRun
from vasicek.risk import Book

FIRST_FORMAT = 14


def of_each_series(run: StoredRun) -> pd.DataFrame:
    """The `run_id` for each `series` that has one."""
    published = "(FROM run_series WHERE status = 'published')"
    rows = _before(run, published, "series")
    return rows[rows["series"].isin(run.series["series"])]


def observations_since(run: StoredRun, since: pd.Series) -> dict[str, int]:
    """How many the run has of each series, after its date in `since`."""
    query = """
        WITH asked AS (SELECT unnest($2) AS series, unnest($3) AS since)
        SELECT series, count(*) FROM run_observations JOIN asked USING (series)
        WHERE run_id = $1 AND date > since AND date > $4 GROUP BY series
    """
    # The earliest date spares the view every older row.
    values = [run.run_id, list(since.index), list(since.dt.date), since.min()]
    return dict(run.connection.execute(query, values).fetchall())


def of_book(run: StoredRun, table: str, key: str) -> StoredRun | None:
    """Among those whose row of `table` has the same `key`. Both are SQL, never a user's text."""
    alike = f"(FROM {table} SEMI JOIN (FROM {table} WHERE run_id = $run) USING ({key}))"
    found = _before(run, alike, "true")["run_id"]
    return StoredRun(run.connection, found.iloc[0]) if len(found) else None


def earlier_book(db: Path, run: Run, book: Book) -> EarlierBook | None:
    """For a run that is not yet stored. A database that is absent or held has none."""
    if not database.exists(db):
        return None
    alike = """(
        FROM book_valuations WHERE portfolio = $portfolio AND coalesce(currency = $currency, true)
    )"""
    values = {"run": run.run_id, "as_of": run.as_of, "sequence": None}
    values |= {"portfolio": book.name, "currency": book.currency}
    with suppress(StoreBusyError), database.read(db) as connection:
        if format_version(connection) < FIRST_FORMAT:
            return None
        for row in connection.execute(_query(alike, "true"), values).df().itertuples():
            if len(terms := StoredRun(connection, row.run_id).rows("contract_terms")["terms"]):
                return EarlierBook(row.date.date(), pd.DataFrame(map(json.loads, terms)))
    return None


def _before(run: StoredRun, rows: str, partition: str) -> pd.DataFrame:
    as_of, sequence = run.record[["as_of", "sequence"]]
    # A run that waits in the spool has no sequence yet.
    sequence = None if pd.isna(sequence) else int(sequence)
    values = {"run": run.run_id, "as_of": as_of, "sequence": sequence}
    return run.connection.execute(_query(rows, partition), values).df()


def _query(rows: str, partition: str) -> str:
    return f"""
        SELECT x.* FROM {rows} x JOIN runs USING (run_id) ANTI JOIN superseded_runs USING (run_id)
        WHERE flow = 'daily' AND run_id <> $run
            AND (as_of < $as_of OR (as_of = $as_of AND coalesce(sequence < $sequence, true)))
        QUALIFY row_number() OVER (
            PARTITION BY {partition} ORDER BY as_of < $as_of DESC, as_of DESC, sequence DESC
        ) = 1
    """
