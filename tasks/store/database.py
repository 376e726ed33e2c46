"""Opening a results database, and bringing it up to the current format."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import duckdb

from schemas.sql import FORMAT_VERSION, MIGRATIONS
from tasks.store.masking import mask_stored_urls
from vasicek.errors import VasicekError

Connection: TypeAlias = duckdb.DuckDBPyConnection

_CONFIG: dict[str, Any] = {
    "storage_compatibility_version": "v1.0.0",
    "autoinstall_known_extensions": False,
}
_FIRST_FULLY_MASKED_FORMAT = 4
_RESERVED_CATALOGS = ("memory", "main", "system", "temp", "")


class StoreError(VasicekError):
    """The results database cannot be read or written."""


class StoreBusyError(StoreError):
    """Another session holds the file, for now."""


def text(value: object) -> str:
    """A SQL string literal, for the few statements that take no parameters."""
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def exists(db: Path) -> bool:
    """An empty file, as `mktemp` leaves, is no database yet."""
    try:
        return db.stat().st_size > 0
    except (FileNotFoundError, NotADirectoryError):
        return False


def require(db: Path) -> None:
    if not exists(db):
        raise StoreError(f"There is no database at {db}. Run `vasicek run` first, or give --db.")


def connect(path: Path | str = ":memory:") -> Connection:
    connection = duckdb.connect(path, config=_CONFIG)
    connection.execute("SET enable_progress_bar = false")
    return connection


def in_memory() -> Connection:
    """An empty results database that lives as long as its connection."""
    connection = connect()
    migrate(connection)
    return connection


@contextmanager
def read(db: Path) -> Iterator[Connection]:
    """A read-only snapshot of a results database."""
    require(db)
    stem = db.name.split(".")[0]
    catalog = identifier("results" if stem.lower() in _RESERVED_CATALOGS else stem)
    # Attaching sees the file as it is now, where connecting would share any older snapshot that
    # this process still has open.
    with connect() as connection:
        try:
            connection.execute(f"ATTACH {text(db)} AS {catalog} (TYPE duckdb, READ_ONLY)")
        except duckdb.Error as error:
            raise explain_refusal(db, error) from None
        connection.execute(f"USE {catalog}")
        version = format_version(connection)
        if not version:
            raise _not_ours(db, "it has no store_format table")
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{db} has format {version}, newer than the {FORMAT_VERSION} that this version of "
                "vasicek knows. It was left untouched. Upgrade vasicek, or give another --db."
            )
        yield connection


@contextmanager
def write(path: Path) -> Iterator[Connection]:
    """A file that nobody else has open, in the current format, and self-contained afterwards."""
    with connect(path) as connection:
        migrate(connection)
        connection.begin()
        yield connection
        connection.commit()
        connection.execute("CHECKPOINT")


def compact(path: Path) -> None:
    """Deleting rows frees blocks within the file; only a fresh file gives the space back."""
    fresh = path.with_name(f"fresh-{path.name}")
    with connect() as connection:
        connection.execute(f"ATTACH {text(path)} AS old (READ_ONLY)")
        connection.execute(f"ATTACH {text(fresh)} AS fresh (STORAGE_VERSION 'v1.0.0')")
        connection.execute("COPY FROM DATABASE old TO fresh; CHECKPOINT fresh")
    fresh.replace(path)


@contextmanager
def ask(db: Path, query: str) -> Iterator[tuple[Connection, duckdb.DuckDBPyRelation | None]]:
    """A user's query, read-only. It has no rows to give if it is no SELECT."""
    with read(db) as connection:
        is_older = format_version(connection) < FORMAT_VERSION
        try:
            rows: Any = connection.sql(query)
            # Selecting from the result numbers any columns that share a name.
            if rows is not None and len(set(rows.columns)) < len(rows.columns):
                rows = connection.register("result", rows).sql("FROM result")
            yield connection, rows
        except duckdb.Error as error:
            remedy = "SHOW TABLES lists the tables and views, and DESCRIBE name their columns."
            if is_older:
                remedy += " This file is in an older format; the next run adds the newer columns."
            if "read-only" in str(error):
                remedy = "To change the file, open it in DuckDB itself."
            raise StoreError(f"The query failed. {error}\n{remedy}") from None


def explain_refusal(db: Path, error: Exception) -> StoreError:
    message = str(error)
    if not re.search(
        r"set lock|Conflicting lock|another process|already open|handle conflict", message
    ):
        return _not_ours(db, message.splitlines()[0])
    holder = re.search(r"(?:held|open) in\s+(.+?\(PID \d+\))", message)
    return StoreBusyError(
        f"{db} is open for writing in {holder[1] if holder else 'another session'}. Close that "
        "session, and open the file read-only in future (duckdb -readonly)."
    )


def format_version(connection: Connection) -> int:
    """0 for a database that this product did not make."""
    try:
        versions = connection.execute("SELECT version, migration FROM store_format").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        return 0
    return max((version for version, _ in versions), default=0)


def migrate(connection: Connection, target: int = FORMAT_VERSION) -> None:
    """Apply the missing migrations in one transaction."""
    current = format_version(connection)
    if current >= target:
        return
    connection.begin()
    for migration in MIGRATIONS[current:target]:
        try:
            connection.execute(migration.sql)
        except duckdb.CatalogException as error:
            connection.rollback()
            raise StoreError(
                f"Format {migration.version} needs a name that one of your own tables or views "
                f"has: {error} Rename yours and run again; nothing was changed."
            ) from None
        connection.execute(
            "INSERT INTO store_format VALUES (?, ?)", [migration.version, migration.name]
        )
    _describe(connection, current, target)
    if 0 < current < _FIRST_FULLY_MASKED_FORMAT <= target:
        mask_stored_urls(connection)
    connection.commit()


def _describe(connection: Connection, since: int, target: int) -> None:
    """Comment on the tables and views made after format `since`, and on their columns."""
    comments: dict[tuple[str, str], str] = {}
    by_name: dict[str, str] = {}
    for migration in MIGRATIONS[:target]:
        for (relation, column), comment in migration.column_comments().items():
            comments[relation, column] = comment
            by_name.setdefault(column, comment)
    made = {found[1]: found for m in MIGRATIONS[since:target] for found in m.relations()}
    statements = []
    for kind, relation, comment in made.values():
        statements.append(f"COMMENT ON {kind} {relation} IS {text(comment)}")
        for column in connection.table(relation).columns:
            remark = text(comments.get((relation, column)) or by_name.get(column, ""))
            statements.append(f"COMMENT ON COLUMN {relation}.{identifier(column)} IS {remark}")
    connection.execute(";".join(statements))


def _not_ours(db: Path, why: str) -> StoreError:
    return StoreError(
        f"{db} cannot be used as a vasicek results database ({why.rstrip('.!')}). It was left "
        "untouched. Give another --db."
    )
