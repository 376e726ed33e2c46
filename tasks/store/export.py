"""Writing tables to CSV, Parquet and JSON files."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from tasks.store.database import Connection, StoreError, connect, identifier, text
from vasicek.drafts import drafts_in, remedy, replacing
from vasicek.errors import SettingError
from vasicek.results.writing import joined

FORMATS = {
    ".csv": "FORMAT csv, HEADER",
    ".parquet": "FORMAT parquet",
    ".json": "FORMAT json, ARRAY",
}
# A spreadsheet runs a cell that starts with one of these as a formula, unless an apostrophe leads.
_FORMULA_START = "=+-@\t\r"


def check_format(path: Path) -> str:
    if path.suffix.lower() not in FORMATS:
        raise SettingError(f"Cannot tell the format of {path}. End it in {', '.join(FORMATS)}.")
    return path.suffix.lower()


def export(
    connection: Connection, rows: duckdb.DuckDBPyRelation, path: Path, suffix: str | None = None
) -> None:
    """Write a query's rows in the format that the file's name ends in, whole or not at all."""
    suffix = suffix or check_format(path)
    connection.register("export_source", rows)
    columns = "*"
    if suffix == ".csv":
        relation = connection.table("export_source")
        columns = ", ".join(map(_as_inert_text, relation.columns, map(str, relation.types)))
    with _explaining_failure(path), replacing(path) as draft:
        query = f"SELECT {columns} FROM export_source"
        connection.execute(f"COPY ({query}) TO {text(draft)} ({FORMATS[suffix]})")


def export_frames(frames: Iterable[pd.DataFrame], path: Path, suffix: str | None = None) -> None:
    """Write frames with the same columns to one file, holding one in memory at a time."""
    with _explaining_failure(path), drafts_in(path.parent) as folder, connect() as connection:
        chunks = (connection.from_df(frame).select(_with_days(frame)) for frame in frames)
        export(connection, joined(connection, chunks, folder), path, suffix)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    export_frames([frame], path, ".csv")


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.IOException) as error:
        raise StoreError(f"Cannot write {path}: {error}. {remedy(error)}.") from None


def _with_days(frame: pd.DataFrame) -> str:
    """All its columns in SQL, with dates in place of timestamps."""
    days = [f"{name}::DATE AS {name}" for name in map(identifier, frame.select_dtypes("datetime"))]
    return f"* REPLACE ({', '.join(days)})" if days else "*"


def _as_inert_text(name: str, kind: str) -> str:
    value = identifier(name)
    if kind == "VARCHAR" or kind.startswith("ENUM"):
        risky = f"{value} <> '' AND contains({text(_FORMULA_START)}, left({value}, 1))"
        value = f"CASE WHEN {risky} THEN '''' || {value} ELSE {value} END"
    header = f"'{name}" if name[:1] in _FORMULA_START else name
    return f"{value} AS {identifier(header)}"
