"""What makes a run the same as another, and what the store knows of earlier ones."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from schemas.records import Mode, Run
from schemas.settings import Settings
from tasks.store import database, spool
from tasks.store.database import Connection, StoreBusyError, StoreError
from vasicek.sources.flaws import source_flaws
from vasicek.sources.reading import Reading

if TYPE_CHECKING:
    from vasicek.risk import Book

_RATES_COMPARED = 30


def identify(
    flow: str,
    settings: Settings,
    readings: Iterable[Reading],
    *,
    mode: Mode | None = None,
    book: "Book | None" = None,
    **arguments: Any,
) -> Run:
    """The record of a run of `flow` on these data. `arguments` are the flow's own parameters."""
    data, last_dates = hashlib.sha256(), []
    readings = sorted(readings, key=lambda reading: reading.name)
    for reading in readings:
        observed = reading.rates.dropna()
        rows = reading.rates if settings.gaps == "fill" else observed
        days = rows.index.to_numpy().astype("datetime64[D]")
        data.update(json.dumps([reading.name, len(rows)]).encode() + days.tobytes())
        data.update(rows.to_numpy(dtype=float).tobytes())
        last_dates.extend(observed.index[-1:].date)
    if book is not None:
        data.update(book.digest().encode())

    today, latest = date.today(), max(last_dates, default=date.today())
    as_of = min(settings.as_of, max(today, latest)) if settings.as_of else latest
    described = describe_settings(settings, **arguments)
    # Unchanged data grow stale, and their figures must then be marked, or refused.
    verdict = settings.strict, [(flaw.series, flaw.kind) for flaw in source_flaws(readings)]
    return Run(
        run_id=_digest(flow, as_of, described, data.hexdigest(), code_version(), verdict),
        flow=flow,
        mode=mode or ("live" if is_live(settings) else "replayed"),
        as_of=as_of,
        started_at=datetime.now(UTC).replace(tzinfo=None),
        settings=described,
        settings_hash=_digest(described),
        data_hash=data.hexdigest(),
        code_version=code_version(),
    )


def is_live(settings: Settings) -> bool:
    """Whether a run reads its sources to their end."""
    return settings.as_of is None or settings.as_of >= date.today()


def describe_settings(settings: Settings, **arguments: Any) -> str:
    return json.dumps(settings.identity() | arguments, sort_keys=True, default=str)


@cache
def code_version() -> str:
    return f"{version('vasicek')}+{digest_of_packages(Path(__file__).resolve().parents[2])}"


