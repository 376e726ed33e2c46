"""Writing tables to CSV, Parquet and JSON files."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from tasks import files
from tasks.store.database import Connection, StoreError, connect, identifier, text
from vasicek.drafts import drafts_beside
from vasicek.errors import SettingError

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
    with beside(path) as folder:
        query = f"SELECT {columns} FROM export_source"
        connection.execute(f"COPY ({query}) TO {text(folder / 'whole')} ({FORMATS[suffix]})")
        files.replace(path, folder / "whole")


def export_frames(frames: Iterable[pd.DataFrame], path: Path, suffix: str | None = None) -> None:
    """Write frames with the same columns to one file, holding one in memory at a time."""
    with beside(path) as folder, connect() as connection:
        parts = []
        for number, frame in enumerate(frames):
            days = "".join(
                f", {identifier(name)}::DATE AS {identifier(name)}"
                for name in frame.select_dtypes("datetime")
            )
            columns = f"* REPLACE ({days[2:]})" if days else "*"
            parts.append(str(folder / f"{number}.parquet"))
            connection.from_df(frame).select(columns).write_parquet(
                parts[-1], compression="uncompressed"
            )
        export(connection, connection.read_parquet(parts), path, suffix)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    export_frames([frame], path, ".csv")


@contextmanager
def beside(path: Path) -> Iterator[Path]:
    try:
        with drafts_beside(path) as folder:
            yield folder
    except (OSError, duckdb.IOException) as error:
        raise StoreError(f"Cannot write {path}: {error}. {files.remedy(error)}.") from None


def _as_inert_text(name: str, kind: str) -> str:
    value = identifier(name)
    if kind == "VARCHAR" or kind.startswith("ENUM"):
        risky = f"{value} <> '' AND contains({text(_FORMULA_START)}, left({value}, 1))"
        value = f"CASE WHEN {risky} THEN '''' || {value} ELSE {value} END"
    header = f"'{name}" if name[:1] in _FORMULA_START else name
    return f"{value} AS {identifier(header)}"