def digest_of_packages(root: Path) -> str:
    """Of every file that they ship, since data such as the pooled prior decide results too."""
    digest = hashlib.sha256()
    for package in ("vasicek", "schemas", "tasks", "flows"):
        for path in sorted((root / package).rglob("[!.]*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.hexdigest()[:10]


def check_database(db: Path) -> None:
    """Refuse a file that could never take the results, before any work is done."""
    if not _can_write_in(db.parent):
        raise StoreError(
            f"The folder {db.parent} is read-only for this user. Get permission to write in it, "
            "or give another --db."
        )
    _ask(db, "SELECT 1")


def _can_write_in(folder: Path) -> bool:
    """Whether files can be made in `folder`, which need not exist yet."""
    nearest = next(place for place in (folder, *folder.parents) if os.access(place, os.F_OK))
    return not nearest.is_dir() or os.access(nearest, os.W_OK | os.X_OK)


def is_current(db: Path, run: Run) -> bool:
    """Whether this very run is stored whole, and no later one has displaced it or its data."""
    query = """
        WITH ours AS (SELECT series, first_date, last_date FROM run_series WHERE run_id = $1)
        SELECT 1 FROM runs r
        WHERE run_id = $1 AND status = 'success' AND (mode = 'live' OR $2 <> 'live')
        AND NOT EXISTS (
            FROM runs later JOIN run_series USING (run_id) JOIN ours USING (series)
            WHERE later.sequence > r.sequence AND later.as_of = r.as_of AND later.flow = r.flow
        ) AND NOT EXISTS (
            FROM observations o JOIN ours USING (series)
            WHERE o.sequence > r.sequence AND o.date BETWEEN first_date AND last_date
        )
    """
    return bool(_ask(db, query, run.run_id, run.mode))


def unlike_stored(db: Path, readings: Iterable[Reading]) -> list[str]:
    """The series whose recent rates mostly differ from those stored under their name."""
    recent = {reading.name: reading.rates.dropna().tail(_RATES_COMPARED) for reading in readings}
    rates = pd.concat(recent, names=["series", "date"])
    columns = [rates.index.get_level_values(0), rates.index.get_level_values(1).date, rates]
    query = """
        WITH fresh AS (SELECT unnest(?) AS series, unnest(?) AS date, unnest(?) AS read),
        spans AS (SELECT series, min(date) AS since, max(date) AS until FROM fresh GROUP BY series)
        SELECT series
        FROM latest_observations JOIN spans USING (series) LEFT JOIN fresh USING (series, date)
        WHERE date BETWEEN since AND until
        GROUP BY series
        HAVING count(*) >= 10 AND avg(coalesce(abs(rate - read) > 1e-9, true)::INTEGER) > 0.5
    """
    return [series for (series,) in _ask(db, query, *map(list, columns))]


def withdrawn_dates(db: Path, readings: Iterable[Reading]) -> dict[str, list[date]]:
    """By series, the stored dates that the same source once had after its last one now."""
    ends = [(r.name, r.source, r.rates.last_valid_index()) for r in readings]
    columns = zip(*((name, source, end.date()) for name, source, end in ends if end), strict=True)
    query = """
        WITH fresh AS (SELECT unnest(?) AS series, unnest(?) AS source, unnest(?) AS ends),
        shortened AS (
            SELECT series, ends, max(last_date) AS ended
            FROM fresh JOIN run_series USING (series, source) GROUP BY ALL HAVING ended > ends
        ), stored AS (
            SELECT series, date, arg_max_null(rate, revision) AS rate
            FROM observations JOIN shortened USING (series)
            WHERE date > ends AND date <= ended GROUP BY ALL
        )
        SELECT series, list(date ORDER BY date) FROM stored WHERE rate IS NOT NULL GROUP BY series
    """
    return dict(_ask(db, query, *map(list, columns)))


def earlier_size(db: Path, portfolio: str, size: float, today: date) -> float | None:
    """In its last run, other than one of today that had this size too and so has been warned of."""
    query = """
        SELECT size FROM book_valuations JOIN runs USING (run_id)
        WHERE portfolio = $1 AND NOT (size = $2 AND as_of >= $3) ORDER BY sequence DESC LIMIT 1
    """
    has_sizes = _ask(
        db, "FROM duckdb_columns() WHERE table_name = 'book_valuations' AND column_name = 'size'"
    )
    found = _ask(db, query, portfolio, size, today) if has_sizes else []
    return found[0][0] if found else None


def completed_dates(settings: Settings) -> set[date]:
    """The as-of dates that already have a successful daily run with these settings."""
    query = "SELECT as_of FROM runs WHERE flow = 'daily' AND status = 'success' AND settings = ?"
    return {as_of for (as_of,) in _ask(settings.db, query, describe_settings(settings))}


def marked_dates(settings: Settings) -> set[date]:
    """The as-of dates of the daily runs with these settings that have a marked figure."""
    query = """
        SELECT as_of FROM runs JOIN input_flaws USING (run_id) WHERE flow = 'daily' AND settings = ?
    """
    return {as_of for (as_of,) in _ask(settings.db, query, describe_settings(settings))}


@contextmanager
def open_run(db: Path, run_id: str) -> Iterator[Connection]:
    """A connection that holds the run, whether it is published or still waiting."""
    folders = [folder for folder in spool.waiting(db) if spool.run_id_of(folder) == run_id]
    if not folders:
        with database.read(db) as connection:
            yield connection
        return
    with database.in_memory() as connection:
        for part in spool.parts(folders[-1]):
            spool.load(connection, part)
        yield connection


def find_run(connection: Connection, wanted: str | None = None) -> str:
    """The daily run with this id, start of an id or as-of date; by default the latest."""
    found = connection.execute(
        """
        SELECT run_id FROM runs
        WHERE flow = 'daily' AND ($1 IS NULL OR starts_with(run_id, $1) OR as_of::VARCHAR = $1)
        ORDER BY $1 IS NULL AND run_id IN (SELECT run_id FROM latest_runs) DESC,
            as_of DESC, sequence DESC
        LIMIT 1
        """,
        [wanted],
    ).fetchall()
    if not found:
        raise StoreError(
            f"There is no daily run{f' {wanted!r}' if wanted else ''} in this database. "
            'List the runs with: vasicek sql "SELECT run_id, flow, as_of FROM runs"'
        )
    return str(found[0][0])


def _ask(db: Path, query: str, *parameters: object) -> list[tuple[Any, ...]]:
    """A database that is absent or held has no answers. One that is not ours is an error."""
    if not database.exists(db):
        return []
    try:
        with database.read(db) as connection:
            return connection.execute(query, list(parameters)).fetchall()
    except StoreBusyError:
        return []


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]
